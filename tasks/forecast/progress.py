"""Runs the engine's batches here, with a progress bar."""

from collections.abc import Iterable, Sequence

from tasks.engine.replay import Batch, Piece, one_after_another
from tasks.progress import tracked


def with_progress(batches: Sequence[Batch]) -> Iterable[Piece]:
    return tracked(one_after_another(batches), len(batches), "Forecasting")
