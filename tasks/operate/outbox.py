"""Notifications that are kept until every recipient has them. A key is told only once."""

import hashlib
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from tasks.files import write_text
from tasks.operate.channels import recipients
from tasks.operate.messages import Message
from tasks.project.folder import Folder
from tasks.project.operations import Notify

LATE = timedelta(minutes=10)
LONGEST_PAUSE = timedelta(minutes=15)


class Letter(BaseModel):
    key: str
    message: Message
    written: datetime = Field(default_factory=lambda: datetime.now(UTC))
    reached: list[str] = Field(default_factory=list)
    tried: datetime | None = None
    fault: str = ""  # of the last try

    def is_due(self, now: datetime) -> bool:
        """The pause between two tries grows with the letter's age."""
        tried = self.tried
        return not tried or abs(now - tried) >= min((tried - self.written) / 2, LONGEST_PAUSE)

    def as_of(self, now: datetime) -> Message:
        if now - self.written < LATE:
            return self.message
        late = f"This message was held up. It is of {self.written:%Y-%m-%d %H:%M} UTC."
        return Message(self.message.subject, f"{self.message.body}\n{late}")


def keep(folder: Folder, notify: Notify, key: str, message: Message) -> None:
    """Does nothing if this key was kept before. `notify.deliver` does the sending."""
    if recipients(notify) and not was_kept(folder, key):
        save(folder, Letter(key=key, message=message))


def was_kept(folder: Folder, key: str) -> bool:
    file = _file(folder, key)
    return file.exists() or _receipt(file).exists()


def keep_together(folder: Folder, notify: Notify, keys: list[str], message: Message) -> None:
    """One message that uses up several keys. The letter comes first, so a kill loses none."""
    if recipients(notify):
        keep(folder, notify, "\n".join(["together", *sorted(keys)]), message)
        for key in keys:
            write_text(_receipt(_file(folder, key)), key)


def save(folder: Folder, letter: Letter) -> None:
    write_text(_file(folder, letter.key), letter.model_dump_json(indent=2))


def close(folder: Folder, letter: Letter) -> None:
    file = _file(folder, letter.key)
    file.replace(_receipt(file))  # it needs no free space


def waiting(folder: Folder) -> list[Letter]:
    """Oldest first."""
    letters = []
    for file in _directory(folder).glob("*.json"):
        with suppress(FileNotFoundError, ValidationError):  # sent meanwhile, or not ours
            letters.append(Letter.model_validate_json(file.read_bytes()))
    return sorted(letters, key=lambda letter: letter.written)


def _directory(folder: Folder) -> Path:
    return folder.state / "outbox"


def _file(folder: Folder, key: str) -> Path:
    return _directory(folder) / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"


def _receipt(file: Path) -> Path:
    return file.with_suffix(".sent")
