"""Quarters and months as arrays, and what is usual for each in the years nearby."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, wraps

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Ints
from tasks.figures import counting
from tasks.validate.review import Review, actuals, factor, largest, measured

REACH = 3  # years on either side that show what is usual
STEADY = 3  # the factor within which a steady season stays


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
        cells = cells_of(own)
        row[cells], value[cells], new[cells] = (
            own.index,
            own["value"],
            own["new"],
        )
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


def cells_of(rows: pd.DataFrame) -> tuple[np.ndarray, ...]:
    return tuple(rows[["s", "y", "position"]].to_numpy(dtype=int).T)


def median(values: Floats) -> Floats:
    """The lower one of the last axis, so that of two years the one that slipped is no measure."""
    middle = np.maximum(np.isfinite(values).sum(axis=-1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=-1), middle, axis=-1)[..., 0]


def mean(values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.nansum(values, axis=-1) / np.isfinite(values).sum(axis=-1))


def around(values: Floats, own_year: bool = False) -> Floats:
    """The same period in the years nearby, on a new last axis."""
    padded = np.pad(values, [(0, 0), (REACH, REACH), (0, 0)], constant_values=np.nan)
    years = values.shape[1]
    around = np.stack([padded[:, shift : shift + years] for shift in range(2 * REACH + 1)], axis=-1)
    if not own_year:
        around[..., REACH] = np.nan
    return around


def carried(values: Floats) -> Floats:
    """A year that has none takes the value of the one before, or else after."""
    by_year = values.swapaxes(0, 1)
    filled = pd.DataFrame(by_year.reshape(len(by_year), -1)).ffill().bfill().to_numpy()
    return filled.reshape(by_year.shape).swapaxes(0, 1)


def level_of(values: Floats, own_year: bool = False) -> Floats:
    """The mean size of a period in the years nearby that had any receipts."""
    means = mean(np.abs(values))[..., None]
    return median(around(np.where(means > 0, means, np.nan), own_year))


def steady_seasons(same: Floats, level: Floats) -> Flags:
    """Seasons that bring much the same in each of the years nearby, and are not among the least."""
    season = median(same)
    astray = (factor(same, season[..., None]) > STEADY) | (same == 0)
    return np.asarray(~astray.any(axis=-1) & ~(np.abs(season) <= level / 4))


def by_frequency(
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
