"""Short connections, because a DuckDB writer locks out every other process."""

import os
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from warehouse import file, journal, upgrade
from warehouse.errors import WarehouseError

Connection = duckdb.DuckDBPyConnection
# DuckDB refuses a reader and a writer side by side within one process, too.
_one_thread = threading.RLock()
_seen_current: set[Path] = set()


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    with _one_thread, _explained(path), ExitStack() as stack:
        if not (connection := _reader_if_current(path)):
            root = path.parent
            if not _may_write(path):  # an archive, or an auditor's rights
                path = _own_copy(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
            upgrade.upgrade(path.resolve(), root)
            connection = file.connect(path, read_only=True)
        yield stack.enter_context(connection)


@contextmanager
def writing(path: Path, then: Callable[[Connection], None] | None = None) -> Iterator[Connection]:
    """One transaction: all of it is stored, or none. `then` follows it, before any other writer."""
    with _one_thread, _explained(path), _writer(path) as connection:
        with journal.transaction(connection, path):
            yield connection
        if then:
            then(connection)


def copy(path: Path, target: Path) -> None:
    """The warehouse as it is between two writes."""
    with _one_thread, _explained(path):
        if not path.exists():
            upgrade.create(path)
        file.copy(path, target)


def _writer(path: Path) -> Connection:
    """Opening costs as much as a small write, so a file that was current is not looked at first."""
    if path in _seen_current and path.exists() and (writer := _if_current(path, read_only=False)):
        return writer
    if reader := _reader_if_current(path):
        reader.close()
    else:
        upgrade.upgrade(path.resolve(), path.parent)
    return file.connect(path, read_only=False)


def _reader_if_current(path: Path) -> Connection | None:
    """Looks without the right to write, so that a newer warehouse stays untouched."""
    if not path.exists():
        upgrade.create(path)
    return _if_current(path, read_only=True)


def _if_current(path: Path, read_only: bool) -> Connection | None:
    _seen_current.discard(path)
    with ExitStack() as stack:
        connection = stack.enter_context(file.connect(path, read_only))
        if not upgrade.is_current(connection, path):
            return None
        _seen_current.add(path)
        stack.pop_all()
        return connection


def _may_write(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _own_copy(path: Path, directory: Path) -> Path:
    file.copy(path, directory / path.name)
    for copied in directory.iterdir():
        copied.chmod(stat.S_IRUSR | stat.S_IWUSR)
    return directory / path.name


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise WarehouseError(
            f"{path}: {str(error).splitlines()[0]} If the disk is full, free some space and try "
            "again; if the file is damaged, restore a backup."
        ) from error
