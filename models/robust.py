"""`rtheta`, `rdrift` and `rgrowth`: three trend rules on a series cleaned of faulty years."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.interface import Details, Fit, Model, Options, Sample, lagged
from models.outliers import clean, row_median
from models.simple import DRIFT
from models.trend import line

ALPHAS = np.array([0.2, 0.4, 0.6, 0.8, 1.0])
RECENT_YEARS = 10
DAMPING = 0.9


def _theta(sample: Sample, _: Options) -> Fit:
    """Smoothing with half the slope of the trend line as drift (Hyndman and Billah, 2003)."""
    drift = line(sample.y)[1] / 2
    rows = np.arange(len(drift))
    # Less its drift and padded with its first value, the series is one for plain smoothing.
    ramp = drift[:, None] * np.arange(sample.y.shape[1])
    flat = sample.y - ramp
    flat = np.where(np.isfinite(flat), flat, flat[rows, -sample.length][:, None]).T.copy()
    level = np.tile(flat[0], (len(ALPHAS), 1))
    loss = np.zeros_like(level)
    for value in flat:
        error = value - level
        loss += error * error
        level += ALPHAS[:, None] * error
    best = np.argmax(loss <= loss.min(axis=0) * (1 + 1e-9), axis=0)  # ties alike in every unit

    alpha, last, fitted = ALPHAS[best], flat[0].copy(), np.empty_like(flat)
    for t, value in enumerate(flat):
        fitted[t] = last
        last += alpha * (value - last)
    last += ramp[:, -1]
    return Fit(
        last[:, None] + drift[:, None] * sample.horizons,
        np.where(np.isfinite(lagged(sample.y)), fitted.T + ramp, np.nan),
        lambda row: {"alpha": alpha[row], "level": last[row], "drift": drift[row]},
    )


def _median_growth(sample: Sample, _: Options) -> Fit:
    """The median of recent growth, damped (Gardner and McKenzie, 1985)."""
    recent = sample.y[:, -RECENT_YEARS - 1 :]
    ratios = recent[:, 1:] / recent[:, :-1]
    rate = row_median(np.log(ratios))
    fit = Fit(
        sample.y[:, -1:] * np.exp(rate * np.cumsum(DAMPING**sample.horizons)),
        lagged(sample.y) * np.exp(rate * DAMPING),
        lambda row: {"growth": np.expm1(rate[row, 0]), "damping": DAMPING},
    )
    mixed = (recent <= 0).any(axis=1) & (recent >= 0).any(axis=1)
    fit.refuse(mixed, "works on growth rates, but the series touches zero or changes sign")
    return fit


def _cleaned(estimate: Callable[[Sample, Options], Fit]) -> Model:
    def fit_cleaned(sample: Sample, options: Options) -> Fit:
        y, changed = clean(sample.y)
        fit = estimate(replace(sample, y=y), options)
        parameters = fit.details

        def details(row: int) -> Details:
            clipped = sample.last[row] - y.shape[1] + 1 + np.flatnonzero(changed[row])
            return {**parameters(row), "clipped": list(clipped)}

        fit.details = details
        return fit

    return Model(fit_cleaned, fixed_log_unit=True)


RTHETA = _cleaned(_theta)
RDRIFT = _cleaned(DRIFT.fit)
RGROWTH = _cleaned(_median_growth)
