"""Stage 7, amend: judgements, then decisions. Both stay beside the tracks, as differences."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.interface import Floats
from models.method import PROJECT
from tasks.engine.amend.decisions import decided
from tasks.engine.rounds import Rounds
from tasks.engine.select.opinions import Opinion, Opinions
from tasks.engine.track import Piece
from tasks.project.resolve import leaves
from tasks.project.settings import Settings


def amend(
    pieces: Sequence[Piece], opinions: Opinions, settings: Settings, frame: Rounds
) -> tuple[list[Piece], dict[str, dict[str, object]]]:
    """And by series, the opinions that count today, as plain data."""
    if not (opinions.judgements or opinions.decisions) or PROJECT not in pieces[0].choices:
        return list(pieces), {}
    # A year that needs no forecast takes no opinion.
    values = [np.where(p.lead > 0, p.choices[PROJECT].track.value, np.nan) for p in pieces]
    value = {
        name: own[s]
        for p, own in zip(pieces, values, strict=True)
        for s, name in enumerate(p.names)
    }

    counting = [
        o
        for o in opinions.judgements
        if o.series in value and np.isfinite(value[o.series][o.round, o.column])
    ]
    judgement = {
        name: _judged(value[name], [o for o in counting if o.series == name])
        for name in {o.series for o in counting}
    }
    today = {
        name: own[-1] + (judgement[name][-1] if name in judgement else 0)
        for name, own in value.items()
    }
    shown = {
        name: p.choices[PROJECT].track.value[s, -1]
        for p in pieces
        for s, name in enumerate(p.names)
    }
    outcome = decided(today, shown, opinions, settings, frame)

    stories: dict[str, dict[str, object]] = {}
    current = [o for o in counting if o.round == len(frame) - 1]
    for name in {o.series for o in (*current, *outcome.counting)} | outcome.passed_down.keys():
        stories[name] = {
            "judgements": [_told(o, frame) for o in current if o.series == name],
            "decisions": [
                _told(o, frame) | _gains(o, opinions, settings)
                for o in outcome.counting
                if o.series == name
            ],
            "decided_by": outcome.passed_down.get(name, {}),
        }
    return [_with(piece, judgement, outcome.differences) for piece in pieces], stories


def _judged(value: Floats, own: Sequence[Opinion]) -> Floats:
    """Rounds x columns. A lasting judgement changes the later years by the same per cent."""
    added, carried = np.zeros(value.shape), np.ones(len(value))
    for column in range(value.shape[1]):
        level = np.nan_to_num(value[:, column]) * carried
        added[:, column] = level - np.nan_to_num(value[:, column])
        before = carried.copy()
        for opinion in (o for o in own if o.column == column):
            added[opinion.round, column] += opinion.value
            if opinion.lasting and level[opinion.round]:
                carried[opinion.round] += (
                    before[opinion.round] * opinion.value / level[opinion.round]
                )
    return added


def _with(piece: Piece, judgement: dict[str, Floats], decision: dict[str, Floats]) -> Piece:
    if not any(name in judgement or name in decision for name in piece.names):
        return piece
    judged, set_ = np.zeros((2, *piece.lead.shape))
    for s, name in enumerate(piece.names):
        judged[s], set_[s, -1] = judgement.get(name, 0), decision.get(name, 0)
    return replace(piece, facts=replace(piece.facts, judgement=judged, decision=set_))


def _told(opinion: Opinion, frame: Rounds) -> dict[str, object]:
    about = {"value": opinion.value, "reason": opinion.reason, "lasting": opinion.lasting}
    return {"period": frame.periods[opinion.column], **about, **opinion.origin}


def _gains(decision: Opinion, opinions: Opinions, settings: Settings) -> dict[str, object]:
    gains: dict[str, float] = {}
    factors, at = set(), (-1, decision.column)
    for leaf, weight in leaves(settings, decision.series).items():
        since = opinions.since[leaf, decision.day]
        factors.add(float(since.factor[at]))
        for name, gained in since.by_measure.items():
            gains[name] = gains.get(name, 0) + weight * float(gained[at])
    return {
        "gains": {name: gain for name, gain in gains.items() if gain},
        "rate_changed": factors != {1},
    }
