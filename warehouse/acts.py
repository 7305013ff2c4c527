"""Enters an act into the journal, from the rows that it has just added to the tables.

An upgrade calls the same functions with `earlier`, for the acts that an older fiskal stored.
"""

from datetime import datetime
from typing import Any

from warehouse import journal
from warehouse.file import Connection
from warehouse.journal import Author
from warehouse.seals import TABLES, seal

ENTRY_FILE = "fiskal-set.csv"  # `fiskal set` stores a figure by way of a file of this name
VALIDATION_TABLES = [table for table in TABLES if table.startswith("validation_")]
_RELEASE_TABLES = [table for table in TABLES if table.startswith("release")]


def ingest(
    connection: Connection, ingest_id: str, reason: str = "", earlier: Author | None = None
) -> None:
    row = _rows(connection, "SELECT * FROM ingests WHERE ingest_id = ?", ingest_id)[0]
    its_vintages = "vintage IN (SELECT vintage FROM vintages WHERE ingest_id = ?)"
    seals = seal(connection, ["ingests", "vintages"], "ingest_id = ?", [ingest_id])
    seals |= seal(connection, ["figures"], its_vintages, [ingest_id])
    seals |= seal(connection, VALIDATION_TABLES, "subject = ?", [ingest_id])
    details = {
        "ingest_id": ingest_id,
        "sha256": row["sha256"],
        "vintages": sorted(seals.get("vintages", ())),
        "figures": sum(rows for rows, _ in seals.get("figures", {}).values()),
    }
    details |= {key: row[key] for key in ("corrects", "accepted") if row[key]}
    act, subject = journal.INGEST, row["file_name"]
    if row["file_name"] == ENTRY_FILE and details["figures"] == 1:
        query = "SELECT * FROM figures JOIN vintages USING (vintage) WHERE ingest_id = ?"
        figure = _rows(connection, query, ingest_id)[0]
        act, subject = journal.ENTRY, "{series} {period} {kind}".format(**figure)
        details |= {key: figure[key] for key in ("value", "unit", "published", "name", "lasting")}
        # A figure without a name has its reason in its source.
        reason = reason or figure["source"].partition(": ")[2] or figure["name"]
    journal.append(connection, act, subject, reason or row["accepted"], details, seals, earlier)


def withdrawal(connection: Connection, vintage: str, earlier: Author | None = None) -> None:
    row = _rows(connection, "SELECT * FROM withdrawals WHERE vintage = ?", vintage)[0]
    seals = seal(connection, ["withdrawals"], "vintage = ?", [vintage])
    journal.append(connection, journal.WITHDRAWAL, vintage, row["reason"], {}, seals, earlier)


def release(connection: Connection, name: str, earlier: Author | None = None) -> None:
    row = _rows(connection, "SELECT * FROM releases WHERE release = ?", name)[0]
    runs = _rows(connection, "SELECT trigger FROM run_events WHERE run_id = ?", row["run_id"])
    reason = f"{runs[0]['trigger']} run" if runs else ""
    seals = seal(connection, _RELEASE_TABLES, "release = ?", [name])
    seals |= seal(connection, VALIDATION_TABLES, "subject = ?", [name])
    details = {key: row[key] for key in ("as_of", "provisional", "manifest_sha256", "run_id")}
    journal.append(connection, journal.RELEASE, name, reason, details, seals, earlier)


def adoption(
    connection: Connection,
    name: str,
    adopted: datetime,
    act: str = journal.ADOPTION,
    earlier: Author | None = None,
) -> None:
    """With `act`, the revocation of that adoption."""
    table, where = f"{act}s", "release = ? AND adopted = ?"
    row = _rows(connection, f"SELECT * FROM {table} WHERE {where}", name, adopted)[0]
    details = {key: row[key] for key in ("decided", "accepted") if row.get(key)}
    seals = seal(connection, [table], where, [name, adopted])
    journal.append(connection, act, name, row["note"], details, seals, earlier)


def _rows(connection: Connection, query: str, *values: object) -> list[dict[str, Any]]:
    result = connection.execute(query, values)
    columns = [column[0] for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]
