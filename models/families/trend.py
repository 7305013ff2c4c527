"""`trend` and `exptrend`: a line through the series, or through its logs."""

import numpy as np

from models.interface import Fit, Floats, Model, Options, Sample


def line(y: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Intercept, slope, fitted values and R² of each row on t = 1…n."""
    known = np.isfinite(y)
    t = np.where(known, known.cumsum(axis=1), np.nan)
    t_mean, y_mean = np.nanmean(t, axis=1), np.nanmean(y, axis=1)
    dt, dy = t - t_mean[:, None], y - y_mean[:, None]
    slope = np.nansum(dt * dy, axis=1) / np.nansum(dt**2, axis=1)
    intercept = y_mean - slope * t_mean
    with np.errstate(all="ignore"):
        r_squared = slope**2 * np.nansum(dt**2, axis=1) / np.nansum(dy**2, axis=1)
    return intercept, slope, intercept[:, None] + slope[:, None] * t, r_squared


def _extend(y: Floats, sample: Sample) -> Fit:
    intercept, slope, fitted, r_squared = line(y)
    return Fit(
        fitted[:, -1:] + slope[:, None] * sample.horizons,
        fitted,
        lambda i: {"intercept": intercept[i], "slope": slope[i], "r_squared": r_squared[i]},
    )


def _trend(sample: Sample, _: Options) -> Fit:
    return _extend(sample.y, sample)


def _exptrend(sample: Sample, _: Options) -> Fit:
    fit = _extend(np.log(sample.y), sample)
    fit.path, fit.fitted = np.exp(fit.path), np.exp(fit.fitted)
    return fit


TREND = Model(_trend)
EXPTREND = Model(_exptrend, positive=True)
