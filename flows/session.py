"""Points Prefect at one server for a while, and keeps its chatter out of the terminal."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager

import httpx
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows.server import shown
from tasks.errors import FiskalError
from tasks.operate.logs import log_file
from tasks.project.folder import Folder

DRAIN = 20  # seconds
# What Prefect's client raises. It wraps some faults of the connection in a RuntimeError.
SERVER_FAULTS = (httpx.HTTPError, RuntimeError)


@contextmanager
def session(folder: Folder, url: str) -> Iterator[None]:
    with _logged_to_file(folder), temporary_settings({PREFECT_API_URL: url}):
        try:
            yield
        except SERVER_FAULTS as error:
            if not (fault := server_fault(error)):
                raise
            raise FiskalError(
                f"The Prefect server at {shown(url)} {fault}. Check it and its login "
                "(PREFECT_API_AUTH_STRING), then run again."
            ) from None
        finally:
            # Left until exit, they would write to a server that is gone, and print tracebacks.
            EventsWorker.drain_all(timeout=DRAIN)
            APILogWorker.drain_all(timeout=DRAIN)


def server_fault(error: BaseException) -> str:
    """Empty if the error is none of the server's."""
    for cause in (error, error.__cause__):
        if isinstance(cause, httpx.HTTPStatusError):
            return f"answered with status {cause.response.status_code}"
        if isinstance(cause, httpx.HTTPError):
            return "stopped answering"
    return ""


@contextmanager
def _logged_to_file(folder: Folder) -> Iterator[None]:
    logger = logging.getLogger("prefect")
    with closing(logging.FileHandler(log_file(folder, "prefect"), encoding="utf-8")) as handler:
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s %(message)s"))
        logger.addHandler(handler)
        propagated, logger.propagate = logger.propagate, False
        try:
            yield
        finally:
            logger.propagate = propagated
            logger.removeHandler(handler)
