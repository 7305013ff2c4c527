"""Fetches each source on its own, so that one that fails does not stop the others."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from time import sleep
from typing import Literal

from tasks.errors import FiskalError, UsageError, did_you_mean
from tasks.ingest.fetch import bfs, kof, static
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.web import LONGEST_WAIT, FetchError, PassingError
from tasks.ingest.parse.refusal import Refusal
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.project.sources import Source
from tasks.words.language import Words
from warehouse.errors import WarehouseError

FETCHERS: dict[str, Callable[[Source, Delivery], None]] = {
    "efv": static.fetch_efv,
    "kof": kof.fetch,
    "bfs": bfs.fetch,
    "url": static.fetch,
}


@dataclass(frozen=True)
class Fetched:
    source: str
    status: Literal["new", "unchanged", "failed"]
    files: list[Path]
    message: str
    requests: Sequence[str] = ()  # what only a person can do; the message holds it too
    may_pass: bool = False  # it failed, and is worth another try
    asked_pause: float | None = None  # the seconds that the server wants before that


def fetch_sources(
    folder: Folder, settings: Settings, today: date, only: Sequence[str] = ()
) -> list[Fetched]:
    for name in only:
        if name not in settings.source:
            remedy = did_you_mean(name, settings.source)
            raise UsageError(f"{folder.project_file} has no [source.{name}]. {remedy}")
    names = [name for name in settings.source if not only or name in only]
    # Side by side, so that a dead network costs one time-out and not one for each source.
    with folder.lock("fetch"), ThreadPoolExecutor(max_workers=8) as pool:
        return list(pool.map(lambda n: _with_retries(folder, settings, n, today), names))


def pauses(source: Source) -> list[float]:
    """The seconds before each further try."""
    return [min(2.0**retry, LONGEST_WAIT) for retry in range(source.retries)]


def _with_retries(folder: Folder, settings: Settings, name: str, today: date) -> Fetched:
    """For `fiskal fetch`, which does not load Prefect. In a flow, Prefect retries."""
    fetched = try_source(folder, settings, name, today, 1)
    for attempt, pause in enumerate(pauses(settings.source[name]), start=2):
        if fetched.may_pass:
            sleep(fetched.asked_pause or pause)
            fetched = try_source(folder, settings, name, today, attempt)
    return fetched


def try_source(folder: Folder, settings: Settings, name: str, today: date, attempt: int) -> Fetched:
    """One try, counted from 1. Call this under the lock `fetch`."""
    source = settings.source[name]
    is_last_try = attempt > source.retries
    delivery = Delivery(folder, name, today, Words.of(settings.project), is_last_try)
    try:
        FETCHERS[source.type](source, delivery)
    except PassingError as error:
        if is_last_try:
            message = f"{error} Gave up at try {attempt}; fetch again later."
            return Fetched(name, "failed", delivery.files, message)
        return Fetched(name, "failed", [], str(error), may_pass=True, asked_pause=error.wait)
    except (FetchError, Refusal, FiskalError, WarehouseError) as error:
        return Fetched(name, "failed", delivery.files, str(error))
    except OSError as error:
        message = (
            f"The download could not be saved ({error}). Check your rights and the free space."
        )
        return Fetched(name, "failed", delivery.files, message)
    except Exception as error:  # its text is left out, because it may hold a key
        message = f"fiskal failed on this source ({type(error).__name__}). Please report that."
        return Fetched(name, "failed", delivery.files, message)
    files, requests = delivery.files, delivery.requests
    what = files[0].name if len(files) == 1 else f"{len(files)} files"
    outcome = f"Put {what} in the inbox." if files else "Nothing new."
    message = " ".join([outcome, *delivery.notes, *requests])
    return Fetched(name, "new" if files else "unchanged", files, message, requests)
