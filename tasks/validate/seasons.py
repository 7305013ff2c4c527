"""Quarters and months against their own season in other years, and against the year's total.

Refunds, due dates and zeros make a month's ratio to its neighbours meaningless.
"""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.validate.calendar import (
    REACH,
    Calendar,
    around,
    by_frequency,
    carried,
    cells_of,
    level_of,
    mean,
    median,
    steady_seasons,
)
from tasks.validate.explained import continuous, rate_change
from tasks.validate.review import LEVELS, Review, actuals, factor, measured
from tasks.validate.years import SLIP

ODD_FACTOR, ODD_SPREADS, ODD_SHARE = 3, 10, 0.05  # an odd period passes all three


@by_frequency
def magnitude(calendar: Calendar) -> pd.DataFrame:
    """How many times a period is larger than both its season and a mean period, or smaller.

    One period can be next to nothing. So it is too small only together with the others of its
    year, or in a steady season by about a thousand where its file has none of the usual size.
    """
    rows = calendar.rows
    before = counting(actuals(rows[~rows["new"]]))
    stored = np.full_like(calendar.value, np.nan)
    stored[cells_of(before)] = before["value"]
    has_stored = np.asarray(np.nan_to_num(stored).any(axis=(1, 2), keepdims=True))
    same = np.abs(np.where(has_stored[..., None], around(stored, True), around(calendar.active)))
    level = carried(np.where(has_stored, level_of(stored, True), level_of(calendar.active)))
    alone = median(np.abs(np.where(calendar.value == 0, np.nan, calendar.value)))[..., None]
    level = np.broadcast_to(np.where(np.isnan(level), alone, level), stored.shape)
    season = median(same)
    steady = steady_seasons(same, level)
    season = carried(season)

    own = rows[rows["new"] & rows["kind"].isin(LEVELS) & (rows["value"] != 0)]
    cells, value = cells_of(own), own["value"].abs()
    large = pd.Series(np.fmax(season, level)[cells], own.index)
    usual = pd.Series(np.where(np.isnan(season), level, season)[cells], own.index)
    year = [own[key] for key in ("s", "y", "kind")]
    together = usual.groupby(year).transform("sum") / value.groupby(year).transform("sum")
    together = together.where(value.groupby(year).transform("size") >= 3)
    all_small = (usual / value).groupby(own["s"]).transform("min") >= SLIP
    single = (usual / value).where(steady[cells] & all_small)
    small = np.fmax(together, single.where(single.between(500, 2000) | (single > 500_000)))
    too_large = ~(small > value / large)
    size = (value / large).where(too_large, np.minimum(small, usual / value))
    return measured(own.index, size.fillna(0), own.index, large.where(too_large, usual))


@by_frequency
def _odd(calendar: Calendar) -> pd.DataFrame:
    value, same = calendar.active, around(calendar.active)
    usual, level = median(same), level_of(value)
    off = np.abs(value - usual)
    # The season's own spread, or the series' where that is wider.
    spread = np.fmax(mean(np.abs(same - usual[..., None])), median(around(mean(off)[..., None])))
    odd = (factor(value, usual) >= ODD_FACTOR) | (value * usual <= 0)
    odd &= (off > ODD_SPREADS * spread) & (off > ODD_SHARE * calendar.season * level)
    odd |= steady_seasons(same, level) & (factor(value, usual) >= SLIP)
    return calendar.found(odd & (np.isfinite(same).sum(axis=-1) >= 2), 1, usual)


def odd(review: Review) -> pd.DataFrame:
    """Periods that are far from their season, by its spread, and that matter to the year."""
    found = _odd(review)
    rows = review.table.loc[found.index]
    change, ratio = rate_change(review, rows), rows["value"].to_numpy() / found["usual"]
    by_rate = (change != 1) & (ratio > 0) & (factor(ratio, change) < ODD_FACTOR)
    return found.loc[np.asarray(continuous(review, rows) & ~by_rate, dtype=bool)]


@by_frequency
def unbooked(calendar: Calendar) -> pd.DataFrame:
    """Zeros at the end, in periods that always had receipts. Two years of them are a tax's end."""
    same = np.abs(around(calendar.active))
    due = ~(same == 0).any(axis=-1) & (median(same) > level_of(calendar.active) / 10)
    # In its first year, a series has only its other periods to go by.
    always = ~(calendar.active == 0).any(axis=(1, 2), keepdims=True)
    always &= np.isfinite(calendar.active).sum(axis=(1, 2), keepdims=True) >= 3
    due |= always & np.isnan(same).all(axis=-1)
    length = calendar.trailing.sum(axis=(1, 2), keepdims=True)
    expected = (due & calendar.trailing).any(axis=(1, 2), keepdims=True)
    return calendar.found(calendar.trailing & expected & (length < 2 * calendar.season), 1, np.nan)


@by_frequency
def cumulative(calendar: Calendar) -> pd.DataFrame:
    """The last period of the newest year that climbs like a running total.

    Most years must do so. Or that year is twice what is usual, and also far above the year before,
    unless that climbs too: a tax that has grown is no running total.
    """
    value = np.where(calendar.trailing, np.nan, calendar.value)
    known = np.isfinite(value)
    count = known.sum(axis=-1)
    is_last = known & (known.cumsum(axis=-1) == count[..., None])
    with np.errstate(all="ignore"):
        share = value / np.where(is_last, value, 0).sum(axis=-1, keepdims=True)
        falls = (np.diff(share, axis=-1) < 0).sum(axis=-1)  # a refund may take one month back
        climbs = (falls <= count // 12) & (share[..., 0] * count < 1.6 + count / 12)
        climbs &= (mean(share) > 0.35) & (mean(share) < 0.8) & (count >= 3)
        usual = median(around(value))
        inflated = np.nansum(value + 0 * usual, axis=-1) / np.nansum(usual + 0 * value, axis=-1)
        before = around(np.where(climbs[..., None], np.nan, value))[..., REACH - 1]
        grown = np.nansum(value + 0 * before, axis=-1) < 1.5 * np.nansum(
            before + 0 * value, axis=-1
        )
    judged = count >= min(calendar.season, 6)
    habit = (climbs & judged).sum(axis=1) > 0.75 * judged.sum(axis=1)
    found = climbs & ((habit[:, None] & judged) | (inflated > 1.8) & np.isfinite(inflated) & ~grown)
    found &= (calendar.new & is_last).any(axis=-1)
    newest = found & (found[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
    return calendar.found(newest[..., None] & is_last, 1, np.nan)
