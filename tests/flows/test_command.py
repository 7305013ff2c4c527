"""`fiskal run` as a whole process, with the server that it starts itself."""

import sqlite3
from contextlib import closing

import psutil
import pytest

from deployments.environment import prefect_environment, prefect_home
from deployments.server import OwnServer
from tasks.operate.watchdog import is_alive
from tests import operating, projects
from tests.operating import BUDGET, folder_of, until

pytestmark = [pytest.mark.xdist_group("prefect"), pytest.mark.slow]


def test_a_first_run_in_awkward_surroundings(tmp_path, webhook, monkeypatch):
    project = operating.small(tmp_path / "Zürich 100%")
    operating.clutter(project.path)
    home, state = tmp_path / "home", prefect_home(folder_of(project))
    home.mkdir()
    state.mkdir(parents=True)
    (state / "prefect.db").write_text("no database " * 1000)
    proxy = webhook.url.partition("/hook")[0]  # it would see any usage report, too
    variables = {"HOME": str(home), "USERPROFILE": str(home)}
    variables |= {"HTTP_PROXY": proxy, "HTTPS_PROXY": proxy, "NO_PROXY": "fd00::/8"}
    variables |= {"ALL_PROXY": proxy.replace("http", "socks"), "SSL_CERT_FILE": "absent.pem"}
    operating.own_network(monkeypatch)

    process = operating.start("run", variables=variables, cwd=project.path)
    children = until(psutil.Process(process.pid).children)
    until(lambda: (state / "address").exists() or process.poll() is not None, pause=0.02)
    anonymous = operating.post(f"{(state / 'address').read_text()}/flow_runs/filter", {})
    output = process.communicate(timeout=operating.PATIENCE)[0]

    assert process.returncode == 0, output
    assert anonymous.status_code == 401
    assert "Traceback" not in output + (project.path / ".fiskal/logs/server.log").read_text()
    for words in ("database is damaged", "Starting Prefect's server", f"Published {BUDGET}-v1"):
        assert words in output
    assert not any(map(is_alive, children))
    assert not [path for path in home.rglob("*") if "prefect" in path.name]
    assert webhook.requests == []
    with closing(sqlite3.connect(state / "prefect.db")) as database:
        assert database.execute("SELECT state_name FROM flow_run").fetchall() == [("Completed",)]
        assert database.execute("SELECT count(*) FROM task_run").fetchone()[0] >= 6


def test_a_run_with_nothing_new_does_not_load_prefect(tmp_path):
    project = operating.small(tmp_path / "p")
    operating.publish(project)
    (project.path / "figures.csv").rename(project.path / "inbox" / "again.csv")

    process = operating.start("run", "-p", project.path, variables={"PYTHONPROFILEIMPORTTIME": "1"})
    output = process.communicate(timeout=operating.PATIENCE)[0]

    imported = {line.split("|")[-1].strip() for line in output.splitlines() if "|" in line}
    assert "duckdb" in imported and not imported & {"prefect", "great_expectations"}
    assert process.returncode == 0 and "already stored" in output
    assert project.runs()[["outcome", "release"]].to_numpy().tolist() == [
        ["unchanged", f"{BUDGET}-v1"]
    ]
    assert not any((project.path / "inbox").iterdir())


def test_the_server_ends_with_a_killed_run(tmp_path):
    project = operating.small(tmp_path / "p")
    with operating.start("run", "-p", project.path) as process:
        children = until(psutil.Process(process.pid).children)
        process.kill()
    until(lambda: not any(map(is_alive, children)))
    assert project.runs()["outcome"].tolist() == ["unfinished"]


def test_a_copy_does_not_inherit_the_deployments_of_its_original(tmp_path, capsys):
    original = operating.small(tmp_path / "p")

    def said_by_the_server_of(project):
        with prefect_environment(folder := folder_of(project)):
            OwnServer(folder, operating.free_port()).close()
        return capsys.readouterr().err

    assert "afresh" not in said_by_the_server_of(original) + said_by_the_server_of(original)
    assert "another folder" in said_by_the_server_of(projects.copy(original, tmp_path / "copy"))
