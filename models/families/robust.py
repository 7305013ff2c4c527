"""`rtheta`, `rdrift` and `rgrowth`: three trend rules on a series cleaned of faulty years.

Each continues only a share of its trend, the smaller the less the trend stands out of the noise.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.failures import Failure
from models.families.trend import line
from models.fitting.outliers import clean, row_median
from models.interface import Details, Fit, Floats, Model, Options, Sample, lagged

ALPHAS = np.array([0.2, 0.4, 0.6, 0.8, 1.0])
RECENT_YEARS = 10
DAMPING = 0.9


def _trend_share(y: Floats) -> Floats:
    """t² / (1 + t²) of the mean yearly change, in amounts or in ratios, whichever is clearer."""
    shares = []
    for change in (np.diff(y, axis=1), np.log(y[:, 1:] / y[:, :-1])):
        known = np.isfinite(change)
        n, change = known.sum(axis=1), np.where(known, change, 0)
        signal = (change.sum(axis=1) / n) ** 2
        noise = ((change * change).sum(axis=1) / n - signal) / (n - 1)
        shares.append(signal / (signal + noise))
    return np.asarray(np.nan_to_num(np.fmax(*shares)).clip(0, 1))


def _theta(sample: Sample, share: Floats) -> Fit:
    """Smoothing with half the slope of the trend line as drift (Hyndman and Billah, 2003)."""
    drift = share * line(sample.y)[1] / 2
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


def _drift(sample: Sample, share: Floats) -> Fit:
    change = (share * (sample.y[:, -1] - sample.first) / (sample.length - 1))[:, None]
    path = sample.y[:, -1:] + change * sample.horizons
    return Fit(path, lagged(sample.y) + change, lambda row: {"change": change[row, 0]})


def _median_growth(sample: Sample, share: Floats) -> Fit:
    """The median of recent growth, damped (Gardner and McKenzie, 1985)."""
    recent = sample.y[:, -RECENT_YEARS - 1 :]
    ratios = recent[:, 1:] / recent[:, :-1]
    rate = share[:, None] * row_median(np.log(ratios))
    fit = Fit(
        sample.y[:, -1:] * np.exp(rate * np.cumsum(DAMPING**sample.horizons)),
        lagged(sample.y) * np.exp(rate * DAMPING),
        lambda row: {"growth": np.expm1(rate[row, 0]), "damping": DAMPING},
    )
    mixed = (recent <= 0).any(axis=1) & (recent >= 0).any(axis=1)
    fit.refuse(mixed, Failure("sign"))
    return fit


def _cleaned(estimate: Callable[[Sample, Floats], Fit]) -> Model:
    def fit_cleaned(sample: Sample, _: Options) -> Fit:
        y, changed = sample.once(clean, lambda: clean(sample.y))
        share = sample.once(_trend_share, lambda: _trend_share(y))
        fit = estimate(replace(sample, y=y), share)
        parameters = fit.details

        def details(row: int) -> Details:
            clipped = sample.last[row] - y.shape[1] + 1 + np.flatnonzero(changed[row])
            return {**parameters(row), "trend_share": share[row], "clipped": list(clipped)}

        fit.details = details
        return fit

    return Model(fit_cleaned, clips=True, fixed_log_unit=True)


RTHETA = _cleaned(_theta)
RDRIFT = _cleaned(_drift)
RGROWTH = _cleaned(_median_growth)
