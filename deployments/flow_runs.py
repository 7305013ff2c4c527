"""A project's deployments on the server, and their flow runs."""

import asyncio
import contextvars
import signal
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.exceptions import ObjectNotFound, ParameterTypeError
from prefect.runner import Runner
from prefect.states import Crashed, Failed

from deployments.definitions import FLOWS, deployments_of, is_paused, registered, retire_others
from tasks.errors import UsageError, did_you_mean
from tasks.operate.served import project_key
from tasks.operate.sweep import Job
from tasks.project.folder import Folder
from tasks.project.settings import Settings

UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]
KEEP_FETCHES = timedelta(days=7)


class FlowRuns:
    def __init__(self, client: SyncPrefectClient, folder: Folder, settings: Settings) -> None:
        self._client, self._folder = client, folder
        # One run at a time of all four, and schedules that stay on when the runner stops.
        self._runner = Runner(
            project_key(folder), prefetch_seconds=0, limit=1, pause_on_shutdown=False
        )
        self._deployments: dict[str, UUID] = {}
        for job, deployment in deployments_of(client, folder, settings).items():
            added = self._runner.add_deployment(deployment)
            assert isinstance(added, UUID)  # it is awaitable only in asynchronous code
            self._deployments[job] = added

    def exist(self) -> bool:
        """False if someone deleted one, or the server lost its database."""
        on_server = registered(self._client, self._folder)
        return {job: deployment.id for job, deployment in on_server.items()} == self._deployments

    def paused(self) -> set[str]:
        on_server = registered(self._client, self._folder)
        return {job for job, deployment in on_server.items() if is_paused(deployment)}

    def create(self, job: Job) -> None:
        parameters = {"trigger": "sweep"} if job == "revision" else {}
        self._client.create_flow_run_from_deployment(self._deployments[job], parameters=parameters)

    def due(self, now: datetime) -> list[UUID]:
        """Asking also tells the server that they are served. A wrong parameter is an error."""
        ids = list(self._deployments.values())
        runs = self._client.get_scheduled_flow_runs_for_deployments(ids, now)
        for run in runs:
            job = next(job for job, id in self._deployments.items() if id == run.deployment_id)
            if fault := _wrong_parameter(job, run.parameters):
                # Its process would end before the flow begins, as if it had been killed.
                self._client.set_flow_run_state(run.id, Failed(message=fault), force=True)
                raise UsageError(f"The flow run {run.name} of fiskal-{job} did not start. {fault}")
        return [run.id for run in runs]

    def carry_out_one(self) -> "Future[None]":
        """In a child process. The runner gets a thread, or it would take over SIGTERM."""
        done: Future[None] = Future()

        def work() -> None:
            if sys.platform != "win32":  # there, the runner keeps Ctrl-C from the child itself
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                done.set_result(asyncio.run(self._runner.start(run_once=True)))
            except BaseException as error:
                done.set_exception(error)

        threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True).start()
        return done

    def crashed(self, ids: list[UUID]) -> list[str]:
        """The jobs among these runs whose process died."""
        jobs = {deployment: job for job, deployment in self._deployments.items()}
        runs = self._read({"id": {"any_": ids}}, [StateType.CRASHED])
        return [jobs[run.deployment_id] for run in runs if run.deployment_id]

    def clear(self, now: datetime) -> None:
        """What an earlier service left. The sweep finds again whatever of it is still due."""
        for run in self._before(now, UNDER_WAY, *self._deployments):
            ended: State[None] = Crashed(message="The service ended during this run.")
            self._client.set_flow_run_state(run.id, ended, force=True)
        self._delete(self._before(now, [StateType.SCHEDULED], "annual", "ingest", "revision"))
        self._delete(self._before(now, [StateType.SCHEDULED], "fetch")[1:])

    def prune(self, now: datetime) -> None:
        """A year of uneventful fetches would bury the runs that matter."""
        self._delete(self._before(now - KEEP_FETCHES, [StateType.COMPLETED], "fetch"))
        retire_others(self._client, self._folder)

    def _before(self, moment: datetime, states: list[StateType], *jobs: str) -> list[FlowRun]:
        ours = {"deployment_id": {"any_": [self._deployments[job] for job in jobs]}}
        return self._read({**ours, "expected_start_time": {"before_": moment}}, states)

    def _read(self, wanted: dict[str, object], states: list[StateType]) -> list[FlowRun]:
        chosen = FlowRunFilter.model_validate({**wanted, "state": {"type": {"any_": states}}})
        return self._client.read_flow_runs(flow_run_filter=chosen)

    def _delete(self, runs: list[FlowRun]) -> None:
        for run in runs:
            with suppress(ObjectNotFound):
                self._client.delete_flow_run(run.id)


def _wrong_parameter(job: str, given: dict[str, Any]) -> str:
    flow = FLOWS[job]
    known = flow.parameters.properties
    if unknown := sorted(given.keys() - known.keys()):
        return f"It has no parameter `{unknown[0]}`. {did_you_mean(unknown[0], known)}"
    try:
        flow.validate_parameters(given)
    except ParameterTypeError as error:
        return " ".join(str(error).replace("\n - ", " ").split()) + "."
    return ""
