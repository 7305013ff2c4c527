"""A pandas Series and its drivers, checked and put in the form that the models take."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.interface import Floats, Sample
from tasks.engine.select.drivers import growth_of
from tasks.errors import DataError, UsageError
from tasks.evaluate.timeline import Timeline, read_timeline
from tasks.periods import SEASONS, period_text

_FREQUENCIES = {season: word for word, season in SEASONS.items()}


@dataclass(frozen=True)
class Observed:
    """The unbroken run of values that ends with the last one."""

    y: Floats
    index: pd.Index
    timeline: Timeline
    gap: str  # the missing periods before the run, if there are earlier values

    @property
    def season(self) -> int:
        return self.timeline.season

    @property
    def periods(self) -> list[str]:
        return [period_text(self.season, ordinal) for ordinal in self.timeline.ordinals]

    def sample(self, length: int, steps: int, growth: pd.DataFrame) -> Sample:
        """The first `length` values, with the drivers' `growth` by ordinal."""
        first = int(self.timeline.ordinals[0])
        drivers = growth.reindex(range(first, first + length + steps)).to_numpy(dtype=float)[None]
        return replace(
            Sample.of(self.y[:length], steps, self.season, first + length - 1),
            drivers=drivers,
            assumed=np.zeros(drivers.shape, dtype=bool),
            driver_names=tuple(growth.columns),
        )


def observe(series: pd.Series, place: str) -> Observed:
    values, timeline = _read(series, place)
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(timeline.ordinals[rows])]
    ordinals, start, gap = timeline.ordinals[rows], 0, ""
    if (breaks := np.flatnonzero(np.diff(ordinals) > 1)).size:
        start = int(breaks[-1]) + 1
        ends = sorted({ordinals[start - 1] + 1, ordinals[start] - 1})
        gap = " to ".join(period_text(timeline.season, end) for end in ends)
    rows, timeline = rows[start:], replace(timeline, ordinals=ordinals[start:])
    return Observed(values[rows], series.index[rows], timeline, gap)


def driver_growth(
    drivers: pd.DataFrame | None, season: int, percent: Collection[str] = ()
) -> pd.DataFrame:
    """Growth on the period before, as fractions, by ordinal."""
    growth: dict[str, pd.Series] = {}
    for label, column in () if drivers is None else drivers.items():
        name, place = str(label), f"driver {label}"
        if name in growth:
            raise UsageError(f"{place} is given twice. Give each driver its own name.")
        values, timeline = _read(column.dropna(), place)
        if timeline.season != season:
            raise DataError(
                f"{place} is {_FREQUENCIES[timeline.season]}, but the series is "
                f"{_FREQUENCIES[season]}. Give both at the same frequency."
            )
        if name not in percent and values.min() <= 0 <= values.max():
            raise DataError(
                f"{place} touches zero or changes sign, so it is not a level. If it is growth in "
                "per cent, make an index of it: (1 + growth / 100).cumprod()."
            )
        before = pd.Series(values, timeline.ordinals + 1).reindex(timeline.ordinals)
        fractions = growth_of(values, np.asarray(before, dtype=np.float64), name in percent)
        growth[name] = pd.Series(fractions, timeline.ordinals)
    return pd.DataFrame(growth)


def base_growth(base: pd.Series, percent: Collection[str] = ()) -> dict[int, float]:
    """By year."""
    growth = driver_growth(base.to_frame(base.name or "base"), 1, percent).iloc[:, 0].dropna()
    return dict(zip(growth.index.tolist(), growth.tolist(), strict=True))


def _read(series: pd.Series, place: str) -> tuple[Floats, Timeline]:
    if series.isna().all():
        raise DataError(f"{place} has no values.")
    timeline = read_timeline(series.index, place)
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind not in ("integer", "floating", "mixed-integer-float", "decimal"):
        raise DataError(f"{place}: its values are not all numbers. Convert them first.")
    values = series.to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        period = period_text(timeline.season, timeline.ordinals[np.isinf(values)][0])
        raise DataError(f"{place}: the value of {period} is infinite. Correct it.")
    return values, timeline


def plain_details(details: Any, season: int, key: str = "") -> Any:
    """A model's details in Python's own types, with periods as text."""
    if isinstance(details, dict):
        return {name: plain_details(value, season, name) for name, value in details.items()}
    if isinstance(details, list):
        if key in ("sample", "clipped"):
            return [period_text(season, ordinal) for ordinal in details]
        return [plain_details(value, season) for value in details]
    return details.item() if isinstance(details, np.generic) else details
