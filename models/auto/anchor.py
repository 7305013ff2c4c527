"""The model of `auto`: the last actual, grown, pulled to its usual level, and moved by months."""

from collections.abc import Callable

import numpy as np

from models.auto.annual import RULES, Annual, annual
from models.auto.base_weight import TrackRecord, base_weight, blended
from models.auto.months import with_months
from models.auto.years import Years
from models.failures import Failure
from models.fitting.rows import latest
from models.interface import Details, Fit


def forecast(years: Years) -> Fit:
    """Yearly totals for every row that has any actual. It follows whatever base it is given."""
    return _fit(annual(years), years, lambda row: {})


def forecast_weighing_the_base(years: Years) -> Fit:
    """The same, but it follows a base only as far as the tax has done so."""
    if years.base is None:
        return forecast(years)
    with_base, without = annual(years), annual(years.without_base())
    weight, record = base_weight(years), TrackRecord(years, with_base, without)

    def about_the_base(row: int) -> Details:
        return {"base_weight": float(weight[row, 0]), **record.if_clearly_worse(row)}

    return _fit(blended(with_base, without, weight), years, about_the_base)


def _fit(made: Annual, years: Years, about_the_base: Callable[[int], Details]) -> Fit:
    def details(row: int) -> Details:
        rule, of_base = RULES[made.rule[row, 0]], {}
        if rule == "base":
            of_base = {"elasticity": float(made.elasticity[row, 0]), **about_the_base(row)}
        return {
            "rule": rule,
            "start": int(made.start[row, 0]),
            "growth": float(np.expm1(made.growth[row, -1])),
            **of_base,
            "elasticity_given": bool(
                years.elasticity is not None and np.isfinite(years.elasticity[row, 0])
            ),
            "pull": float(made.pull[row, 0]),
            "usual": float(made.usual[row, 0]),
            "set_aside": np.flatnonzero(made.set_aside[row, ::-1]).tolist(),
            "steps": np.flatnonzero(made.steps[row, ::-1]).tolist(),
        }

    path = with_months(made.path, years, made.growth)
    fit = Fit(path, latest(made.fitted, years.totals.shape[1]), details)
    fit.refuse(np.isnan(made.path[:, 0]), Failure("no_actual"))
    return fit
