"""Quarters and months against their own season in other years, and against the year's total.

Refunds, due dates and zeros make a month's ratio to its neighbours meaningless.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, wraps

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Ints
from tasks.figures import counting
from tasks.validate.review import LEVELS, Review, actuals, continuous, factor, largest, measured

REACH = 3  # years on either side that show what is usual
ODD_FACTOR, ODD_SPREADS, ODD_SHARE = 3, 10, 0.05  # an odd period passes all three


@dataclass(frozen=True)
class Calendar:
    """The actuals of one frequency. Arrays are series x fiscal years x periods."""

    rows: pd.DataFrame  # versions of all kinds, with `s` and `y`, their positions on the first axes
    row: Ints  # of the actual that counts, or −1
    value: Floats
    new: Flags

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Calendar":
        s, y = pd.factorize(rows["series"])[0], rows["year"] - rows["year"].min()
        rows = rows.assign(s=s, y=y)
        shape = (s.max() + 1, y.max() + 1, rows["season"].iloc[0])
        row, value, new = np.full(shape, -1), np.full(shape, np.nan), np.zeros(shape, dtype=bool)
        own = counting(actuals(rows))
        row[_cells(own)], value[_cells(own)], new[_cells(own)] = own.index, own["value"], own["new"]
        return cls(rows, row, value, new)

    @property
    def season(self) -> int:
        return int(self.value.shape[-1])

    @cached_property
    def trailing(self) -> Flags:
        """The zeros with which a series ends."""
        return self._zeros_from_the_end(-1)

    @cached_property
    def active(self) -> Floats:
        """The values, without the zeros before a tax began and after its last receipt."""
        return np.where(self.trailing | self._zeros_from_the_end(1), np.nan, self.value)

    def _zeros_from_the_end(self, direction: int) -> Flags:
        flat = self.value.reshape(len(self.value), -1)[:, ::direction]
        empty = np.logical_and.accumulate(np.nan_to_num(flat) == 0, axis=1)
        return np.asarray((empty & (flat == 0))[:, ::direction].reshape(self.value.shape))

    def found(self, odd: Flags, size: Floats | float, usual: Floats | float) -> pd.DataFrame:
        odd = odd & self.new
        size, usual = (np.broadcast_to(each, odd.shape)[odd] for each in (size, usual))
        return measured(self.row[odd], size, self.row[odd], usual)


def _cells(rows: pd.DataFrame) -> tuple[np.ndarray, ...]:
    return tuple(rows[["s", "y", "position"]].to_numpy(dtype=int).T)


def _median(values: Floats) -> Floats:
    """The lower one of the last axis, so that of two years the one that slipped is no measure."""
    middle = np.maximum(np.isfinite(values).sum(axis=-1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=-1), middle, axis=-1)[..., 0]


def _mean(values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.nansum(values, axis=-1) / np.isfinite(values).sum(axis=-1))


def _around(values: Floats, own_year: bool = False) -> Floats:
    """The same period in the years nearby, on a new last axis."""
    padded = np.pad(values, [(0, 0), (REACH, REACH), (0, 0)], constant_values=np.nan)
    years = values.shape[1]
    around = np.stack([padded[:, shift : shift + years] for shift in range(2 * REACH + 1)], axis=-1)
    if not own_year:
        around[..., REACH] = np.nan
    return around


def _carried(values: Floats) -> Floats:
    """A year that has none takes the value of the one before, or else after."""
    by_year = values.swapaxes(0, 1)
    filled = pd.DataFrame(by_year.reshape(len(by_year), -1)).ffill().bfill().to_numpy()
    return filled.reshape(by_year.shape).swapaxes(0, 1)


def _level(values: Floats, own_year: bool = False) -> Floats:
    """The mean size of a period in the years nearby that had any receipts."""
    means = _mean(np.abs(values))[..., None]
    return _median(_around(np.where(means > 0, means, np.nan), own_year))


def _by_frequency(
    check: Callable[[Calendar], pd.DataFrame],
) -> Callable[[Review], pd.DataFrame]:
    @wraps(check)
    def on_review(review: Review) -> pd.DataFrame:
        return largest(*(check(calendar) for calendar in _calendars(review)))

    return on_review


def _calendars(review: Review) -> Iterator[Calendar]:
    amounts = review.amounts
    for _, rows in amounts[amounts["season"] > 1].groupby("season"):
        yield Calendar.of(rows)


@_by_frequency
def magnitude(calendar: Calendar) -> pd.DataFrame:
    """How many times a period is larger than both its season and a mean period, or smaller.

    One period can be next to nothing. So it is too small only in a steady season, and by about a
    thousand, or together with the others of its year.
    """
    rows = calendar.rows
    before = counting(actuals(rows[~rows["new"]]))
    stored = np.full_like(calendar.value, np.nan)
    stored[_cells(before)] = before["value"]
    has_stored = np.asarray(np.nan_to_num(stored).any(axis=(1, 2), keepdims=True))
    same = np.abs(np.where(has_stored[..., None], _around(stored, True), _around(calendar.active)))
    level = _carried(np.where(has_stored, _level(stored, True), _level(calendar.active)))
    alone = _median(np.abs(np.where(calendar.value == 0, np.nan, calendar.value)))[..., None]
    level = np.broadcast_to(np.where(np.isnan(level), alone, level), stored.shape)
    season = _median(same)
    steady = ~((factor(same, season[..., None]) > 3) | (same == 0)).any(axis=-1)
    season = _carried(season)

    own = rows[rows["new"] & rows["kind"].isin(LEVELS) & (rows["value"] != 0)]
    cells, value = _cells(own), own["value"].abs()
    large = pd.Series(np.fmax(season, level)[cells], own.index)
    usual = pd.Series(np.where(np.isnan(season), level, season)[cells], own.index)
    year = [own[key] for key in ("s", "y", "kind")]
    together = usual.groupby(year).transform("sum") / value.groupby(year).transform("sum")
    together = together.where(value.groupby(year).transform("size") >= 3)
    single = (usual / value).where(steady[cells] & (usual > level[cells] / 4))
    small = np.fmax(together, single.where(single.between(500, 2000) | (single > 500_000)))
    too_large = ~(small > value / large)
    size = (value / large).where(too_large, np.minimum(small, usual / value))
    return measured(own.index, size.fillna(0), own.index, large.where(too_large, usual))


@_by_frequency
def _odd(calendar: Calendar) -> pd.DataFrame:
    value, same = calendar.active, _around(calendar.active)
    usual, level = _median(same), _level(value)
    off = np.abs(value - usual)
    # The season's own spread, or the series' where that is wider.
    spread = np.fmax(
        _mean(np.abs(same - usual[..., None])), _median(_around(_mean(off)[..., None]))
    )
    odd = (factor(value, usual) >= ODD_FACTOR) | (value * usual <= 0)
    odd &= (off > ODD_SPREADS * spread) & (off > ODD_SHARE * calendar.season * level)
    return calendar.found(odd & (np.isfinite(same).sum(axis=-1) >= 2), 1, usual)


def odd(review: Review) -> pd.DataFrame:
    """Periods that are far from their season, by its spread, and that matter to the year."""
    found = _odd(review)
    return found[continuous(review, review.table.loc[found.index])]


@_by_frequency
def unbooked(calendar: Calendar) -> pd.DataFrame:
    """Zeros at the end, in periods that always had receipts. Two years of them are a tax's end."""
    same = np.abs(_around(calendar.active))
    due = ~(same == 0).any(axis=-1) & (_median(same) > _level(calendar.active) / 10)
    # In its first year, a series has only its other periods to go by.
    always = ~(calendar.active == 0).any(axis=(1, 2), keepdims=True)
    always &= np.isfinite(calendar.active).sum(axis=(1, 2), keepdims=True) >= 3
    due |= always & np.isnan(same).all(axis=-1)
    length = calendar.trailing.sum(axis=(1, 2), keepdims=True)
    expected = (due & calendar.trailing).any(axis=(1, 2), keepdims=True)
    return calendar.found(calendar.trailing & expected & (length < 2 * calendar.season), 1, np.nan)


@_by_frequency
def cumulative(calendar: Calendar) -> pd.DataFrame:
    """The last period of the newest year that climbs like a running total.

    Most years must do so, or that year must be twice what is usual.
    """
    value = np.where(calendar.trailing, np.nan, calendar.value)
    known = np.isfinite(value)
    count = known.sum(axis=-1)
    is_last = known & (known.cumsum(axis=-1) == count[..., None])
    with np.errstate(all="ignore"):
        share = value / np.where(is_last, value, 0).sum(axis=-1, keepdims=True)
        falls = (np.diff(share, axis=-1) < 0).sum(axis=-1)  # a refund may take one month back
        climbs = (falls <= count // 12) & (share[..., 0] * count < 1.6 + count / 12)
        climbs &= (_mean(share) > 0.35) & (_mean(share) < 0.8) & (count >= 3)
        usual = _median(_around(value))
        inflated = np.nansum(value + 0 * usual, axis=-1) / np.nansum(usual + 0 * value, axis=-1)
    judged = count >= min(calendar.season, 6)
    habit = (climbs & judged).sum(axis=1) > 0.75 * judged.sum(axis=1)
    found = climbs & ((habit[:, None] & judged) | (inflated > 1.8) & np.isfinite(inflated))
    found &= (calendar.new & is_last).any(axis=-1)
    newest = found & (found[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
    return calendar.found(newest[..., None] & is_last, 1, np.nan)
