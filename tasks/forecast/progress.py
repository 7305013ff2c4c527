"""Runs the engine's batches here, with a progress bar."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from tasks.engine.batches import BATCH_SIZE, is_slow
from tasks.engine.replay import Batch, Piece, forecast_batch, one_after_another
from tasks.progress import tracked

THREADS = 2  # numpy lets a second one work meanwhile; each more would cost its memory


def with_progress(batches: Sequence[Batch]) -> Iterable[Piece]:
    mapper = _in_threads if _gains_by_threads(batches) else one_after_another
    return tracked(mapper(batches), len(batches), "Forecasting")


def _gains_by_threads(batches: Sequence[Batch]) -> bool:
    """Optimisers and small arrays keep the interpreter to themselves."""
    full = sum(len(batch.names) == BATCH_SIZE for batch in batches)
    slow = (is_slow(batch.inputs, batch.names[0], batch.plan.methods) for batch in batches)
    return (os.cpu_count() or 1) >= THREADS and full >= THREADS and not any(slow)


def _in_threads(batches: Sequence[Batch]) -> Iterator[Piece]:
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(forecast_batch, batches)
