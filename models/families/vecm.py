"""`vecm`: an error-correction model of a series and its drivers' levels, from statsmodels."""

import numpy as np
from pydantic import Field

from models.fitting.one_by_one import Estimate, History, one_by_one
from models.interface import Model, Options


class VecmOptions(Options):
    lags: int = Field(1, ge=0)
    rank: int = Field(1, ge=1)


def _vecm(history: History, options: VecmOptions) -> Estimate:
    from statsmodels.tsa.vector_ar.vecm import VECM

    start, levels = history.driver_levels()
    y = history.y[start:]
    result = VECM(
        np.column_stack([y, levels[: len(y)]]),
        k_ar_diff=options.lags,
        coint_rank=options.rank,
        deterministic="co",
        seasons=history.season if history.season > 1 else 0,
    ).fit()
    path = result.predict(history.steps)

    # A published driver figure replaces the model's own. The model is linear, so the
    # difference travels through its VAR form.
    shifts = np.zeros_like(path)
    for step, given in enumerate(levels[len(y) :]):
        for lag, matrix in enumerate(result.var_rep[:step], start=1):
            shifts[step] += matrix @ shifts[step - lag]
        shifts[step, 1:] = np.where(np.isfinite(given), given - path[step, 1:], shifts[step, 1:])

    names = ["own", *history.driver_names]
    details = {
        "cointegration": dict(zip(names, result.beta[:, 0], strict=True)),
        "adjustment": dict(zip(names, result.alpha[:, 0], strict=True)),
        "n": len(y),
    }
    return (path + shifts)[:, 0], result.fittedvalues[:, 0], details


VECM = Model(one_by_one(_vecm), VecmOptions, uses_drivers=True, slow=True)
