"""The budget run: ingest the inbox, forecast, check, publish."""

from datetime import date

from prefect import flow
from prefect.runtime import flow_run

from flows.artifacts import leave_release, leave_validation
from flows.step import redacted, step, unredacted
from tasks.engine.replay import Mapper
from tasks.ingest.inbox import ingest_inbox
from tasks.ingest.result import Ingested
from tasks.numbers import count
from tasks.operate.logs import say, say_ingested
from tasks.operate.notify import mark_pending
from tasks.operate.watching import is_of_today, watch_year
from tasks.project.settings import Settings
from tasks.publish.release import publish
from tasks.publish.runs import Run
from tasks.release.candidate import pin_candidate, standing_release
from tasks.release.computed import compute
from tasks.release.contents import assemble
from tasks.validate.forecasts import check_forecasts


def take_inbox(run: Run, settings: Settings) -> None:
    def report(result: Ingested) -> None:
        run.ingested.append(result)  # at once, so that a later fault hides no refusal
        say_ingested(result)

    step(ingest_inbox)(run.folder, settings, report)
    step(leave_validation)(run)


def watch(run: Run, settings: Settings) -> None:
    if is_of_today(run):
        step(watch_year)(run.folder, settings, run.as_of)


def budget_run(run: Run, settings: Settings, mapper: Mapper) -> None:
    """Call this inside a flow, under the run's lock."""
    run.joins_flow(str(flow_run.id))
    take_inbox(run, settings)
    candidate = step(pin_candidate)(run.folder, settings, run.as_of, run.year)
    run.fingerprint = candidate.fingerprint
    run.release = standing_release(run.folder, candidate) or ""
    if not run.release:
        inputs = candidate.inputs
        say(f"Forecasting {count(len(inputs.settings.series), 'series')} for {inputs.year}…")
        computed = step(compute)(inputs, mapper)
        checks = step(check_forecasts)(computed.forecast, inputs.settings, computed.missing)
        contents = step(assemble)(run.folder, candidate, computed, checks, mapper)
        say(f"Writing {contents.release}…")
        mark_pending(run.folder, settings.notify, contents.release)
        run.release, run.published = step(publish)(run.folder, contents, run.identity()), True
    step(leave_release)(run)
    watch(run, settings)


def run_by_hand(run: Run, settings: Settings, mapper: Mapper) -> None:
    @flow(name="fiskal-run", persist_result=False)
    def manual(project: str, as_of: date, year: int | None) -> None:
        """The parameters are there to be shown in Prefect's UI."""
        with redacted():
            budget_run(run, settings, mapper)

    with unredacted():
        manual(str(run.folder.root), run.as_of, run.year)
