"""Marks a release from before it is written until its notification is kept.

A run that is killed in between would otherwise leave a release of which nobody hears.
"""

from datetime import date
from pathlib import Path

from tasks.files import write_text
from tasks.operate import outbox
from tasks.operate.messages import message_about
from tasks.operate.served import is_at_work
from tasks.project.folder import Folder
from tasks.project.operations import Notify
from tasks.project.settings import Settings
from tasks.publish.runs import Run
from tasks.release.stored import list_releases


def mark(folder: Folder, notify: Notify, release: str) -> None:
    if outbox.recipients(notify):
        write_text(_directory(folder) / f"{release}.mark", "")


def unmark(folder: Folder, release: str) -> None:
    (_directory(folder) / f"{release}.mark").unlink(missing_ok=True)


def make_up(folder: Folder, settings: Settings) -> None:
    """Keeps a message about each release whose run did not live to tell of it."""
    marked = sorted(file.stem for file in _directory(folder).glob("*.mark"))
    if not marked or is_at_work(folder, "run"):
        return
    published = set(list_releases(folder)["release"])
    for release in marked:
        run = Run(folder, "service", date.today(), release=release, published=release in published)
        if message := message_about(run, settings, None):
            outbox.keep(folder, settings.notify, f"release {release}", message)
        unmark(folder, release)


def _directory(folder: Folder) -> Path:
    return folder.state / "untold"
