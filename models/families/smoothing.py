"""Exponential smoothing: `ses`, `holt`, `hw_add`, `hw_mul` and `hw_exp`.

After Makridakis, Wheelwright and Hyndman (1998).
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from models.failures import Failure, FitError
from models.families.holt_winters import Histories, State, smooth
from models.families.trend import line
from models.fitting.least_squares import least_squares
from models.fitting.one_by_one import NUMERICAL_FAULTS
from models.interface import Details, Fit, Floats, Model, Options, Sample
from models.statistics.decomposition import decompose

# From a history, its season and the options: the first state, and how many values it uses up.
Begin = Callable[[Floats, int, Any], tuple[State, int]]


class SesOptions(Options):
    alpha: float | None = Field(None, ge=0, le=1)


class HoltOptions(SesOptions):
    beta: float | None = Field(None, ge=0, le=1)


class SeasonalOptions(HoltOptions):
    gamma: float | None = Field(None, ge=0, le=1)
    trend: bool = True
    start_years: int | None = Field(None, ge=2)  # start from a moving average over these

    @field_validator("trend")
    @classmethod
    def _no_beta_without_trend(cls, trend: bool, info: ValidationInfo) -> bool:
        if not trend and info.data.get("beta"):
            raise ValueError("without a trend there is no beta to set")
        return trend


def seasonal_start(y: Floats, s: int, multiplies: bool, compounds: bool) -> State:
    """The state after the first season, from the trend through the means of the first two."""
    first, second = float(y[:s].mean()), float(y[s : 2 * s].mean())
    offsets = np.arange(s) - (s - 1) / 2
    slope = (second / first) ** (1 / s) if compounds else (second - first) / s
    trend = first * slope**offsets if compounds else first + slope * offsets
    season = y[:s] / trend if multiplies else y[:s] - trend
    return State(float(trend[-1]), slope, tuple(season.tolist()), multiplies, compounds)


def moving_average_start(y: Floats, s: int, multiplies: bool, compounds: bool) -> State:
    """The state after the first season, from a classical decomposition of `y`."""
    parts = decompose(y, s, multiplies=multiplies, trend="moving_average")
    season = parts.season[:s]
    season = season / season.mean() if multiplies else season - season.mean()
    trend = np.log(parts.trend) if compounds else parts.trend
    _, slopes, fitted, _ = line(trend[None])
    level, slope = float(fitted[0, s - 1]), float(slopes[0])
    if compounds:
        level, slope = math.exp(level), math.exp(slope)
    return State(level, slope, tuple(season.tolist()), multiplies, compounds)


def _ses(y: Floats, season: int, options: SesOptions) -> tuple[State, int]:
    return State(float(y[0])), 1


def _holt(y: Floats, season: int, options: HoltOptions) -> tuple[State, int]:
    first, second = y[:2].tolist()
    return State(second, second - first), 2


def _seasonal(
    y: Floats, s: int, options: SeasonalOptions, multiplies: bool, compounds: bool
) -> tuple[State, int]:
    if options.start_years is None:
        start = seasonal_start(y, s, multiplies, compounds)
    elif len(y) < options.start_years * s:
        raise FitError(Failure("start_seasons", n=options.start_years))
    else:
        start = moving_average_start(y[: options.start_years * s], s, multiplies, compounds)
    if not options.trend:
        # Without a slope, the level is that of the middle of the first season.
        back = (s - 1) / 2
        level = start.level / start.slope**back if compounds else start.level - back * start.slope
        start = replace(start, level=level, slope=float(compounds))
    return start, s


def _fit(begin: Begin, sample: Sample, options: SesOptions) -> Fit:
    fit, details = Fit.blank(sample), dict[int, Details]()
    fit.details = details.__getitem__
    given = options.model_dump(include={"alpha", "beta", "gamma"})
    if isinstance(options, SeasonalOptions) and not options.trend:
        given["beta"] = 0.0
    begun = []
    for row, length in enumerate(sample.length):
        with _failing(fit, row):
            y = sample.y[row, -length:]
            scale = float(np.abs(y).mean()) or 1.0
            y = np.round(y / scale, 11)  # the same bits for the optimiser in every unit
            start, used = begin(y, sample.season, options)
            begun.append((row, scale, y[used:], start))
    if not begun:
        return fit
    histories = Histories([y for _, _, y, _ in begun], [start for *_, start in begun], given)
    for (row, scale, y, start), values in zip(begun, least_squares(histories), strict=True):
        with _failing(fit, row):
            if values is None:
                raise FitError(Failure("converge"))
            parameters, steps = histories.parameters(values.tolist()), sample.ahead[row]
            fitted, end = smooth(y.tolist(), start, **parameters)
            fit.path[row, :steps] = end.forecast(steps) * scale
            fit.fitted[row, -len(y) :] = np.array(fitted) * scale
            span = [sample.last[row] - sample.length[row] + 1, sample.last[row]]
            details[row] = {**_details(parameters, end, scale), "sample": span}
    return fit


@contextmanager
def _failing(fit: Fit, row: int) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        fit.failure[row] = error.failure
    except NUMERICAL_FAULTS as error:
        fit.failure[row] = Failure("not_fitted", error=str(error))


def _details(parameters: dict[str, float], end: State, scale: float) -> Details:
    details: Details = {**parameters, "level": end.level * scale}
    if "beta" in parameters:
        details["slope"] = end.slope * (1 if end.compounds else scale)
    if "gamma" in parameters:
        details["season"] = [s * (1 if end.multiplies else scale) for s in end.season]
    return details


def _holt_winters(multiplies: bool, compounds: bool = False) -> Model:
    fit = partial(_fit, partial(_seasonal, multiplies=multiplies, compounds=compounds))
    return Model(
        fit, SeasonalOptions, positive=multiplies, seasonal=True, slow=True, side_by_side=True
    )


SES = Model(partial(_fit, _ses), SesOptions, slow=True, side_by_side=True)
HOLT = Model(partial(_fit, _holt), HoltOptions, slow=True, side_by_side=True)
HW_ADD = _holt_winters(multiplies=False)
HW_MUL = _holt_winters(multiplies=True)
HW_EXP = _holt_winters(multiplies=True, compounds=True)
