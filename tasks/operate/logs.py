"""What the operator reads: lines on standard error, and log files that stay small."""

import os
import shutil
import sys
import traceback
from pathlib import Path

from tasks.errors import FiskalError
from tasks.ingest.result import Ingested
from tasks.project.folder import Folder
from tasks.publish.runs import run_name
from tasks.tables import printable

LARGEST = 5_000_000  # bytes


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def say_ingested(result: Ingested) -> None:
    say("\n".join(result.lines()).replace("\n", "\n  "))


def say_failure(trigger: str, error: Exception) -> None:
    cause = error if isinstance(error, FiskalError) else "".join(traceback.format_exception(error))
    say(f"The {run_name(trigger)} failed: {cause}")


def log_file(folder: Folder, name: str) -> Path:
    (folder.state / "logs").mkdir(parents=True, exist_ok=True)
    trim_logs(folder)
    return folder.state / "logs" / f"{name}.log"


def trim_logs(folder: Folder) -> None:
    """Copy and empty them rather than rename them, because their writers keep them open."""
    for log in (folder.state / "logs").glob("*.log"):
        if log.stat().st_size > LARGEST:
            shutil.copyfile(log, log.with_suffix(".old"))
            os.truncate(log, 0)
