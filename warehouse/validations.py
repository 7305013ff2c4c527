"""The results of validation, as rows. Their subject is an ingest, a refusal or a release."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from warehouse import journal
from warehouse.acts import VALIDATION_TABLES
from warehouse.file import Connection
from warehouse.rows import append
from warehouse.seals import TABLES, seal

Suites = Sequence[Mapping[str, Any]]  # each as Great Expectations' `to_json_dict` gives it
_RESULT = ("check", "expectation", "success", "unexpected")
_FINDING = ("check", "severity", "series", "period", "place", "text")


def store(
    connection: Connection, subject: str, validation: Mapping[str, Any], suites: Suites = ()
) -> None:
    """`validation` has the lists `expectations` and `findings`, as `ingests.validation` does."""
    results = [
        (
            result["check"],
            result["expectation"],
            json.dumps({key: value for key, value in result.items() if key not in _RESULT}),
            result["success"],
            result["unexpected"],
        )
        for result in validation.get("expectations", ())
    ]
    findings = [[each.get(key, "") for key in _FINDING] for each in validation.get("findings", ())]
    whole = [(suite["suite_name"], suite["success"], json.dumps(suite)) for suite in suites]
    contents: list[Sequence[Sequence[Any]]] = [results, findings, whole]
    for table, rows in zip(VALIDATION_TABLES, contents, strict=True):
        if rows:
            frame = pd.DataFrame([[subject, *row] for row in rows], columns=TABLES[table].columns)
            append(connection, table, frame)


def refuse(
    connection: Connection,
    subject: str,
    reason: str,
    details: Mapping[str, object],
    validation: Mapping[str, Any] | None = None,
    suites: Suites = (),
) -> None:
    """A refusal has no table of its own: the view `refusals` finds it in the journal."""
    refusal_id = f"refusal-{journal.head(connection).entry + 1}"
    store(connection, refusal_id, validation or {}, suites)
    seals = seal(connection, VALIDATION_TABLES, "subject = ?", [refusal_id])
    journal.append(connection, journal.REFUSAL, subject, reason, details, seals)


def suites(connection: Connection, subject: str | None = None) -> pd.DataFrame:
    query = "SELECT * FROM validation_suites WHERE subject = coalesce(?, subject)"
    return connection.execute(query, [subject]).df()
