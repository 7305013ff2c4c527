"""Stage 8, sum: parts into totals, by year. A sum is missing wherever one of its parts is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.interface import Floats
from models.method import MODELS_ALONE, PROJECT, SUM
from tasks.engine.rounds import NEVER
from tasks.engine.select.known import Known
from tasks.engine.track import Choice, Facts, Piece, Track, constant, is_constant
from tasks.errors import listed
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings


@dataclass(frozen=True)
class Added:
    """The parts of some sums, added up."""

    facts: Facts
    tracks: Mapping[str, Track]
    lead: Floats


def add_up(
    pieces: Sequence[Piece],
    settings: Settings,
    batches: Callable[[Sequence[str]], Sequence[Sequence[str]]],
    beside: Callable[[Sequence[str], Added], Piece],
) -> list[Piece]:
    """With the sums, inner ones first. `beside` gives them their own figures and rival methods."""
    done, waiting = list(pieces), sums_in_order(settings)
    while waiting:
        place = {name: (i, s) for i, piece in enumerate(done) for s, name in enumerate(piece.names)}
        ready = [name for name in waiting if place.keys() >= settings.series[name].parts.keys()]
        for names in batches(ready):
            each = [_added(done, place, settings.series[name].parts) for name in names]
            tracks = {m: Track.stack([own.tracks[m] for own in each]) for m in each[0].tracks}
            added = Added(
                Facts.stack([own.facts for own in each]),
                tracks,
                np.concatenate([own.lead for own in each]),
            )
            done.append(replace(beside(names, added), lead=added.lead))
        waiting = [name for name in waiting if name not in ready]
    return done


def _added(
    pieces: Sequence[Piece], place: Mapping[str, tuple[int, int]], parts: Mapping[str, float]
) -> Added:
    rows: dict[int, list[int]] = {}
    for part in parts:
        rows.setdefault(place[part][0], []).append(place[part][1])
    names = [pieces[i].names[s] for i, own in rows.items() for s in own]
    weights = np.array([parts[name] for name in names])
    facts = Facts.stack([pieces[i].facts.take(own) for i, own in rows.items()])
    arrays = {
        f.name: own.max(axis=0, keepdims=True)
        if f.name.endswith("latest")
        else _weighted(own, weights)
        for f, own in zip(fields(facts), facts.arrays(), strict=True)
    }
    tracks = {
        method: _added_track(
            Track.stack([pieces[i].choices[method].track.take(own) for i, own in rows.items()]),
            names,
            weights,
        )
        for method in (PROJECT, MODELS_ALONE)
        if method in pieces[0].choices
    }
    lead = np.max(
        [pieces[i].lead[own].max(axis=0, keepdims=True) for i, own in rows.items()], axis=0
    )
    return Added(Facts(**arrays), tracks, lead)


def _weighted(values: NDArray[Any], weights: Floats) -> NDArray[Any]:
    if is_constant(values):
        return constant(values.flat[0] * weights.sum(), (1, *values.shape[1:]))
    return np.asarray((values.T * weights).T.sum(axis=0, keepdims=True))


def _added_track(parts: Track, names: list[str], weights: Floats) -> Track:
    failure, missing = np.full((1, parts.failure.shape[1]), "", dtype=object), ~parts.ok
    for r in np.flatnonzero(missing.any(axis=0)):
        failure[0, r] = f"it lacks {listed(np.array(names, dtype=object)[missing[:, r]])}"
    value, late = _weighted(parts.value, weights), _weighted(parts.late, weights)
    track = Track.of(SUM, value, late, failure, parts.latest.max(axis=0, keepdims=True))
    size = np.abs(parts.value.T * weights).T
    with np.errstate(all="ignore"):
        office = np.nan_to_num((size * parts.office).sum(axis=0) / size.sum(axis=0))[None]
    return replace(track, relinked=_weighted(parts.relinked, weights), office=office)


def with_parts(known: Known, parts: Facts) -> Known:
    """A sum's own figures, or its parts' wherever it has none."""
    facts, history = known.facts, known.history
    borrowed = (np.isnan(facts.actual) & np.isfinite(parts.actual)).any(axis=-1)
    no_official = np.isnan(facts.official)
    borrowed_official = (no_official & np.isfinite(parts.official)).any(axis=-1)
    either = (
        "actual",
        "newest",
        "first",
        "official",
        "official_shown",
        "last_budget",
        "draft",
        "in_force",
    )
    facts = replace(
        facts,
        **{
            n: np.where(np.isnan(getattr(facts, n)), getattr(parts, n), getattr(facts, n))
            for n in either
        },
        latest=np.maximum(facts.latest, np.where(borrowed, parts.latest, NEVER)),
        official_latest=np.maximum(
            facts.official_latest, np.where(borrowed_official, parts.official_latest, NEVER)
        ),
        official_late=np.where(no_official, parts.official_late, facts.official_late),
        # What a sum's forecast contains are the measures and opinions of its parts.
        effect=parts.effect,
        judgement=parts.judgement,
        decision=parts.decision,
    )
    if known.season > 1:
        return replace(known, facts=facts)
    own = np.isin(np.arange(len(known.names)), list(known.sources.measures))[:, None, None]
    effect = parts.effect.repeat(history.season, axis=-1) / history.season
    return replace(
        known,
        history=replace(history, annual=facts.actual),
        effect=np.where(own, 0 if known.effect is None else known.effect, effect),
        facts=replace(facts, late=np.where(own, facts.late, parts.late)),
    )


def as_added(choices: Mapping[str, Choice], added: Added) -> dict[str, Choice]:
    return dict(choices) | {method: Choice.among([track]) for method, track in added.tracks.items()}
