"""The stage `adjust`: the history as the models see it, and the way back to money."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from models.fitting.outliers import row_median
from models.interface import Flags, Floats, Ints
from tasks.engine.forecasts import Forecasts
from tasks.engine.samples import Samples
from tasks.engine.select.actuals import Receipts, last_known, yearly
from tasks.engine.select.information import InformationSet

LINK_YEARS = 10  # whose median growth an estimated factor gives to the year of the break


class Adjustment(Protocol):
    """Amounts are series x rounds x anything; `years` says which year each one is for."""

    def apply(self, history: Receipts) -> Receipts: ...

    def take_out(self, amounts: Floats, years: Ints) -> Floats: ...

    def put_back(self, amounts: Floats, years: Ints) -> Floats: ...


@dataclass(frozen=True)
class Subtraction:
    by_period: Floats
    by_year: Floats

    def apply(self, history: Receipts) -> Receipts:
        annual, periods = history.annual, history.periods
        if periods is not None:
            periods = periods - self.by_period[..., : periods.shape[-1]]
        return Receipts(annual - self.by_year[..., : annual.shape[-1]], periods)

    def take_out(self, amounts: Floats, years: Ints) -> Floats:
        return amounts - np.take_along_axis(self.by_year, years, axis=-1)

    def put_back(self, amounts: Floats, years: Ints) -> Floats:
        return amounts + np.take_along_axis(self.by_year, years, axis=-1)


@dataclass(frozen=True)
class Division:
    by_year: Floats  # where it is missing, the year is a gap

    def apply(self, history: Receipts) -> Receipts:
        divisor, periods = self.by_year[..., : history.annual.shape[-1]], history.periods
        if periods is not None:
            periods = periods / divisor.repeat(history.season, axis=-1)
        return Receipts(history.annual / divisor, periods)

    def take_out(self, amounts: Floats, years: Ints) -> Floats:
        return amounts / np.take_along_axis(self.by_year, years, axis=-1)

    def put_back(self, amounts: Floats, years: Ints) -> Floats:
        return amounts * np.take_along_axis(self.by_year, years, axis=-1)


@dataclass(frozen=True)
class Link(Division):
    year: int
    factor: Floats  # series x rounds; NaN in the rounds that do not know the year


def measures(known: InformationSet, history: Receipts) -> Iterator[Adjustment]:
    if known.effect is not None:
        yield Subtraction(known.effect, yearly(known.effect, history.season))


def judgements(known: InformationSet, history: Receipts) -> Iterator[Adjustment]:
    """They leave the months that show them. The stage `amend` adds them to the year."""
    if known.judged is not None:
        yield Subtraction(known.judged, np.zeros((1, 1, known.rounds.span)))


def rate(known: InformationSet, history: Receipts) -> Iterator[Adjustment]:
    if known.rate:
        yield Division(np.where(known.rate.billed == 0, np.nan, known.rate.billed)[None])


def links(known: InformationSet, history: Receipts) -> Iterator[Adjustment]:
    years = np.arange(known.rounds.span)
    for year in known.table.link_years:
        at, given = year - known.rounds.start, known.table.link[year]
        if not 0 < at < known.rounds.known:
            continue
        if given is None:
            factor = _estimated(history.annual, at, last_known(history.annual) >= at)
        else:
            factor = np.where(history.end > at * history.season, given, np.nan)
        applied = np.where(np.isnan(factor), 1, factor)[..., None]
        link = Link(np.where(years < at, 1 / applied, 1), year, factor)
        history = link.apply(history)
        yield link


def _estimated(annual: Floats, at: int, knows: Flags) -> Floats:
    """The factor that gives the year of the break the median growth of the years before."""
    with np.errstate(all="ignore"):
        ratios = annual[..., 1 : at + 1] / annual[..., :at]
        ratios = np.where(np.isfinite(ratios) & (ratios > 0), ratios, np.nan).reshape(-1, at)
        earlier = np.pad(ratios[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan)[:, -LINK_YEARS:]
        factor = ratios[:, -1] / row_median(earlier).ravel()
    return np.where(knows, factor.reshape(knows.shape), np.nan)


def start(known: InformationSet, history: Receipts) -> Iterator[Adjustment]:
    if known.table.start is not None:
        early = np.arange(known.rounds.span) < known.table.start - known.rounds.start
        yield Division(np.where(early, np.nan, 1)[None, None])


# Each is given the history as those before it have left it.
ADJUSTMENTS: Sequence[Callable[[InformationSet, Receipts], Iterator[Adjustment]]] = (
    measures,
    judgements,
    rate,
    links,
    start,
)


@dataclass(frozen=True)
class Adjusted:
    """A batch's net history, and the steps that led to it."""

    known: InformationSet
    history: Receipts
    steps: Sequence[Adjustment]

    def take_out(self, amounts: Floats, years: Ints) -> Floats:
        for step in self.steps:
            amounts = step.take_out(amounts, years)
        return amounts

    def put_back(self, amounts: Floats, years: Ints) -> Floats:
        for step in reversed(self.steps):
            amounts = step.put_back(amounts, years)
        return amounts

    @cached_property
    def samples(self) -> Samples:
        known = self.known
        return Samples(
            self.history,
            known.rounds,
            known.table,
            known.season,
            known.origin,
            known.drivers,
            known.base,
        )

    @property
    def links(self) -> list[Link]:
        return [step for step in self.steps if isinstance(step, Link)]

    def relinked(self, forecasts: Forecasts) -> Forecasts:
        """Ready to be judged in the definition of their actuals, if a break lies between."""
        if not self.links:
            return forecasts
        rounds, factor = self.known.rounds, np.ones(self.known.shape)
        for link in self.links:
            knows = np.isfinite(link.factor)
            first = np.take_along_axis(link.factor, knows.argmax(axis=1)[:, None], axis=1)
            across = ~knows[..., None] & (rounds.columns >= link.year - rounds.start)
            factor *= np.where(across, np.nan_to_num(first, nan=1)[..., None], 1)
        return replace(forecasts, relinked=(forecasts.value - self.known.measures) * (factor - 1))


def adjust(batches: Sequence[InformationSet]) -> list[Adjusted]:
    """Takes out the measures, the rate and breaks, in this order:

        net = (actual − measures) / rate · link          money = net / link · rate + measures

    `link` is a break's factor in the years before it, and else 1. The history is series x rounds
    x years, and x months or quarters if it has them. `Adjusted.put_back` is the second formula.
    """
    return [adjust_batch(known) for known in batches]


def adjust_batch(known: InformationSet) -> Adjusted:
    history, steps = known.history, []
    for adjustments in ADJUSTMENTS:
        for step in adjustments(known, history):
            history = step.apply(history)
            steps.append(step)
    return Adjusted(known, history, steps)
