"""The fetch as the service does it: every source is tried, and then any failure is an error."""

from datetime import date

from tasks.errors import FiskalError
from tasks.ingest.fetch import fetch_sources
from tasks.operate.logs import say
from tasks.project.folder import Folder
from tasks.project.settings import Settings


def fetch_all(folder: Folder, settings: Settings, today: date) -> None:
    fetched = fetch_sources(folder, settings, today)
    for result in fetched:
        if result.status == "new":
            say(f"{result.source}: {result.message}")
    if failed := [result for result in fetched if result.status == "failed"]:
        raise FiskalError("\n".join(f"{f.source} was not fetched: {f.message}" for f in failed))
