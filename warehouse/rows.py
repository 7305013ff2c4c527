"""Adds rows to a table."""

from datetime import UTC, datetime

import pandas as pd

from warehouse.file import Connection


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def append(connection: Connection, table: str, rows: pd.DataFrame) -> None:
    if len(rows):
        connection.append(table, rows, by_name=True)


def append_row(connection: Connection, table: str, **row: object) -> None:
    marks = ", ".join("?" * len(row))
    connection.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", [*row.values()])
