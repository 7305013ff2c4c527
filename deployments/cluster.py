"""Fits batches of series on a Dask cluster. Only this process writes to the project."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from tasks.engine.refit import FitJob, JobResult, Mapper
from tasks.errors import FiskalError, UsageError
from tasks.numbers import count
from tasks.operate.logs import say
from tasks.operate.worker import code_here, forecast_with, other_code
from tasks.progress import tracked

CONNECT = 10  # seconds
NO_WORKERS = 20  # seconds; long enough for one to be restarted


@contextmanager
def dask_mapper(address: str) -> Iterator[Mapper]:
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise UsageError(
            "--dask needs prefect-dask. Install fiskal with its extra `dask`."
        ) from None
    # Its faults come back as errors, and it would log each with a traceback as well.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = PrefectDaskClient(address, timeout=CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError:
        raise UsageError(f"--dask: write {address!r} like tcp://HOST:8786.") from None
    except OSError:
        raise FiskalError(
            f"No Dask scheduler answers at {address}. Start it, or leave out --dask."
        ) from None
    with client:
        _check_workers(client, address)
        yield partial(_map, client, address)


def _await_worker(client: Any, address: str) -> None:
    deadline = time.monotonic() + NO_WORKERS
    while not client.nthreads():
        if time.monotonic() > deadline:
            raise FiskalError(
                f"The Dask scheduler at {address} has no workers. Start one with "
                f"`dask worker {address}`, or leave out --dask."
            )
        time.sleep(0.5)


def _check_workers(client: Any, address: str) -> None:
    _await_worker(client, address)
    codes, expected = client.run(code_here, on_error="return"), code_here()
    for worker, code in codes.items():
        if code != expected and not isinstance(code, OSError):  # that one has just left
            shown = code if isinstance(code, str) else "no fiskal, or another version"
            raise other_code(f"The Dask worker {worker}", shown, expected)
    say(f"Using {count(len(codes), 'Dask worker')} at {address}.")


def _map(client: Any, address: str, jobs: Sequence[FitJob]) -> Iterator[JobResult]:
    from distributed import KilledWorker

    # Plain functions and not Prefect tasks: a worker cannot reach a server on our loopback.
    code = code_here()
    try:
        futures = [client.submit(forecast_with, code, job, pure=False) for job in jobs]
        for future in tracked(futures, len(futures), "Forecasting"):
            yield _result(client, address, future)
    except KilledWorker:
        raise FiskalError(
            "One batch of series killed several Dask workers. Give them more memory."
        ) from None
    except (CancelledError, OSError):
        raise FiskalError(
            f"The Dask scheduler at {address} was lost. Nothing was published."
        ) from None


def _result(client: Any, address: str, future: Any) -> JobResult:
    """The scheduler gives a lost worker's batches to another, and would wait for one for ever."""
    while True:
        try:
            result: JobResult = future.result(timeout=5)
            return result
        except TimeoutError:
            _await_worker(client, address)
