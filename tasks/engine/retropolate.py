"""The stage `retropolate`: the years that a sum's total has and its parts lack."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models import retropolation
from models.interface import Flags, Floats, Ints
from models.method import AUTO, PROJECT
from models.retropolation import open_years
from tasks.engine.batches import in_batches
from tasks.engine.combine import forecast_alone, without_official
from tasks.engine.context import Context
from tasks.engine.forecasts import Forecasts
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER
from tasks.engine.select import select_actuals, select_batch
from tasks.engine.select.actuals import PickedActuals, actuals_by_round, last_known
from tasks.engine.select.information import Fill, InformationSet
from tasks.explanation import Retropolation, plain
from tasks.project.resolve import leaves, sums_in_order
from tasks.words.messages import Message


def retropolate(context: Context, batches: Sequence[InformationSet]) -> list[InformationSet]:
    """Extends the parts' histories in every round. What is added never counts as an actual.

    Before the split begins, by a regression on the years that have it (KOF):

        part = a + b · indicators          rest = total − part − any other part

    After it ends, provisionally. The parts' forecasts F are moved until they add up:

        part = F + |F| / Σ|F| · (total − ΣF − the parts that are known)

    Each series' years are rounds x years.
    """
    fills: dict[str, Fill] = {}
    regressions, sums = {}, sums_in_order(context.settings)
    for name in sums:
        if regression := _extend_backwards(context, name, fills):
            regressions[name] = regression
    for name in sums:
        _split_provisionally(context, name, fills)
    return [_filled(known, fills, regressions) for known in batches]


def _filled(
    known: InformationSet, fills: Mapping[str, Fill], regressions: Mapping[str, Retropolation]
) -> InformationSet:
    if known.table.sum:
        return replace(known, regressions=regressions)
    fills = {name: fills[name] for name in known.names if name in fills}
    if not fills:
        return known
    annual, latest = known.history.annual.copy(), known.facts.latest.copy()
    for name, fill in fills.items():
        s = known.names.index(name)
        for values in (fill.retropolated, fill.split):
            annual[s] = np.where(np.isfinite(annual[s]), annual[s], values)
        latest[s] = np.maximum(latest[s], fill.latest)
    history, facts = replace(known.history, annual=annual), replace(known.facts, latest=latest)
    return replace(known, history=history, facts=facts, fills=fills)


def _add(fills: dict[str, Fill], part: str, total: str, latest: Ints, **years: Floats) -> None:
    """`years` are `retropolated` or `split`. What an inner sum has filled stays."""
    ((kind, values),) = years.items()
    blank = np.full_like(values, np.nan)
    fill = fills.get(part, Fill(blank, blank, np.full(len(values), NEVER)))
    earlier = getattr(fill, kind)
    merged: dict[str, Any] = {kind: np.where(np.isfinite(earlier), earlier, values)}
    totals = tuple(dict.fromkeys([*fill.totals, total]))
    fills[part] = replace(fill, latest=np.maximum(fill.latest, latest), totals=totals, **merged)


def annual_actuals(context: Context, names: Sequence[str]) -> tuple[Floats, Ints]:
    """Series x rounds x years, and the day of the newest figure in each round."""
    frame, position = context.frame, {name: i for i, name in enumerate(names)}
    values, latest = np.empty((len(names), len(frame), frame.known)), np.full(len(frame), NEVER)
    for batch in in_batches(context, names):
        actuals = select_actuals(context, batch, frame)
        values[[position[name] for name in batch]] = actuals.receipts.annual
        latest = np.maximum(latest, actuals.latest.max(axis=0))
    return values, latest


def indicators_needed(context: Context, name: str) -> PickedActuals | None:
    """The sum's indicators, if its total reaches further back than its split."""
    inputs, rule = context.inputs, context.settings.series[name].retropolate
    if rule is None or (inputs.seasons[rule.part], inputs.seasons[rule.rest]) != (1, 1):
        return None
    (total, part), _ = annual_actuals(context, [name, rule.part])
    if not open_years(part, total).any():
        return None
    return actuals_by_round(inputs, context.frame, rule.indicators)


def extend_split(
    inputs: Inputs, name: str, values: dict[str, Floats], indicators: Floats
) -> tuple[retropolation.Retropolation, Floats]:
    """One round's regression for the part, and the rest that follows. `values` are by year."""
    rule, weights = inputs.settings.series[name].retropolate, leaves(inputs.settings, name)
    assert rule
    fit = retropolation.retropolate(values[rule.part], values[name], indicators, rule.logs)
    filled = values | {rule.part: fit.values}
    others = sum(weight * filled[part] for part, weight in weights.items() if part != rule.rest)
    return fit, (values[name] - others) / weights[rule.rest]


def _extend_backwards(context: Context, name: str, fills: dict[str, Fill]) -> Retropolation | None:
    """Adds to `fills`, and returns the current round's regression if that needed one."""
    if (indicators := indicators_needed(context, name)) is None:
        return None
    rule, frame = context.settings.series[name].retropolate, context.frame
    assert rule
    names = [name, *leaves(context.settings, name)]
    values, latest = annual_actuals(context, names)
    regressors = indicators.values
    part, rest = np.full((2, *values.shape[1:]), np.nan)
    for r in range(len(frame)):
        known = dict(zip(names, values[:, r], strict=True))
        fit, rest[r] = extend_split(context.inputs, name, known, regressors[:, r])
        part[r] = fit.values
        rest[r, np.isfinite(known[rule.rest])] = np.nan
    tried = np.asarray(open_years(values[names.index(rule.part)], values[0]).any(axis=-1))
    latest = np.where(tried, np.maximum(latest, indicators.latest.max(axis=0)), NEVER)
    _add(fills, rule.part, name, latest, retropolated=part)
    _add(fills, rule.rest, name, latest, retropolated=rest)
    if not tried[-1]:
        return None
    names = [*rule.indicators, "intercept"]
    return Retropolation(
        part=rule.part,
        rest=rule.rest,
        failure=Message.of(fit.failure) if fit.failure else "",
        coefficients=dict(zip(names, plain(fit.coefficients), strict=False)),
        r_squared=plain(fit.r_squared),
        fitted_on=(frame.start + np.flatnonzero(fit.fitted_on)).tolist(),
    )


def _split_provisionally(context: Context, name: str, fills: dict[str, Fill]) -> None:
    """Adds to `fills` the years in which the total is newer than some of its parts."""
    (total,), total_latest = annual_actuals(context, [name])
    if np.isnan(total).all():
        return
    weights = leaves(context.settings, name)
    position = {part: i for i, part in enumerate(weights)}
    values, latest = annual_actuals(context, list(weights))
    for part in position.keys() & fills.keys():
        actuals = values[position[part]]
        values[position[part]] = np.where(np.isfinite(actuals), actuals, fills[part].split)
    last, year = last_known(values)[..., None], np.arange(total.shape[-1])
    lacking = (year > last) & (last >= 0) & np.isfinite(total)
    lacking[[context.inputs.seasons[part] > 1 for part in weights]] = False

    lagging = [part for part, i in position.items() if lacking[i].any()]
    for batch in in_batches(context, lagging, [PROJECT]):
        rows, rounds = [position[part] for part in batch], context.rounds_of(batch[0])
        back = int(np.where(lacking[rows], rounds.index[:, None] - year, 0).max())
        rounds = replace(rounds, back=max(back, rounds.back))
        known = _filled(select_batch(context, batch, rounds), fills, {})
        forecasts = context.rules.forecast_for_split(context, known)
        values[rows] = np.where(lacking[rows], rounds.by_year(forecasts.value), values[rows])
        latest = np.maximum(latest, forecasts.latest.max(axis=0))

    split = adding_up(total, values, np.array(list(weights.values()))[:, None, None], lacking)
    read = np.where(lacking.any(axis=2), np.maximum(latest, total_latest), NEVER)
    for part in lagging:
        _add(fills, part, name, read[position[part]], split=split[position[part]])


def by_the_models_alone(context: Context, known: InformationSet) -> Forecasts:
    """No level and no change enters a split, or an entry on one tax would move another."""
    methods = tuple(dict.fromkeys([*without_official(known.table.method), AUTO]))
    known = replace(known, table=known.table.model_copy(update={"method": methods}))
    return forecast_alone(known, [PROJECT], context.rules).choices[PROJECT].forecasts


def adding_up(total: Floats, values: Floats, weights: Floats, lacking: Flags) -> Floats:
    """The lacking parts share the residual by their absolute size. None may change its sign."""
    adds = values * weights
    with np.errstate(all="ignore"):
        share = (total - adds.sum(axis=0)) / np.where(lacking, np.abs(adds), 0).sum(axis=0)
        factor = 1 + np.sign(adds) * share
        split = values * factor
    sound = (~lacking | (np.isfinite(factor) & (factor > 0))).all(axis=0)
    # After a year that cannot be split, a later one would break the history.
    broken = (lacking & ~sound).cumsum(axis=-1) > 0
    return np.where(lacking & ~broken, split, np.nan)
