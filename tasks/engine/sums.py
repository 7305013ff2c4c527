"""Adds signed parts. A sum is missing wherever one of its parts is."""

from dataclasses import fields

import numpy as np

from models.method import SUM
from tasks.engine.track import Facts, Track
from tasks.errors import listed

PROJECT = "project"  # the method that the settings give


def _signed_sum(values: np.ndarray, signs: np.ndarray) -> np.ndarray:
    return np.asarray((values.T * signs).T.sum(axis=0, keepdims=True))


def added_facts(facts: Facts, rows: list[int], signs: np.ndarray) -> Facts:
    added = {}
    for name in (f.name for f in fields(facts)):
        values = getattr(facts, name)[rows]
        is_day = name.endswith("latest")
        added[name] = values.max(axis=0, keepdims=True) if is_day else _signed_sum(values, signs)
    return Facts(**added)


def added_track(parts: Track, names: list[str], signs: np.ndarray) -> Track:
    failure = np.full((1, parts.failure.shape[1]), "", dtype=object)
    missing = ~parts.ok
    for r in np.flatnonzero(missing.any(axis=0)):
        failure[0, r] = f"it lacks {listed(np.array(names, dtype=object)[missing[:, r]])}"
    value, late = _signed_sum(parts.value, signs), _signed_sum(parts.late, signs)
    return Track.of(SUM, value, late, failure, parts.latest.max(axis=0, keepdims=True))
