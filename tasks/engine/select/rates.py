"""A tax's rate in each year, as it was known on any day."""

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds
from tasks.engine.select.official_rounds import month_of
from tasks.engine.versions import NONE
from tasks.kinds import ACTUAL, DECISION, FORECAST
from tasks.periods import fiscal_year

# Of figures with one date, the later in this list counts.
RATE_KINDS = (FORECAST, "plan", "estimate", "draft", "budget", DECISION, ACTUAL)


class Rates:
    def __init__(self, inputs: Inputs, rounds: Rounds, name: str) -> None:
        found = inputs.shelf.of([name])
        inside = (found.season == 1) & (found.ordinal < rounds.start + rounds.span)
        self.versions = found.where(found.is_kind(*RATE_KINDS) & inside)
        self.name, self._rounds, self._first_month = (
            name,
            rounds,
            inputs.settings.project.fiscal_year_start,
        )
        self._origin = int(self.versions.ordinal.min(initial=rounds.start))
        # Days x years. A round's past years have their actual rate, if need be from a later copy.
        self.in_rounds = self._on(rounds.cutoffs, np.minimum(rounds.reach, rounds.index))

    @property
    def by_round(self) -> Floats:
        return self.versions.values_at(self.in_rounds)

    def known_on(self, days: Ints, years: Ints) -> Ints:
        """The version that an office knew on each day for each year, counted from the start.

        Before the first stored figure, it knew the rates of the years that had begun.
        """
        distinct, which = np.unique(days, return_inverse=True)
        begun = fiscal_year(12, month_of(distinct), self._first_month) + 1 - self._rounds.start
        early = distinct < self.versions.published.min(initial=self._rounds.today)
        return np.asarray(
            self._on(distinct, np.where(early, begun, NONE * 10**4))[
                which.reshape(days.shape), years
            ]
        )

    def _on(self, days: Ints, settled: Ints) -> Ints:
        """Each year's newest figure of any kind, or else that of the year before."""
        found, before = self.versions, self._rounds.start - self._origin
        size, days = before + self._rounds.span, np.append(days, self._rounds.today)
        newest = np.full((len(days), size), NONE)
        for kind in RATE_KINDS:
            own = np.flatnonzero(found.is_kind(kind))
            best = np.append(own, NONE)[
                found.where(own).as_of(found.ordinal[own] - self._origin, size, days)
            ]
            newest = np.where(
                (best != NONE) & (found.days_at(best) >= found.days_at(newest)), best, newest
            )
        preferred = np.where(best != NONE, best, newest)  # the actuals came last
        past = np.where(preferred[:-1] != NONE, preferred[:-1], preferred[-1])
        picks = np.where(np.arange(size) - before < settled[:, None], past, newest[:-1])
        last = np.maximum.accumulate(np.where(picks != NONE, np.arange(size), 0), axis=1)
        return np.asarray(np.take_along_axis(picks, last, axis=1)[:, before:])
