"""Runs the engine's fits here, with a progress bar."""

from collections.abc import Iterable, Sequence

from tasks.engine.batches import in_threads
from tasks.engine.refit import FitJob, JobResult, fit_job, one_after_another
from tasks.progress import tracked


def with_progress(jobs: Sequence[FitJob]) -> Iterable[JobResult]:
    if any(job.slow for job in jobs):  # an optimiser keeps the interpreter to itself
        results = one_after_another(jobs)
    else:
        results = in_threads(fit_job, jobs, sum(len(job.names) for job in jobs))
    return tracked(results, len(jobs), "Forecasting")
