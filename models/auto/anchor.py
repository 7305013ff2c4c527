"""`auto` under rules 2: the last actual, grown, pulled to its usual level, and moved by months."""

import numpy as np

from models.auto.annual import RULES, annual
from models.auto.months import with_months
from models.auto.years import Years
from models.fitting.rows import latest
from models.interface import Details, Fit


def forecast(years: Years) -> Fit:
    """Yearly totals for every row that has any actual."""
    made = annual(years)

    def details(row: int) -> Details:
        rule = RULES[made.rule[row, 0]]
        return {
            "rule": rule,
            "start": int(made.start[row, 0]),
            "growth": float(np.expm1(made.growth[row, -1])),
            **({"elasticity": float(made.elasticity[row, 0])} if rule == "base" else {}),
            "elasticity_given": bool(
                years.elasticity is not None and np.isfinite(years.elasticity[row, 0])
            ),
            "pull": float(made.pull[row, 0]),
            "set_aside": np.flatnonzero(made.set_aside[row, ::-1]).tolist(),
            "steps": np.flatnonzero(made.steps[row, ::-1]).tolist(),
        }

    fit = Fit(with_months(made.path, years), latest(made.fitted, years.totals.shape[1]), details)
    fit.refuse(np.isnan(made.path[:, 0]), "has no actual")
    return fit
