"""Hashing files, and writing them so that they are whole or absent."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".partial"


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_fault(path: Path, sha256: str) -> str:
    """Worded to follow the file's name. Empty if the file has that hash."""
    if not path.is_file():
        return "is missing"
    return "" if sha256_of(path) == sha256 else "was changed: its SHA-256 differs"


def flush(path: Path) -> None:
    """Put the file's bytes on the disk, so that a rename after it survives a power cut."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def whole_file(target: Path) -> Iterator[Path]:
    """A hidden path beside `target` to write to. It becomes the target if all goes well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        yield draft
        flush(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def clear_drafts(directory: Path) -> None:
    """What a killed `whole_file` left. Hold the lock that the directory's writers take."""
    for draft in directory.glob(f".*{PARTIAL}"):
        draft.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with whole_file(target) as draft:
        draft.write_bytes(text.encode())
