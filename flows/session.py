"""Points Prefect at one server for a while, and keeps its chatter out of the terminal."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager

import httpx
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from flows.access import CLIENT_LOGIN, shown
from flows.drain import drain
from tasks.errors import FiskalError
from tasks.operate.logs import log_file
from tasks.project.folder import Folder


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
            drain()


def server_error(error: BaseException) -> FiskalError | None:
    """In plain words, if the server is at fault. Prefect wraps some such errors in others."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, httpx.HTTPError | FiskalError):
        cause = cause.__cause__
    if not isinstance(cause, httpx.HTTPError):
        return None
    server = f"The Prefect server at {shown(PREFECT_API_URL.value())}"
    if not isinstance(cause, httpx.HTTPStatusError):
        return FiskalError(f"{server} has stopped answering. Check that it runs.")
    status = cause.response.status_code
    remedy = f"Check {CLIENT_LOGIN}." if status in (401, 403) else "See its log."
    return FiskalError(f"{server} answered with status {status}. {remedy}")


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
