"""Tells the operator. A message that cannot be sent costs no release, and is sent later."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path

from tasks.errors import FiskalError, in_plain_words
from tasks.files import write_text
from tasks.ingest.fetch import Fetched
from tasks.journal import head
from tasks.operate import outbox
from tasks.operate.channels import recipients, send
from tasks.operate.logs import say
from tasks.operate.messages import Message, message_about
from tasks.operate.served import is_at_work
from tasks.project.folder import Folder
from tasks.project.operations import Notify
from tasks.project.settings import Settings
from tasks.publish.runs import Run
from tasks.release.stored import list_releases
from warehouse.errors import WarehouseError

PATIENCE = 15  # seconds that a recipient's failures may cost in one round


@contextmanager
def announced(run: Run, settings: Settings) -> Iterator[None]:
    """For a run that may end before its flow's task `notify`."""
    try:
        with in_plain_words():
            yield
    except Exception as error:
        if not run.announced:
            announce(run, settings, error)
        raise
    if not run.announced:
        announce(run, settings, None)


def announce(run: Run, settings: Settings, error: Exception | None) -> Message | None:
    """Tells what came of the run, and whatever else is waiting. Returns the run's message."""
    folder, notify, is_lost = run.folder, settings.notify, False
    run.announced = True
    if message := message_about(run, settings, error) if recipients(notify) else None:
        try:
            outbox.keep(folder, notify, f"run {run.run_id}", message)
        except OSError:  # a full disk must be told all the more
            for recipient in recipients(notify):
                if fault := send(notify, recipient, _with_journal(folder, message)):
                    say(f"{fault} Nor could it be kept.")
                    is_lost = True
    with suppress(OSError, WarehouseError):  # the marks stay for the next time
        if run.published and not is_lost:
            _pending(folder, run.release).unlink(missing_ok=True)
        keep_pending(folder, settings)
    deliver(folder, notify)
    return message


def mark_pending(folder: Folder, notify: Notify, release: str) -> None:
    """Marks a release from before it is written until its notification is kept.

    A run that is killed in between would otherwise leave a release of which nobody hears.
    """
    if recipients(notify):
        write_text(_pending(folder, release), "")


def keep_pending(folder: Folder, settings: Settings) -> None:
    """Keeps a message about each release whose run did not live to tell of it."""
    marks = sorted(_pending(folder, "*").parent.glob("*.mark"))
    if not marks or is_at_work(folder, "run"):
        return
    published = set(list_releases(folder)["release"])
    for mark in marks:
        release = mark.stem
        run = Run(folder, "service", date.today(), release=release, published=release in published)
        if message := message_about(run, settings, None):
            outbox.keep(folder, settings.notify, f"release {release}", message)
        mark.unlink(missing_ok=True)


def _pending(folder: Folder, release: str) -> Path:
    return folder.state / "untold" / f"{release}.mark"


def keep_requests(folder: Folder, settings: Settings, fetched: Fetched) -> None:
    """What a source needs a person for. Every fetch repeats it, and it is told once."""
    for request in fetched.requests:
        subject = f"{settings.project.name}: the source {fetched.source} needs a person"
        outbox.keep(folder, settings.notify, request, Message(subject, request))


def deliver(folder: Folder, notify: Notify, only_due: bool = False) -> None:
    """Sends what is kept to those who lack it, by the settings of now."""
    now = datetime.now(UTC)
    if not any(letter.is_due(now) or not only_due for letter in outbox.waiting(folder)):
        return
    try:
        with in_plain_words(), folder.lock("notification"):
            _send_all(folder, notify, now)
    except FiskalError as error:
        say(str(error))


def _with_journal(folder: Folder, message: Message) -> Message:
    """With the newest hash in other hands, `verify --head` can expose a rewritten journal."""
    try:
        newest = head(folder)
    except (FiskalError, WarehouseError, OSError):  # the message may be about just that fault
        return message
    if not newest.entry:
        return message
    body = f"{message.body}\nJournal: entry {newest.entry}, {newest.hash}"
    return Message(message.subject, body, newest.hash)


def _send_all(folder: Folder, notify: Notify, now: datetime) -> None:
    lost: dict[str, float] = defaultdict(float)  # seconds, by recipient
    faults: dict[str, str] = {}
    letters = outbox.waiting(folder)
    known = [letter.fault for letter in letters]
    for letter in letters:
        message = _with_journal(folder, letter.as_of(now))
        for recipient in (r for r in recipients(notify) if r not in letter.reached):
            if lost[recipient] < PATIENCE:
                began = time.monotonic()
                faults[recipient] = send(notify, recipient, message)
                if faults[recipient]:
                    lost[recipient] += time.monotonic() - began
            if not faults[recipient]:
                letter.reached.append(recipient)
        if lacking := [r for r in recipients(notify) if r not in letter.reached]:
            letter.tried, letter.fault = now, " ".join(faults[r] for r in lacking)
            outbox.save(folder, letter)
        else:
            letter.fault = ""
            outbox.close(folder, letter)
    run = Run(folder, "notification", date.today())
    # A try that fails as the one before it did is no news.
    changed = [new.fault for new, old in zip(letters, known, strict=True) if new.fault != old]
    if news := [fault for fault in changed if fault]:
        say(f"{news[-1]} It is kept, and sent again until it arrives.")
        run.record_failure(FiskalError(news[-1]))
    elif not any(letter.fault for letter in letters):
        run.record_recovery()
