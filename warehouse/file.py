"""The warehouse's file: waiting for it, copying it, and putting another in its place."""

import os
import random
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from warehouse.errors import WarehouseError

Connection = duckdb.DuckDBPyConnection
WAIT = 30.0  # seconds
STORAGE = "v1.0.0"  # an auditor may have no newer DuckDB
_CONFIG = {
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "storage_compatibility_version": STORAGE,
}
# DuckDB's own words. The system's words after them are in the system's language.
_HELD = ("Could not set lock", "already open", "different configuration")


def connect(path: Path, read_only: bool) -> Connection:
    # DuckDB would put its log's suffix before the ?. Windows may begin a long path with one.
    if not read_only and "?" in str(path).removeprefix("\\\\?\\"):
        raise WarehouseError(
            f"{path.parent} has a ? in its path, and DuckDB cannot write there. Rename the folder."
        )
    deadline = time.monotonic() + WAIT
    while True:
        try:
            return duckdb.connect(path, read_only=read_only, config=dict(_CONFIG))
        except (duckdb.IOException, duckdb.ConnectionException) as error:
            if not _is_held(str(error), path, read_only):
                raise
            if time.monotonic() > deadline:
                raise WarehouseError(
                    f"{path} has been held by another program for {WAIT:.0f} seconds. Close that "
                    f"program and try again. DuckDB says: {str(error).split(' See also')[0]}"
                ) from None
            time.sleep(random.uniform(0.02, 0.2))


def _is_held(error: str, path: Path, read_only: bool) -> bool:
    """Windows has no lock to fail on: the file does not open, although we have the rights."""
    may_open = path.is_file() and os.access(path, os.R_OK if read_only else os.R_OK | os.W_OK)
    if may_open and "Cannot open file" in error and f'{path.name}"' in error:
        return True
    return any(sign in error.replace(str(path), "") for sign in _HELD)


def copy(path: Path, target: Path) -> None:
    """Copy the warehouse and its log, with writers kept out. Hold no connection meanwhile."""
    with connect(path, read_only=True), ExitStack() as handles:
        # On POSIX, closing any handle of a file drops DuckDB's lock on it: so they close last.
        for source, copied in ((path, target), (_log(path), _log(target))):
            if source.exists():
                handle = handles.enter_context(source.open("rb"))
                with replacing(copied, like=source) as draft, draft.open("wb") as file:
                    shutil.copyfileobj(handle, file)
            else:
                copied.unlink(missing_ok=True)


@contextmanager
def replacing(target: Path, like: Path) -> Iterator[Path]:
    """A path to build the file at. A killed process leaves the old one or the new, never half.

    It gets the owner and the rights of `like`, if that exists.
    """
    draft = target.with_name(f".{target.name}.partial")
    _remove(draft)
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if like.exists():
            shutil.copymode(like, draft)
            with suppress(PermissionError, AttributeError):  # not ours to give, or Windows
                shutil.chown(draft, like.stat().st_uid, like.stat().st_gid)
        draft.replace(target)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    for file in (path, _log(path)):
        file.unlink(missing_ok=True)


def _log(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")
