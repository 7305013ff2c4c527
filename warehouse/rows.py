"""Adds rows to a table, stamped with who and when."""

import getpass
from datetime import UTC, datetime

import pandas as pd

from warehouse.connection import Connection


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def append(connection: Connection, table: str, rows: pd.DataFrame) -> None:
    if len(rows):
        connection.append(table, rows, by_name=True)


def append_row(connection: Connection, table: str, **row: object) -> None:
    marks = ", ".join("?" * len(row))
    connection.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", [*row.values()])
