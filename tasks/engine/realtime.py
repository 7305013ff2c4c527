"""Keeps later publications out of the rounds that are marked real time.

A round's weights and ranges rest on earlier rounds. Where those had to borrow the newest figures,
the round would see the future through them, so it is replayed from its own cut-off.
"""

from dataclasses import replace

import numpy as np

from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, Plan, Replay, one_after_another, replay


def replay_in_real_time(inputs: Inputs, plan: Plan, mapper: Mapper = one_after_another) -> Replay:
    result, rounds = replay(inputs, plan, mapper), inputs.rounds
    actuals = result.facts.latest  # a sum is judged by its own total, which its parts never read
    exposed = {
        method: track.ok
        & (track.latest <= rounds.cutoffs)
        & (np.maximum.accumulate(np.maximum(track.latest, actuals), axis=1) > rounds.cutoffs)
        for method, track in result.tracks.items()
    }
    anywhere = np.any(list(exposed.values()), axis=0)
    for r in np.flatnonzero(anywhere.any(axis=0)):
        names = [result.names[s] for s in np.flatnonzero(anywhere[:, r])]
        then = inputs.only(with_family(inputs.settings, names)).back_to(int(rounds.years[r]))
        again = replay(then, replace(plan, stories="none"), mapper)
        for method, track in result.tracks.items():
            rows = np.flatnonzero(exposed[method][:, r])
            there = [again.index[result.names[s]] for s in rows]
            for old, new in zip(track.arrays(), again.tracks[method].arrays(), strict=True):
                old[rows, r] = new[there, -1]
    return result
