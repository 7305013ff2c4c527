"""The benchmarks: `rw`, `drift`, `sdrift`, `growth` and `mean`."""

import numpy as np
from pydantic import Field

from models.failures import Failure
from models.interface import Fit, Model, Options, Sample, lagged


class MeanOptions(Options):
    window: int = Field(10, ge=1)


def _rw(sample: Sample, _: Options) -> Fit:
    return Fit(np.repeat(sample.y[:, -1:], sample.steps, axis=1), lagged(sample.y))


def _drift(sample: Sample, _: Options) -> Fit:
    change = ((sample.y[:, -1] - sample.first) / (sample.length - 1))[:, None]
    return Fit(
        sample.y[:, -1:] + change * sample.horizons,
        lagged(sample.y) + change,
        lambda row: {"change": change[row, 0]},
    )


def _seasonal_drift(sample: Sample, _: Options) -> Fit:
    """The same period of the last year, plus the mean change on a year earlier."""
    s, before = sample.season, lagged(sample.y, sample.season)
    change = np.nanmean(sample.y - before, axis=1, keepdims=True)
    years, position = np.divmod(sample.horizons - 1, s)
    return Fit(
        sample.y[:, position - s] + change * (years + 1),
        before + change,
        lambda row: {"change": change[row, 0]},
    )


def _growth(sample: Sample, _: Options) -> Fit:
    factor = ((sample.y[:, -1] / sample.first) ** (1 / (sample.length - 1)))[:, None]
    return Fit(
        sample.y[:, -1:] * factor**sample.horizons,
        lagged(sample.y) * factor,
        lambda row: {"growth": factor[row, 0] - 1},
    )


def _mean(sample: Sample, options: MeanOptions) -> Fit:
    level = np.nanmean(sample.y[:, -options.window :], axis=1, keepdims=True)
    fitted = sum(lagged(sample.y, lag) for lag in range(1, options.window + 1)) / options.window
    fit = Fit(np.repeat(level, sample.steps, axis=1), np.asarray(fitted))
    fit.refuse(sample.length < options.window, Failure("window", n=options.window))
    return fit


RW = Model(_rw)
DRIFT = Model(_drift)
SDRIFT = Model(_seasonal_drift, seasonal=True)
GROWTH = Model(_growth, one_sign=True)
MEAN = Model(_mean, MeanOptions)
