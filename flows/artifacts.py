"""The tables that a run leaves on the Prefect server: the only figures that get there."""

import pandas as pd
from prefect.artifacts import create_table_artifact

from tasks.operate.served import project_key
from tasks.publish.runs import Run
from tasks.release.stored import open_release
from tasks.tables import records

MOST_ROWS = 1000
FORECAST = ["series", "period", "role", "value", "unit", "method", "lower80", "upper80"]


def leave_validation(run: Run) -> None:
    rows = [(r.file, r.outcome, " ".join(r.lines())) for r in run.ingested]
    if rows:
        _leave(run, "files", pd.DataFrame(rows, columns=["file", "outcome", "detail"]), "The inbox")


def leave_release(run: Run) -> None:
    release = open_release(run.folder, run.release)
    rows = [("forecasts", c["check"], c["success"], "") for c in release.manifest["checks"]]
    rows += [
        (f"{w['series']} {w['period']}", w["check"], bool(w["reason"]), w["text"])
        for w in release.manifest["warnings"]
    ]
    checks = pd.DataFrame(rows, columns=["subject", "check", "ok", "detail"])
    _leave(run, "forecast", release.forecast[FORECAST], f"The forecast of {run.release}")
    _leave(run, "validation", checks, f"The checks and warnings of {run.release}")


def _leave(run: Run, name: str, table: pd.DataFrame, description: str) -> None:
    if len(table) > MOST_ROWS:
        description += f": the first {MOST_ROWS} of {len(table)} rows"
    key = f"{project_key(run.folder)}-{name}"
    create_table_artifact(records(table.head(MOST_ROWS)), key, description)
