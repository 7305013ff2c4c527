"""Seals: the number and the hash of the rows that an act added to a table.

The rows of a table are grouped by a key, such as their release. A journal entry holds the seal of
each group that it wrote, so a row that is later changed, deleted or added breaks a seal.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import NamedTuple

from warehouse.file import Connection

Seals = dict[str, dict[str, tuple[int, str]]]  # by table and key: the rows' number and SHA-256


class Sealed(NamedTuple):
    """Stored seals depend on these lists and their order, so never change one."""

    key: str  # the columns that group the rows
    others: str

    @property
    def columns(self) -> list[str]:
        return [*self.key.split(), *self.others.split()]


_FORECAST = (
    "series period role value unit method lower80 upper80 lower95 upper95 chosen before_measures "
    "measures official note judgement decision models budget_in_force"
)
TABLES = {
    "ingests": Sealed(
        "ingest_id",
        "file_name sha256 archive_path reader context notes outcome validation accepted corrects "
        "received user_name",
    ),
    "vintages": Sealed("vintage", "ingest_id source published digest"),
    "figures": Sealed("vintage", "series kind period name value unit resolution lasting place"),
    "withdrawals": Sealed("vintage", "reason withdrawn user_name"),
    "releases": Sealed(
        "release", "year version as_of created provisional fingerprint manifest_sha256 run_id"
    ),
    "release_vintages": Sealed("release", "vintage"),
    "release_figures": Sealed("release", "vintage series kind period name current_round"),
    "release_inputs": Sealed("release", "series input_series"),
    "release_forecasts": Sealed("release", _FORECAST),
    "release_scenarios": Sealed("release", f"scenario {_FORECAST}"),
    "release_members": Sealed("release", "series period member value weight"),
    "release_backtest": Sealed(
        "release",
        "series method period forecast actual realtime lower80 upper80 lower95 upper95 error "
        "chosen",
    ),
    "validation_results": Sealed("subject", "check_name expectation arguments success unexpected"),
    "validation_findings": Sealed("subject", "check_name severity series period place text"),
    "validation_suites": Sealed("subject", "suite success result"),
    "adoptions": Sealed("release adopted", "note accepted user_name decided"),
    "revocations": Sealed("release adopted", "note decided revoked user_name"),
    "run_events": Sealed(
        "run_id happened", "outcome trigger user_name prefect_run_id release fingerprint message"
    ),
}
_as_json = json.JSONEncoder(default=str).encode


def seal(
    connection: Connection,
    tables: Sequence[str],
    where: str = "true",
    values: Sequence[object] = (),
) -> Seals:
    """Of the rows that meet the condition, whatever their order.

    The hash is taken in Python, whose text for a number does not depend on DuckDB's version.
    """
    seals: Seals = {}
    for table in tables:
        columns, key_length = TABLES[table].columns, len(TABLES[table].key.split())
        query = f"SELECT {', '.join(columns)} FROM {table} WHERE {where}"
        result = connection.execute(query, values)
        groups: dict[tuple[object, ...], list[str]] = {}
        while rows := result.fetchmany(10_000):
            for row in rows:
                groups.setdefault(row[:key_length], []).append(_as_json(row))
        if groups:
            seals[table] = {" ".join(map(str, key)): _seal_of(rows) for key, rows in groups.items()}
    return seals


def _seal_of(rows: list[str]) -> tuple[int, str]:
    return len(rows), hashlib.sha256("\n".join(sorted(rows)).encode()).hexdigest()
