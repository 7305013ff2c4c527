"""The flows, in this process, against a real server."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import fiskal
from deployments.environment import prefect_environment
from tasks.operate.served import project_key
from tests import operating, projects
from tests.operating import BUDGET, YEAR, actual, ask, drop, small, until

pytestmark = pytest.mark.xdist_group("prefect")


def seen_by(server, project):
    """The last flow run, and its tasks and logs once they have all arrived."""
    chosen = {"id": {"any_": [project.runs()["prefect_run_id"].iloc[-1]]}}
    own = {"flow_run_id": chosen["id"]}
    until(lambda: "Finished in state" in str(ask(server, "logs", logs=own)))
    until(lambda: ask(server, "task_runs", flow_runs=chosen))
    return {
        "run": ask(server, "flow_runs", flow_runs=chosen)[0],
        "tasks": ask(server, "task_runs", flow_runs=chosen),
        "logs": ask(server, "logs", logs=own),
    }


def artifacts_of(server, project):
    own = {"flow_run_id": {"any_": [project.runs()["prefect_run_id"].iloc[-1]]}}
    found = ask(server, "artifacts", artifacts=own)
    return {entry["key"].rpartition("-")[2]: json.loads(entry["data"]) for entry in found}


def test_the_starter_gives_its_budget_and_only_the_artifacts_carry_it(server, starter):
    table = starter.run(as_of=projects.TODAY)

    expected = {"dbst_np": 15334.1, "dbst_jp": 18007.5, "dbst": 33341.6, "vst": 6183.9}
    assert projects.budgets(table) == pytest.approx(expected, abs=0.05)
    assert (table.attrs["release"], table.attrs["published"]) == ("2027-v1", True)
    artifacts, seen = artifacts_of(server, starter), seen_by(server, starter)
    assert [row["value"] for row in artifacts["forecast"]] == table["value"].tolist()
    assert {"complete", "finite", "adds_up"} < {row["check"] for row in artifacts["validation"]}
    assert seen["run"]["state_name"] == "Completed" and "15334." not in str(seen)
    assert not any(task["cache_key"] or task["state"]["data"] for task in seen["tasks"])
    manifest = json.loads((starter.path / "releases/2027-v1/manifest.json").read_text("utf-8"))
    assert manifest["run"]["prefect_run_id"] == seen["run"]["id"]


def test_a_second_run_sees_a_revision_and_tells_of_it_without_figures(server, tmp_path, webhook):
    project = small(tmp_path / "p", f'[notify]\nwebhook = "{webhook.url}"')
    before = os.environ.get("PREFECT_HOME"), os.environ.get("PYTHONPATH")
    first = project.run()
    drop(project, "revised.csv", actual(8500))
    drop(project, "wrong.csv", actual(8765432, YEAR - 2))
    second = project.run()
    assert not project.run().attrs["published"]

    assert projects.budgets(second)["tax"] > projects.budgets(first)["tax"]
    assert second.attrs["refused"] == ["wrong.csv"] and second.attrs["provisional"]
    assert [message["subject"] for message in webhook.messages] == [
        f"Tax revenue: published {BUDGET}-v1",
        f"Tax revenue: published {BUDGET}-v2 (provisional); quarantined wrong.csv",
    ]
    assert "765'432" not in str(webhook.messages) and "mCHF" not in str(webhook.messages)
    holders = [
        f.name for f in project.path.rglob("*") if f.is_file() and b"s3cret" in f.read_bytes()
    ]
    assert holders == ["fiskal.toml"]
    assert (os.environ.get("PREFECT_HOME"), os.environ.get("PYTHONPATH")) == before


def test_two_runs_at_once_give_one_release(server, tmp_path):
    project = small(tmp_path / "p")
    with ThreadPoolExecutor() as pool:
        tables = list(pool.map(lambda _: project.run(), range(2)))
    assert sorted(table.attrs["published"] for table in tables) == [False, True]
    assert project.releases()["release"].tolist() == [f"{BUDGET}-v1"]


def test_a_failure_is_plain_recorded_and_told(server, tmp_path, webhook, capfd):
    project = small(tmp_path / "p", f'[series.vat]\n[notify]\nwebhook = "{webhook.url}"')
    with pytest.raises(fiskal.DataError, match="vat has no forecast"):
        project.run()
    seen = seen_by(server, project)
    assert seen["run"]["state_name"] == "Failed" and "vat" in seen["run"]["state"]["message"]
    assert "Traceback" not in capfd.readouterr().err + str(seen)
    assert project.runs()["outcome"].tolist() == ["failed"]
    assert "vat has no forecast" in webhook.messages[0]["body"]


def test_a_bug_shows_here_but_its_text_stays_off_the_server(server, tmp_path, monkeypatch):
    def compute(*_):
        raise ZeroDivisionError("8414.25 by nothing")

    project = small(tmp_path / "p")
    with prefect_environment(operating.folder_of(project)):
        monkeypatch.setattr("flows.budget.compute", compute)
    with pytest.raises(ZeroDivisionError) as caught:
        project.run()
    assert caught.traceback[-1].name == "compute"
    seen = str(seen_by(server, project))
    assert "ZeroDivisionError" in seen and "8414.25" not in seen
    assert not list((project.path / ".fiskal").rglob("storage/*"))


def test_a_server_that_does_not_answer(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://me:s3cret@127.0.0.1:{operating.free_port()}/api")
    project = small(tmp_path / "p")
    with pytest.raises(fiskal.FiskalError, match=r"No Prefect server answers at http://127"):
        project.run()
    projects.edit(project, "method", "metod")
    with pytest.raises(fiskal.UsageError, match="Did you mean method"):
        project.run()


def run_deployed(name, project, server):
    folder = operating.folder_of(project)
    with prefect_environment(folder):
        from deployments.session import session
        from flows import service

        with session(folder, server):
            return getattr(service, name)(str(project.path), return_state=True)


def test_the_annual_run_outlasts_a_failed_fetch_and_tells_what_stands(server, tmp_path, webhook):
    source = f'[source.office]\nurl = "http://127.0.0.1:{operating.free_port()}/a.csv"\nretries = 0'
    project = small(tmp_path / "p", f'{source}\n[notify]\nwebhook = "{webhook.url}"')
    operating.publish(project)

    assert run_deployed("annual", project, server).is_completed()

    assert project.runs()[["trigger", "outcome"]].to_numpy().tolist() == [["annual", "unchanged"]]
    (message,) = webhook.messages
    assert message["subject"].endswith(f"{BUDGET}-v1 stands")
    assert "office was not fetched" in message["body"]
    assert "forecast" in artifacts_of(server, project)


def test_the_annual_run_fails_and_names_the_series(server, tmp_path, webhook):
    toml = f'expect_draft = true\n[series.vat]\n[notify]\nwebhook = "{webhook.url}"'
    project = small(tmp_path / "p", toml)
    drop(project, "vat.csv", operating.history("vat", last=YEAR - 2))

    state = run_deployed("annual", project, server)

    assert state.is_failed()
    for text in (state.message, webhook.messages[0]["body"], project.runs()["message"].item()):
        assert "actual is missing for vat" in text and f"{BUDGET} is missing for tax" in text
    assert project.run().attrs["release"] == f"{BUDGET}-v1"
    assert not project.status().set_index("check").loc["annual run", "ok"]


def test_a_fetch_is_recorded_only_when_it_fails_and_when_it_recovers(server, tmp_path):
    url = f"http://127.0.0.1:{operating.free_port()}/a.csv"
    source = f'[source.office]\nurl = "{url}"\nretries = 0'
    project = small(tmp_path / "p", source)
    assert run_deployed("fetch", project, server).is_failed()
    projects.edit(project, source, "")
    for _ in range(2):
        assert run_deployed("fetch", project, server).is_completed()
    assert project.runs()["outcome"].tolist() == ["failed", "unchanged"]


def test_a_restart_clears_what_was_left_and_old_fetches_are_pruned(server, tmp_path):
    project, now = small(tmp_path / "p"), datetime.now(UTC)
    folder = operating.folder_of(project)
    with prefect_environment(folder):
        from prefect import get_client, states

        from deployments.flow_runs import FlowRuns
        from deployments.session import session
    own = {"tags": {"all_": [project_key(folder)]}}

    def left():
        return sorted(
            (run["name"], run["state_type"]) for run in ask(server, "flow_runs", deployments=own)
        )

    with session(folder, server), get_client(sync_client=True) as client:
        runs = FlowRuns(client, folder, operating.settings_of(project))
        ids = {
            d["entrypoint"].rpartition(".")[2]: d["id"]
            for d in ask(server, "deployments", deployments=own)
        }
        for job, state in [
            *[("fetch", states.Scheduled)] * 3,
            ("fetch", states.Completed),
            ("annual", states.Completed),
            ("annual", states.Scheduled),
            ("revision", states.Pending),
        ]:
            client.create_flow_run_from_deployment(ids[job], state=state(), name=job)
        runs.clear(now + timedelta(days=1))
        runs.prune(now + timedelta(days=1))
        kept = [("annual", "COMPLETED"), ("fetch", "SCHEDULED"), ("revision", "CRASHED")]
        assert left() == sorted([*kept, ("fetch", "COMPLETED")])
        runs.prune(now + timedelta(days=8))
        assert left() == kept
        assert runs.exist()
        client.delete_deployment(ids["ingest"])
        assert not runs.exist()
