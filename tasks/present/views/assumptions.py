"""The bases, rates, judgements and decisions behind a release, each once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from tasks import explanation
from tasks.engine.scenario import path_ratio
from tasks.present.views.outline import Item, Outline
from tasks.validate.review import BY_HAND
from tasks.words.language import Words


class Origin(NamedTuple):
    source: str
    published: date

    @classmethod
    def of(cls, stored: explanation.Origin) -> "Origin":
        return cls(stored.source, stored.published)

    def text(self, words: Words) -> str:
        return f"{source_name(words, self.source)}, {words.day(self.published)}"


def source_name(words: Words, source: str) -> str:
    """What was typed in is stored under a command's name, which tells a committee nothing."""
    return words("word.entered") if source.startswith(BY_HAND) else source


@dataclass(frozen=True)
class Path:
    """A base's growth in per cent, or a rate as it is stored, by year."""

    name: str
    values: dict[str, float]
    ahead: set[str]  # the years that a scenario changes
    origins: dict[str, Origin]

    def join(self, values: Mapping[str, float], used: explanation.Base | explanation.Rate) -> None:
        """Taxes with other last actuals or lags need other years of it."""
        self.values.update(values)
        self.ahead.update(used.ahead)
        self.origins.update({year: Origin.of(origin) for year, origin in used.origins.items()})

    def origin_text(self, words: Words, years: Iterable[str]) -> str:
        texts = (
            self.origins[year].text(words) if year in self.origins else words("assumed.stand_in")
            for year in years
            if year in self.values
        )
        return "; ".join(dict.fromkeys(texts))


@dataclass(frozen=True)
class Rate(Path):
    in_percent: bool

    @property
    def point(self) -> float:
        """A multiple such as 1.54 moves in hundredths."""
        return 1 if self.in_percent or max(self.values.values(), default=0) > 20 else 0.01

    @property
    def _exact_decimals(self) -> int:
        exact = (d for d in range(4) if all(round(v, d) == v for v in self.values.values()))
        return next(exact, 4)

    @property
    def decimals(self) -> int:
        return max(self._exact_decimals, 1 if self.point == 1 else 2)

    def text(self, words: Words, year: str) -> str:
        number = words.number(self.values.get(year, math.nan), self._exact_decimals)
        return words("format.percent", number=number) if self.in_percent else number


@dataclass(frozen=True)
class Tie:
    """How a tax follows its base."""

    base: Path
    elasticity: float
    lag: int
    first: int  # the first of the tax's years that the base moves
    # By the tax's year, where it does not respond with `elasticity`: that of each base year.
    measured: dict[str, dict[str, float]] = field(default_factory=dict)

    def years(self, until: str) -> list[str]:
        """The base's years that a scenario can change and that act on the tax in that year."""
        years = map(str, range(self.first - self.lag, int(until) - self.lag + 1))
        return [year for year in years if year in self.base.ahead]

    def elasticities(self, year: str) -> dict[str, float]:
        """Of the tax in that year, to the base's growth in each of its years."""
        return self.measured.get(year, dict.fromkeys(self.years(year), self.elasticity))

    def ratio(self, year: str, points: float) -> float:
        """By which the tax is multiplied if growth differs by so much in each of those years."""
        return math.prod(self._ratio(t, points, e) for t, e in self.elasticities(year).items())

    def _ratio(self, base_year: str, points: float, elasticity: float = 1) -> float:
        growth = np.array([self.base.values[base_year] / 100])
        return float(path_ratio(growth, growth + points / 100, elasticity)[0])

    def measure(self, ratios: Mapping[str, float]) -> None:
        """Takes over how the engine responds, from its ratios by year to one point less growth.

        A forecast that follows the base is made again for a scenario, so it has the elasticity of
        its model, and months that have come in damp it. A year keeps the elasticities of the year
        before, and its own base year gets the one that gives the engine's ratio.
        """
        before: dict[str, float] = {}
        for year, ratio in ratios.items():
            if ratio == 1:
                self.measured[year] = {}
            elif 0 < ratio < math.inf and not math.isclose(ratio, self.ratio(year, -1)):
                logs = {t: math.log(self._ratio(t, -1) or math.nan) for t in self.years(year)}
                new = [t for t in logs if t > max(before, default="")] or list(logs)
                kept = {t: e for t, e in before.items() if t not in new}
                left = math.log(ratio) - sum(e * logs[t] for t, e in kept.items())
                self.measured[year] = kept | {
                    t: round(left / sum(logs[t] for t in new), 10) for t in new
                }
            before = self.elasticities(year) or dict.fromkeys(self.years(year), 0.0)


class Opinion(NamedTuple):
    kind: str
    item: Item
    period: str
    value: float
    reason: str
    lasting: bool
    published: date
    entry: explanation.Judgement


class Assumptions:
    def __init__(self, outline: Outline) -> None:
        self.bases: dict[str, Path] = {}
        self.rates: dict[str, Rate] = {}
        self.ties: dict[str, Tie] = {}  # by tax
        self.rate_of: dict[str, Rate] = {}  # by tax
        self.opinions: list[Opinion] = []  # those on large series first
        for item in outline.by_size:
            if base := item.explanation.base:
                path = self.bases.setdefault(base.name, Path(base.name, {}, set(), {}))
                path.join(base.growth, base)
                self.ties[item.name] = Tie(path, base.elasticity, base.lag, int(base.first))
            if rate := item.explanation.rate:
                new = Rate(rate.name, {}, set(), {}, rate.unit == "%")
                self.rate_of[item.name] = self.rates.setdefault(rate.name, new)
                self.rates[rate.name].join(rate.values, rate)
            self.opinions += opinions_on(item)
        if outline.rates_scale_all:
            self._measure_ties(outline)
        self.drivers = _driver_forecasts(outline, self.bases)

    def _measure_ties(self, outline: Outline) -> None:
        for base, table in outline.contents.computed.with_less_growth.items():
            names = table["series"][:: len(outline.periods)]
            amounts = table["before_measures"].to_numpy().reshape(len(names), -1)
            for name, slower in zip(names, amounts, strict=True):
                if name in self.ties and self.ties[name].base.name == base:
                    published = outline.items[name].paths["before_measures"]
                    ratios = np.divide(
                        slower, published, np.ones_like(slower), where=published != 0
                    )
                    self.ties[name].measure(outline.by_year(ratios.round(13)))


def opinions_on(item: Item) -> list[Opinion]:
    return [
        Opinion(e.kind, item, e.period, e.value, e.reason, e.lasting, e.published, e)
        for e in (*item.explanation.decisions, *item.explanation.judgements)
    ]


def _driver_forecasts(outline: Outline, bases: Iterable[str]) -> dict[str, Origin]:
    """The newest forecast of each driver that a model reads."""
    names = {name for item in outline.items.values() for name in item.reads}
    if not (names := names.difference(bases)):
        return {}
    figures = outline.contents.figures
    forecasts = figures[figures["series"].isin(names) & (figures["kind"] == "forecast")]
    rows = forecasts.sort_values("published", kind="stable").to_dict("records")
    return {row["series"]: Origin(row["source"], row["published"].date()) for row in rows}
