"""The information set: what each round knew about a batch of series that share their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.forecasts import Facts
from tasks.engine.moments import Moments
from tasks.engine.rounds import Rounds
from tasks.engine.select.actuals import Receipts
from tasks.engine.select.drivers import Drivers, PickedDrivers
from tasks.engine.select.official import OfficialPicks
from tasks.engine.select.rates import PickedRate
from tasks.engine.versions import Versions
from tasks.explanation import Retropolation
from tasks.project.series import Series


@dataclass(frozen=True)
class Fill:
    """Years of one series that are computed, not published: rounds x years, NaN elsewhere."""

    retropolated: Floats
    split: Floats
    latest: Ints  # by round: the publication day of the newest figure behind them
    totals: tuple[str, ...] = ()  # the sums that they come from


@dataclass(frozen=True)
class Gains:
    """What one series' official figures have gained since their days: rounds x columns."""

    by_name: Mapping[str, Floats]  # in money
    rate_factor: Floats  # the round's rate, over that of the figure's day
    judgements_contained: Mapping[str, Floats] = field(default_factory=dict)  # by name, in money


@dataclass(frozen=True)
class News:
    """The official figures, and what they had to guess. Series x rounds x columns."""

    picks: Ints
    last: Ints  # series x rounds: the last complete year
    value: Floats  # this round's figure, or else an earlier round's for a year that has begun
    guessed: Floats  # how many years' worth of the known actuals were not known on its day
    ended: Flags  # all of those had ended by then, and only the publication lag hid them
    last_guess: Floats  # its vintage's figure for the last complete year
    running_guess: Floats  # and for the year after it
    profile: Floats | None  # series x rounds x season: the budget's periods of that year, or NaN


@dataclass(frozen=True)
class GrowthRates:
    """Those that the office has set itself. Arrays are series x rounds x columns."""

    versions: Versions
    picks: Ints
    guessed: Floats  # as for `News`
    ended: Flags


@dataclass(frozen=True)
class LastingDecision:
    """What a decision carries into one tax's later years."""

    series: str  # that was decided: the tax, or a sum over it
    reason: str
    moment: Moments  # of one element
    worth: Floats  # by year, for each unit of the rate


@dataclass(frozen=True, kw_only=True)
class InformationSet:
    # From `select`
    names: Sequence[str]
    table: Series
    rounds: Rounds
    season: int  # the frequency at which models are fitted
    origin: int  # the ordinal of the first period at that frequency
    actuals: Receipts
    facts: Facts
    drivers: Drivers
    base: Drivers | None = None
    picked_drivers: PickedDrivers | None = None  # the versions behind those two
    picked_base: PickedDrivers | None = None
    rate: PickedRate | None = None
    official: OfficialPicks | None = None  # None if the batch has no official figure
    read: Sequence[Ints] = ()  # rows of the figures table, with the rounds on the second axis

    # From `retropolate`
    history: Receipts  # the actuals, and the years that are computed
    fills: Mapping[str, Fill] = field(default_factory=dict)  # by series
    regressions: Mapping[str, Retropolation] = field(default_factory=dict)  # by sum

    # From `update`, which also completes `facts`. Keys are the series' positions in `names`.
    effect: Floats | None = None  # of measures: series x rounds x periods, into the plan
    judged: Floats | None = None  # likewise for judgements, if periods that have come in show any
    measures_today: Mapping[int, Mapping[str, Floats]] = field(default_factory=dict)  # by year
    judgements_today: Mapping[int, Mapping[str, Floats]] = field(default_factory=dict)
    gains: Mapping[str, Mapping[int, Gains]] = field(default_factory=dict)  # by kind of pick
    news: News | None = None
    growth: GrowthRates | None = None
    is_new: Flags | None = None  # series x rounds: it has levels, and no actual but zeros

    # From `amend`, which then updates the batch again
    heeds_past_judgements: bool = False  # see `Ledger.heeds`
    lasting_decisions: Mapping[int, Sequence[LastingDecision]] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.names), *self.rounds.columns.shape)

    @cached_property
    def closed(self) -> Flags:
        """Series x rounds x columns: the years that need no forecast."""
        return np.isfinite(self.rounds.by_column(self.history.annual))

    @cached_property
    def measures(self) -> Floats:
        """Their effects: series x rounds x columns."""
        return self.rounds.by_column(self.facts.effect)

    @property
    def lag(self) -> Floats:
        """Series x rounds: the years by which the history falls short of last year's end."""
        end = self.history.end / self.history.season
        return np.where(end > 0, (self.rounds.index - end).clip(0), 0)

    @property
    def lead(self) -> Floats:
        """Series x rounds x columns: the years still unknown up to the column's end."""
        season, end = self.history.season, self.history.end[..., None]
        unknown = (self.rounds.columns + 1 - end / season).clip(1 / season)
        # Without any actual it counts from its round, and not from other series' first year.
        since_round = (self.rounds.columns + 1 - self.rounds.index[:, None]).clip(1)
        return np.where(self.closed, 0, np.where(end > 0, unknown, since_round))
