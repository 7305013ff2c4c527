"""The flows that are deployed. Each takes the project's folder, and reads all else from there."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Literal

from prefect import flow
from prefect.events import emit_event
from prefect.runtime import flow_run

from flows.budget import budget_run, take_inbox, watch
from flows.step import redacted, step
from tasks.engine.replay import one_after_another
from tasks.errors import DataError, FiskalError, UsageError
from tasks.ingest.fetch import fetch_sources
from tasks.operate.due import worth_a_run
from tasks.operate.logs import say, say_failure
from tasks.operate.notify import announced, keep_requests
from tasks.operate.served import project_key
from tasks.operate.shortfalls import require_complete
from tasks.operate.watchdog import end_with_parent
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.publish.runs import Run, recorded, recorded_if_failing

REVISED = "fiskal.figures.revised"

# Before a flow begins: while its server is gone, Prefect would go on calling it for minutes.
end_with_parent()


@flow(name="fiskal-annual", persist_result=False)
def annual(project: str) -> None:
    """Fetch, ingest, forecast and publish. It fails unless the release is fit for the budget."""
    with _job(project, "annual") as (run, settings), recorded(run):
        try:
            step(fetch_all)(run.folder, settings, run.as_of)
        except FiskalError as error:  # the figures at hand may well be enough
            run.remarks.append(str(error))
            say(str(error))
        budget_run(run, settings, one_after_another)
        step(require_complete)(run.folder, run.release)


@flow(name="fiskal-fetch", persist_result=False)
def fetch(project: str) -> None:
    """Download the project's sources into the inbox."""
    with _job(project, "fetch") as (run, settings), recorded_if_failing(run):
        step(fetch_all)(run.folder, settings, run.as_of)


@flow(name="fiskal-ingest", persist_result=False)
def ingest(project: str) -> None:
    """Validate and store the inbox, and raise an event if a new release is due."""
    with _job(project, "ingest") as (run, settings), recorded_if_failing(run):
        take_inbox(run, settings)
        with suppress(DataError, UsageError):  # no fault of these files: the sweep reports it
            if step(worth_a_run)(run.folder, settings, run.as_of):
                # A prefect.yaml cannot work out the id, so it matches the folder as it gave it.
                emit_event(REVISED, resource_of(run.folder) | {"fiskal.folder": project})
        watch(run, settings)


@flow(name="fiskal-revision", persist_result=False)
def revision(project: str, trigger: Literal["revision", "sweep"] = "revision") -> None:
    """Publish the next release, if figures or settings have changed."""
    with _job(project, trigger) as (run, settings), recorded(run):
        budget_run(run, settings, one_after_another)


def fetch_all(folder: Folder, settings: Settings, today: date) -> None:
    fetched = fetch_sources(folder, settings, today)
    for result in fetched:
        if result.status == "new" or result.requests:
            say(f"{result.source}: {result.message}")
        keep_requests(folder, settings, result)
    if failed := [result for result in fetched if result.status == "failed"]:
        raise FiskalError("\n".join(f"{f.source} was not fetched: {f.message}" for f in failed))


def resource_of(folder: Folder) -> dict[str, str]:
    return {"prefect.resource.id": f"fiskal.project.{project_key(folder)}"}


@contextmanager
def _job(project: str, trigger: str) -> Iterator[tuple[Run, Settings]]:
    with redacted():
        try:
            run = Run(Folder.open(project), trigger, date.today(), prefect_run_id=str(flow_run.id))
            settings = load_settings(run.folder.project_file)
            with announced(run, settings):
                yield run, settings
        except Exception as error:  # Prefect gets it without figures; here it is in full
            say_failure(trigger, error)
            raise
    if run.release:
        say(f"Published {run.release}." if run.published else f"{run.release} stands.")
