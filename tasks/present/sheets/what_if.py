"""The sheet of assumptions, whose formulas move the taxes as `forecast --shift` and `--set` do.

A tax is its value before measures, times the ratios of its elasticity path and of its rate, plus
measures and judgement; from rules 3 the rate scales those two as well. Where that is not the whole
story, the cell is grey and says why.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from xlsxwriter.utility import xl_rowcol_to_cell

from tasks.engine.family import with_parts
from tasks.kinds import DECISION
from tasks.present.sheets.book import FIXED, HEAD_ROW, INPUT, TINT, Book, Style, widths_of
from tasks.present.sheets.totals import Grid, Totals
from tasks.present.views.assumptions import Assumptions, Rate
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Cell, Number, Row, Table

FIRST_YEAR = 3  # the column, after the label, the series and the unit
Key = tuple[str, str]  # what a row holds, and of which series


class WhatIfSheet:
    def __init__(self, book: Book, assumptions: Assumptions, totals: Totals) -> None:
        self.book, self.outline, self.words = book, book.outline, book.words
        self.assumptions, self.totals = assumptions, totals
        periods = self.outline.periods
        earlier = (year for tie in assumptions.ties.values() for year in tie.years(periods[-1]))
        self.years = [
            str(y) for y in range(int(min(periods[0], *earlier, periods[0])), int(periods[-1]) + 1)
        ]
        self.taxes = [item for item in self.outline.items.values() if not item.parts]
        self.fixed = fixed_years(self.outline, assumptions)
        self.row_of: dict[Key, int] = {}

    def write(self) -> None:
        self._lay_out(
            {
                "levers": dict(self._economy("")),
                "result": {("value", i.name): self._result(i) for i in self.outline.items.values()},
                "judgements": {
                    ("judgement", i.name): self._path(i, "judgement") for i in self.taxes
                },
                "terms": dict(self._terms()),
            }
        )
        for name, base in self.assumptions.bases.items():
            for year in base.ahead.intersection(self.years):
                self._open(("base", name), year, Number(base.values[year], 2))
                new, old = (self._cell((key, name), year) for key in ("base", "published_base"))
                self._formula(("ratio", name), year, f"=(100+{new})/(100+{old})", Number(1, 4))
        for name, rate in self.assumptions.rates.items():
            for year in self._open_years(rate):
                self._open(("rate", name), year, Number(rate.values[year], rate.decimals))
        rows = {name: self.row_of["value", name] for name in self.outline.items}
        grid = Grid(self.sheet, self._column(self.outline.periods[0]), rows)
        for item in self.outline.items.values():
            if item.parts:
                self.totals.write(grid, item, self.fixed[item.name])
            else:
                self._tax(item)
            self._finish(item)

    def _lay_out(self, blocks: Mapping[str, Mapping[Key, Row]]) -> None:
        words, tables = self.words, {}
        for key, rows in blocks.items():
            change = words("what_if.change", year=self.outline.year) if key == "result" else ""
            head = [words(f"what_if.{key}"), *words.heads("series", "unit"), *self.years]
            tables[key] = Table([*head, change, words("word.notice")], list(rows.values()))
        widths, row = widths_of(list(tables.values())), HEAD_ROW
        note = "note_scaled" if self.outline.rates_scale_all else "note"
        self.sheet = self.book.sheet(
            "what_if", words("what_if.title"), words(f"what_if.{note}"), widths
        )
        for key, table in tables.items():
            if table.rows:
                self.row_of |= {row_key: i for i, row_key in enumerate(blocks[key], row + 1)}
                row = self.book.table(self.sheet, row, table, widths) + 1
        self.sheet.freeze_panes(2, 1)

    def _row(
        self, start: Sequence[str], values: Mapping[str, float], decimals: int, note: str = ""
    ) -> Row:
        numbers = (Number(values.get(year, math.nan), decimals) for year in self.years)
        return Row([*start, *numbers, "", note])

    def _economy(self, prefix: str) -> Iterator[tuple[Key, Row]]:
        words, label = self.words, self.outline.label
        for name, base in self.assumptions.bases.items():
            start = [words("word.growth_of", name=label(name)), "" if prefix else name, "%"]
            yield (f"{prefix}base", name), self._row(start, base.values, 2)
        for name, rate in self.assumptions.rates.items():
            start = [label(name), "" if prefix else name, "%" if rate.in_percent else ""]
            yield (f"{prefix}rate", name), self._row(start, rate.values, rate.decimals)

    def _path(self, item: Item, key: str) -> Row:
        label = self.words.named(self.words(f"line.{key}"), item.label)
        return self._row(
            [label, item.name, item.unit], self.outline.by_year(item.paths[key]), item.decimals
        )

    def _terms(self) -> Iterator[tuple[Key, Row]]:
        yield from self._economy("published_")
        for name in self.assumptions.bases:
            label = self.words("what_if.ratio", name=self.outline.label(name))
            yield ("ratio", name), self._row([label, "", ""], {}, 4)
        for item in self.taxes:
            yield ("before_measures", item.name), self._path(item, "before_measures")
            if item.paths["measures"].any():
                yield ("measures", item.name), self._path(item, "measures")

    def _result(self, item: Item) -> Row:
        words, outline, said = self.words, self.outline, []
        for reason in dict.fromkeys(self.fixed[item.name].values()):
            years = words.listed(y for y, why in self.fixed[item.name].items() if why == reason)
            follows_rate = reason != "actual" and self._follows_rate(item)
            key = "what_if.rate_only" if follows_rate else "what_if.fixed"
            said.append(words(key, years=years, reason=words(f"fixed.{reason}")))
        if partly := self._partly_fixed(item):
            said.append(words("what_if.partly", years=words.listed(partly)))
        if tie := self.assumptions.ties.get(item.name):
            newest = [*tie.elasticities(outline.periods[-1]).values()][-1:] or [tie.elasticity]
            values = {"elasticity": words.exact(round(newest[0], 2)), "n": tie.lag}
            key = "what_if.lagged" if tie.lag else "what_if.follows"
            said.append(words(key, base=outline.label(tie.base.name), **values))
        elif not item.parts:
            said.append(words("what_if.no_base"))
        blanks = [""] * (len(self.years) - len(outline.periods))
        cells: list[Cell] = [outline.signed_label(item), item.name, item.unit, *blanks]
        cells += [*outline.forecasts(item), Number(0, item.decimals, signed=True), " ".join(said)]
        return Row(cells, "total" if item.parts else "", item.place.depth)

    def _partly_fixed(self, item: Item) -> list[str]:
        """The years in which a sum is a formula over values that a scenario might move."""
        parts = with_parts(self.outline.settings, item.parts)
        years = {y for part in parts for y, why in self.fixed[part].items() if why != "actual"}
        return sorted(years - self.fixed[item.name].keys())

    def _tax(self, item: Item) -> None:
        name, paths = item.name, item.paths
        for h, year in enumerate(self.outline.periods):
            if year in self.fixed[name] or math.isnan(paths["value"][h]):
                continue
            judgement = Number(paths["judgement"][h], item.decimals, signed=True)
            self._open(("judgement", name), year, judgement)
            amount = self._cell(("before_measures", name), year) + self._base_factor(item, year)
            keys = [(key, name) for key in ("measures", "judgement")]
            added = "".join(f"+{self._cell(key, year)}" for key in keys if key in self.row_of)
            rate = self._rate_factor(item, year)
            scales_all = rate and self.outline.rates_scale_all
            formula = f"=({amount}{added}){rate}" if scales_all else f"={amount}{rate}{added}"
            style = {"bg_color": TINT} if year == str(self.outline.year) else {}
            self._formula(
                ("value", name), year, formula, Number(paths["value"][h], item.decimals), style
            )

    def _base_factor(self, item: Item, year: str) -> str:
        """Like *PRODUCT(D9:F9)^(1.3): one such term for neighbouring years of one elasticity."""
        if not (tie := self.assumptions.ties.get(item.name)):
            return ""
        terms, elasticities = "", tie.elasticities(year)
        for elasticity, years in groupby(elasticities, elasticities.__getitem__):
            cells = [self._cell(("ratio", tie.base.name), base_year) for base_year in years]
            if elasticity:
                terms += f"*PRODUCT({cells[0]}:{cells[-1]})^({elasticity!r})"
        return terms

    def _rate_factor(self, item: Item, year: str) -> str:
        """The new rate over the published one. With `rate_lags`, each is a mean of years."""
        if not (rate := self.assumptions.rate_of.get(item.name)):
            return ""

        def cells(of_year: str) -> list[str]:
            return [self._cell((key, rate.name), of_year) for key in ("rate", "published_rate")]

        assert item.explanation.rate
        if not (billed := item.explanation.rate.billed.get(year)):
            return "*{}/{}".format(*cells(year))
        shares = self.outline.settings.series[item.name].rate_lags
        changes = [
            "{!r}*({}-{})".format(share, *cells(earlier))
            for lag, share in enumerate(shares)
            if share and (earlier := str(int(year) - lag)) in self._open_years(rate)
        ]
        return f"*(1+({'+'.join(changes)})/{billed!r})" if changes else ""

    def _open_years(self, rate: Rate) -> set[str]:
        """From rules 3 a rate changes from the budget year on: what has been billed stays."""
        first = str(self.outline.year) if self.outline.rates_scale_all else ""
        return {year for year in self.years if year in rate.ahead and year >= first}

    def _follows_rate(self, item: Item) -> bool:
        return self.outline.rates_scale_all and item.name in self.assumptions.rate_of

    def _finish(self, item: Item) -> None:
        """Shades its fixed cells, and sets its budget against the published one."""
        row, values = self.row_of["value", item.name], self.outline.by_year(item.paths["value"])
        for year, reason in self.fixed[item.name].items():
            number = Number(values[year], item.decimals)
            if reason != "actual" and self._follows_rate(item) and math.isfinite(number.value):
                formula = f"={number.value!r}{self._rate_factor(item, year)}"
                self._formula(("value", item.name), year, formula, number, FIXED)
            else:
                self.book.put(self.sheet, row, self._column(year), number, FIXED)
        cell, zero = (
            self._cell(("value", item.name), str(self.outline.year)),
            Number(0, item.decimals, True),
        )
        column = FIRST_YEAR + len(self.years)
        if math.isfinite(item.budget):
            formula = (
                f'=IF(ISNUMBER({cell}),ROUND({cell}-({item.budget!r}),{item.decimals + 3}),"")'
            )
            self.book.formula(self.sheet, row, column, formula, zero, {"bold": bool(item.parts)})
        else:
            self.sheet.write_blank(row, column, None, self.book.format({}))

    def _column(self, year: str) -> int:
        return FIRST_YEAR + int(year) - int(self.years[0])

    def _cell(self, key: Key, year: str) -> str:
        return str(xl_rowcol_to_cell(self.row_of[key], self._column(year)))

    def _open(self, key: Key, year: str, number: Number) -> None:
        self.book.put(self.sheet, self.row_of[key], self._column(year), number, INPUT)

    def _formula(
        self, key: Key, year: str, formula: str, number: Number, style: Style | None = None
    ) -> None:
        self.book.formula(
            self.sheet, self.row_of[key], self._column(year), formula, number, style or {}
        )


def fixed_years(outline: Outline, assumptions: Assumptions) -> dict[str, dict[str, str]]:
    """By series and year, a key of the section `fixed`."""
    levers = assumptions.bases.keys() | assumptions.rates.keys()
    fixed = {
        name: dict(_without_formula(outline, item, levers)) for name, item in outline.items.items()
    }
    for opinion in assumptions.opinions:
        if outline.rates_scale_all and opinion.kind != DECISION:
            continue  # a lasting one keeps its amount, so the formula holds
        reasons = {
            year: "lasting" for year in outline.periods if opinion.lasting and year > opinion.period
        }
        if opinion.kind == DECISION and opinion.period in outline.periods:
            reasons[opinion.period] = "decided"
        for name in with_parts(outline.settings, [opinion.item.name]):
            if outline.rates_scale_all and outline.items[name].parts:
                continue  # its parts follow their rates, and it adds them
            fixed[name] = dict(sorted((reasons | fixed[name]).items()))
    return fixed


def _without_formula(outline: Outline, item: Item, levers: set[str]) -> Iterator[tuple[str, str]]:
    base, drivers = item.explanation.base, outline.settings.series[item.name].drivers
    indicators = levers.intersection(item.reads)
    if base and not (outline.rates_scale_all and base.name in drivers):
        indicators.discard(base.name)  # it follows by its elasticity
    for h, year in enumerate(outline.periods):
        if outline.closed(item, h):
            yield year, "actual"
        elif indicators and math.isfinite(item.paths["value"][h]):
            yield year, "driver"
