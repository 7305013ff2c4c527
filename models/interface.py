"""What every model takes and gives. A row is one series in one round."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from models.failures import Failure

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]
Details = dict[str, Any]
T = TypeVar("T")
LONGEST_LAG = 5  # years by which a tax may follow its base


class Options(BaseModel):
    """A model's settings. Models that have some extend this."""

    model_config = ConfigDict(extra="forbid", frozen=True, ser_json_inf_nan="strings")


@dataclass(frozen=True)
class Sample:
    """Unbroken histories, aligned on their last value and padded with NaN on the left."""

    y: Floats  # rows x time
    last: Ints  # each row's last period, as year * season + position in the year
    ahead: Ints  # how many steps each row needs
    drivers: Floats  # rows x (time + steps) x drivers: growth as fractions, NaN if unknown
    assumed: Flags  # like `drivers`: true where the figure is a forecast, not an actual
    driver_names: tuple[str, ...] = ()
    season: int = 1
    guarded: Ints | None = None  # the steps whose failure fails a row; by default, `ahead`
    base: Floats | None = None  # rows x (LONGEST_LAG + time + steps): the base's log growth
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, y: Floats, steps: int, season: int = 1, last: int = 0) -> Self:
        """Histories without drivers that all end in the same period."""
        y = np.atleast_2d(np.asarray(y, dtype=float))
        rows = len(y)
        none = np.empty((rows, y.shape[1] + steps, 0))
        return cls(y, np.full(rows, last), np.full(rows, steps), none, none > 0, (), season)

    @property
    def steps(self) -> int:
        return int(self.drivers.shape[1] - self.y.shape[1])

    @property
    def horizons(self) -> Ints:
        return np.arange(1, self.steps + 1)

    @cached_property
    def length(self) -> Ints:
        return np.asarray(np.isfinite(self.y).sum(axis=1))

    @property
    def first(self) -> Floats:
        return np.asarray(self.y[np.arange(len(self.y)), self.y.shape[1] - self.length])

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work that the members of a combination share. They must not change its result."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(T, self._memo[key])

    def take(self, rows: Ints) -> "Sample":
        return Sample(
            self.y[rows],
            self.last[rows],
            self.ahead[rows],
            self.drivers[rows],
            self.assumed[rows],
            self.driver_names,
            self.season,
            None if self.guarded is None else self.guarded[rows],
            None if self.base is None else self.base[rows],
        )


@dataclass
class Fit:
    """A model's answer for every row. A failed row has a reason and no numbers."""

    path: Floats  # rows x steps
    fitted: Floats  # rows x time: the one-step forecasts within the sample
    # One row's parameters. Periods stand under "sample" and "clipped", numbered as `last`.
    details: Callable[[int], Details] = lambda row: {}
    failure: Texts = field(init=False)  # by row: a `Failure`, or "" for none
    warning: Texts = field(init=False)  # likewise

    def __post_init__(self) -> None:
        self.failure = texts((len(self.path),))
        self.warning = self.failure.copy()

    @classmethod
    def blank(cls, sample: Sample) -> Self:
        return cls(np.full((len(sample.y), sample.steps), np.nan), np.full_like(sample.y, np.nan))

    def refuse(self, rows: Flags | np.bool_, reason: Failure | Callable[[int], Failure]) -> None:
        """Fail these rows. The first reason given for a row stands."""
        fresh = np.flatnonzero(rows & (self.failure == ""))
        self.failure[fresh] = (
            reason if isinstance(reason, Failure) else [reason(row) for row in fresh.tolist()]
        )
        self.path[fresh], self.fitted[fresh], self.warning[fresh] = np.nan, np.nan, ""


@dataclass(frozen=True)
class Model:
    """An estimator and what the guard must check before it runs."""

    fit: Callable[[Sample, Any], Fit]
    options: type[Options] = Options
    one_sign: bool = False  # works on ratios, so the series may not touch zero
    positive: bool = False
    seasonal: bool = False
    uses_drivers: bool = False
    uses_base: bool = False  # and so forecasts fiscal years, whatever the series' frequency
    one_is_enough: Callable[[Any], bool] = lambda options: False  # of actuals
    clips: bool = False  # its details name the actuals that it has `clipped`
    slow: bool = False  # it runs an optimiser for each history
    side_by_side: bool = False  # those optimisers share their work, so many cost less each
    fixed_log_unit: bool = False  # on logs, its result would otherwise depend on the unit


def texts(shape: tuple[int, ...], text: str = "") -> Texts:
    """Far quicker than `np.full`, which makes a new string for each cell."""
    array = np.empty(shape, dtype=object)
    array.fill(text)
    return array


def lagged(values: Floats, lag: int = 1) -> Floats:
    """Each row moved `lag` steps later in time."""
    moved = np.full_like(values, np.nan)
    moved[:, lag:] = values[:, :-lag]
    return moved
