"""Extends a sum's split backwards, in every round."""

from dataclasses import replace

import numpy as np

from models.interface import Floats
from models.retropolation import Retropolation, open_years, retropolate
from tasks.engine.fill.fills import Fills, annual_actuals
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Calendar
from tasks.engine.select.actuals import Picked, actuals_by_round
from tasks.project.resolve import leaves


def indicators_needed(inputs: Inputs, calendar: Calendar, name: str) -> Picked | None:
    """The sum's indicators, if its total reaches further back than its split."""
    rule = inputs.settings.series[name].retropolate
    if rule is None or (inputs.seasons[rule.part], inputs.seasons[rule.rest]) != (1, 1):
        return None
    (total, part), _ = annual_actuals(inputs, calendar, [name, rule.part])
    if not open_years(part, total).any():
        return None
    return actuals_by_round(inputs, calendar.frame, rule.indicators)


def extend_split(
    inputs: Inputs, name: str, values: dict[str, Floats], indicators: Floats
) -> tuple[Retropolation, Floats]:
    """One round's regression for the part, and the rest that follows. `values` are by year."""
    table = inputs.settings.series[name]
    rule, weights = table.retropolate, leaves(inputs.settings, name)
    assert rule
    fit = retropolate(values[rule.part], values[name], indicators, rule.logs)
    filled = values | {rule.part: fit.values}
    others = sum(weight * filled[part] for part, weight in weights.items() if part != rule.rest)
    return fit, (values[name] - others) / weights[rule.rest]


def with_retropolated(inputs: Inputs, calendar: Calendar, name: str, fills: Fills) -> Fills:
    if (indicators := indicators_needed(inputs, calendar, name)) is None:
        return fills
    rule, frame = inputs.settings.series[name].retropolate, calendar.frame
    assert rule
    names = [name, *leaves(inputs.settings, name)]
    values, latest = annual_actuals(inputs, calendar, names)
    regressors = indicators.values
    part, rest = np.full((2, *values.shape[1:]), np.nan)
    for r in range(len(frame)):
        known = dict(zip(names, values[:, r], strict=True))
        fit, rest[r] = extend_split(inputs, name, known, regressors[:, r])
        part[r] = fit.values
        rest[r, np.isfinite(known[rule.rest])] = np.nan
    tried = np.asarray(open_years(values[names.index(rule.part)], values[0]).any(axis=-1))
    latest = np.where(tried, np.maximum(latest, indicators.latest.max(axis=0)), NEVER)
    fills = fills.plus(name, "retropolated", {rule.part: (part, latest), rule.rest: (rest, latest)})
    if not tried[-1]:
        return fills
    regression = {
        "part": rule.part,
        "rest": rule.rest,
        "failure": fit.failure,
        "coefficients": dict(zip((*rule.indicators, "intercept"), fit.coefficients, strict=False)),
        "r_squared": fit.r_squared,
        "fitted_on": (frame.start + np.arange(frame.known))[fit.fitted_on],
    }
    return replace(fills, regressions={**fills.regressions, name: regression})
