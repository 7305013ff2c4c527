"""A release's files as rows of the warehouse. Publishing and an upgrade both use this."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from warehouse import validations
from warehouse.file import Connection
from warehouse.rows import append
from warehouse.seals import TABLES

Manifest = Mapping[str, Any]
# The mark by which a CSV file keeps a spreadsheet from running a text as a formula.
_TEXT_MARK = re.compile(r"^'(?='*\s*[=+\-@]|[\t\r])")


def forecast_rows(manifest: Manifest) -> pd.DataFrame:
    return _frame("release_forecasts", manifest, manifest["forecast"])


def store_details(
    connection: Connection, manifest: Manifest, backtest: bytes, suites: validations.Suites = ()
) -> None:
    """All but the forecast itself. `backtest` is the content of backtest.csv."""
    for table, rows in (
        ("release_scenarios", manifest["scenarios"]),
        ("release_members", list(_members(manifest))),
        ("release_backtest", list(_backtest(backtest))),
    ):
        append(connection, table, _frame(table, manifest, rows))
    warnings = [warning | {"severity": "warning"} for warning in manifest["warnings"]]
    validation = {"expectations": manifest["checks"], "findings": warnings}
    validations.store(connection, manifest["release"], validation, suites)


def _frame(table: str, manifest: Manifest, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """A column that an older release lacks is left out, and so stays NULL."""
    columns = [column for column in TABLES[table].columns if rows and column in rows[0]]
    return pd.DataFrame(rows, columns=columns).assign(release=manifest["release"])


def _members(manifest: Manifest) -> Iterator[dict[str, Any]]:
    for series, explanation in manifest["series"].items():
        for member in explanation["members"]:
            for period in sorted({*member["values"], *member["weights"]}):
                yield {
                    "series": series,
                    "period": period,
                    "member": member["member"],
                    "value": member["values"].get(period),
                    "weight": member["weights"].get(period, 0.0),
                }


def _backtest(content: bytes) -> Iterator[dict[str, Any]]:
    for row in csv.DictReader(io.StringIO(content.decode(), newline="")):
        yield {column: _cell(column, text) for column, text in row.items()}


def _cell(column: str, text: str) -> str | bool | float | None:
    if column in ("series", "method", "period", "chosen"):
        return _TEXT_MARK.sub("", text)
    if column == "realtime":
        return text == "true"
    return float(text) if text else None
