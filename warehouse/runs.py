"""The record of runs."""

import pandas as pd

from warehouse.connection import Connection
from warehouse.rows import append_row, now, user

_OPTIONAL = dict.fromkeys(("prefect_run_id", "release", "fingerprint", "message"), "")


def record(connection: Connection, run_id: str, trigger: str, outcome: str, **known: str) -> None:
    event = {"run_id": run_id, "trigger": trigger, "outcome": outcome, **_OPTIONAL, **known}
    append_row(connection, "run_events", happened=now(), user_name=user(), **event)


def listing(connection: Connection) -> pd.DataFrame:
    return connection.execute("SELECT * FROM runs ORDER BY started").df()
