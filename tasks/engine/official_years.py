"""The official member beyond the budget: the nowcast is the office's, and its plan is filled."""

from collections.abc import Sequence

import numpy as np

from models.combine import mix, normalised
from models.interface import Floats
from tasks.engine.members import Members
from tasks.engine.rounds import BUDGET
from tasks.engine.track import Track


def complete_official(
    members: Members, i: int, tracks: Sequence[Track], values: Floats, weights: Floats
) -> None:
    """Member `i` is the official one. Changes `values` and `weights` in place."""
    now, official = members.back, values[i]
    usable = np.stack([track.ok for track in tracks])
    usable[i] = False
    has_others = np.asarray(usable.any(axis=0))
    shares = weights[..., 0] * usable
    shares = normalised(np.where(shares.sum(axis=0) > 0, shares, usable))
    others = mix(values, shares * usable)
    guide = np.where(has_others[..., None], others, members.plain_growth())

    net = guide - members.effect  # so that a measure is not taken for growth
    for h in range(now + BUDGET + 1, values.shape[-1]):
        with np.errstate(all="ignore"):
            rate = net[..., h] / net[..., h - 1]
        rate = np.where(np.isfinite(rate) & (rate > 0), rate, 1)
        grown = (official[..., h - 1] - members.effect[..., h - 1]) * rate + members.effect[..., h]
        official[..., h] = np.where(np.isnan(official[..., h]), grown, official[..., h])

    alone = np.eye(len(tracks))[i][:, None, None]
    for h in range(now + 1):
        given = np.isfinite(official[..., h])
        early = np.where(given | ~has_others, alone, shares)
        weights[..., h] = np.where(tracks[i].ok, early, weights[..., h])
        last_budget = members.known.facts.last_budget if h == now else np.nan
        stand_in = np.where(np.isnan(last_budget), guide[..., h], last_budget)
        official[..., h] = np.where(given | has_others, official[..., h], stand_in)
