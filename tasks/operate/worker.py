"""What a Dask worker runs. It needs neither the project folder nor a Prefect server."""

from importlib import metadata

from tasks.engine.refit import FitJob, JobResult, fit_job
from tasks.errors import FiskalError
from tasks.release.code import NUMERICS, code_hash


def code_here() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in NUMERICS)
    return f"source {code_hash()[:12]}, {libraries}"


def other_code(worker: str, found: str, expected: str) -> FiskalError:
    return FiskalError(
        f"{worker} has other code ({found}) than this machine ({expected}). Install the same "
        "fiskal and libraries on every worker, and restart them."
    )


def forecast_with(code: str, job: FitJob) -> JobResult:
    """Checked for each batch, because a worker may join at any time."""
    if (found := code_here()) != code:
        raise other_code("A Dask worker", found, code)
    return fit_job(job)
