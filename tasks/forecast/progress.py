"""Runs the engine's fits here, with a progress bar."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from tasks.engine.batches import BATCH_SIZE
from tasks.engine.refit import FitJob, JobResult, fit_job, one_after_another
from tasks.progress import tracked

THREADS = 2  # numpy lets a second one work meanwhile; each more would cost its memory


def with_progress(jobs: Sequence[FitJob]) -> Iterable[JobResult]:
    mapper = _in_threads if _gains_by_threads(jobs) else one_after_another
    return tracked(mapper(jobs), len(jobs), "Forecasting")


def _gains_by_threads(jobs: Sequence[FitJob]) -> bool:
    """Optimisers and small arrays keep the interpreter to themselves."""
    full = sum(len(job.names) == BATCH_SIZE for job in jobs)
    return (os.cpu_count() or 1) >= THREADS and full >= THREADS and not any(j.slow for j in jobs)


def _in_threads(jobs: Sequence[FitJob]) -> Iterator[JobResult]:
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(fit_job, jobs)
