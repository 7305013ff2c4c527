"""The archive, which keeps each stored file as it was received, under its SHA-256."""

import shutil
from pathlib import Path

import pandas as pd

from tasks.errors import DataError
from tasks.files import clear_drafts, hash_fault, sha256_of, whole_file
from tasks.journal import changing
from tasks.project.folder import Folder
from warehouse import journal


class StillChanging(DataError):
    """The file is being written. It is not at fault."""


def archive(folder: Folder, path: Path, sha256: str) -> Path:
    suffix = path.suffix.lower() if path.suffix[1:].isalnum() and path.suffix.isascii() else ""
    target = folder.archive / f"{sha256}{suffix[:6]}"
    _copy(path, target, sha256)
    return target


def restore(folder: Folder, catalogue: pd.DataFrame, path: Path, sha256: str) -> list[str]:
    """Puts back the archived copies of this file that are lost or damaged, and says so."""
    notes = []
    for archive_path in catalogue.loc[catalogue["sha256"] == sha256, "archive_path"].unique():
        target = folder.archive / Path(archive_path).name
        if not hash_fault(target, sha256):
            continue
        reason = "Its copy in the archive was missing."
        if target.is_file():
            damaged = sha256_of(target)
            kept = folder.archive / "damaged" / f"{damaged}{target.suffix}"
            _copy(target, kept, damaged)
            reason = f"Its copy in the archive was changed, and is kept as damaged/{kept.name}."
        details = {"sha256": sha256, "archive_path": archive_path}
        with changing(folder) as connection:
            journal.append(connection, journal.REPAIR, path.name, reason, details)
            _copy(path, target, sha256)
        notes.append(f"{reason} {archive_path} has been restored.")
    return notes


def _copy(path: Path, target: Path, sha256: str) -> None:
    clear_drafts(target.parent)
    with whole_file(target) as draft:
        shutil.copyfile(path, draft)
        if sha256_of(draft) != sha256:
            raise StillChanging(
                f"{path.name} changed while it was read. Try again when it is saved."
            )
