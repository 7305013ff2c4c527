"""What benchmarks/kills.py kills. Each has a project, and an undisturbed twin to compare with."""

import shutil
import subprocess
import time
from contextlib import ExitStack, suppress
from datetime import date, timedelta

import psutil

from tasks.operate import outbox
from tasks.operate.watchdog import is_alive
from tests import faults, operating, projects
from tests.operating import YEAR, actual, drop, folder_of, until
from tests.served import serving


def await_end(processes):
    deadline = time.monotonic() + operating.PATIENCE
    while left := list(filter(is_alive, processes)):
        assert time.monotonic() < deadline, f"left behind: {left[0].cmdline()}"
        time.sleep(0.01)


class _Victim(ExitStack):
    trials = 2  # undisturbed, to learn how long a run takes
    poll = 0.1  # seconds

    def _workers(self):
        return [self.process, *self.process.children(recursive=True)]

    def spent(self):
        """CPU seconds since `begin`, with those last seen of processes that have ended."""
        with suppress(psutil.NoSuchProcess):
            self._seconds |= {worker: sum(worker.cpu_times()[:2]) for worker in self._workers()}
        return sum(self._seconds.values())


class Steps(_Victim):
    """The same run again and again, each time in a fresh copy."""

    poll = 0.01

    def _workers(self):
        return [self.process]

    def __init__(self, root):
        super().__init__()
        self._prepared, self._path = faults.before_the_run(root / "prepared"), root / "killed"
        self.undisturbed = projects.copy(self._prepared, root / "undisturbed")
        faults.run(self.undisturbed)

    def begin(self):
        self._seconds = {}
        shutil.rmtree(self._path, ignore_errors=True)
        self.project = projects.copy(self._prepared, self._path)
        self.process = psutil.Process(faults.start(self.project).pid)

    def is_at_work(self):
        return is_alive(self.process)

    def recover(self):
        faults.run(self.project)

    def check(self):
        faults.assert_finished(self.project, self.undisturbed)


class _Whole(_Victim):
    """One project that lives through all kills, with Prefect's database and a webhook."""

    def __init__(self, root):
        super().__init__()
        self._webhook = self.enter_context(operating.listening())
        toml = f'[service]\nlogin = true\n[notify]\nwebhook = "{self._webhook.url}"'
        self.project = operating.small(root / "killed", toml)
        operating.publish(self.project)
        self.undisturbed = projects.copy(self.project, root / "undisturbed")

    def _revise(self):
        self._seconds = {}
        number = len(self.undisturbed.releases())
        day = date(YEAR, 1, 1) + timedelta(days=number)  # two figures of one day would conflict
        row = actual(8500 + number, published=day)
        drop(self.undisturbed, f"revision-{number}.csv", row)
        faults.run(self.undisturbed)
        self._due = self.undisturbed.releases()["release"].iloc[number]
        drop(self.project, f"revision-{number}.csv", row)

    def _is_told(self):
        return any(m["subject"].endswith(f"published {self._due}") for m in self._webhook.messages)

    def check(self):
        faults.assert_finished(self.project, self.undisturbed)
        assert self._is_told(), "the notification is lost"


class Command(_Whole):
    def begin(self):
        self._revise()
        self._start()

    def _start(self):
        self._child = operating.start("run", "-p", self.project.path, stdout=subprocess.DEVNULL)
        self.callback(self._child.kill)
        self.process = psutil.Process(self._child.pid)

    def is_at_work(self):
        return is_alive(self.process)

    def recover(self):
        self._start()
        assert self._child.wait() == 0


class Service(_Whole):
    """At work from a file's arrival until the release has been told."""

    trials = 1

    def begin(self):
        if not hasattr(self, "process"):
            self._start()
        self._idle = super()._workers()
        self._revise()

    def _workers(self):
        """The flow runs. The service and its server use the processor while they wait, too."""
        return [process for process in super()._workers() if process not in self._idle]

    def _start(self):
        port = operating.free_port()
        url = f"http://127.0.0.1:{port}/api"
        self._served = self.enter_context(serving(self.project, url, "--port", port))
        self.process = psutil.Process(self._served.process.pid)

    def is_at_work(self):
        assert is_alive(self.process), self._served.output
        return not self._is_told() or bool(outbox.waiting(folder_of(self.project)))

    def recover(self):
        self._start()
        until(lambda: not self.is_at_work())

    def check(self):
        super().check()
        self._served.until(lambda: self.project.status()["ok"].all())
