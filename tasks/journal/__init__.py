"""Changes to a project. Each is entered into the journal, and is followed by the exports."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from tasks.errors import FiskalError, in_plain_words
from tasks.files import sha256_of
from tasks.journal.exports import refresh_exports
from tasks.journal.settings import BY_HAND, KeyChange, record_changes
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from warehouse import journal, validations
from warehouse.connection import Connection, reading, writing
from warehouse.journal import Head


@contextmanager
def changing(folder: Folder) -> Iterator[Connection]:
    """One transaction of the warehouse. Edits of the project file are entered first."""
    settings: Settings | None = None
    with suppress(FiskalError):  # a withdrawal must be possible while the file has a typing error
        settings = load_settings(folder.project_file)
    with writing(folder.warehouse, then=partial(refresh_exports, folder, settings)) as connection:
        if settings:
            record_changes(connection, folder, BY_HAND)
        yield connection


def record_settings(folder: Folder, reason: str) -> list[KeyChange]:
    """Enters what has changed in the project file, with the reason for it."""
    settings = load_settings(folder.project_file)
    with writing(folder.warehouse, then=partial(refresh_exports, folder, settings)) as connection:
        return record_changes(connection, folder, reason.strip() or BY_HAND)


def record_refusal(
    folder: Folder,
    refused: Path | str,
    reason: str,
    validation: Mapping[str, Any] | None = None,
    suites: validations.Suites = (),
) -> None:
    """Of a file, or of what the text names. The caller goes on to raise the refusal."""
    try:
        if isinstance(refused, Path):
            subject, details = refused.name, {"sha256": sha256_of(refused)}
        else:
            subject, details = refused, {}
        with in_plain_words(), changing(folder) as connection:
            validations.refuse(connection, subject, reason, details, validation, suites)
    except (FiskalError, OSError) as error:  # no DataError, so that a file waits for another try
        text = f"{reason}\nThis refusal could not be entered into the journal: {error}"
        raise FiskalError(text) from error


def head(folder: Folder) -> Head:
    """The journal's newest entry. As a rule, this does not wait for the warehouse."""
    if kept := journal.kept_heads(folder.root):
        return kept[journal.ACTS]
    with reading(folder.warehouse) as connection:
        return journal.head(connection)
