"""Starts a budget run. Prefect is loaded only if there is work for it."""

from contextlib import ExitStack

from deployments.environment import prefect_environment
from tasks.engine.replay import Mapper
from tasks.forecast.progress import with_progress
from tasks.ingest.inbox import ingest_inbox
from tasks.ingest.waiting import inbox_files
from tasks.operate.logs import say, say_ingested
from tasks.operate.notify import announced
from tasks.operate.served import is_at_work
from tasks.operate.watching import is_of_today, watch_year
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.publish.runs import Run, inbox_is_familiar, recorded
from tasks.release.candidate import pin_candidate, standing_release


def run_budget(run: Run, dask: str | None = None) -> None:
    """Fills in `run`, or raises a FiskalError."""
    if is_at_work(run.folder, "run"):
        say("Waiting for another run in this project…")
    with ExitStack() as telling, ExitStack() as record:
        record.enter_context(recorded(run))
        settings = load_settings(run.folder.project_file)
        telling.enter_context(announced(run, settings))  # it speaks once the run is recorded
        if not _nothing_is_new(run, settings):
            _run_flow(run, settings, dask, record)
        elif is_of_today(run):
            watch_year(run.folder, settings, run.as_of)


def _nothing_is_new(run: Run, settings: Settings) -> bool:
    if not inbox_is_familiar(run.folder):
        return False
    if inbox_files(run.folder):
        run.ingested += ingest_inbox(run.folder, settings, say_ingested)
    candidate = pin_candidate(run.folder, settings, run.as_of, run.year)
    run.fingerprint = candidate.fingerprint
    run.release = standing_release(run.folder, candidate) or ""
    return bool(run.release)


def _run_flow(run: Run, settings: Settings, dask: str | None, record: ExitStack) -> None:
    from deployments.access import server_for_run

    with ExitStack() as stack:
        stack.enter_context(prefect_environment(run.folder))
        wait_for_server = stack.enter_context(server_for_run(run.folder))
        # These load while the server starts.
        from deployments.cluster import dask_mapper
        from deployments.session import session
        from flows.budget import run_by_hand
        from flows.step import Job
        from tasks.validate.suite import load_library

        mapper: Mapper = stack.enter_context(dask_mapper(dask)) if dask else with_progress
        load_library()
        access = wait_for_server()
        with session(run.folder, access.url, access.login):
            run_by_hand(Job(run, settings, mapper), record)
