"""A release series by series, in the order of a budget's lines."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from models.interface import Floats
from models.method import AUTO, OFFICIAL
from tasks.engine.rounds import BUDGET
from tasks.explanation import Explanation
from tasks.forecast.table import BOUNDS
from tasks.present.views.history import History
from tasks.present.views.ranking import Place, Rest, foremost, tree, whole_levels
from tasks.present.views.rounding import Rounding, Roundings
from tasks.present.views.table import Cell, Lacking, Noted, Number, Row, Span, Table
from tasks.project.resolve import leaves
from tasks.release.contents import Contents
from tasks.words.language import Words
from tasks.words.notices import Notice, label_of

MOST_TOPS = 3
RUNNING = BUDGET - 1
_NUMBERS = (
    *("value", *BOUNDS, "before_measures", "measures", "judgement", "decision"),
    *("official", "models", "budget_in_force"),
)


@dataclass(frozen=True)
class Item:
    """One series. Its arrays run from the nowcast to the last plan year."""

    place: Place
    label: str
    unit: str  # in words
    method: str  # in words
    chosen: str  # by `auto`
    parts: Mapping[str, float]
    paths: dict[str, Floats]  # the forecast table's numbers, and `auto`
    scenarios: dict[str, Floats]
    history: History
    explanation: Explanation
    rounding: Rounding

    @property
    def name(self) -> str:
        return self.place.name

    @property
    def budget(self) -> float:
        return float(self.paths["value"][BUDGET])

    @property
    def size(self) -> float:
        return 0.0 if math.isnan(self.budget) else abs(self.budget)

    @property
    def members(self) -> dict[str, float]:
        """Those with a share in the budget, and that share."""
        return self.explanation.shares

    @property
    def rests_on_official(self) -> bool:
        return OFFICIAL in self.members

    @property
    def reads(self) -> list[str]:
        """The base and the drivers that its models have used."""
        return list(self.explanation.reads)

    @property
    def full_method(self) -> str:
        return f"{self.method} [{self.chosen}]" if self.chosen else self.method

    @property
    def has_second_opinion(self) -> bool:
        """Whether an official figure has moved it from what the models alone say."""
        models, paths = self.paths["models"], self.paths
        unamended = paths["before_measures"] + paths["measures"]
        return bool((np.abs(models - unamended) > 1e-9 * np.abs(unamended)).any())

    def responds_to(self, scenario: str) -> bool:
        paths = self.scenarios[scenario], self.paths["value"]
        return not np.allclose(*paths, rtol=1e-12, atol=0, equal_nan=True)

    @property
    def last_actual(self) -> tuple[str, float]:
        return max(self.history.actuals.items(), default=("", math.nan))

    @property
    def change(self) -> float:
        """Of the budget on the last actual, in per cent. Positive where revenue rises."""
        last = self.last_actual[1]
        return 100 * (self.budget - last) / abs(last) if last else math.nan

    @property
    def decimals(self) -> int:
        return self.rounding.decimals

    def numbers(self, values: Iterable[float], signed: bool = False) -> list[Number]:
        return [self.rounding.number(value, signed) for value in values]


Column = dict[str, float]  # a rounded amount for each series


@dataclass(frozen=True)
class Line:
    """A row of a table that adds up: one series, or the rest of a sum's parts."""

    label: Noted
    weights: dict[str, float]
    depth: int
    rounding: Rounding
    item: Item | None = None  # unless it is a rest

    def amount(self, column: Mapping[str, float]) -> float:
        terms = (weight * column.get(name, math.nan) for name, weight in self.weights.items())
        return self.rounding.one(sum(terms))

    def number(self, column: Mapping[str, float], signed: bool = False) -> Number:
        return self.rounding.number(self.amount(column), signed)


class Outline:
    """With `exact`, amounts are left unrounded, for the cells of a workbook."""

    def __init__(self, contents: Contents, exact: bool = False) -> None:
        self.exact = exact
        self.contents, self.settings = contents, contents.settings
        self.words = Words.of(self.settings.project)
        self.year = contents.candidate.inputs.year
        years = contents.computed.forecast.drop_duplicates("period")
        self.periods: list[str] = years["period"].tolist()
        self.unit = self.words.unit(self.settings.project.unit)
        self.places = tree(self.settings)
        budgets = contents.computed.forecast[BUDGET :: len(self.periods)]
        units, sizes = (
            dict(zip(budgets["series"], budgets[key], strict=True)) for key in ("unit", "value")
        )
        self.roundings = Roundings(self.settings, units, sizes, exact)
        self.items = {item.name: item for item in self._items()}
        self._columns: dict[tuple[str, int], Column] = {}
        self.roles: list[str] = [
            "actual" if all(self.closed(item, h) for item in self.items.values()) else role
            for h, role in enumerate(years["role"])
        ]

    def _items(self) -> Iterable[Item]:
        computed, words, steps = self.contents.computed, self.words, len(self.periods)

        def by_series(column: pd.Series) -> Floats:
            return column.to_numpy(dtype=float).reshape(-1, steps)

        paths = {key: by_series(computed.forecast[key]) for key in _NUMBERS}
        paths[AUTO] = by_series(computed.auto["value"])
        scenarios = {
            str(name): by_series(table["value"])
            for name, table in computed.scenarios.groupby("scenario", sort=False)
        }
        first = computed.forecast[::steps]
        row = {name: i for i, name in enumerate(first["series"])}
        units, methods, chosen = (first[key].tolist() for key in ("unit", "method", "chosen"))
        for place in self.places:
            name, i = place.name, row[place.name]
            parts = self.settings.series[name].parts
            yield Item(
                place,
                self.label(name),
                words.unit(units[i]),
                words("method.sum") if parts else methods[i],
                chosen[i],
                parts,
                {key: values[i] for key, values in paths.items()},
                {key: values[i] for key, values in scenarios.items()},
                History.of(computed.result, name, computed.inputs.start),
                computed.result.explanations[name],
                self.roundings[name],
            )

    @cached_property
    def tops(self) -> list[Item]:
        """The series that are part of no other, or where those are many, the sums among them."""
        tops = [item for item in self.by_size if not item.place.depth]
        return tops if len(tops) <= MOST_TOPS else [item for item in tops if item.parts][:MOST_TOPS]

    @cached_property
    def by_size(self) -> list[Item]:
        return sorted(self.items.values(), key=lambda item: -item.size)

    @property
    def total(self) -> Item:
        """The series that stands for the whole."""
        return (self.tops or self.first(1))[0]

    @cached_property
    def notices(self) -> list[Notice]:
        """That a scenario leaves a series unmoved is told with the scenario, and is no alarm."""
        return [notice for notice in self.contents.notices if notice.code != "scenario_ignored"]

    def closed(self, item: Item, horizon: int) -> bool:
        """Whether the number of that year is its actual."""
        return bool(item.paths["value"][horizon] == item.history.actuals.get(self.periods[horizon]))

    def breaks(self, item: Item) -> dict[str, float]:
        """Its first actual under each new definition, of its own or of a part."""
        parts = (self.items[name] for name in leaves(self.settings, item.name))
        years = {year for part in parts for year in part.explanation.links}
        return {year: value for year, value in item.history.actuals.items() if year in years}

    def apart(self, item: Item, figure: Callable[[Item], float]) -> bool:
        """Whether a sum's figure differs, by more than rounding, from those shown for its parts."""
        parts = [weight * figure(self.items[name]) for name, weight in item.parts.items()]
        known = [value for value in parts if math.isfinite(value)]
        return bool(known) and abs(figure(item) - sum(known)) > item.rounding.step

    def first(self, most: int) -> list[Item]:
        sizes = {name: item.size for name, item in self.items.items()}
        return [self.items[name] for name in foremost(self.settings, sizes, most)]

    def foremost(self, items: Sequence[Item], most: int) -> list[Item]:
        """The sums and the largest among these, in their order."""
        ranked = sorted(items, key=lambda item: (not item.parts, -item.size))
        kept = {item.name for item in ranked[:most]}
        return [item for item in items if item.name in kept]

    def lines(self, most: int) -> list[Line]:
        """About so many rows, in which every sum is followed or preceded by all that it adds."""
        sizes = {name: item.size for name, item in self.items.items()}
        return [
            self._rest(row) if isinstance(row, Rest) else self.line(self.items[row.name])
            for row in whole_levels(self.settings, self.places, sizes, most)
        ]

    def line(self, item: Item) -> Line:
        return Line(self.first_cell(item), {item.name: 1}, item.place.depth, item.rounding, item)

    def _rest(self, rest: Rest) -> Line:
        """Series in different units have no total."""
        items = [self.items[name] for name in rest.weights]
        units = {item.unit for item in items}
        weights = rest.weights if len(units) == 1 else dict.fromkeys(rest.weights, math.nan)
        unit = items[0].unit if len(units) == 1 and self.unit not in units else ""
        label = Noted(self.words("front.rest", n=len(items)), unit)
        return Line(label, weights, rest.depth, items[0].rounding)

    def column(self, figure: Callable[[Item], float]) -> Column:
        """A figure of every series, rounded so that the parts add up to their sums."""
        return self.roundings.column({name: float(figure(i)) for name, i in self.items.items()})

    def path_column(self, key: str, horizon: int) -> Column:
        if (key, horizon) not in self._columns:
            self._columns[key, horizon] = self.column(lambda item: item.paths[key][horizon])
        return self._columns[key, horizon]

    def table(
        self,
        head: Sequence[str],
        rows: Iterable[tuple[Line, Sequence[Cell]]],
        note: str = "",
        stress: int | None = None,
    ) -> Table:
        """Each line's label and account number, then its cells. `stress` counts those cells."""
        listed = [
            Row(
                [line.label, self.account(line.item) if line.item else "", *cells],
                "total" if line.item and line.item.parts else "",
                line.depth,
            )
            for line, cells in rows
        ]
        head = [*self.words.heads("revenue", "account"), *head]
        note = f"{self.words('text.amounts', unit=self.unit)} {note}".strip()
        stress = None if stress is None else 2 + stress
        return Table(head, listed, note=note, stress=stress).without_empty(1)

    def account(self, item: Item) -> str:
        return ", ".join(self.settings.series[item.name].account)

    def selection(self, items: Sized) -> str:
        """Says so if these are not all the series."""
        shown, n = map(self.words.number, (len(items), len(self.items)))
        return self.words("text.some_series", shown=shown, n=n) if shown != n else ""

    @property
    def rates_scale_all(self) -> bool:
        """From rules 3, a rate scales measures, judgements and decisions as it does the tax."""
        return self.settings.project.rules >= 3

    @property
    def has_budget(self) -> bool:
        """Whether the year's budget is printed, voted or adopted, so that ours is not it."""
        return math.isfinite(self.total.paths["budget_in_force"][BUDGET])

    @property
    def role_heads(self) -> list[str]:
        """Each year with its role in the forecast table."""
        years = zip(self.roles, self.periods, strict=True)
        return [f"{self.words(f'role.{role}')} {period}" for role, period in years]

    @property
    def year_heads(self) -> list[str]:
        heads = self.role_heads
        if self.has_budget:
            heads[BUDGET] = self.words("front.current", year=self.year)
        return heads

    @cached_property
    def has_named_methods(self) -> bool:
        return any(table.method != (AUTO,) for table in self.settings.series.values())

    @property
    def stamp(self) -> str:
        as_of = self.words.day(self.contents.candidate.inputs.as_of)
        return self.words("text.stamp", release=self.contents.release, as_of=as_of)

    @property
    def status(self) -> list[str]:
        """Keys of the section `status`."""
        states = {"provisional": self.contents.provisional, "monitoring": self.contents.monitors}
        return [state for state, holds in states.items() if holds]

    @property
    def status_texts(self) -> list[str]:
        return [
            self.words(f"text.{state}", release=self.contents.monitors) for state in self.status
        ]

    def rivals(self, item: Item, with_auto: bool = False) -> list[str]:
        """The keys of the paths to set beside its forecast."""
        keys = ["budget_in_force", OFFICIAL]
        if item.has_second_opinion:
            keys.append("models")
        if with_auto and self.has_named_methods and item.method != AUTO:
            keys.append(AUTO)
        return [key for key in keys if np.isfinite(item.paths[key]).any()]

    def line_label(self, key: str) -> str:
        return self.words(f"method.{key}" if key in (OFFICIAL, AUTO) else f"line.{key}")

    def label(self, name: str) -> str:
        return label_of(self.words, self.settings, name)

    def by_year(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.periods, values.tolist(), strict=True))

    def money(self, item: Item, value: float, signed: bool = False) -> str:
        return f"{self.amount(item, value, signed)} {item.unit}"

    def amount(self, item: Item, value: float, signed: bool = False) -> str:
        return self.words.number(item.rounding.one(value), item.decimals, signed)

    def first_cell(self, item: Item) -> Noted:
        """Its label, and its unit if that is not the project's."""
        return Noted(self.signed_label(item), item.unit if item.unit != self.unit else "")

    def signed_label(self, item: Item) -> str:
        """With the share of it that the sum above takes, and whether that is taken off."""
        label, weight = item.label, item.place.weight
        if abs(weight) != 1:
            label = self.words("word.share", label=label, share=self.share(weight))
        return self.words("word.less", label=label) if weight < 0 else label

    def share(self, weight: float) -> str:
        return self.words("format.percent", number=self.words.exact(100 * abs(weight)))

    def scenario_label(self, name: str) -> str:
        return self.words.named(
            self.words("word.scenario"), self.settings.scenario[name].label or name
        )

    def forecasts(self, item: Item, values: Floats | None = None) -> list[Cell]:
        """By year: its forecasts as every table has them, or else these values."""
        shown = [self.path_column("value", h)[item.name] for h in range(len(self.periods))]
        if values is not None:  # a year that does not move is rounded alike
            shown = np.where(values == item.paths["value"], shown, values).tolist()
        return list(map(self.or_missing, item.numbers(shown)))

    def or_missing(self, number: Number) -> Cell:
        return Lacking(self.words("word.missing")) if math.isnan(number.value) else number

    def range_cell(self, item: Item, level: int, horizon: int) -> Cell:
        low, high = item.numbers(item.paths[f"{end}{level}"][horizon] for end in ("lower", "upper"))
        if math.isnan(item.paths["value"][horizon]) or self.closed(item, horizon):
            return Number(math.nan)
        return Lacking(self.words("word.too_few")) if math.isnan(low.value) else Span(low, high)

    def step_lines(self, item: Item, most: int | None = None) -> list[tuple[str, list[Number]]]:
        """The number before measures, each measure, judgement and decision. They add up."""
        effects: dict[str, Floats] = {}
        for leaf, sign in leaves(self.settings, item.name).items():  # a sum has those of its parts
            for name, effect in self.items[leaf].explanation.measures.items():
                path = sign * np.array([effect.get(period, 0.0) for period in self.periods])
                effects[name] = effects.get(name, 0) + path
        total = item.paths["measures"]
        largest = sorted(effects, key=lambda name: -abs(effects[name][BUDGET]))[:most]
        lines = [(self.words("word.measure", name=name), effects[name]) for name in largest]
        rest = total - sum(path for _, path in lines)
        if (np.abs(rest) > 1e-9 * max(np.abs(total).max(), 1)).any():
            lines.append((self.words("word.other_measures"), rest))
        for key in ("judgement", "decision"):
            if np.nan_to_num(item.paths[key]).any():
                lines.append((self.words(f"line.{key}"), item.paths[key]))
        if not lines:
            return []
        lines.insert(0, (self.words("line.before_measures"), item.paths["before_measures"]))
        years = [
            item.rounding.split(self.path_column("value", h)[item.name], [p[h] for _, p in lines])
            for h in range(len(self.periods))
        ]
        return [
            (label, item.numbers((year[i] for year in years), signed=i > 0))
            for i, (label, _) in enumerate(lines)
        ]
