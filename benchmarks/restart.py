"""Ends the service before its annual run and starts it after. That run must happen just once.

python -m benchmarks.restart
"""

import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil

from benchmarks.crash_scenarios import await_end
from tests import operating, projects
from tests.operating import BUDGET
from tests.served import serving


def _serving(project):
    port = operating.free_port()
    return serving(project, f"http://127.0.0.1:{port}/api", "--port", port)


def restart(path, ending, webhook):
    toml = f'[notify]\nwebhook = "{webhook.url}"\n[service]\nlogin = true\ntimezone = "UTC"'
    project = operating.small(path, toml)
    operating.publish(project)
    with _serving(project) as served:
        # Late enough for a round of Prefect's scheduler, so that its own run is left behind too.
        due = (datetime.now(UTC) + timedelta(seconds=150)).replace(second=0, microsecond=0)
        projects.edit(project, "", f'annual = "{due:%m-%d %H:%M}"')
        at = {"expected_start_time": {"before_": (due + timedelta(minutes=1)).isoformat()}}
        served.until(lambda: operating.ask(served.url, "flow_runs", served.login, flow_runs=at))
        family = [psutil.Process(served.process.pid), *served.family()]
        getattr(served.process, ending)()
        await_end(family)
    assert datetime.now(UTC) < due and served.runs() == [], "the machine is too busy for this"
    time.sleep((due - datetime.now(UTC)).total_seconds() + 1)
    assert not project.status().set_index("check").loc["annual run", "ok"]

    with _serving(project) as served:
        served.until(lambda: webhook.messages and served.is_idle())
        time.sleep(70)  # a second run would come within a round of the scheduler
        assert served.runs() == [["annual", "unchanged", f"{BUDGET}-v1"]]
        assert len(webhook.messages) == 1 and project.status()["ok"].all()


def main():
    for ending in ("terminate", "kill"):
        with tempfile.TemporaryDirectory() as root, operating.listening() as webhook:
            restart(Path(root).resolve() / "project", ending, webhook)
        print(f"{ending}: the annual run was caught up once, and told once.", flush=True)


if __name__ == "__main__":
    main()
