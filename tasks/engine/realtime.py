"""Keeps later publications out of the rounds that are marked real time.

A round's weights and ranges rest on earlier rounds. Where those had to borrow the newest figures,
the round would see the future through them, so it is replayed from its own cut-off.
"""

from dataclasses import fields, replace

import numpy as np

from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, Plan, Replay, one_after_another, replay
from tasks.engine.track import Track

HINDSIGHT = ("late", "relinked")  # they serve to judge a round, which could not know them


def replay_in_real_time(
    inputs: Inputs, plan: Plan, mapper: Mapper = one_after_another, past: bool = True
) -> Replay:
    """Without `past`, only the current round matters to the caller."""
    result = replay(inputs, plan, mapper)
    frame, actuals = result.frame, result.facts.latest  # a sum is judged by its own total
    exposed = {
        method: track.ok
        & (track.latest <= frame.cutoffs)
        & (np.maximum.accumulate(np.maximum(track.latest, actuals), axis=1) > frame.cutoffs)
        & (past | (np.arange(len(frame)) == len(frame) - 1))
        for method, track in result.tracks.items()
        if method in plan.methods
    }
    anywhere = np.any(list(exposed.values()), axis=0)
    if not anywhere.any():
        return result
    tracks = {
        method: Track(*map(np.array, track.arrays())) for method, track in result.tracks.items()
    }
    for r in np.flatnonzero(anywhere.any(axis=0)):
        names = [result.names[s] for s in np.flatnonzero(anywhere[:, r])]
        then = inputs.only(with_family(inputs.settings, names)).back_to(int(frame.years[r]))
        again = replay(then, replace(plan, stories="none"), mapper)
        width = min(frame.width, again.frame.width)
        for method, where in exposed.items():
            track, rows = tracks[method], np.flatnonzero(where[:, r])
            there = [again.index[result.names[s]] for s in rows]
            for name in (field.name for field in fields(Track) if field.name not in HINDSIGHT):
                old, new = getattr(track, name), getattr(again.tracks[method], name)
                columns = (slice(width),) * (old.ndim > 2)
                old[rows, r, *columns] = new[there, -1, *columns]
    return replace(result, tracks=tracks)
