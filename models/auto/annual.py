"""`auto`'s rule for yearly totals: which actuals count, and how each kind of history goes on."""

from dataclasses import dataclass

import numpy as np

from models.auto.growth import course, steps_among
from models.auto.years import Years
from models.fitting.rows import age_of_last, count, latest, ratio, recent_mean, total, until_age
from models.interface import Flags, Floats, Ints, lagged

RULES = ("base", "trend", "carried", "level", "abolished", "months")
WINDOW = 21  # years that are looked at
RECENT = 6  # years that tell a series' sign
FEWEST_FOR_TREND = 3
WINDFALL = 1.1  # a last step up by more, to about the triple, is not built upon
LEVEL_DISCOUNTS = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class Annual:
    """A field without a shape is a column."""

    path: Floats  # rows x steps
    fitted: Floats  # rows x WINDOW
    set_aside: Flags  # rows x WINDOW
    steps: Flags  # those among them whose level counts, but not their growth
    rule: Ints  # its place in RULES
    start: Ints  # how many years before the last one lies the actual that is grown
    growth: Floats  # rows x (WINDOW + 1): the log growth by base and trend, to the first step
    elasticity: Floats
    pull: Floats
    usual: Floats  # the usual level in the year of that actual; NaN for a rule that has none


def annual(years: Years) -> Annual:
    """NaN for a row without any actual."""
    totals = latest(years.totals, WINDOW)
    # Zeros before the first amount are the time before the tax.
    begun = np.logical_or.accumulate(np.abs(years.totals) > 0, axis=1)
    actuals = latest(np.where(begun, years.totals, np.nan), WINDOW)
    recent = _recent(actuals)
    sign = np.sign(total(np.sign(recent)))
    odd = actuals * sign <= 0
    abolished = _abolished(totals, actuals)
    level = count(recent * sign <= 0) > 1
    empty = count(np.isfinite(totals)) == 0

    based, base, ahead = base_growth(years, actuals)
    given = np.full(based.shape, np.nan) if years.elasticity is None else years.elasticity
    estimated, given = np.isnan(given), np.nan_to_num(given, nan=1)
    base, ahead = given * base, given * ahead
    logs = np.log(np.where(odd, np.nan, np.abs(actuals)))
    beyond_base = logs - lagged(logs) - base
    steps = steps_among(beyond_base)
    # The end of a dip is a step up too, but it is no windfall.
    windfall = steps[:, -1:] & (beyond_base[:, -1:] > WINDFALL) & ~steps[:, -2:-1]
    logs[:, -1:][windfall] = np.nan
    start = age_of_last(np.isfinite(logs))

    ages = np.arange(WINDOW)[::-1]
    past = np.where(steps, np.nan, logs - lagged(logs))
    way = course(until_age(past, start), until_age(base, start), ahead, based, estimated)
    few = (count(np.isfinite(logs)) < FEWEST_FOR_TREND) & ~based
    grown = ~(empty | abolished | level | few)
    drift = way.growth[:, :1] - ahead[:, :1]
    skipped = total(np.where(ages < start, base + drift, 0))
    path = until_age(actuals, start)[:, -1:] * np.exp(np.where(grown, skipped + way.change, 0))
    usual = until_age(actuals, start)[:, -1:] * np.exp(np.where(grown, way.gap, 0))
    expected = np.where(grown, np.hstack([base, ahead[:, :1]]) + drift, 0)
    fitted = lagged(actuals) * np.exp(expected[:, :-1])

    if (rows := np.flatnonzero(level)).size:
        path[rows], fitted[rows] = _level(actuals[rows])
    return Annual(
        np.where(empty, _from_periods(years), np.where(abolished, 0, path)),
        fitted,
        (odd | steps) & ~(abolished | level),
        steps & np.isfinite(logs) & ~(abolished | level),
        np.select([empty, abolished, level, few, ~based], [5, 4, 3, 2, 1]),
        np.where(empty | abolished | level, 0, start),
        expected,
        way.elasticity * given,
        np.where(grown, way.pull, 0),
        np.select([grown, level & ~abolished], [usual, path[:, :1]], np.nan),
    )


def _recent(actuals: Floats) -> Floats:
    """Only the last few that are known."""
    later = np.isfinite(actuals)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.where(later <= RECENT, actuals, np.nan)


def _abolished(totals: Floats, actuals: Floats) -> Flags:
    """It ends in two zeros or more, and in more than it ever had in a row before an amount."""
    run = longest = np.zeros(len(actuals))
    for year in actuals.T:
        longest = np.where(np.abs(year) > 0, np.maximum(longest, run), longest)
        run = np.where(np.abs(year) > 0, 0, run + (year == 0))
    never = count(np.abs(totals) > 0) == 0
    return np.asarray(never | (run > longest + 1)[:, None])


def base_growth(years: Years, actuals: Floats) -> tuple[Flags, Floats, Floats]:
    """Which rows have one, and its past and future growth, which are 0 for the others."""
    rows, time = years.totals.shape
    if years.base is None:
        return np.zeros((rows, 1), bool), np.zeros_like(actuals), np.zeros((rows, years.steps))
    ahead = years.base[:, time:]
    based = np.isfinite(ahead[:, :1])
    begun = np.logical_or.accumulate(np.isfinite(actuals), axis=1)
    past = np.where(begun, latest(years.base[:, :time], WINDOW), np.nan)
    past = np.where(
        np.isnan(past), ratio(total(past), count(np.isfinite(past)), ahead[:, :1]), past
    )
    return based, np.where(based, past, 0), np.where(based, ahead, 0)


def _level(actuals: Floats) -> tuple[Floats, Floats]:
    """Means of short and long memory, each weighted by how well it has foretold the next year."""
    means = np.stack(
        [
            np.hstack([recent_mean(actuals[:, : t + 1], discount) for t in range(WINDOW)])
            for discount in LEVEL_DISCOUNTS
        ],
        axis=2,
    )
    means[~np.logical_or.accumulate(np.isfinite(actuals), axis=1)] = np.nan
    errors = recent_mean(np.abs(actuals[:, 1:, None] - means[:, :-1]), 0.9)
    weights = ratio(errors.min(axis=2, keepdims=True), errors, 1) ** 8
    mean = (means * weights).sum(axis=2) / weights.sum(axis=2)
    return mean[:, -1:], lagged(mean)


def _from_periods(years: Years) -> Floats:
    """A year of periods like the known ones."""
    if years.periods is None:
        return np.full((len(years.totals), 1), np.nan)
    rows, time, season = years.periods.shape
    flat = years.periods.reshape(rows, time * season)
    return ratio(season * total(flat), count(np.isfinite(flat)), np.nan)
