"""The actuals that each round knew."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Rounds, day_number
from tasks.engine.versions import NONE, Versions
from tasks.errors import UsageError
from tasks.kinds import ACTUAL
from tasks.periods import months_ahead, period_end
from tasks.project.folder import PROJECT_FILE

DAYS_TO_ACCOUNTS = 365  # by then an office knows a period's actual, whatever the date of our copy


@dataclass(frozen=True)
class Receipts:
    """Series x rounds x fiscal years, and x their quarters or months if there are any."""

    annual: Floats
    periods: Floats | None = None

    @property
    def season(self) -> int:
        return 1 if self.periods is None else self.periods.shape[-1] // self.annual.shape[-1]

    @cached_property
    def end(self) -> Ints:
        """Series x rounds: how many periods from the start the newest actual ends."""
        end = (last_known(self.annual) + 1) * self.season
        return end if self.periods is None else np.maximum(end, last_known(self.periods) + 1)


@dataclass(frozen=True)
class PickedActuals:
    """Actuals of one frequency. Periods run from the first of the first round's fiscal year."""

    versions: Versions
    picks: Ints  # series x rounds x periods: positions in `versions`
    newest: Ints  # series x periods
    first: Ints  # series x periods, as first published

    @property
    def values(self) -> Floats:
        return self.versions.values_at(self.picks)

    @property
    def latest(self) -> Ints:
        """Series x rounds: the publication day of the newest figure that the round saw."""
        return np.asarray(self.versions.days_at(self.picks).max(axis=-1, initial=NEVER))

    @property
    def read(self) -> tuple[Ints, Ints]:
        """What the rounds saw, and the newest figures, by which the past ones are judged."""
        judging = np.stack([self.newest, np.full_like(self.newest, NONE)], axis=1)
        return self.versions.rows_at(self.picks), self.versions.rows_at(judging)


@dataclass(frozen=True)
class Actuals:
    """A year's actual is its annual figure, or else the sum of its periods."""

    by_season: dict[int, PickedActuals]  # the annual ones first

    def _annual(self, field: str) -> Floats:
        first, *others = (
            yearly(picked.versions.values_at(getattr(picked, field)), season)
            for season, picked in self.by_season.items()
        )
        return np.where(np.isnan(first), others[0], first) if others else first

    @cached_property
    def receipts(self) -> Receipts:
        season = max(self.by_season)
        return Receipts(
            self._annual("picks"), self.by_season[season].values if season > 1 else None
        )

    @property
    def newest(self) -> Floats:
        return self._annual("newest")

    @property
    def first(self) -> Floats:
        return self._annual("first")

    @property
    def latest(self) -> Ints:
        return np.asarray(np.max([picked.latest for picked in self.by_season.values()], axis=0))


def years_and_periods(inputs: Inputs, name: str) -> tuple[int, ...]:
    """The frequencies that are read: the years, and the finest that the series has."""
    return tuple(sorted({1, inputs.finest[name]}))


def first_period(inputs: Inputs, season: int) -> int:
    """The ordinal of the period with which the first round's fiscal year begins."""
    ahead = 0 if season == 1 else months_ahead(inputs.settings.project.fiscal_year_start)
    if ahead * season % 12:
        raise UsageError(
            f"{PROJECT_FILE}, project.fiscal_year_start: quarters cannot add up to a year that "
            "begins within one. Use 1, 4, 7 or 10, or give monthly figures."
        )
    return inputs.start * season - ahead * season // 12


def origin_of(inputs: Inputs, rounds: Rounds, season: int) -> int:
    """The ordinal of the first period in the rounds' arrays."""
    return first_period(inputs, season) + (rounds.start - inputs.start) * season


def public_by(cutoffs: Ints, season: int, ordinals: range, lag: int) -> Flags:
    """Cut-offs x periods: whether a period's figure could have been public, `lag` days after it."""
    ends = np.array([day_number(period_end(season, ordinal)) for ordinal in ordinals])
    return np.asarray(ends + lag <= cutoffs[:, None])


def actuals_by_round(
    inputs: Inputs,
    rounds: Rounds,
    names: Sequence[str],
    season: int = 1,
    lag: int = 0,
    years: int | None = None,
) -> PickedActuals:
    """The newest version of each actual by each round's cut-off."""
    origin, periods = origin_of(inputs, rounds, season), (years or rounds.known) * season
    versions = inputs.vintage_index.of(names)
    column = versions.ordinal - origin
    keep = (
        versions.is_kind(ACTUAL) & (versions.season == season) & (column >= 0) & (column < periods)
    )
    versions = versions.where(keep)
    cells, size = versions.series * periods + column[keep], len(names) * periods

    picks = versions.as_of(cells, size, np.append(rounds.cutoffs, rounds.today))
    picks = picks.reshape(len(rounds) + 1, len(names), periods).swapaxes(0, 1)
    picks, newest, position = picks[:, :-1], picks[:, -1], np.arange(periods)
    in_time = possible = position < (rounds.reach[:, None] + (season > 1)) * season
    if season > 1:
        public = public_by(rounds.cutoffs, season, range(origin, origin + periods), lag)
        public[-1] |= rounds.cutoffs[-1] == rounds.today  # the current round has what it has
        possible = in_time & public
    # Figures that reach last year's end are the round's own. Otherwise the newest stand in.
    recent = in_time & (position >= rounds.index[:, None] * season - 1)
    real_time = (recent & (picks != NONE)).any(axis=-1, keepdims=True)
    picks = np.where(
        real_time, np.where(in_time, picks, NONE), np.where(possible, newest[:, None], NONE)
    )

    first = versions.best(cells, size, versions.published == versions.earliest_day(cells, size))
    return PickedActuals(versions, picks, newest, first.reshape(newest.shape))


def first_shown(inputs: Inputs, figures: Versions, measures: Versions) -> Ints:
    """For each measure, the day from which the office knew an actual that shows it.

    `figures` are all of the series.
    """
    first_month = inputs.settings.project.fiscal_year_start

    def last_days(versions: Versions) -> Ints:
        periods = zip(versions.season.tolist(), versions.ordinal.tolist(), strict=True)
        return np.array([day_number(period_end(*p, first_month)) for p in periods], dtype=int)

    actuals = figures.where(figures.is_kind(ACTUAL))
    ends = last_days(actuals)
    known = np.minimum(actuals.published, ends + DAYS_TO_ACCOUNTS)
    shows = ends >= last_days(measures)[:, None]
    return np.asarray(np.where(shows, known, -NEVER).min(axis=1, initial=-NEVER))


def yearly(values: Floats, season: int) -> Floats:
    """Periods on the last axis, added up to fiscal years. An incomplete year is missing."""
    return values if season == 1 else values.reshape(*values.shape[:-1], -1, season).sum(axis=-1)


def last_known(values: Floats) -> Ints:
    """The position of the last number on the last axis, or −1."""
    known = np.isfinite(values)
    last = values.shape[-1] - 1 - known[..., ::-1].argmax(axis=-1)
    return np.where(known.any(axis=-1), last, -1)
