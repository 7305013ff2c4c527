"""Points Prefect at one server for a while, and keeps its chatter out of the terminal."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager

from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from flows.step import server_error
from tasks.operate.logs import log_file
from tasks.project.folder import Folder

PATIENCE = 20  # seconds


@contextmanager
def session(folder: Folder, url: str, login: str = "") -> Iterator[None]:
    logged_in = temporary_settings({PREFECT_API_AUTH_STRING: login} if login else None)
    with _logged_to_file(folder), temporary_settings({PREFECT_API_URL: url}), logged_in:
        try:
            yield
        except Exception as error:
            if fault := server_error(error):
                raise fault from None
            raise
        finally:
            _drain()


def _drain() -> None:
    """Left until exit, these would write to a server that is gone, and print tracebacks.

    The one use of Prefect's private interface: it has no public way to wait for its events.
    pyproject.toml allows only the minor version that tests/flows/test_drain.py has passed with.
    """
    EventsWorker.drain_all(timeout=PATIENCE)
    APILogWorker.drain_all(timeout=PATIENCE)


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
