"""The budget run: ingest, validate and store; retropolate, refit and combine; publish."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from datetime import date
from typing import Any

from prefect import State, flow, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from flows.artifacts import leave_release
from flows.engine import retropolate_refit_and_combine
from flows.ingest import ingest_files
from flows.step import Job, Result, step, unredacted
from tasks.errors import listed
from tasks.ingest.fetch import Fetched
from tasks.ingest.result import Ingested
from tasks.numbers import count
from tasks.operate.channels import recipients
from tasks.operate.due import NewVintage, new_vintages
from tasks.operate.messages import without_figures
from tasks.operate.notify import announce, mark_pending
from tasks.operate.outbox import waiting
from tasks.operate.watching import is_of_today, watch_year
from tasks.publish.release import Draft, register, write_draft
from tasks.publish.runs import run_name
from tasks.release.candidate import Candidate, pin_candidate, standing_release
from tasks.release.computed import Computed
from tasks.release.contents import assemble
from tasks.validate.forecasts import check_forecasts
from tasks.validate.suite import Verdict

REFUSED = "FileRefused"  # the name of a failed state
MOST_VINTAGES = 20  # in the log
Outcome = Sequence[Result[Any]]  # the last results of a flow, which `notify` follows


def budget_run(job: Job, fetched: Sequence[Result[Fetched]] = ()) -> Outcome:
    """Call this inside a flow, under the run's lock."""
    files = ingest_files(job, fetched)  # read, validate and store each
    vintages = select_vintages(job, files)
    if job.run.release:  # nothing has changed since that one
        watch(job)
        return [vintages]
    forecasts = retropolate_refit_and_combine(job, vintages)
    checks = validate_forecasts(job, forecasts)
    track_record = backtest(job, forecasts)
    report = write_report(job, vintages, checks, track_record)
    release = publish(job, report)
    watch(job)
    return [release]


@step("select vintages")
def select_vintages(job: Job, files: Sequence[Result[Ingested]]) -> Result[Candidate]:
    """Pins the figures that count. If a release already rests on them, it becomes the run's."""
    run = job.run
    candidate = pin_candidate(job.folder, job.settings, run.as_of, run.year)
    run.fingerprint = candidate.fingerprint
    run.release = standing_release(job.folder, candidate) or ""
    if run.release:
        get_run_logger().info(f"Nothing has changed since {run.release}.")
        leave_release(job)
        return Result(candidate)
    last, vintages = new_vintages(job.folder, candidate)
    for line in _about_vintages(last, vintages):
        get_run_logger().info(line)
    inputs = candidate.inputs
    job.tell(f"Forecasting {count(len(inputs.settings.series), 'series')} for {inputs.year}…")
    return Result(candidate)


def _about_vintages(last: str, vintages: Sequence[NewVintage]) -> list[str]:
    if not last:
        return [f"The first release rests on {count(len(vintages), 'vintage')}."]
    if not vintages:
        return [
            f"No vintage is new since {last}. The budget year, the settings, a withdrawal, the "
            "quarantine or the code set this run off."
        ]
    lines = [
        f"New since {last}: vintage {new.id} from {new.file}, with {listed(new.series)}."
        for new in vintages[-MOST_VINTAGES:]
    ]
    if older := len(vintages) - len(lines):
        lines.append(f"New too: {count(older, 'older vintage')}.")
    return lines


@step("validate forecasts")
def validate_forecasts(job: Job, forecasts: Result[Computed]) -> Result[Verdict]:
    computed = forecasts.value
    checks = check_forecasts(computed.forecast, computed.inputs.settings, computed.missing)
    job.tell(f"The forecasts passed {count(len(checks.results), 'check')}.")
    return Result(checks)


@step("backtest")
def backtest(job: Job, forecasts: Result[Computed]) -> Result[Computed]:
    """Scores the past rounds. The forecasts keep the result."""
    years = forecasts.value.errors["period"].nunique()
    job.tell(f"Compared past budgets with the actuals of {count(years, 'year')}.")
    return Result(forecasts.value)


@step("write report")
def write_report(
    job: Job, vintages: Result[Candidate], checks: Result[Verdict], scored: Result[Computed]
) -> Result[Draft]:
    contents = assemble(job.folder, vintages.value, scored.value, checks.value, job.mapper)
    job.tell(f"Writing {contents.release}…")
    return Result(write_draft(job.folder, contents, job.run.identity()))


@step("publish")
def publish(job: Job, draft: Result[Draft]) -> Result[str]:
    run, contents = job.run, draft.value.contents
    mark_pending(job.folder, job.settings.notify, contents.release)
    run.release, run.published = register(job.folder, draft.value), True
    get_run_logger().info(_about_release(job))
    if contents.provisional:
        get_run_logger().warning("It is provisional. Its report says why.")
    leave_release(job)
    return Result(run.release)


def watch(job: Job) -> None:
    """Compares the running year's months with its budget, if the project has any."""
    if is_of_today(job.run):
        watch_year(job.folder, job.settings, job.run.as_of)


@step("notify")
def notify(job: Job, outcome: Outcome) -> None:
    names = recipients(job.settings.notify)
    if job.dry_run or not names:
        get_run_logger().info("A dry run tells nobody." if job.dry_run else "Nobody is to be told.")
    if job.dry_run:
        return
    message = announce(job.run, job.settings, job.error)
    if letters := waiting(job.folder):
        get_run_logger().warning(f"{count(len(letters), 'message')} kept. {letters[0].fault}")
    elif names:
        told = f"Sent to {count(len(names), 'recipient')}: {message.subject}" if message else ""
        get_run_logger().info(told or "There is nothing to tell.")


def carry_out(
    job: Job, record: AbstractContextManager[Any], work: Callable[[Job], Outcome]
) -> State[Any]:
    """Does the work on record, notifies whatever came of it, and gives the flow run's state."""
    outcome: Outcome = []
    try:
        with record, unredacted():
            outcome = work(job)
    except Exception as error:
        job.error = error
    notify(job, outcome)

    sentences = [without_figures(job.error)] if job.error else []
    if job.run.refused:
        sentences.append(f"Refused and moved to quarantine: {listed(job.run.refused)}.")
    if job.run.release:
        sentences.append(_about_release(job))
    message = " ".join(sentences)
    if job.error:
        get_run_logger().error(message)
        return Failed(message=message)
    if job.run.refused:
        return Failed(name=REFUSED, message=message)
    return Completed(message=message or None)


def _about_release(job: Job) -> str:
    if not job.run.published:
        return f"{job.run.release} stands."
    if job.dry_run:
        return f"A real run would publish {job.run.release}."
    return f"Published {job.run.release}."


def name_of_run(cause: str) -> str:
    """Such as "Budget 2027: annual run". Prefect asks for it as the flow run begins."""
    given = flow_run.parameters
    as_of = date.fromisoformat(str(given.get("as_of") or date.today()))
    name = f"Budget {given.get('year') or as_of.year + 1}: {run_name(given.get('trigger', cause))}"
    if as_of != date.today():
        name += f" as of {as_of}"
    return f"{name} (dry run)" if given.get("dry_run") else name


def run_by_hand(job: Job, record: ExitStack) -> None:
    """`fiskal run`. The flow takes over the record that has begun, and ends it."""

    @flow(name="fiskal-run", flow_run_name=lambda: name_of_run("manual"), persist_result=False)
    def manual(project: str, as_of: date, year: int | None) -> State[Any]:
        """Ingest the inbox, forecast and publish."""
        return carry_out(job, record.pop_all(), work)

    def work(job: Job) -> Outcome:
        job.run.joins_flow(str(flow_run.id))
        return budget_run(job)

    # The parameters are there to be shown in Prefect's UI.
    state = manual(str(job.folder.root), job.run.as_of, job.run.year, return_state=True)
    if job.error:
        raise job.error
    with unredacted():
        state.result(raise_on_failure=state.name != REFUSED)
