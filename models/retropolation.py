"""Extends a part of a total backwards by regression on indicators (KOF Studien No. 78)."""

from dataclasses import dataclass

import numpy as np

from models.failures import Failure
from models.interface import Flags, Floats


@dataclass(frozen=True)
class Retropolation:
    values: Floats  # by year; NaN outside the years that were filled
    coefficients: Floats  # one for each indicator, then the intercept
    fitted_on: Flags
    r_squared: float = np.nan
    failure: Failure | None = None


def open_years(part: Floats, total: Floats) -> Flags:
    """The years before the part begins for which there is a total."""
    begun = np.isfinite(part).cumsum(axis=-1) > 0
    return np.asarray(~begun & begun[..., -1:] & np.isfinite(total))


def retropolate(part: Floats, total: Floats, indicators: Floats, logs: bool) -> Retropolation:
    """All by year; `indicators` is indicators x years."""
    covered = np.isfinite(indicators).all(axis=0)
    common, wanted = covered & np.isfinite(part), covered & open_years(part, total)
    values = np.full_like(part, np.nan)

    def refused(reason: Failure) -> Retropolation:
        return Retropolation(np.full_like(part, np.nan), np.empty(0), common, failure=reason)

    if not wanted.any():
        return refused(Failure("indicators"))
    if common.sum() < (needed := max(2 * len(indicators), 3)):
        return refused(Failure("few_years", n=needed, has=int(common.sum())))
    if logs and ((part[common] <= 0).any() or (indicators[:, common | wanted] <= 0).any()):
        return refused(Failure("logs"))

    with np.errstate(all="ignore"):
        y, x = (np.log(part), np.log(indicators)) if logs else (part, indicators)
    size = np.r_[np.abs(x[:, common]).mean(axis=1), 1]
    size[size == 0] = 1
    design = np.vstack([x, np.ones_like(y)]).T / size  # alike in francs and in millions
    beta = np.linalg.lstsq(design[common], y[common])[0]
    predicted = design[wanted] @ beta
    values[wanted] = np.exp(predicted) if logs else predicted

    share = values[wanted] / total[wanted]
    if ((share < 0) | (share > 1)).any():
        return refused(Failure("outside"))
    variance = y[common].var()
    unexplained = (y[common] - design[common] @ beta).var() / variance if variance else np.nan
    return Retropolation(values, beta / size, common, 1 - unexplained)
