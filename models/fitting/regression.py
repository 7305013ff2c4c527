"""Least squares on many samples at once, and what the growth regressions share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.failures import Failure
from models.interface import Details, Fit, Flags, Floats, Ints, Sample, lagged

EXPLOSIVE_ROOT = 1.5


@dataclass(frozen=True)
class Regression:
    coefficients: Floats  # rows x regressors
    inverse: Floats  # (X'X)^-1 for each row
    fitted: Floats
    target: Floats
    used: Flags  # the observations with every variable present

    @property
    def n(self) -> Ints:
        return np.asarray(self.used.sum(axis=1))

    @property
    def squared_error(self) -> Floats:
        return np.asarray((np.where(self.used, self.target - self.fitted, 0) ** 2).sum(axis=1))

    def describe(self, row: int, names: Sequence[str], last: int) -> Details:
        """Coefficients, standard errors, R², the joint F test and the sample of one row."""
        from scipy.special import fdtrc

        used = self.used[row]
        target = self.target[row, used]
        residual = ((target - self.fitted[row, used]) ** 2).sum()
        centred = "intercept" in names
        total = ((target - (target.mean() if centred else 0)) ** 2).sum()
        tested, spare = len(names) - centred, len(target) - len(names)
        with np.errstate(all="ignore"):
            errors = np.sqrt(np.diag(self.inverse[row]) * residual / spare)
            f = (total - residual) / tested / (residual / spare)
            r_squared = 1 - residual / total
        periods = last - len(used) + 1 + np.flatnonzero(used)
        return {
            "coefficients": dict(zip(names, self.coefficients[row], strict=True)),
            "standard_errors": dict(zip(names, errors, strict=True)),
            "r_squared": r_squared,
            "joint_test": {"f": f, "p_value": fdtrc(tested, spare, f)},
            "n": len(target),
            "sample": [periods[0], periods[-1]],
        }


def regress(target: Floats, regressors: Sequence[Floats], intercept: bool) -> Regression:
    """Regress each row of `target`. An intercept comes last."""
    x = np.stack([*regressors, *([np.ones_like(target)] if intercept else [])], axis=-1)
    used = np.isfinite(target) & np.isfinite(x).all(axis=-1)
    clean = np.where(used[..., None], x, 0)
    transposed = clean.transpose(0, 2, 1)
    # The pseudo-inverse also serves a series with constant growth, whose lags are collinear.
    inverse = np.linalg.pinv(transposed @ clean, rcond=1e-12, hermitian=True)
    coefficients = inverse @ (transposed @ np.where(used, target, 0)[..., None])
    return Regression(coefficients[..., 0], inverse, (x @ coefficients)[..., 0], target, used)


def growth_rates(sample: Sample) -> Floats:
    return sample.y / lagged(sample.y) - 1


def from_growth(sample: Sample, ahead: Floats, fitted: Floats, companion: Floats) -> Fit:
    """Turn growth forecasts into amounts, and judge the roots of the system behind them."""
    fit = Fit(sample.y[:, -1:] * np.cumprod(1 + ahead, axis=1), lagged(sample.y) * (1 + fitted))
    root = np.abs(np.linalg.eigvals(companion)).max(axis=1).round(9)
    fit.refuse(root >= EXPLOSIVE_ROOT, lambda row: Failure("explosive", root=f"{root[row]:.2f}"))
    for row in np.flatnonzero((root >= 1) & (root < EXPLOSIVE_ROOT)):
        fit.warning[row] = Failure("unstable", root=f"{root[row]:.2f}")
    return fit
