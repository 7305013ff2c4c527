"""The output of `select`: what each round knew about series that share their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.rounds import Rounds
from tasks.engine.select.actuals import Receipts
from tasks.engine.select.drivers import Drivers, Sourced
from tasks.engine.select.measures import Measures
from tasks.engine.select.official import Office, Official
from tasks.engine.select.rates import Rates
from tasks.engine.select.since import Since
from tasks.engine.track import Facts
from tasks.project.series import Series


@dataclass(frozen=True)
class News:
    """For `auto`: the office's figures, and what they had to guess. Series x rounds x columns."""

    picks: Ints
    last: Ints  # series x rounds: the last complete year
    value: Floats  # this round's figure, or else an earlier round's for a year that has begun
    guessed: Floats  # how many years' worth of the known actuals were not known on its date
    ended: Flags  # all of those had ended by then, and only the publication lag hid them
    last_guess: Floats  # its vintage's figure for the last complete year
    running_guess: Floats  # and for the year after it
    profile: Floats | None  # series x rounds x season: the budget's periods of that year, or NaN


@dataclass(frozen=True)
class Sources:
    """The stored figures behind a `Known`. No number is computed from this, only words."""

    read: Sequence[Ints] = ()  # rows of the figures table, with the rounds on the second axis
    measures: Mapping[int, Measures] = field(default_factory=dict)
    office: Office | None = None
    official: Official | None = None
    gains: Mapping[str, Mapping[int, Since]] = field(default_factory=dict)
    base: Sourced | None = None
    rates: Rates | None = None


@dataclass(frozen=True)
class Known:
    names: Sequence[str]
    table: Series
    rounds: Rounds
    season: int  # the frequency at which models are fitted
    origin: int  # the ordinal of the first period at that frequency
    history: Receipts  # the actuals; after `fill`, with the years that it adds
    facts: Facts
    drivers: Drivers
    effect: Floats | None = None  # series x rounds x the history's periods, into the plan
    base: Drivers | None = None
    rate: Floats | None = None  # rounds x years
    news: News | None = None  # None if the batch has no official figure
    sources: Sources = Sources()

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.names), *self.rounds.columns.shape)

    @cached_property
    def closed(self) -> Flags:
        """Series x rounds x columns: the years that need no forecast."""
        return np.isfinite(self.rounds.by_column(self.history.annual))

    @cached_property
    def measures(self) -> Floats:
        """Their effects, by column."""
        return self.rounds.by_column(self.facts.effect)

    @property
    def lag(self) -> Floats:
        """Series x rounds: the years by which the history falls short of last year's end."""
        end = self.history.end / self.history.season
        return np.where(end > 0, (self.rounds.index - end).clip(0), 0)

    @property
    def lead(self) -> Floats:
        """By column: the years still unknown up to its end."""
        season, end = self.history.season, self.history.end[..., None]
        unknown = (self.rounds.columns + 1 - end / season).clip(1 / season)
        # Without any actual it counts from its round, and not from other series' first year.
        since_round = (self.rounds.columns + 1 - self.rounds.index[:, None]).clip(1)
        return np.where(self.closed, 0, np.where(end > 0, unknown, since_round))
