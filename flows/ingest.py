"""The tasks that bring figures in: fetch each source, then read, validate and store each file."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from prefect import State, Task, get_run_logger
from prefect.client.schemas import TaskRun
from prefect.runtime import task_run

from flows.artifacts import leave_files
from flows.step import Failure, Job, Result, named, step, unredacted
from tasks.errors import FiskalError, listed
from tasks.ingest import store as steps
from tasks.ingest.fetch import Fetched, pauses, try_source
from tasks.ingest.fetch.web import TOTAL_SECONDS
from tasks.ingest.inbox import ingest_inbox
from tasks.ingest.result import Ingested
from tasks.ingest.store import ReadFile, Request, ValidFile
from tasks.numbers import count
from tasks.operate.logs import say_ingested
from tasks.operate.notify import keep_requests


def fetch_sources(job: Job) -> tuple[list[Result[Fetched]], str]:
    """Those that were fetched, and the faults of the others. One that fails stops no other."""
    with job.folder.lock("fetch"):
        # Side by side, so that a dead network costs one time-out and not one for each source.
        futures = {
            name: named(
                fetch,
                f"fetch {name}",
                retries=source.retries,
                retry_delay_seconds=pauses(source) or None,
                retry_condition_fn=_is_worth_another_try,
                timeout_seconds=TOTAL_SECONDS,
            ).submit(job, name)
            for name, source in job.settings.source.items()
        }
        fetched, faults = [], []
        for name, future in futures.items():
            try:
                fetched.append(future.result())
            except Failure as failure:
                faults.append(f"{name} was not fetched: {failure}")
            except TimeoutError:
                faults.append(f"{name} was not fetched: it took over {TOTAL_SECONDS} s.")
    return fetched, "\n".join(faults)


class NotFetched(FiskalError):
    def __init__(self, fetched: Fetched) -> None:
        super().__init__(fetched.message)
        self.fetched = fetched


@step("fetch")
def fetch(job: Job, source: str) -> Result[Fetched]:
    # Not `as_of`: a download is what is published today, and must be dated so.
    fetched = try_source(job.folder, job.settings, source, date.today(), task_run.run_count)
    if fetched.status == "failed":
        raise NotFetched(fetched)
    keep_requests(job.folder, job.settings, fetched)
    if fetched.status == "new" or fetched.requests:
        job.tell(f"{source}: {fetched.message}")
    else:
        get_run_logger().info(fetched.message)
    return Result(fetched)


def _is_worth_another_try(task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    failure = state.data
    if not (isinstance(failure, Failure) and isinstance(failure.original, NotFetched)):
        return False
    fetched = failure.original.fetched
    if fetched.asked_pause:  # the server's Retry-After; each source has a task of its own
        task.retry_delay_seconds = [fetched.asked_pause]
    return fetched.may_pass


def ingest_files(job: Job, fetched: Sequence[Result[Fetched]] = ()) -> list[Result[Ingested]]:
    """The files that were stored. One that is refused goes to quarantine, and stops no other."""
    source_of = {file: source for source in fetched for file in source.value.files}
    stored = []

    def ingest(path: Path) -> Ingested:
        with job.folder.lock("ingest"), unredacted():
            file = named(read, f"read {path.name}")(job, path, source_of.get(path))
            valid = named(validate, f"validate {path.name}")(file)
            stored.append(named(store, f"store {path.name}")(valid))
        return stored[-1].value

    def report(result: Ingested) -> None:
        job.run.ingested.append(result)  # at once, so that a later fault hides no refusal
        say_ingested(result)
        if result.outcome == "waiting":
            get_run_logger().warning(f"{result.file}: {result.notes[0]}")

    ingest_inbox(job.folder, job.settings, report, ingest)
    leave_files(job)
    return stored


@step("read")
def read(job: Job, path: Path, source: Result[Fetched] | None) -> Result[ReadFile | Ingested]:
    """`source` is the fetch that brought the file, if one of this run did."""
    file = steps.read(job.folder, job.settings, path, Request())
    if isinstance(file, Ingested):
        get_run_logger().info("It holds nothing new.")
    else:
        figures, series = count(len(file.new), "figure"), listed(file.new["series"].unique())
        get_run_logger().info(f"Read {figures} of {series}, with the reader {file.reading.reader}.")
    return Result(file)


@step("validate")
def validate(file: Result[ReadFile | Ingested]) -> Result[ValidFile | Ingested]:
    valid = steps.validate(file.value)
    if isinstance(valid, Ingested):
        get_run_logger().info("There is nothing to check.")
    elif warnings := valid.validation.of("warning"):
        checks = listed(dict.fromkeys(f"{w.check} in {w.series}" for w in warnings))
        get_run_logger().info(f"It passed, with {count(len(warnings), 'warning')}: {checks}.")
    else:
        get_run_logger().info("It passed every check.")
    return Result(valid)


@step("store")
def store(valid: Result[ValidFile | Ingested]) -> Result[Ingested]:
    result = steps.store(valid.value)
    get_run_logger().info(result.lines()[0])  # the other lines may hold figures
    return Result(result)
