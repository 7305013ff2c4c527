"""The service's round: carry out the flow run that is due, or else sweep for one."""

import time
from concurrent.futures import Future, wait
from datetime import UTC, date, datetime

from prefect.client.orchestration import SyncPrefectClient

from deployments.flow_runs import FlowRuns
from flows.step import server_error
from tasks.errors import FiskalError, in_plain_words
from tasks.operate.login import is_open
from tasks.operate.logs import say, say_failure, trim_logs
from tasks.operate.notify import announce, deliver, keep_pending
from tasks.operate.served import is_at_work, note_served
from tasks.operate.sweep import Sweep
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.publish.runs import DIED, Run


class Service:
    def __init__(
        self, client: SyncPrefectClient, folder: Folder, settings: Settings, url: str, pause: float
    ) -> None:
        self._client, self._folder, self._url, self._pause = client, folder, url, pause
        self.is_open = is_open(url)  # to anyone, without a login
        self._settings = settings  # the last that could be read
        self._sweep, self._next_sweep, self._pruned = Sweep(folder), 0.0, date.min
        self._fault: str | None = None  # the one that was told last; None before the first sweep
        self._under_way: list[Future[None]] = []
        self._deploy(settings)
        self._runs.clear(datetime.now(UTC))

    def _deploy(self, settings: Settings) -> None:
        # First, or a stop in between would leave a schedule that no later start catches up on.
        note_served(self._folder, settings.service, self._url, self.is_open)
        self._runs = FlowRuns(self._client, self._folder, settings)

    def turn(self) -> None:
        """A fault is told once, and the service goes on: it may pass, or a person may mend it."""
        try:
            with in_plain_words():
                if not self._carry_out() and time.monotonic() >= self._next_sweep:
                    self._next_sweep = time.monotonic() + self._pause
                    keep_pending(self._folder, self._settings)
                    deliver(self._folder, self._settings.notify, only_due=True)
                    self._look()
                    self._recover()
        except Exception as error:
            error = server_error(error) or error
            if repr(error) != self._fault:
                self._fault = repr(error)
                say_failure("service", error)
                self.tell(error)

    def finish(self, patience: float) -> None:
        """Lets the runner report on a run whose process was stopped."""
        wait(self._under_way, patience)

    def tell(self, error: Exception, trigger: str = "service") -> None:
        run = Run(self._folder, trigger, date.today())
        run.record_failure(error)
        announce(run, self._settings, error)

    def _recover(self) -> None:
        if self._fault != "":
            Run(self._folder, "service", date.today()).record_recovery()
        if self._fault:
            say("The service works again.")
        self._fault = ""

    def _carry_out(self) -> bool:
        if not (due := self._runs.due(datetime.now(UTC))):
            return False
        self._under_way = [self._runs.carry_out_one()]
        while wait(self._under_way, 0.5).not_done:  # Windows cannot interrupt an endless wait
            pass
        self._under_way[0].result()
        for job in self._runs.crashed(due):  # it could tell nobody itself
            say_failure(job, FiskalError(DIED))
            self.tell(FiskalError(DIED), job)
        return True

    def _look(self) -> None:
        folder, now = self._folder, datetime.now(UTC)
        settings, before = load_settings(folder.project_file), self._settings
        changed = (settings.service, bool(settings.source)) != (before.service, bool(before.source))
        if changed or not self._runs.exist():
            self._deploy(settings)
            say("The deployments and their schedules are renewed.")
        self._settings = settings
        if self._fault:  # the server may have been started anew, with other settings
            self.is_open = is_open(self._url)
        if self._pruned != now.date():
            self._runs.prune(now)
            self._pruned = now.date()
        trim_logs(folder)
        paused = self._runs.paused()
        note_served(folder, settings.service, self._url, self.is_open, paused=paused)
        if not is_at_work(folder, "run") and (job := self._sweep.look(settings, now, paused)):
            self._runs.create(job)
