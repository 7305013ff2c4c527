"""`var`: a VAR(1) in the growth of a series and of its drivers (KOF Studien No. 78)."""

from typing import Literal

import numpy as np

from models.failures import Failure
from models.fitting.regression import from_growth, growth_rates, regress
from models.interface import Details, Fit, Model, Options, Sample, lagged


class VarOptions(Options):
    # The model that takes var's place in rounds without a driver forecast.
    stand_in: Literal["ar2"] | None = None


def _var(sample: Sample, _: VarOptions) -> Fit:
    time = sample.y.shape[1]
    g = growth_rates(sample)
    observed = np.where(sample.assumed, np.nan, sample.drivers)[:, :time]
    variables = [g, *np.moveaxis(observed, 2, 0)]
    complete = np.isfinite(variables).all(axis=0)
    lags = [lagged(variable) for variable in variables]
    equations = [regress(np.where(complete, v, np.nan), lags, False) for v in variables]
    transition = np.stack([equation.coefficients for equation in equations], axis=1)

    state = np.column_stack([g[:, -1], sample.drivers[:, time - 1]])
    unknown = ~np.isfinite(state[:, 1:])
    rates = []
    for step in range(sample.steps):
        state = (transition @ state[..., None])[..., 0]
        given = sample.drivers[:, time + step]
        state[:, 1:] = np.where(np.isfinite(given), given, state[:, 1:])
        rates.append(state[:, 0])

    too_few = equations[0].n < len(variables) + 3
    transition[too_few] = 0
    fit = from_growth(sample, np.stack(rates, axis=1), equations[0].fitted, transition)
    for index, name in enumerate(sample.driver_names):
        fit.refuse(unknown[:, index], Failure("no_driver_figure", name=name))
    fit.refuse(too_few, Failure("few_common"))

    def details(row: int) -> Details:
        names = ["own lag", *sample.driver_names]
        revenue, *others = (e.describe(row, names, sample.last[row]) for e in equations)
        return {**revenue, "driver_equations": dict(zip(sample.driver_names, others, strict=True))}

    fit.details = details
    return fit


VAR = Model(_var, VarOptions, one_sign=True, uses_drivers=True)
