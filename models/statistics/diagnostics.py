"""Measures for comparing models on one series (Makridakis et al., 1998)."""

import math

import numpy as np

from models.interface import Floats

LAGS = 12


def mean_squared_error(actual: Floats, forecast: Floats) -> float:
    errors = (actual - forecast)[np.isfinite(forecast)]
    return float((errors**2).mean()) if errors.size else math.nan


def theil_u(actual: Floats, forecast: Floats) -> float:
    """Relative errors over those of repeating the actual before. Only periods with a forecast."""
    known = np.isfinite(forecast[1:])
    before, now, expected = actual[:-1][known], actual[1:][known], forecast[1:][known]
    if (before == 0).any() or (now == before).all():
        return math.nan
    return math.sqrt((((expected - now) / before) ** 2).sum() / ((now / before - 1) ** 2).sum())


def ljung_box(actual: Floats, fitted: Floats) -> tuple[Floats, Floats]:
    """The Ljung-Box Q for lags 1 to 12, and its p-value with as many degrees."""
    from scipy.special import chdtrc

    known = np.isfinite(fitted)
    n, residuals, q = int(known.sum()), actual - fitted, np.full(LAGS, np.nan)
    # The rounding noise of an exact fit has a pattern that means nothing.
    if n > 1 and np.ptp(residuals[known]) > 1e-9 * np.abs(actual).max():
        e = np.where(known, residuals - residuals[known].mean(), 0)
        lags = np.arange(1, min(LAGS + 1, n))
        r = np.array([e[lag:] @ e[:-lag] for lag in lags]) / (e @ e)
        q[: len(lags)] = n * (n + 2) * np.cumsum(r**2 / (n - lags))
    return q, chdtrc(np.arange(1, LAGS + 1), q)
