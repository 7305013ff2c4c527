"""`auto` under rules 2: the last actual, grown, and pulled toward its usual level."""

import numpy as np

from models.interface import Fit, Floats
from models.months import with_months
from models.outliers import row_median
from models.years import Years


def forecast(years: Years) -> Fit:
    """Yearly totals for every row that has any actual."""
    totals, time = years.totals, years.totals.shape[1]
    base = np.full((len(totals), time + years.steps), np.nan) if years.base is None else years.base
    based = np.asarray(np.isfinite(base[:, time:]).all(axis=1))
    with np.errstate(all="ignore"):
        last = totals[:, -1] if time else np.full(len(totals), np.nan)
        logs = np.log(np.where(totals * last[:, None] > 0, np.abs(totals), np.nan))
        logs = np.pad(logs, ((0, 0), (16, 0)), constant_values=np.nan)[:, -16:]
        growth = np.diff(logs, axis=1)
        s = 1.05 * np.nan_to_num(row_median(np.abs(np.diff(growth, axis=1)))[:, 0])
        w = s**2 / (s**2 + 0.06**2)
        own = 0.03 * w + (1 - w) * np.nan_to_num(row_median(growth)[:, 0])
        future = np.where(based[:, None], base[:, time:], own[:, None])
        level = logs[:, -10:] - own[:, None] * np.arange(10)
        gap = np.nan_to_num(row_median(level)[:, 0] - level[:, -1]).clip(-2 * s, 2 * s)
        last = np.where(np.isfinite(last), last, _from_periods(years))
        path = last[:, None] * np.exp(future.cumsum(axis=1) + (w * gap / 3)[:, None])
    fit = Fit(
        with_months(path, years),
        np.full_like(totals, np.nan),
        lambda row: {
            "rule": "base" if based[row] else "trend",
            "pull": w[row] / 3,
            "set_aside": [],
        },
    )
    fit.refuse(np.isnan(last), "has no actual")
    return fit


def _from_periods(years: Years) -> Floats:
    if years.periods is None:
        return np.full(len(years.totals), np.nan)
    count = np.isfinite(years.periods).sum(axis=(1, 2))
    return np.asarray(np.nansum(years.periods, axis=(1, 2)) / count * years.periods.shape[2])
