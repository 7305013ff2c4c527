"""The bases, rates, judgements and decisions behind a release, each once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from tasks import explanation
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

    def years(self, until: str) -> list[str]:
        """The base's years that a scenario can change and that act on the tax in that year."""
        years = map(str, range(self.first - self.lag, int(until) - self.lag + 1))
        return [year for year in years if year in self.base.ahead]

    def ratio(self, year: str, points: float) -> float:
        """By which the tax is multiplied if growth differs by so much in each of those years."""
        growth = (self.base.values[own] for own in self.years(year))
        return float(math.prod(max(1 + points / (100 + g), 0) for g in growth) ** self.elasticity)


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
        self.drivers = _driver_forecasts(outline, self.bases)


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
    own = figures[figures["series"].isin(names) & (figures["kind"] == "forecast")]
    rows = own.sort_values("published", kind="stable").to_dict("records")
    return {row["series"]: Origin(row["source"], row["published"].date()) for row in rows}
