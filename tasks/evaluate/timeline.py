"""The periods that a pandas index stands for, and more labels of the same kind."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.interface import Ints
from tasks.errors import DataError
from tasks.periods import period_text, split_period

_PERIOD = re.compile(r"\d{4}(Q[1-4]|-(0[1-9]|1[0-2]))")
_REMEDY = "Use years, periods like 2025Q3 or 2025-09, dates, or 1, 2, 3 and so on."


@dataclass(frozen=True)
class Timeline:
    season: int
    ordinals: Ints  # in the order of the index
    labels: Callable[[Ints], pd.Index]


def read_timeline(index: pd.Index, place: str) -> Timeline:
    """Whole numbers count as years, so they have no seasons."""
    if isinstance(index, pd.MultiIndex) or index.hasnans:
        raise DataError(f"{place}: each value needs exactly one period as its label. {_REMEDY}")
    if index.inferred_type in ("date", "datetime", "datetime64"):
        timeline = _dates(pd.DatetimeIndex(index))
    elif index.inferred_type == "period":
        timeline = _periods(pd.PeriodIndex(index), place)
    elif pd.api.types.is_any_real_numeric_dtype(whole := index.infer_objects()):
        numbers = whole.to_numpy(dtype=float)
        if (odd := numbers[np.isinf(numbers) | (numbers != numbers.round())]).size:
            raise DataError(f"{place}: {odd[0]} is not a period. {_REMEDY}")
        timeline = Timeline(1, numbers.astype(np.int64), pd.Index)
    else:
        timeline = _texts([str(label) for label in index], place)

    distinct, counts = np.unique(timeline.ordinals, return_counts=True)
    if (counts > 1).any():
        period = period_text(timeline.season, distinct[counts > 1][0])
        raise DataError(f"{place}: {period} has more than one value. Keep one, or add them up.")
    return timeline


def _dates(index: pd.DatetimeIndex) -> Timeline:
    months = np.asarray(index.year * 12 + index.month - 1, dtype=np.int64)
    apart = math.gcd(*np.diff(months).tolist())
    step = next(step for step in (12, 3, 1) if apart % step == 0)

    def labels(ordinals: Ints) -> pd.Index:
        ahead = (ordinals - months.max() // step) * step
        dates = pd.DatetimeIndex([index.max() + pd.DateOffset(months=n) for n in ahead.tolist()])
        return dates + pd.offsets.MonthEnd(0) if index.is_month_end.all() else dates

    return Timeline(12 // step, months // step, labels)


def _periods(index: pd.PeriodIndex, place: str) -> Timeline:
    season = {"Y": 1, "Q": 4, "M": 12}.get(index.freqstr.partition("-")[0])
    if season is None:
        raise DataError(
            f"{place}: its periods ({index.freqstr}) are not years, quarters or months. "
            "Add the values up to one of those."
        )
    epoch = 1970 * season  # where pandas starts to count
    return Timeline(
        season,
        np.array([period.ordinal + epoch for period in index]),
        lambda ordinals: pd.PeriodIndex.from_ordinals(ordinals - epoch, freq=index.freqstr),
    )


def _texts(texts: list[str], place: str) -> Timeline:
    pairs = []
    for text in texts:
        if not re.fullmatch(r"[0-9]{1,9}", text) and not _PERIOD.fullmatch(text):
            raise DataError(f"{place}: {text!r} is not a period. {_REMEDY}")
        pairs.append((1, int(text)) if text.isdigit() else split_period(text))
        if pairs[-1][0] != pairs[0][0]:
            raise DataError(f"{place}: {texts[0]} and {text} differ in frequency. Keep one kind.")
    season = pairs[0][0]
    return Timeline(
        season,
        np.array([ordinal for _, ordinal in pairs]),
        lambda ordinals: pd.Index([period_text(season, ordinal) for ordinal in ordinals]),
    )
