"""Fetches each source on its own, so that one that fails does not stop the others."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from tasks.errors import FiskalError, UsageError, did_you_mean
from tasks.ingest.fetch import bfs, efv, kof, static
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.web import FetchError
from tasks.ingest.parse.refusal import Refusal
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.project.sources import Source
from tasks.words.language import Words
from warehouse.errors import WarehouseError

FETCHERS: dict[str, Callable[[Source, Delivery], None]] = {
    "efv": efv.fetch,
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
        return list(pool.map(lambda n: _fetch(folder, settings, n, today), names))


def _fetch(folder: Folder, settings: Settings, name: str, today: date) -> Fetched:
    source = settings.source[name]
    delivery = Delivery(folder, name, today, Words.of(settings.project))
    try:
        FETCHERS[source.type](source, delivery)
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
