"""Keeps later publications out of the rounds that are marked real time.

A round's weights and intervals rest on earlier rounds. Where those had to borrow the newest
figures, the round would see the future through them, so it is replayed from its own cut-off.
"""

from dataclasses import fields, replace

import numpy as np

from models.interface import Flags
from tasks.engine.family import with_family
from tasks.engine.forecasts import Forecasts
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, Plan, Replay, Runner, directly, one_after_another, replay

HINDSIGHT = ("late", "relinked")  # they serve to judge a round, which could not know them


def replay_in_real_time(
    inputs: Inputs,
    plan: Plan,
    mapper: Mapper = one_after_another,
    past: bool = True,
    run: Runner = directly,
) -> Replay:
    """Without `past`, only the current round matters to the caller."""
    result = replay(inputs, plan, mapper, run)
    frame = result.frame
    wanted = past | (np.arange(len(frame)) == len(frame) - 1)
    exposed = {m: _exposed(result, m) & wanted for m in result.forecasts if m in plan.methods}
    anywhere = np.any(list(exposed.values()), axis=0)
    if not anywhere.any():
        return result
    mended = {m: Forecasts(*map(np.array, each.arrays())) for m, each in result.forecasts.items()}
    for r in np.flatnonzero(anywhere.any(axis=0)).tolist():
        names = [result.names[s] for s in np.flatnonzero(anywhere[:, r])]
        then = inputs.only(with_family(inputs.settings, names)).back_to(int(frame.years[r]))
        again = replay(
            then, replace(plan, detail="none", last_round_is_past=r < len(frame) - 1), mapper
        )
        width = min(frame.width, again.frame.width)
        for method, where in exposed.items():
            rows = np.flatnonzero(where[:, r])
            there = [again.index[result.names[s]] for s in rows]
            for name in (field.name for field in fields(Forecasts) if field.name not in HINDSIGHT):
                old, new = getattr(mended[method], name), getattr(again.forecasts[method], name)
                if old.ndim > 2:
                    old, new = old[:, :, :width], new[:, :, :width]
                old[rows, r] = new[there, -1]
    return replace(result, forecasts=mended)


def _exposed(result: Replay, method: str) -> Flags:
    """Series x rounds: real time by its own figures, but an earlier round has read later ones."""
    forecasts, cutoffs = result.forecasts[method], result.frame.cutoffs
    # A sum is judged by its own total.
    read = np.maximum.accumulate(np.maximum(forecasts.latest, result.facts.latest), axis=1)
    return np.asarray(forecasts.ok & (forecasts.latest <= cutoffs) & (read > cutoffs))
