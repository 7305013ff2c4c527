"""The office's steps as tracks, so that a backtest can score them beside the methods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.interface import Floats, Ints, texts
from models.method import DRAFT, IN_FORCE, PROJECT, WITH_JUDGEMENT
from tasks.engine.track import Choice, Piece, Track

FROM_FACTS = (DRAFT, IN_FORCE, WITH_JUDGEMENT)


def with_steps(piece: Piece, methods: Sequence[str], today: int) -> Piece:
    facts, tracks = piece.facts, {}
    if DRAFT in methods:
        tracks[DRAFT] = _stored(
            DRAFT, facts.draft, facts.official_late, np.maximum(facts.latest, facts.official_latest)
        )
    if IN_FORCE in methods:  # voted after the cut-off, so never real time
        tracks[IN_FORCE] = _stored(
            IN_FORCE, facts.in_force, facts.official_late, np.full_like(facts.latest, today + 1)
        )
    if WITH_JUDGEMENT in methods:
        own = piece.choices[PROJECT].track
        never = ~facts.judgement.any(axis=(1, 2)).reshape(-1, 1)
        failure = np.where(never, f"it has no {WITH_JUDGEMENT}", own.failure)
        track = Track.of(WITH_JUDGEMENT, own.value + facts.judgement, own.late, failure, own.latest)
        tracks[WITH_JUDGEMENT] = replace(track, relinked=own.relinked, office=own.office)
    return replace(piece, choices=piece.choices | {m: Choice.among([t]) for m, t in tracks.items()})


def _stored(label: str, value: Floats, late: Floats, latest: Ints) -> Track:
    failure = texts(latest.shape)
    failure[np.isnan(value).all(axis=-1)] = f"it has no {label}"
    return replace(Track.of(label, value, late, failure, latest), office=np.ones(value.shape))
