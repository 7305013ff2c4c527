"""Ranges from a method's own past errors at the same horizon."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.uncertainty.intervals import ranges
from tasks.engine.rounds import Rounds
from tasks.engine.track import Choice, Piece, Track
from tasks.project.settings import Settings


def by_past_errors(
    pieces: Sequence[Piece], settings: Settings, frame: Rounds, columns: Sequence[int]
) -> list[Piece]:
    return [piece.changed(partial(_of_the_list, piece, frame, columns)) for piece in pieces]


def _of_the_list(piece: Piece, frame: Rounds, columns: Sequence[int], choice: Choice) -> Choice:
    choice = choice.changed(partial(_with_ranges, piece, frame, columns))
    if len(choice.entries) == 1:
        return choice
    # A method without a past borrows that of the list.
    track, whole = choice.track, _with_ranges(piece, frame, columns, choice.track)
    borrow = np.isnan(track.bounds[..., 0])
    bounds = np.where(borrow[..., None], whole.bounds, track.bounds)
    return replace(
        choice,
        track=replace(track, bounds=bounds, errors=np.where(borrow, whole.errors, track.errors)),
    )


def _with_ranges(piece: Piece, frame: Rounds, columns: Sequence[int], track: Track) -> Track:
    if not columns or not track.ok.any():
        return track
    bounds, errors = np.full(track.bounds.shape, np.nan), np.zeros(track.errors.shape, dtype=int)
    facts, judged = piece.facts, track.judged
    for h in columns:
        value = track.value[..., h]
        # The office's own figure is no worse for the actuals that we lack.
        steps = 1 + piece.lag * (value != facts.official[..., h]) / (h + 1)
        bounds[..., h, :], errors[..., h] = ranges(
            value, facts.actual, frame.by_target_year(judged[..., h], h), steps
        )
    return replace(track, bounds=bounds, errors=errors)
