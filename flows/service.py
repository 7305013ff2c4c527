"""The flows that are deployed. Each takes the project's folder, and reads all else from there.

`as_of` and `year` are those of `fiskal run`. A dry run works on a copy of the project.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import date
from typing import Any, Literal

from prefect import State, flow, get_client, get_run_logger
from prefect.context import FlowRunContext
from prefect.events import emit_event
from prefect.runtime import flow_run
from prefect.states import Cancelled, Failed

from flows.budget import Outcome, budget_run, carry_out, name_of_run, watch
from flows.ingest import fetch_sources, ingest_files
from flows.step import Job
from tasks.errors import DataError, FiskalError, UsageError, in_plain_words
from tasks.operate.dry_run import copy_of
from tasks.operate.due import new_vintages, worth_a_run
from tasks.operate.logs import say, say_failure
from tasks.operate.messages import without_figures
from tasks.operate.served import project_key
from tasks.operate.shortfalls import require_complete
from tasks.operate.watchdog import end_with_parent
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.publish.runs import CHORES, Run, recorded, recorded_if_failing
from tasks.release.candidate import pin_candidate

REVISED = "fiskal.figures.revised"
MOST_NAMED = 1000  # in an event, whose size Prefect limits

# Before a flow begins: while its server is gone, Prefect would go on calling it for minutes.
end_with_parent()


@flow(name="fiskal-annual", flow_run_name=lambda: name_of_run("annual"), persist_result=False)
def annual(
    project: str, as_of: date | None = None, year: int | None = None, dry_run: bool = False
) -> State[Any]:
    """Fetch, ingest, forecast and publish. It fails unless the release is fit for the budget."""

    def work(job: Job) -> Outcome:
        fetched, faults = fetch_sources(job)
        if faults:  # the figures at hand may well be enough
            job.run.remarks.append(faults)
            job.tell(faults)
        outcome = budget_run(job, fetched)
        require_complete(job.folder, job.run.release)
        return outcome

    return _deployed(work, "annual", project, as_of, year, dry_run)


@flow(name="fiskal-fetch", flow_run_name=lambda: name_of_run("fetch"), persist_result=False)
def fetch(
    project: str, as_of: date | None = None, year: int | None = None, dry_run: bool = False
) -> State[Any]:
    """Download the project's sources into the inbox."""

    def work(job: Job) -> Outcome:
        fetched, faults = fetch_sources(job)
        if faults:
            raise FiskalError(faults)
        return fetched

    return _deployed(work, "fetch", project, as_of, year, dry_run)


@flow(name="fiskal-ingest", flow_run_name=lambda: name_of_run("ingest"), persist_result=False)
def ingest(
    project: str, as_of: date | None = None, year: int | None = None, dry_run: bool = False
) -> State[Any]:
    """Validate and store the inbox, and raise an event if a new release is due."""

    def work(job: Job) -> Outcome:
        files = ingest_files(job)
        with suppress(DataError, UsageError):  # no fault of these files: the sweep reports it
            if worth_a_run(job.folder, job.settings, job.run.as_of):
                _raise_revision(job, project)
        watch(job)
        return files

    return _deployed(work, "ingest", project, as_of, year, dry_run)


@flow(name="fiskal-revision", flow_run_name=lambda: name_of_run("revision"), persist_result=False)
def revision(
    project: str,
    trigger: Literal["revision", "sweep"] = "revision",
    as_of: date | None = None,
    year: int | None = None,
    dry_run: bool = False,
) -> State[Any]:
    """Publish the next release, if figures or settings have changed."""
    if _is_triggered_while_paused():
        return Cancelled(name="Skipped", message="The deployment is paused.")
    return _deployed(budget_run, trigger, project, as_of, year, dry_run)


def resource_of(folder: Folder) -> dict[str, str]:
    return {"prefect.resource.id": f"fiskal.project.{project_key(folder)}"}


def _raise_revision(job: Job, project: str) -> None:
    candidate = pin_candidate(job.folder, job.settings, job.run.as_of, None)
    last, vintages = new_vintages(job.folder, candidate)
    get_run_logger().info(f"A release for {candidate.inputs.year} is due.")
    if not job.dry_run:
        series = sorted({name for vintage in vintages for name in vintage.series})
        payload = {
            "year": candidate.inputs.year,
            "since": last,
            "vintages": [vintage.id for vintage in vintages[-MOST_NAMED:]],
            "series": series[:MOST_NAMED],
        }
        # The triggers of older deployments on a work pool match the folder as they gave it.
        emit_event(REVISED, resource_of(job.folder) | {"fiskal.folder": project}, payload=payload)


def _is_triggered_while_paused() -> bool:
    """Pausing stops a deployment's schedules, but Prefect's triggers go on."""
    context = FlowRunContext.get()
    run = context.flow_run if context else None
    if not (run and run.deployment_id and run.created_by and run.created_by.type == "AUTOMATION"):
        return False
    with get_client(sync_client=True) as client:
        return client.read_deployment(run.deployment_id).paused


def _deployed(
    work: Callable[[Job], Outcome],
    trigger: str,
    project: str,
    as_of: date | None,
    year: int | None,
    dry_run: bool,
) -> State[Any]:
    if trigger in CHORES and (as_of or year):
        get_run_logger().warning(
            f"`as_of` and `year` choose a forecast. The {trigger} takes what is there today."
        )
        as_of = year = None
    with ExitStack() as stack:
        try:
            with in_plain_words():
                folder = Folder.open(project)
                settings = load_settings(folder.project_file)
                if dry_run:
                    folder = stack.enter_context(copy_of(folder))
        except FiskalError as error:
            say_failure(trigger, error)
            return Failed(message=without_figures(error))
        run = Run(folder, trigger, as_of or date.today(), year, prefect_run_id=str(flow_run.id))
        record: AbstractContextManager[Any]
        record = recorded_if_failing(run) if trigger in CHORES else recorded(run)
        job = Job(run, settings, dry_run=dry_run)
        state = carry_out(job, record, work)
    if job.error:  # Prefect gets it without figures; here it is in full
        say_failure(trigger, job.error)
    elif run.release:
        say(str(state.message))
    return state
