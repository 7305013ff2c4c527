"""Tests of past forecasts, as in KOF Studien No. 78. Arrays run by year and may hold NaN.

The percentage error is PE = (R − F)/R, so a positive one means that revenue was underestimated.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.failures import Code, Failure
from models.interface import Floats, Ints

SPARE_YEARS = 3  # beyond the coefficients; with fewer, an error variance means little
NOISE = 1e-9


@dataclass(frozen=True)
class Outcome:
    n: int
    estimate: float
    p_value: float = math.nan  # two-sided; NaN if the test cannot be made
    intercept: float = math.nan
    std_error: float = math.nan  # of the estimate
    intercept_std_error: float = math.nan
    failure: Failure | None = None  # why there is no p-value
    note: str = ""  # which other variance stands behind the p-value and the standard errors


def bias(actual: Floats, forecast: Floats) -> Outcome:
    """PE on a constant. The estimate is its mean, in per cent."""
    errors = percentage_errors(actual, forecast)
    errors = errors[np.isfinite(errors)]
    n = len(errors)
    mean = float(errors.mean()) if n else math.nan
    if failure := _too_few(n, 1) or _no_spread(errors - mean):
        return Outcome(n, mean, failure=failure)
    std_error = float(errors.std(ddof=1)) / math.sqrt(n)
    return Outcome(n, mean, _two_sided(mean / std_error, n - 1), std_error=std_error)


def trend(actual: Floats, forecast: Floats, years: Ints | Floats) -> Outcome:
    """|PE| on a constant and time. The estimate is the slope, in points of per cent a year.

    The intercept is the line's value in the first year that has an error.
    """
    errors = np.abs(percentage_errors(actual, forecast))
    known = np.isfinite(errors)
    n = int(known.sum())
    if failure := _too_few(n, 2):
        return Outcome(n, math.nan, failure=failure)
    time = np.asarray(years, dtype=float)[known]
    fit = _least_squares(errors[known], time - time.min())
    intercept, slope = fit.params.tolist()
    if failure := _no_spread(fit.resid):
        return Outcome(n, slope, intercept=intercept, failure=failure)
    intercept_std_error, std_error = fit.bse.tolist()
    return Outcome(n, slope, float(fit.pvalues[1]), intercept, std_error, intercept_std_error)


def rationality(actual: Floats, forecast: Floats, years: Ints | Floats) -> Outcome:
    """Growth of R on that of F, and an F test of intercept 0, slope 1 (Mincer and Zarnowitz, 1969).

    Growth is a fraction. The errors are Newey-West's where the Breusch-Godfrey test finds
    autocorrelation at 5%.
    """
    from statsmodels.stats.diagnostic import acorr_breusch_godfrey

    with np.errstate(all="ignore"):
        y, x = (values[1:] / values[:-1] - 1 for values in np.array([actual, forecast], float))
    # Across a gap or a change of sign there is no growth rate.
    known = np.isfinite([x, y]).all(axis=0) & (x > -1) & (y > -1) & (np.diff(years) == 1)
    y, x, n = y[known], x[known], int(known.sum())
    if failure := _too_few(n, 2, "test_changes"):
        return Outcome(n, math.nan, failure=failure)
    if np.ptp(x) < NOISE:
        return Outcome(n, math.nan, failure=Failure("same_growth"))
    fit = _least_squares(y, x)
    intercept, slope = fit.params.tolist()
    if failure := _no_spread(fit.resid):
        return Outcome(n, slope, intercept=intercept, failure=failure)
    note = ""
    if acorr_breusch_godfrey(fit, nlags=1, result_object=True).lmpval < 0.05:
        fit = fit.get_robustcov_results("HAC", maxlags=int(4 * (n / 100) ** (2 / 9)))
        note = "Newey-West errors, as the residuals are autocorrelated"
    p_value = float(fit.f_test((np.eye(2), [0, 1])).pvalue)
    intercept_std_error, std_error = fit.bse.tolist()
    return Outcome(n, slope, p_value, intercept, std_error, intercept_std_error, note=note)


def diebold_mariano(actual: Floats, forecast: Floats, baseline: Floats, steps: int = 2) -> Outcome:
    """Diebold and Mariano (1995) on |PE|, corrected after Harvey, Leybourne and Newbold (1997).

    The estimate is in points of per cent, and negative where the forecast beats the baseline.
    Neighbours in the arrays count as consecutive years, so leave NaN in a gap.
    """
    errors, rival = (np.abs(percentage_errors(actual, f)) for f in (forecast, baseline))
    known = np.isfinite(errors - rival)
    n = int(known.sum())
    mean = float((errors - rival)[known].mean()) if n else math.nan
    deviation = np.where(known, errors - rival - mean, 0)
    if failure := _too_few(n, steps) or _no_spread(deviation, "same_gap"):
        return Outcome(n, mean, failure=failure)

    lags = np.arange(1, steps)
    products = np.array([deviation[lag:] @ deviation[:-lag] for lag in lags])
    squares = deviation @ deviation
    variance, note = squares + 2 * products.sum(), ""
    if variance <= NOISE * squares:  # with Bartlett's weights it cannot be negative
        variance = squares + 2 * products @ (1 - lags / steps)
        note = "Bartlett weights, as the plain variance is not positive"
    correction = (n + 1 - 2 * steps + steps * (steps - 1) / n) / n
    std_error = math.sqrt(variance / correction) / n
    return Outcome(n, mean, _two_sided(mean / std_error, n - 1), std_error=std_error, note=note)


def percentage_errors(actual: Floats, forecast: Floats) -> Floats:
    return np.asarray(100 * np.subtract(actual, forecast) / np.where(actual, actual, np.nan))


def _too_few(n: int, coefficients: int, code: Code = "test_years") -> Failure | None:
    needed = coefficients + SPARE_YEARS
    return Failure(code, n=needed, has=n) if n < needed else None


def _no_spread(residuals: Floats, code: Code = "no_chance") -> Failure | None:
    return Failure(code) if np.abs(residuals).max() < NOISE else None


def _least_squares(y: Floats, x: Floats) -> Any:
    from statsmodels.regression.linear_model import OLS

    return OLS(y, np.column_stack([np.ones_like(x), x])).fit()


def _two_sided(t: float, degrees: int) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(degrees, -abs(t)))
