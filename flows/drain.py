"""The one use of Prefect's private interface. It has no public way to wait for its events.

pyproject.toml allows only the minor version that tests/flows/test_drain.py has passed with.
"""

from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

PATIENCE = 20  # seconds


def drain() -> None:
    """Left until exit, these would write to a server that is gone, and print tracebacks."""
    EventsWorker.drain_all(timeout=PATIENCE)
    APILogWorker.drain_all(timeout=PATIENCE)
