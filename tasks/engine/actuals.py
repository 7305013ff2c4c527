"""The actuals that each round knew."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, day_number
from tasks.engine.versions import NONE, Versions
from tasks.errors import UsageError
from tasks.kinds import ACTUAL
from tasks.periods import months_ahead, period_end
from tasks.project.folder import PROJECT_FILE


@dataclass(frozen=True)
class Actuals:
    """Periods run from the first of the first round's fiscal year."""

    versions: Versions
    picks: Ints  # series x rounds x periods: positions in `versions`
    newest: Floats  # series x periods
    first: Floats  # series x periods, as first published

    @property
    def values(self) -> Floats:
        return self.versions.values_at(self.picks)

    @property
    def latest(self) -> Ints:
        """Series x rounds: the publication day of the newest figure that the round saw."""
        return np.asarray(self.versions.days_at(self.picks).max(axis=-1, initial=NEVER))


def first_period(inputs: Inputs, season: int) -> int:
    """The ordinal of the period with which the first round's fiscal year begins."""
    ahead = 0 if season == 1 else months_ahead(inputs.settings.project.fiscal_year_start)
    if ahead * season % 12:
        raise UsageError(
            f"{PROJECT_FILE}, project.fiscal_year_start: quarters cannot add up to a year that "
            "begins within one. Use 1, 4, 7 or 10, or give monthly figures."
        )
    return inputs.start * season - ahead * season // 12


def actuals_by_round(
    inputs: Inputs, names: Sequence[str], season: int = 1, lag: int = 0
) -> Actuals:
    """`lag` is the days from a quarter's or month's end until its figure could be public."""
    rounds, origin = inputs.rounds, first_period(inputs, season)
    periods = len(rounds) * season
    found = inputs.shelf.of(names)
    column = found.ordinal - origin
    keep = found.is_kind(ACTUAL) & (found.season == season) & (column >= 0) & (column < periods)
    found = found.where(keep)
    cells, size = found.series * periods + column[keep], len(names) * periods

    picks = found.as_of(cells, size, rounds.cutoffs).reshape(len(rounds), len(names), periods)
    picks = picks.swapaxes(0, 1)
    newest = picks[:, -1]
    own_year = np.arange(len(rounds))[:, None] * season
    position = np.arange(periods)
    if season == 1:
        in_time = possible = position < own_year
    else:
        in_time = position < own_year + season
        ends = np.array([day_number(period_end(season, origin + p)) for p in range(periods)])
        possible = in_time & (ends + lag <= rounds.cutoffs[:, None])
        possible[-1] = True  # the current round has what it has
    # Figures that reach last year's end are the round's own. Otherwise the newest stand in.
    own = (in_time & (position >= own_year - 1) & (picks != NONE)).any(axis=-1, keepdims=True)
    picks = np.where(own, np.where(in_time, picks, NONE), np.where(possible, newest[:, None], NONE))

    first = found.best(cells, size, found.published == found.earliest_day(cells, size))
    return Actuals(
        found, picks, found.values_at(newest), found.values_at(first.reshape(newest.shape))
    )


def yearly(values: Floats, season: int) -> Floats:
    """Periods on the last axis, added up to fiscal years. An incomplete year is missing."""
    return values if season == 1 else values.reshape(*values.shape[:-1], -1, season).sum(axis=-1)


def last_known(values: Floats) -> Ints:
    """The position of the last number on the last axis, or −1."""
    known = np.isfinite(values)
    last = values.shape[-1] - 1 - known[..., ::-1].argmax(axis=-1)
    return np.where(known.any(axis=-1), last, -1)
