"""Gives each value of a table its series, period, kind, unit, date and source."""

from datetime import date
from functools import cache
from typing import NamedTuple

from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import Cell, Worded, written
from tasks.ingest.parse.numbers import BLANK, split_symbol
from tasks.ingest.parse.period_cells import PeriodCell, parse_period
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.captions import Captions, Text
from tasks.ingest.parse.table.cell_units import Units
from tasks.ingest.parse.table.dating import days_of, periods_of_dates
from tasks.ingest.parse.table.defaults import Defaults, Settler
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.table.row_names import RowName, row_names
from tasks.ingest.parse.table.years import When, Years
from tasks.ingest.parse.unit_words import hints_at_scale, likely_unit, names_unknown_unit
from tasks.ingest.parse.words import (
    NO,
    YES,
    flags_a_forecast,
    folded,
    is_annualised,
    is_cumulative,
    kind_in_full,
    unguarded,
)
from tasks.ingest.reading import Caution, Reading
from tasks.kinds import FORECAST, GROWTH, NAMED_KINDS
from tasks.periods import split_period
from tasks.units import PERCENT
from tasks.words.messages import Message

_FIELDS = ("kind", "published", "source", "name", "lasting", "flags")


class Facts(NamedTuple):
    """What many values share, so that it is worked out once."""

    series: str
    kind: str
    name: str
    unit: str
    published: date
    source: str
    lasting: bool
    common_unit: bool  # the unit is the whole table's or the project's
    above: tuple[str, ...]  # labels that join the name if it is not unique, the outermost first
    below: tuple[str, ...]
    layout: Layout
    label: str
    account: str
    by_account: bool
    assumed_kind: bool  # nothing in the file gives it
    assumed_unit: bool  # neither the file nor an option gives it
    last_actual: int | None  # figures of later years without a kind are forecasts


class Entry(NamedTuple):
    """A figure whose number is still to be read, with the whole file's decimal mark."""

    facts: Facts
    period: str
    number: Cell  # without a unit beside it
    cell: Cell
    place: str
    row: int
    column: int


class Entries:
    """The entries of one table."""

    def __init__(
        self, layout: Layout, body: Body, captions: Captions, labels: Labels, defaults: Defaults
    ) -> None:
        self.layout, self.body, self.captions = layout, body, captions
        self.labels, self.defaults = labels, defaults
        self.missing = 0
        self.years = Years(layout, self._whens(), captions, labels)
        self._settler = Settler(layout, captions, defaults)
        self._units = Units(layout, self._settler, labels)
        self._days = self._read_days()
        self._vague = cache(self._speaks_of_a_unit)

    def _speaks_of_a_unit(self, text: str) -> bool:
        speaks = hints_at_scale(text) or names_unknown_unit(text, self.labels.currency)
        return speaks and not self.labels.knows(text)

    def read(self, reading: Reading) -> list[Entry]:
        layout, grid, absent = self.layout, self.layout.grid, self.labels.missing
        cells = {cell for cell, _ in self._whens()}
        self._settler.has_kinds |= any(
            parsed and parsed.kind for parsed in map(parse_period, cells)
        )
        described = [i for key, i in layout.fields.items() if key not in ("period", "part")]
        described += layout.units
        by_line = grid.sheet is None and len(layout.columns) == 1 and not layout.across
        heads = [
            (c.series, c.kind, c.unit, c.below) if layout.across else c.index
            for c in layout.columns
        ]
        known: dict[object, Facts] = {}
        entries: list[Entry] = []
        dated = {}
        for index, name in row_names(layout, self.body, self.captions, self.labels, reading):
            row, (year, part) = grid.rows[index], self.body.when[index]
            words = tuple([row[column] for column in described])
            for column, head in zip(layout.columns, heads, strict=True):
                cell = row[column.index]
                if cell in absent:
                    self.missing += 1
                    continue
                place = grid.place(index, None if by_line else column.index)
                period = self.years.of((column.period or year, column.part or part), place)
                number, symbol, marked = (
                    split_symbol(cell) if isinstance(cell, str) else (cell, "", False)
                )
                sort = cell.words if isinstance(cell, Worded) else type(cell)
                key = (name, words, head, period.kind, period.marked or marked, symbol, sort)
                if (facts := known.get(key)) is None:
                    period = period._replace(marked=period.marked or marked)
                    facts = known[key] = self._facts(index, name, column, period, symbol, place)
                if (period.marked or marked) and len(period.period) == 4:
                    self._refuse_part(self.captions.marked_partial, "the figures that it marks")
                if not period.period:
                    dated[len(entries)] = column.period or year
                entry = Entry(facts, period.period, number, cell, place, index, column.index)
                entries.append(entry)
            if len(entries) > limits.FIGURES:
                raise limits.too_many("figures", limits.FIGURES)
        self._units.check([entry.cell for entry in entries])
        self._date_periods(entries, dated, reading)
        reading.notes += self._settler.notes + self.years.notes
        reading.cautions += self.years.cautions + self._so_far(entries, reading)
        return entries

    def _so_far(self, entries: list[Entry], reading: Reading) -> list[Caution]:
        """Totals of a year so far must pass neither as months nor as years."""
        part = self.captions.partial or self.captions.cumulative or self.captions.as_of
        if part and entries and all(len(entry.period) == 4 for entry in entries):
            if self.labels.given.years:
                return []
            self._refuse_part(self.captions.partial, "the figures")
            text = Message("part_of_year", label=quoted(part[0]))
            return [Caution("cumulative", "", "", part[1], text)]
        if self.labels.given.cumulative:
            return []
        places = {e.facts.series: e.place for e in reversed(entries) if len(e.period) > 4}
        said = [(name, place) for name, place in places.items() if is_cumulative(name)]
        if places and self.captions.cumulative and not said:
            said = [self.captions.cumulative]
            reading.so_far |= dict.fromkeys(places, self.captions.cumulative)
        texts = [(at, Message("so_far", label=quoted(label))) for label, at in said]
        yearly = next((t for t in places.items() if is_annualised(t[0])), self.captions.annualised)
        if places and yearly:
            texts.append((yearly[1], Message("annualised", label=quoted(yearly[0]))))
        return [Caution("cumulative", "", "", *placed) for placed in texts]

    def _refuse_part(self, part: Text | None, figures: str) -> None:
        if part and not self.labels.given.years:
            raise Refusal(
                f"{quoted(part[0])} speaks of a part of the year, and {figures} stand under "
                "whole years. Give months or quarters. If they are whole years, "
                f"{rerun('--years calendar')}.",
                part[1],
                "which_years",
            )

    def _whens(self) -> list[When]:
        """Each period as the table has it, in the order in which it is read."""
        rows = dict.fromkeys(self.body.when.values())
        columns = dict.fromkeys((column.period, column.part) for column in self.layout.columns)
        if self.layout.across:
            return [
                (year, column_part or part) for year, column_part in columns for _, part in rows
            ]
        return [(year, column_part or part) for year, part in rows for _, column_part in columns]

    def _read_days(self) -> dict[Cell, date]:
        grid, column = self.layout.grid, self.layout.fields.get("published")
        if column is None:
            return {}
        first = {grid.rows[row][column]: row for row in reversed(self.body.data)}
        cells = (cell for cell in reversed(first) if cell not in BLANK)
        return days_of(cells, lambda cell: grid.place(first[cell], column))

    def _date_periods(self, entries: list[Entry], dated: dict[int, Cell], reading: Reading) -> None:
        if not dated:
            return
        # Across, there is one header for all series, whatever their gaps.
        keys = {
            i: ("" if self.layout.across else entries[i].facts.series, c) for i, c in dated.items()
        }
        places = {key: entries[i].place for i, key in keys.items()}
        season = self.layout.season
        spelt = {split_period(period)[0] for period in {e.period for e in entries} if period}
        if not season and len({*dated.values()}) == 1 and len(spelt) == 1:
            season = spelt.pop()
        periods = periods_of_dates(places, season, self.labels, reading)
        for i, key in keys.items():
            entries[i] = entries[i]._replace(period=periods[key])

    def _nameless(self, index: int, place: str) -> Refusal:
        layout, cause = self.layout, "nothing names the series of this value. "
        if layout.names and index != self.body.data[0]:  # other rows have names
            above = max(row for row in self.body.data if row < index)
            option = layout.option_for(above)
            remedy = f"Give its row a label, or to end the table above it, {rerun(option)}."
            return Refusal(cause + remedy, place, "no_series")
        sheet = layout.grid.sheet or ""
        option = flags("series", sheet if sheet and not sheet[-1].isdigit() else "NAME")
        remedy = (
            f"Name it in each row of a column `series`, or {rerun(option)}. If a column has the "
            "names, give `--series-from COLUMN`."
        )
        return Refusal(cause + remedy, place, "no_series")

    def _facts(
        self, index: int, name: RowName, column: Column, period: PeriodCell, symbol: str, place: str
    ) -> Facts:
        labels, defaults, settler = self.labels, self.defaults, self._settler
        row = self.layout.grid.rows[index]
        cells = {key: row[at] for key, at in self.layout.fields.items() if row[at] not in BLANK}
        texts = {key: unguarded(written(cells.get(key, ""))) for key in _FIELDS}
        series = name.series or column.series
        if name.series and column.series:
            series = labels.series(f"{name.series}, {column.series}")
        if not (series := defaults.settle("series", series)):
            raise self._nameless(index, place)
        read_kind = labels.kind if labels.given.kind_from else kind_in_full
        kinds = (read_kind(texts["kind"]) or texts["kind"], name.kind, column.kind, period.kind)
        flagged = FORECAST if flags_a_forecast(texts["flags"]) else ""
        kind = settler.settle("kind", (*kinds, flagged), series, place, period.marked)
        last_actual = labels.given.actuals_to or _year_in(cells.get("last_actual", ""))
        defaults.has_last_actual |= bool(last_actual)
        is_titled = "kind" in self.captions.stated and not (settler.has_kinds or last_actual)
        if kind == GROWTH and not symbol and all(row[at] in BLANK for at in self.layout.units):
            unit, common = PERCENT, False  # the unit of the table or of a tax's label is not meant
        else:
            labelled = (name.unit, column.unit)
            unit, common = self._units.of(row, labelled, row[column.index], symbol, place)
        is_name = labels.given.declares_names and "unit" in self.captions.stated
        label = "" if is_name else name.label
        for text in (label, written(self.layout.head[column.index]), *column.above):
            if common and self._vague(text) and not labels.given.unit:
                raise self._units.doubt(quoted(text), place, likely_unit(text, labels.currency))
        day = self._days.get(cells.get("published", ""), column.published)
        settler.check_gap("published", day.isoformat() if day else "", "", place)
        if kind in NAMED_KINDS and not texts["name"]:
            raise Refusal(f"a {kind} needs a name. Give it one in a column `name`.", place)
        lasting = folded(texts["lasting"])
        if kind in NAMED_KINDS and lasting not in YES | NO:
            raise Refusal(f"`lasting` is {quoted(texts['lasting'])}. Write true or false.", place)
        return Facts(
            series,
            kind,
            texts["name"] if kind in NAMED_KINDS else "",
            unit,
            defaults.day(day or self.captions.published),
            defaults.settle("source", texts["source"]),
            kind in NAMED_KINDS and lasting in YES,
            common,
            (self.captions.title, *name.above, *column.above),
            column.below,
            self.layout,
            name.label,
            name.account,
            name.by_account,
            not (any(kinds) or flagged or is_titled),
            common and self._units.is_assumed,
            last_actual,
        )


def _year_in(cell: Cell) -> int | None:
    """Of 2024, and of the IMF's FY2023/24."""
    parsed = parse_period(cell)
    return int(parsed.period[:4]) + parsed.split if parsed and parsed.period else None
