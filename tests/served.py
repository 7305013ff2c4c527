"""A `fiskal serve` process, and what can be seen of it from outside."""

from contextlib import contextmanager
from datetime import UTC, datetime

import psutil

from tasks.operate.login import stored_login
from tasks.operate.served import project_key
from tests import operating
from tests.operating import ask, folder_of, until

EAGER = {"PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "3"}  # or a schedule waits up to 60


class Served:
    def __init__(self, project, url, *options, **variables):
        self._login = variables.get("PREFECT_API_AUTH_STRING")
        self.project, self.url, self._log = project, url, project.path.with_suffix(".log")
        with self._log.open("wb") as log:
            self.process = operating.start(
                "serve", "--sweep", 1, *options, variables=variables, cwd=project.path, stdout=log
            )

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8")

    @property
    def login(self):
        return self._login or stored_login(folder_of(self.project))

    def until(self, condition):
        def met():
            assert self.process.poll() is None, self.output
            return condition()

        return until(met, pause=1)

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def deployments(self):
        return ask(self.url, "deployments", self.login, deployments={"name": {"any_": [self._key]}})

    def flow_runs(self):
        """Without those that lie in the future."""
        begun = {"expected_start_time": {"before_": datetime.now(UTC).isoformat()}}
        own = {"name": {"any_": [self._key]}}
        return ask(self.url, "flow_runs", self.login, deployments=own, flow_runs=begun)

    def runs(self):
        return self.project.runs()[["trigger", "outcome", "release"]].to_numpy().tolist()

    def is_idle(self):
        return all(run["state_type"] == "COMPLETED" for run in self.flow_runs())

    @property
    def _key(self):
        return project_key(folder_of(self.project))


@contextmanager
def serving(*arguments, **variables):
    served = Served(*arguments, **variables)
    try:
        served.until(lambda: "Prefect UI: " in served.output)
        yield served
    finally:
        served.process.kill()
        served.process.wait()
