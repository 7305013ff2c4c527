"""A warehouse of fiskal 1.0.0, and its upgrade in a process that a fault strikes."""

import errno
import multiprocessing
import os
import sys
import zipfile
from pathlib import Path

import duckdb
import psutil

from tasks.audit.journal_check import journal_faults
from warehouse.connection import reading
from warehouse.seals import TABLES

STORED = Path(__file__).parents[1] / "compatibility" / "format-1.zip"
FIRST_TABLES = (
    "ingests vintages figures withdrawals releases release_vintages release_figures "
    "release_inputs release_forecasts adoptions run_events of_the_user"
)
LATER_COLUMNS = ["decided", *TABLES["release_forecasts"].columns[7:]]


def old_warehouse(directory):
    """With the releases that an upgrade reads."""
    with zipfile.ZipFile(STORED) as archive:
        archive.extractall(directory)
    return directory / "warehouse.duckdb"


def rows_of(path):
    """Of the tables and columns that 1.0.0 had. It opens the file without upgrading it."""
    with duckdb.connect(path, read_only=True) as connection:
        tables = connection.sql("SELECT table_name FROM duckdb_tables()").fetchall()
        rows = {}
        for table in {name for (name,) in tables} & set(FIRST_TABLES.split()):
            later = LATER_COLUMNS if table == "release_forecasts" else LATER_COLUMNS[:1]
            columns = f"COLUMNS(lambda c: NOT list_contains({later}, c))"
            rows[table] = connection.sql(f"SELECT {columns} FROM {table}").fetchall()
        return rows


def storage_number(path):
    """From the file's header. DuckDB 1.0 reads 64 and nothing later."""
    return int.from_bytes(path.read_bytes()[12:20], "little")


def upgrade_with(path, fault="", at=0):
    """The exit status. Without a fault, that is the number of writes."""
    process = multiprocessing.get_context("spawn").Process(target=_upgrade, args=(path, fault, at))
    process.start()
    process.join()
    return process.exitcode


class _Watched:
    """DuckDB writes past Python's audit events."""

    def __init__(self, connection, boundary):
        self._connection, self._boundary = connection, boundary

    def __getattr__(self, name):
        if name == "commit":
            self._boundary()
        return getattr(self._connection, name)

    def execute(self, statement, *values):
        if not statement.startswith("SELECT"):
            self._boundary()
        return self._connection.execute(statement, *values)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._boundary()
        self._connection.close()


def _upgrade(path, fault, at):
    writes, connect = [], duckdb.connect

    def boundary():
        writes.append(None)
        if fault == "kill" and len(writes) == at + 1:
            psutil.Process().kill()
        if fault == "full" and len(writes) == at + 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def audit(event, arguments):
        if event in ("open", "os.rename", "os.chmod") and str(path.parent) in str(arguments[0]):
            boundary()

    def watched(path, read_only, config):
        connection = connect(path, read_only=read_only, config=config)
        return connection if read_only else _Watched(connection, boundary)

    duckdb.connect = watched
    sys.addaudithook(audit)
    if fault == "limit":  # the system kills the process in the midst of a write, in DuckDB too
        import resource
        import signal

        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (at, at))
    try:
        with reading(path):
            sys.exit(0 if fault else len(writes))
    except OSError:
        sys.exit(1)


def assert_recovers(path, rows):
    """Nothing is lost after a fault, and the next opening finishes the work."""
    for file in (path, *path.parent.glob("warehouse.schema-*.duckdb")):
        assert rows_of(file) == rows, file
    with reading(path) as connection:
        assert connection.sql("SELECT count(*) FROM adoption_record").fetchall() == [(1,)]
        assert connection.sql("SELECT count(*) FROM release_backtest").fetchall() == [(90,)]
        assert list(journal_faults(connection, path.parent)) == []
    assert (rows_of(path), storage_number(path)) == (rows, 64)
    assert rows_of(path.with_name("warehouse.schema-1.duckdb")) == rows
    assert not list(path.parent.glob("*.partial*"))
