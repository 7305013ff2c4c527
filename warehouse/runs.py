"""The record of runs."""

import pandas as pd

from warehouse import journal
from warehouse.connection import Connection
from warehouse.rows import append_row, now
from warehouse.seals import seal
from warehouse.user import user

_OPTIONAL = dict.fromkeys(("prefect_run_id", "release", "fingerprint", "message"), "")


def record(connection: Connection, run_id: str, trigger: str, outcome: str, **known: str) -> None:
    event = {"run_id": run_id, "trigger": trigger, "outcome": outcome, **_OPTIONAL, **known}
    happened = now()
    append_row(connection, "run_events", happened=happened, user_name=user(), **event)
    seals = seal(connection, ["run_events"], "run_id = ? AND happened = ?", [run_id, happened])
    journal.append(connection, outcome, run_id, trigger, seals=seals, chain=journal.RUNS)


def listing(connection: Connection) -> pd.DataFrame:
    return connection.execute("SELECT * FROM runs ORDER BY started").df()
