"""One distribution for each forecast. A sum's is made of its parts'."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.interface import Floats
from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.distribution import MEDIAN, knots_of
from models.uncertainty.error_size import Seen
from models.uncertainty.knots import on_one_side, together
from tasks.engine.rounds import BUDGET, Rounds
from tasks.engine.spread.single import by_target, past_forecasts, with_offsets, with_ranges
from tasks.engine.track import Choice, Piece, Track, each
from tasks.project.settings import Settings

FEWEST_FOR_A_SIDE = 5  # actuals of a difference, to tell that it keeps its sign


def by_distribution(
    pieces: Sequence[Piece], settings: Settings, frame: Rounds, columns: Sequence[int]
) -> list[Piece]:
    if not (columns := list(columns)):
        return list(pieces)
    done: list[Piece] = []
    place: dict[str, tuple[Piece, int]] = {}
    for piece in pieces:
        seen, parts = Seen(piece.facts.actual), [settings.series[n].parts for n in piece.names]
        added = [m for m in (PROJECT, MODELS_ALONE) if parts[0] and m in piece.choices]
        ranged = partial(with_ranges, piece, seen, frame, columns)
        choices = each(
            {m: choice for m, choice in piece.choices.items() if m not in added},
            partial(Choice.changed, change=ranged),
        )
        for method in added:
            sums = [
                _of_a_sum(piece, s, own, place, method, frame, columns)
                for s, own in enumerate(parts)
            ]
            choices[method] = Choice.among([Track.stack(sums)])
        if PROJECT in choices and piece.facts.judgement[:, -1].any():
            track = _stopped_at_zero(choices[PROJECT].track, piece.facts.judgement, seen.side)
            choices[PROJECT] = replace(choices[PROJECT], track=track)
        done.append(replace(piece, choices={m: choices[m] for m in piece.choices}))
        place |= {name: (done[-1], s) for s, name in enumerate(piece.names)}
    return done


def _of_a_sum(
    piece: Piece,
    row: int,
    parts: Mapping[str, float],
    place: Mapping[str, tuple[Piece, int]],
    method: str,
    frame: Rounds,
    columns: list[int],
) -> Track:
    """The parts' knots added up, and drawn in as far as their errors have offset each other."""
    own = [place[name] for name in parts]
    terms = Track.stack([p.choices[method].track.take([s]) for p, s in own])
    seen = Seen(np.stack([p.facts.actual[s] for p, s in own]))
    lead = np.stack([p.lead[s] for p, s in own])
    weights = np.array(list(parts.values()))[:, None, None]

    value = terms.value[..., columns]
    knots = knots_of(terms.bounds[:, :, columns], value + terms.lean[..., columns])
    around = weights[..., None] * (knots - value[..., None])
    around = np.where(weights[..., None] < 0, around[..., ::-1], around)
    width = np.nan_to_num(np.sign(weights) * (around[..., MEDIAN + 1] - around[..., MEDIAN - 1]))
    past = by_target(frame, past_forecasts(lead, terms)[..., : BUDGET + 1])
    around = around.sum(axis=0) * together(seen, past, width)[..., None]

    # Terms that all keep to the sum's side of zero keep it there.
    total, track = Seen(piece.facts.actual[[row]]), piece.choices[method].track.take([row])
    kept = (seen.side * np.sign(weights[..., 0]) == total.side).all(axis=0)
    side = np.where(kept | (total.counts.sum(axis=-1) < FEWEST_FOR_A_SIDE), 0, total.side)
    around = on_one_side(track.value[..., columns], around[None], side, total.level)
    return with_offsets(track, columns, around, terms.errors[..., 0].min(axis=0)[None])


def _stopped_at_zero(track: Track, judgement: Floats, side: Floats) -> Track:
    """Today's judgement moves the range as a whole, but no bound across zero."""
    moved, side, bounds = judgement[:, -1, :, None], side[:, -1, None, None], track.bounds.copy()
    stays = (track.value[:, -1, :, None] + moved) * side >= 0
    stays = stays & (bounds[:, -1] * side >= 0)
    bounds[:, -1] = np.where(stays & ((bounds[:, -1] + moved) * side < 0), -moved, bounds[:, -1])
    return replace(track, bounds=bounds)
