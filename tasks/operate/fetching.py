"""The fetch as the service does it: every source is tried, and then any failure is an error."""

from datetime import date

from tasks.errors import FiskalError
from tasks.ingest.fetch import fetch_sources
from tasks.operate import outbox
from tasks.operate.logs import say
from tasks.operate.messages import Message
from tasks.project.folder import Folder
from tasks.project.settings import Settings


def fetch_all(folder: Folder, settings: Settings, today: date) -> None:
    fetched = fetch_sources(folder, settings, today)
    for result in fetched:
        if result.status == "new" or result.requests:
            say(f"{result.source}: {result.message}")
        for request in result.requests:  # every fetch repeats it until it is done
            subject = f"{settings.project.name}: the source {result.source} needs a person"
            outbox.keep(folder, settings.notify, request, Message(subject, request))
    if failed := [result for result in fetched if result.status == "failed"]:
        raise FiskalError("\n".join(f"{f.source} was not fetched: {f.message}" for f in failed))
