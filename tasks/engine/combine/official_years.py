"""The official member beyond the budget: the nowcast is the office's, and its plan is filled."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.combine import mix, normalised
from models.interface import Flags, Floats
from tasks.engine.combine.blend import OFFICE, Blend, Origin
from tasks.engine.rounds import BUDGET
from tasks.engine.select.known import Known

# All members' values, from the blend, the other members' mean, and the models' own path.
PlanYears = Callable[[Known, Blend, Floats, Floats], Floats]


def grown(known: Known, values: Floats, guide: Floats, where: Flags) -> Floats:
    """With these years grown from the one before, at the guide's rate before measures."""
    values, effect = values.copy(), known.measures
    net = guide - effect
    ended = np.isnan(net) & np.isfinite(net[..., known.rounds.back + BUDGET, None])
    with np.errstate(all="ignore"):
        rate = net[..., 1:] / net[..., :-1]
    rate = np.where(ended[..., 1:], np.nan, np.where(np.isfinite(rate) & (rate > 0), rate, 1))
    for h in range(1, values.shape[-1]):
        next_year = (values[..., h - 1] - effect[..., h - 1]) * rate[..., h - 1] + effect[..., h]
        values[..., h] = np.where(where[..., h], next_year, values[..., h])
    return values


def official_at_the_others_rate(
    known: Known, blend: Blend, others: Floats, models: Floats
) -> Floats:
    """The official member grows on; the others keep their own paths."""
    values, i = blend.values.copy(), blend.members.index(OFFICE)
    guide = np.where(np.isfinite(others[..., known.rounds.back + BUDGET, None]), others, models)
    values[i] = grown(known, values[i], guide, blend.origin == Origin.GROWN)
    return values


def all_at_the_models_rate(known: Known, blend: Blend, others: Floats, models: Floats) -> Floats:
    """After the last official figure the mean grows as the models do: a draft moves no slope."""
    lacking = blend.origin == Origin.GROWN
    after = np.logical_and.accumulate(lacking[..., ::-1], axis=-1)[..., ::-1]
    where = np.stack([lacking if member == OFFICE else after for member in blend.members])
    return grown(known, blend.values, models, where)


def with_official_years(known: Known, blend: Blend, models: Floats, plan_years: PlanYears) -> Blend:
    i, now = blend.members.index(OFFICE), known.rounds.back
    usable = np.stack([track.ok for track in blend.tracks])
    is_member, usable[i] = usable[i].copy()[..., None], False
    has_others = np.asarray(usable.any(axis=0))[..., None]
    shares = blend.weights[..., 0] * usable
    shares = normalised(np.where(shares.sum(axis=0) > 0, shares, usable))
    others = np.where(has_others, mix(blend.values, shares * usable), np.nan)

    early, last_budget = np.arange(blend.values.shape[-1]) <= now, known.facts.last_budget
    origin = np.select(
        np.broadcast_arrays(
            ~is_member, np.isfinite(blend.values[i]), ~early, has_others, np.isfinite(last_budget)
        ),
        [Origin.NONE, Origin.GIVEN, Origin.GROWN, Origin.OTHERS, Origin.LAST_BUDGET],
        Origin.GROWTH,
    )
    values = plan_years(known, replace(blend, origin=origin), others, models)
    values[i] = np.select(
        [origin == Origin.LAST_BUDGET, origin == Origin.GROWTH], [last_budget, models], values[i]
    )
    alone = np.eye(len(values))[i][:, None, None, None]
    nowcast = np.where(origin == Origin.OTHERS, shares[..., None], alone)
    weights = np.where(is_member & early, nowcast, blend.weights)
    return replace(blend, values=values, weights=weights, origin=origin)
