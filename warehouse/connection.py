"""Short connections, because a DuckDB writer locks out every other process."""

import random
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from warehouse import schema
from warehouse.errors import WarehouseError

Connection = duckdb.DuckDBPyConnection
WAIT = 30.0  # seconds
_CONFIG = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_HELD = ("lock", "being used by another process", "already open", "different configuration")
# DuckDB refuses a reader and a writer side by side within one process, too.
_one_thread = threading.RLock()


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    with _one_thread, _explained(path), _open_current(path, read_only=True) as connection:
        yield connection


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """One transaction: all of it is stored, or none."""
    with _one_thread, _explained(path), _open_current(path, read_only=False) as connection:
        connection.begin()
        yield connection
        connection.commit()


def _open_current(path: Path, read_only: bool) -> Connection:
    if not path.exists():
        schema.create(path, lambda draft: _open(draft, read_only=False))
    # Look first without the right to write, so that a newer warehouse stays untouched.
    connection = _open(path, read_only=True)
    try:
        behind = schema.is_behind(connection, path)
        if behind:
            schema.keep_copy(connection, path)
    except BaseException:
        connection.close()
        raise
    if read_only and not behind:
        return connection
    connection.close()
    connection = _open(path, read_only=False)
    try:
        schema.migrate(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def _open(path: Path, read_only: bool) -> Connection:
    deadline = time.monotonic() + WAIT
    while True:
        try:
            return duckdb.connect(path, read_only=read_only, config=dict(_CONFIG))
        except (duckdb.IOException, duckdb.ConnectionException) as error:
            if not any(sign in str(error).replace("block", "") for sign in _HELD):
                raise
            if time.monotonic() > deadline:
                raise WarehouseError(
                    f"{path} has been held by another program for {WAIT:.0f} seconds. Close that "
                    f"program and try again. DuckDB says: {str(error).split(' See also')[0]}"
                ) from None
            time.sleep(random.uniform(0.02, 0.2))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise WarehouseError(
            f"{path}: {str(error).splitlines()[0]} If the disk is full, free some space and try "
            "again; if the file is damaged, restore a backup."
        ) from error
