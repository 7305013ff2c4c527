"""The record of one run, and the check that spares a run with nothing new the start of Prefect."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from tasks.errors import DataError, FiskalError, UsageError, in_plain_words
from tasks.files import sha256_of
from tasks.ingest.result import Ingested
from tasks.ingest.waiting import inbox_files
from tasks.journal import changing
from tasks.project.folder import Folder
from warehouse import runs, vintages
from warehouse.connection import reading
from warehouse.errors import WarehouseError
from warehouse.user import user

CHORES = ("fetch", "ingest", "notification", "service")  # triggers that never publish
DIED = "Its process died, perhaps for lack of memory. Prefect's UI has its log."
INTERRUPTED = "It was interrupted."


@dataclass
class Run:
    folder: Folder
    trigger: str  # manual, annual, revision or sweep, or one of the CHORES
    as_of: date
    year: int | None = None
    run_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    prefect_run_id: str = ""
    fingerprint: str = ""
    ingested: list[Ingested] = field(default_factory=list)
    release: str = ""  # the one that stands afterwards
    published: bool = False
    announced: bool = False  # its notification has been seen to
    remarks: list[str] = field(default_factory=list)  # for the notification, so without figures

    @property
    def refused(self) -> list[str]:
        return [result.file for result in self.ingested if result.outcome == "refused"]

    def identity(self) -> dict[str, str]:
        ids = {"run_id": self.run_id, "prefect_run_id": self.prefect_run_id}
        return {**ids, "trigger": self.trigger, "user": user()}

    def record(self, outcome: str, message: str = "") -> None:
        with changing(self.folder) as connection:
            runs.record(
                connection,
                self.run_id,
                self.trigger,
                outcome,
                prefect_run_id=self.prefect_run_id,
                release=self.release,
                fingerprint="" if outcome == "started" else self.fingerprint,
                message=message,
            )

    def record_failure(self, error: BaseException) -> None:
        """The service does not try a failed fingerprint again, so a passing fault leaves none."""
        if not isinstance(error, Exception):
            self.fingerprint, cause = "", INTERRUPTED
        elif isinstance(error, FiskalError):
            cause = str(error)
            if not isinstance(error, DataError | UsageError):  # the disk, a lock, a server
                self.fingerprint = ""
        else:
            cause = repr(error)
        with suppress(WarehouseError, OSError):  # the first fault is the one to tell
            self.record("failed", cause)

    def record_success(self) -> None:
        message = f"Quarantined: {', '.join(self.refused)}" if self.refused else ""
        self.record("published" if self.published else "unchanged", message)

    def record_recovery(self) -> None:
        table = list_runs(self.folder)
        if table.loc[table["trigger"] == self.trigger, "outcome"].tolist()[-1:] == ["failed"]:
            self.record_success()

    def joins_flow(self, prefect_run_id: str) -> None:
        self.prefect_run_id = prefect_run_id
        self.record("started")


@contextmanager
def recorded(run: Run) -> Iterator[Run]:
    """One run at a time, with its start and its end in the warehouse."""
    with in_plain_words(), run.folder.lock("run"):
        run.record("started")
        try:
            with in_plain_words():
                yield run
        except BaseException as error:
            run.record_failure(error)
            raise
        run.record_success()


@contextmanager
def recorded_if_failing(run: Run) -> Iterator[None]:
    """For the service's chores, which are too frequent to keep: a failure, and the recovery."""
    try:
        with in_plain_words():
            yield
    except Exception as error:
        run.record_failure(error)
        raise
    run.record_recovery()


def run_name(trigger: str) -> str:
    return trigger if trigger in CHORES else f"{trigger} run"


def inbox_is_familiar(folder: Folder) -> bool:
    """Whether the inbox holds nothing but files that were stored before."""
    files = inbox_files(folder)
    with reading(folder.warehouse) as connection:
        known = set(vintages.catalogue(connection)["sha256"]) if files else set()
    try:
        return all(sha256_of(file) in known for file in files)
    except OSError:  # taken or held by another process
        return False


def list_runs(folder: Folder) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        return runs.listing(connection)
