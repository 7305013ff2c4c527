"""The tables that a run leaves on the Prefect server: the only figures that get there."""

import pandas as pd
from prefect.artifacts import create_table_artifact

from flows.step import Job
from tasks.operate.served import project_key
from tasks.release.stored import open_release
from tasks.tables import records

MOST_ROWS = 1000
FORECAST = ["series", "period", "role", "value", "unit", "method", "lower80", "upper80"]


def leave_files(job: Job) -> None:
    if rows := [(r.file, r.outcome, " ".join(r.lines())) for r in job.run.ingested]:
        _leave(job, "files", pd.DataFrame(rows, columns=["file", "outcome", "detail"]), "The inbox")


def leave_release(job: Job) -> None:
    name = job.run.release
    release = open_release(job.folder, name)
    rows = [("forecasts", c["check"], c["success"], "") for c in release.manifest["checks"]]
    rows += [
        (f"{w['series']} {w['period']}", w["check"], bool(w["reason"]), w["text"])
        for w in release.manifest["warnings"]
    ]
    checks = pd.DataFrame(rows, columns=["subject", "check", "ok", "detail"])
    _leave(job, "forecast", release.forecast[FORECAST], f"The forecast of {name}")
    _leave(job, "validation", checks, f"The checks and warnings of {name}")
    if job.run.published and release.manifest["changes"]:
        change = release.manifest["changes"][0]  # a second one is since the adopted release
        description = f"The change from {change['since']} to {name}, by cause"
        if not change["causes"]:
            description += ": no number has moved"
        _leave(job, "changes", pd.DataFrame(change["causes"]), description)


def _leave(job: Job, name: str, table: pd.DataFrame, description: str) -> None:
    if len(table) > MOST_ROWS:
        description += f": the first {MOST_ROWS} of {len(table)} rows"
    if job.dry_run:  # a key of its own, or it would become the project's latest table
        key, description = f"dry-run-{name}", f"Dry run. {description}"
    else:
        key = f"{project_key(job.folder)}-{name}"
    create_table_artifact(records(table.head(MOST_ROWS)), key, description)
