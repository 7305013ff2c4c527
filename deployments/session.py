"""Points Prefect at one server for a while, and keeps its chatter out of the terminal."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager

from packaging.version import Version
from prefect.client.base import ServerType
from prefect.client.orchestration import SyncPrefectClient
from prefect.events.clients import get_events_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings
from prefect.utilities.asyncutils import run_coro_as_sync

from flows.step import server_error
from tasks.errors import UsageError
from tasks.operate.login import shown
from tasks.operate.logs import log_file
from tasks.project.folder import Folder

PATIENCE = 20  # seconds
OLDEST_SERVER = "3.6.14"  # older ones do not know how our client opens the stream of events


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


def check_server(client: SyncPrefectClient, url: str) -> None:
    """Without the stream of events, the runner starts nothing and no trigger fires."""
    if client.server_type == ServerType.CLOUD:
        return
    version = client.api_version()
    if not Version(OLDEST_SERVER) <= Version(version) < Version("4"):
        raise UsageError(
            f"The Prefect server at {shown(url)} has version {version}. fiskal needs Prefect 3, "
            f"from {OLDEST_SERVER} on. Upgrade the server, or unset PREFECT_API_URL to let "
            "`fiskal serve` start its own."
        )
    try:
        run_coro_as_sync(asyncio.wait_for(_open_events(), PATIENCE))
    except Exception as error:  # Prefect raises some of them as plain exceptions
        raise UsageError(
            f"The Prefect server at {shown(url)} answers, but takes no websocket "
            f"({type(error).__name__}). Let the proxy in front of it pass websockets on to "
            "/api/events/in and /api/events/out."
        ) from None


async def _open_events() -> None:
    async with get_events_client(reconnection_attempts=0):
        pass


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
