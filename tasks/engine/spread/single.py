"""The distribution of one series' forecast, from the errors of forecasts like it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.interface import Flags, Floats
from models.uncertainty.distribution import BOUNDS, MEDIAN
from models.uncertainty.error_size import LEADS, Seen, Sizes, sizes
from models.uncertainty.intervals import FEWEST_ERRORS
from models.uncertainty.knots import offsets, on_one_side
from tasks.engine.rounds import BUDGET, Rounds
from tasks.engine.track import Piece, Track

CAUTION = 0.5  # a range without any past error is wider by this share


def with_ranges(
    piece: Piece, seen: Seen, frame: Rounds, columns: Sequence[int], track: Track
) -> Track:
    if not track.ok.any():
        return track
    # The office's weight, in the rounds that have its figure for their budget year.
    office = np.where(piece.drafted & track.ok, np.nan_to_num(track.office[..., -1]), 0)
    lead = piece.lead + piece.uneven[..., None] * (piece.lead > 0)
    if office.any():  # its figure is no worse for the actuals that we lack
        lead = np.maximum(lead - (piece.lag * office)[..., None], np.minimum(lead, 1))
    typical, count = _typical(seen, frame, past_forecasts(piece.lead, track), lead, office > 0)

    value = track.value[..., columns]
    caution = 1 + CAUTION * np.maximum(1 - count / FEWEST_ERRORS, 0)
    error = typical.at(lead[..., columns]) * seen.unit(value)
    around = offsets(error * caution[..., None], typical.tilt)
    return with_offsets(track, columns, on_one_side(value, around, seen.side, seen.level), count)


def past_forecasts(lead: Floats, track: Track) -> Floats:
    """Series x rounds x LEADS, of the years that were still open."""
    first = np.s_[..., : len(LEADS)]
    return np.where(lead[first] > 0, track.judged[first], np.nan)


def by_target(frame: Rounds, values: Floats) -> Floats:
    """From series x rounds x columns to series x 1 x years forecast x columns."""
    return np.stack([frame.by_target_year(values[..., h], h) for h in range(values.shape[-1])], -1)


def with_offsets(track: Track, columns: Sequence[int], around: Floats, count: Floats) -> Track:
    bounds, lean = np.full(track.bounds.shape, np.nan), track.lean
    bounds[:, :, columns] = track.value[..., columns, None] + around[..., BOUNDS]
    if around[..., MEDIAN].any():
        lean = np.zeros(lean.shape)
        lean[..., columns] = around[..., MEDIAN]
    errors = np.broadcast_to(count.astype(int)[..., None], track.errors.shape)
    return replace(track, bounds=bounds, lean=lean, errors=errors)


def _typical(
    seen: Seen, frame: Rounds, past: Floats, lead: Floats, drafted: Flags
) -> tuple[Sizes, Floats]:
    """And by round, how many past budgets are behind it.

    The office's figures and the models' are judged apart. Where a round had no model's forecast,
    a plain drift stands in.
    """

    def judged(forecasts: Floats, leads: Floats) -> Sizes:
        return sizes(seen, by_target(frame, forecasts), by_target(frame, leads))

    def counted(forecasts: Floats) -> Floats:
        made = np.isfinite(by_target(frame, forecasts[..., : BUDGET + 1])[..., BUDGET:])
        return seen.added(made.astype(float), seen.counts)[..., 0]

    begun, lead = seen.counts.any(axis=-1, keepdims=True), lead[..., : len(LEADS)]
    past = np.where(begun | (past != 0), past, np.nan)
    own = np.isfinite(past) & ~drafted[..., None]
    stand_in = seen.by_drift(frame.index) if (begun & ~own).any() else np.nan
    models = judged(np.where(own, past, stand_in), np.where(own, lead, LEADS))
    models = replace(models, tilt=np.zeros_like(models.tilt))  # a model's bias does not last
    if not drafted.any():
        return models, counted(past)

    theirs = np.where(drafted[..., None], past, np.nan)
    office, count = judged(theirs, lead), counted(theirs)
    few = drafted & (count < FEWEST_ERRORS)
    larger = np.where(count[..., None] > 0, np.maximum(models.size, office.size), models.size)
    typical = replace(models, size=larger).where(few, office.where(drafted, models))
    return typical, np.where(drafted, count, counted(past))
