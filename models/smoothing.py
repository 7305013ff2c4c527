"""Exponential smoothing: `ses`, `holt`, `hw_add`, `hw_mul` and `hw_exp`.

After Makridakis, Wheelwright and Hyndman (1998). One recursion serves all five, because
statsmodels updates the season from the old level and keeps β ≤ α and γ ≤ 1 − α.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from models.decomposition import decompose
from models.interface import Floats, Model, Options
from models.newton import gradient, settle
from models.one_by_one import Estimate, FitError, History, one_by_one
from models.trend import line

HOPELESS = 1e3  # the loss of parameters with which the recursion overflows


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


@dataclass(frozen=True)
class State:
    level: float
    slope: float = 0.0
    season: tuple[float, ...] = (0.0,)  # oldest first, so the first entry is the next period's
    multiplies: bool = False  # the season is a factor
    compounds: bool = False  # the slope is a factor

    def forecast(self, steps: int) -> Floats:
        h = np.arange(1, steps + 1)
        trend = self.level * self.slope**h if self.compounds else self.level + h * self.slope
        season = np.resize(self.season, steps)
        return np.asarray(trend * season if self.multiplies else trend + season)


def smooth(
    y: list[float], start: State, alpha: float, beta: float = 0, gamma: float = 0
) -> tuple[list[float], State]:
    """The one-step forecast of each value, and the state after the last."""
    level, b, season = start.level, start.slope, list(start.season)
    multiplies, compounds = start.multiplies, start.compounds
    fitted = []
    for t, value in enumerate(y):
        s = season[t]
        expected = level * b if compounds else level + b
        fitted.append(expected * s if multiplies else expected + s)
        new = alpha * (value / s if multiplies else value - s) + (1 - alpha) * expected
        b = beta * (new / level if compounds else new - level) + (1 - beta) * b
        season.append(gamma * (value / new if multiplies else value - new) + (1 - gamma) * s)
        level = new
    return fitted, replace(start, level=level, slope=b, season=tuple(season[len(y) :]))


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


def _least_squares(y: list[float], start: State, given: dict[str, Any]) -> dict[str, float]:
    """The parameters that are not set, such that the squared one-step errors are least."""
    from scipy.optimize import minimize

    free = [name for name, value in given.items() if value is None]
    if not free:
        return {}

    def log_error(values: Any) -> complex:
        try:
            fitted, _ = smooth(y, start, **given | dict(zip(free, values.tolist(), strict=True)))
            squares = sum((a - f) ** 2 for a, f in zip(y, fitted, strict=True))
        except ArithmeticError:
            return HOPELESS
        return cmath.log(squares + 1e-18) / 2 if cmath.isfinite(squares) else HOPELESS

    def loss(values: Floats) -> float:
        return log_error(values).real

    guess = min(map(np.array, product((0.1, 0.5, 0.9), repeat=len(free))), key=loss)
    bounds = [(0, 1)] * len(free)
    best = minimize(loss, guess, jac=partial(gradient, log_error), method="L-BFGS-B", bounds=bounds)
    if not best.success:  # its line search can stall next to a minimum
        best = minimize(loss, best.x, method="Nelder-Mead", bounds=bounds)
    if not best.success:
        raise FitError("did not converge")
    return dict(zip(free, settle(log_error, best.x, 0, 1).tolist(), strict=True))


def _estimate(history: History, options: SesOptions, start: State, used: int) -> Estimate:
    y = history.y[used:].tolist()
    parameters = options.model_dump(include={"alpha", "beta", "gamma"})
    parameters |= _least_squares(y, start, parameters)
    fitted, end = smooth(y, start, **parameters)
    details = {**parameters, "level": end.level * history.scale}
    if "beta" in parameters:
        details["slope"] = end.slope * (1 if end.compounds else history.scale)
    if "gamma" in parameters:
        details["season"] = [s * (1 if end.multiplies else history.scale) for s in end.season]
    return end.forecast(history.steps), np.array(fitted), details


def _ses(history: History, options: SesOptions) -> Estimate:
    return _estimate(history, options, State(float(history.y[0])), used=1)


def _holt(history: History, options: HoltOptions) -> Estimate:
    first, second = history.y[:2].tolist()
    return _estimate(history, options, State(second, second - first), used=2)


def _seasonal(
    history: History, options: SeasonalOptions, multiplies: bool, compounds: bool
) -> Estimate:
    y, s = history.y, history.season
    if options.start_years is None:
        start = seasonal_start(y, s, multiplies, compounds)
    elif len(y) < options.start_years * s:
        raise FitError(f"needs {options.start_years} full seasons for its start")
    else:
        start = moving_average_start(y[: options.start_years * s], s, multiplies, compounds)
    if not options.trend:
        # Without a slope, the level is that of the middle of the first season.
        back = (s - 1) / 2
        level = start.level / start.slope**back if compounds else start.level - back * start.slope
        start = replace(start, level=level, slope=float(compounds))
        options = options.model_copy(update={"beta": 0.0})
    return _estimate(history, options, start, used=s)


def _holt_winters(multiplies: bool, compounds: bool = False) -> Model:
    fit = one_by_one(partial(_seasonal, multiplies=multiplies, compounds=compounds))
    return Model(fit, SeasonalOptions, positive=multiplies, seasonal=True, slow=True)


SES = Model(one_by_one(_ses), SesOptions, slow=True)
HOLT = Model(one_by_one(_holt), HoltOptions, slow=True)
HW_ADD = _holt_winters(multiplies=False)
HW_MUL = _holt_winters(multiplies=True)
HW_EXP = _holt_winters(multiplies=True, compounds=True)
