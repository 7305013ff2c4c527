"""Classical decomposition into trend, season and remainder (Makridakis et al., 1998)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.failures import Failure, FitError
from models.families.trend import line
from models.interface import Floats

Trend = Literal["line", "exponential", "moving_average", "none"]


@dataclass(frozen=True)
class Decomposition:
    """Each part by period. A moving average leaves NaN at both ends of trend and remainder."""

    trend: Floats
    season: Floats
    remainder: Floats
    adjusted: Floats


def moving_average(y: Floats, length: int) -> Floats:
    """Centred. An even length spans one period more, with half weight on both ends."""
    weights = np.ones(length) if length % 2 else np.r_[0.5, np.ones(length - 1), 0.5]
    average, half = np.full(len(y), np.nan), length // 2
    if len(weights) <= len(y):
        average[half : len(y) - half] = np.convolve(y, weights / length, mode="valid")
    return average


def decompose(
    y: Floats, season: int, *, multiplies: bool, trend: Trend, window: int | None = None
) -> Decomposition:
    """The season is the mean of the detrended values of each month or quarter, not centred.

    `window` is the length of the moving average, by default one year.
    """
    if (multiplies or trend == "exponential") and (y <= 0).any():
        raise FitError(Failure("positive"))
    if len(y) < 2 * season:
        raise FitError(Failure("two_seasons"))
    remove = np.divide if multiplies else np.subtract
    neutral = np.full(len(y), float(multiplies))
    level = neutral if trend == "none" else _trend(y, trend, window or season)
    if np.isfinite(level).sum() < season:
        raise FitError(Failure("long_average"))
    if multiplies and (level <= 0).any():
        raise FitError(Failure("negative_trend"))

    detrended = remove(y, level)
    means = [np.nanmean(detrended[position::season]) for position in range(season)]
    pattern = np.resize(means, len(y)) if season > 1 else neutral
    return Decomposition(level, pattern, remove(detrended, pattern), remove(y, pattern))


def _trend(y: Floats, kind: Trend, window: int) -> Floats:
    if kind == "moving_average":
        return moving_average(y, window)
    if kind == "exponential":
        return np.asarray(np.exp(line(np.log(y)[None])[2][0]))
    return np.asarray(line(y[None])[2][0])
