"""Stage 3, adjust: takes out the measures, the rate and breaks, in this order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from models.fitting.outliers import row_median
from models.interface import Floats, Ints
from tasks.engine.select.actuals import Receipts, last_known, yearly
from tasks.engine.select.known import Known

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


def measures(known: Known, history: Receipts) -> Iterator[Adjustment]:
    if known.effect is not None:
        yield Subtraction(known.effect, yearly(known.effect, history.season))


def rate(known: Known, history: Receipts) -> Iterator[Adjustment]:
    if known.rate is not None:
        yield Division(np.where(known.rate == 0, np.nan, known.rate)[None])


def links(known: Known, history: Receipts) -> Iterator[Adjustment]:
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


def _estimated(annual: Floats, at: int, known: np.ndarray) -> Floats:
    with np.errstate(all="ignore"):
        ratios = annual[..., 1 : at + 1] / annual[..., :at]
        ratios = np.where(np.isfinite(ratios) & (ratios > 0), ratios, np.nan).reshape(-1, at)
        earlier = np.pad(ratios[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan)[:, -LINK_YEARS:]
        factor = ratios[:, -1] / row_median(earlier).ravel()
    return np.where(known, factor.reshape(known.shape), np.nan)


def start(known: Known, history: Receipts) -> Iterator[Adjustment]:
    if known.table.start is not None:
        early = np.arange(known.rounds.span) < known.table.start - known.rounds.start
        yield Division(np.where(early, np.nan, 1)[None, None])


# Each is given the history as those before it have left it.
ADJUSTMENTS: Sequence[Callable[[Known, Receipts], Iterator[Adjustment]]] = (
    measures,
    rate,
    links,
    start,
)


@dataclass(frozen=True)
class Adjusted:
    known: Known
    net: Receipts  # what the models see
    steps: Sequence[Adjustment]

    def take_out(self, amounts: Floats, years: Ints) -> Floats:
        for step in self.steps:
            amounts = step.take_out(amounts, years)
        return amounts

    def put_back(self, amounts: Floats, years: Ints) -> Floats:
        for step in reversed(self.steps):
            amounts = step.put_back(amounts, years)
        return amounts

    @property
    def links(self) -> list[Link]:
        return [step for step in self.steps if isinstance(step, Link)]


def adjust(known: Known) -> Adjusted:
    net, steps = known.history, []
    for adjustments in ADJUSTMENTS:
        for step in adjustments(known, net):
            net = step.apply(net)
            steps.append(step)
    return Adjusted(known, net, steps)
