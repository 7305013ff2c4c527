"""The growth of drivers and bases as each round knew it: actuals, then published forecasts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.interface import LONGEST_LAG, Flags, Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Rounds
from tasks.engine.select.actuals import actuals_by_round, first_period, last_known, origin_of
from tasks.engine.versions import NONE, Versions
from tasks.kinds import FORECAST
from tasks.periods import period_text
from tasks.project.scenario import Scenario, in_period

USUAL_YEARS = 10  # whose mean growth stands in for a base's missing forecast
EARLIER = USUAL_YEARS + LONGEST_LAG + 1  # a base's arrays begin so many years before the others


@dataclass(frozen=True)
class Drivers:
    """Arrays are drivers x rounds x periods."""

    names: tuple[str, ...]
    growth: Floats  # as fractions
    assumed: Flags  # true where the figure is a forecast
    latest: Ints  # by round

    def lack_forecast(self, rounds: Rounds, season: int) -> Flags:
        """The rounds in which some driver has no forecast for the round's year or later."""
        ahead = np.arange(self.growth.shape[-1]) >= rounds.index[:, None] * season
        return np.asarray(~(self.assumed & ahead).any(axis=2).all(axis=0))

    @property
    def actual(self) -> Flags:
        return np.isfinite(self.growth) & ~self.assumed

    def as_base(self) -> Floats:
        """Rounds x years: the first one's log growth; its usual one where none is forecast."""
        with np.errstate(all="ignore"):
            b = np.where(self.growth[0] > -1, np.log1p(self.growth[0]), np.nan)
            past = np.where(self.assumed[0], np.nan, b)
            usual = np.isfinite(np.where(np.isnan(past).all(axis=1, keepdims=True), b, past))
            usual &= usual[:, ::-1].cumsum(axis=1)[:, ::-1] <= USUAL_YEARS
            mean = np.where(usual, b, 0).sum(axis=1) / usual.sum(axis=1)
        first_open = np.maximum(last_known(past), np.isfinite(b).argmax(axis=1))
        later = np.arange(b.shape[1]) > first_open[:, None]
        return np.where(later & np.isnan(b), mean[:, None], b)


@dataclass(frozen=True)
class PickedDrivers:
    """Drivers with the versions behind them."""

    drivers: Drivers
    versions: Versions
    picks: Ints
    before: Ints  # the level from which each one's growth is taken

    @property
    def rows(self) -> Ints:
        return self.versions.rows_at(np.concatenate([self.picks, self.before]))


@dataclass(frozen=True)
class DriverVersions:
    """The actuals and then the forecasts of some drivers, and each round's choice among them."""

    versions: Versions
    cells: Ints  # for each version: driver x periods + period
    is_forecast: Flags
    picks: Ints


# The version from which each pick's growth is taken, if it is a level.
Before = Callable[[DriverVersions], Ints]


def level_in_the_round(levels: DriverVersions) -> Ints:
    """The period before, as the round knows it."""
    return np.pad(levels.picks[..., :-1], ((0, 0), (0, 0), (1, 0)), constant_values=NONE)


def level_on_its_date(levels: DriverVersions) -> Ints:
    """A forecast grows from the level as it stood on its own date, so a revision is no growth."""
    versions, cells, forecast = levels.versions, levels.cells, levels.is_forecast
    in_round, size = level_in_the_round(levels), levels.picks.shape[0] * levels.picks.shape[-1]
    then = np.full(len(versions) + 1, NONE)
    for day in np.unique(versions.published[forecast]):
        best = versions.best(cells, size, forecast & (versions.published == day))
        for eligible in (~forecast, forecast):
            other = versions.best(cells, size, eligible & (versions.published <= day))
            best = np.where(best != NONE, best, other)
        of_that_day = np.flatnonzero(
            forecast & (versions.published == day) & (cells % levels.picks.shape[-1] > 0)
        )
        then[of_that_day] = best[cells[of_that_day] - 1]
    # Where the forecast is older than every copy of that actual, the first copy is the nearest.
    actuals = np.where(forecast, size, cells)
    first = versions.best(
        actuals, size + 1, versions.published == versions.earliest_day(actuals, size + 1)
    )
    is_forecast = np.append(forecast, True)
    fallback = np.where(is_forecast[in_round], in_round, np.append(first[actuals], NONE)[in_round])
    dated = np.where(then[levels.picks] != NONE, then[levels.picks], fallback)
    return np.where(is_forecast[levels.picks], dated, in_round)


def growth_of(value: Floats, before: Floats, percent: Flags | bool) -> Floats:
    """As a fraction, from per cent or from two levels."""
    with np.errstate(all="ignore"):
        ratio = np.where((value == 0) | (before == 0), np.nan, value / before)
    return np.where(percent, value / 100, ratio - 1)


def drivers_by_round(
    inputs: Inputs, rounds: Rounds, names: Sequence[str], season: int, lag: int, before: Before
) -> PickedDrivers:
    origin, periods = origin_of(inputs, rounds, season), rounds.span * season
    actuals = actuals_by_round(inputs, rounds, names, season, lag, rounds.span)
    ahead = inputs.vintage_index.of(names)
    column = ahead.ordinal - origin
    ahead = ahead.where(
        ahead.is_kind(FORECAST) & (ahead.season == season) & (column >= 0) & (column < periods)
    )
    versions = actuals.versions.then(ahead)
    cells, past = versions.series * periods + versions.ordinal - origin, len(actuals.versions)
    forecasts = ahead.as_of(cells[past:], len(names) * periods, rounds.cutoffs)
    forecasts = forecasts.reshape(len(rounds), len(names), periods).swapaxes(0, 1)
    assumed = (actuals.picks == NONE) & (forecasts != NONE)
    picks = np.where(assumed, forecasts + past, actuals.picks)

    percent = np.append(versions.percent, True)
    earlier = before(DriverVersions(versions, cells, np.arange(len(versions)) >= past, picks))
    earlier = np.where(percent[picks] | percent[earlier], NONE, earlier)
    growth = growth_of(versions.values_at(picks), versions.values_at(earlier), percent[picks])
    days = np.maximum(versions.days_at(picks), versions.days_at(earlier)).max(
        axis=(0, 2), initial=NEVER
    )
    return PickedDrivers(Drivers(tuple(names), growth, assumed, days), versions, picks, earlier)


def base_by_round(inputs: Inputs, rounds: Rounds, name: str, before: Before) -> PickedDrivers:
    longer = replace(rounds, start=rounds.start - EARLIER, known=rounds.known + EARLIER)
    return drivers_by_round(inputs, longer, [name], 1, 0, before)


def supposed(
    scenario: Scenario, name: str, periods: Sequence[str], values: Floats, unit: float
) -> Floats:
    """The values with what the scenario sets and shifts, which it gives in `unit` times theirs."""
    fixed = np.array([scenario.fixed(name, period) for period in periods], dtype=float)
    shift = np.array([in_period(scenario.shift.get(name), period) or 0 for period in periods])
    return np.asarray(np.where(np.isnan(fixed), values, fixed / unit) + shift / unit)


def under_scenario(inputs: Inputs, picked: PickedDrivers, season: int, but: str = "") -> Drivers:
    """With the current round's forecasts changed, but for one driver. No actual is changed."""
    drivers = picked.drivers
    if not inputs.scenario:
        return drivers
    growth, assumed = drivers.growth.copy(), drivers.assumed.copy()
    origin = first_period(inputs, season)
    periods = [period_text(season, origin + p) for p in range(growth.shape[-1])]
    for i, name in enumerate(drivers.names):
        if name == but:
            continue
        is_actual = ~assumed[i, -1] & (picked.picks[i, -1] != NONE)
        last_actual = last_known(np.where(is_actual, 0, np.nan))
        is_open = assumed[i, -1] | (np.arange(len(periods)) > last_actual)
        changed = supposed(inputs.scenario, name, periods, growth[i, -1], 100)
        growth[i, -1, is_open] = changed[is_open]
        assumed[i, -1, is_open] |= np.isfinite(changed[is_open])
    return replace(drivers, growth=growth, assumed=assumed)
