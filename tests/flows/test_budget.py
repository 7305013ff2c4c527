"""The flows, in this process, against a real server."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

import fiskal
from deployments.environment import prefect_environment
from tasks.engine import batches
from tasks.operate.served import project_key
from tests import operating, projects
from tests.operating import BUDGET, YEAR, actual, ask, drop, small, until
from tests.tasks.ingest.loopback import Answer, serving

pytestmark = [
    pytest.mark.xdist_group("prefect"),
    pytest.mark.slow,
    pytest.mark.usefixtures("no_pages"),
]


def seen_by(server, project, run_id=None):
    """The last flow run, and its tasks and logs once they have all arrived."""
    runs = project.runs().query("trigger != 'notification'")
    chosen = {"id": {"any_": [str(run_id or runs["prefect_run_id"].iloc[-1])]}}

    def ended_tasks():
        tasks = ask(server, "task_runs", flow_runs=chosen)
        ended = all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks)
        return ended and "notify" in {task["name"] for task in tasks} and tasks

    tasks = until(ended_tasks)
    logs = ask(server, "logs", logs={"flow_run_id": chosen["id"]})
    return {
        "run": ask(server, "flow_runs", flow_runs=chosen)[0],
        "tasks": tasks,
        "states": {task["name"]: task["state_type"] for task in tasks},
        "logs": logs,
        "log": "\n".join(entry["message"] for entry in logs),
    }


def links(server, seen):
    """Each task's parents in the graph that the UI draws."""
    graph = httpx.get(f"{server}/flow_runs/{seen['run']['id']}/graph-v2", trust_env=False).json()
    names = {task["id"]: task["name"] for task in seen["tasks"]}
    assert len(set(names.values())) == len(names)
    return {names[id]: {names[p["id"]] for p in node["parents"]} for id, node in graph["nodes"]}


def artifacts_of(server, project, run_id=None):
    chosen = {"flow_run_id": {"any_": [str(run_id or project.runs()["prefect_run_id"].iloc[-1])]}}
    artifacts = ask(server, "artifacts", artifacts=chosen)
    return {entry["key"].rpartition("-")[2]: json.loads(entry["data"]) for entry in artifacts}


def test_the_starter_shows_its_pipeline_and_only_the_artifacts_carry_figures(server, starter):
    drop(starter, "{a}.csv", actual(5, 2025, "unused", "2026-03-01"))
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
    assert starter.verify()["ok"].all()  # which computes it again without Prefect

    refits = {name for name in seen["states"] if name.startswith("refit ")}
    assert {"refit var", "refit ar2", "refit rhw"} < refits  # and the backtest's rivals
    assert links(server, seen) == {
        "read {a}.csv": set(),
        "validate {a}.csv": {"read {a}.csv"},
        "store {a}.csv": {"validate {a}.csv"},
        "select vintages": {"store {a}.csv"},
        "retropolate": {"select vintages"},
        **{refit: {"retropolate"} for refit in refits},
        "combine": {"retropolate", *refits},
        "aggregate": {"combine"},
        "validate forecasts": {"aggregate"},
        "backtest": {"aggregate"},
        "write report": {"select vintages", "validate forecasts", "backtest"},
        "publish": {"write report"},
        "notify": {"publish"},
    }
    assert seen["run"]["name"].startswith("Budget 2027: manual run")
    told = {entry["task_run_id"] for entry in seen["logs"] if "Finished in" not in entry["message"]}
    assert told >= {task["id"] for task in seen["tasks"]}
    assert "1990 to 1999: the MAPE of dbst_jp is 14.11% by regression" in seen["log"]


def test_the_log_names_the_years_that_were_retropolated(server, tmp_path):
    toml = """[series.a]\nmethod = "rw"\n[series.b]\nmethod = "rw"\n[series.all]\nsum = ["a", "b"]
        retropolate = { part = "a", rest = "b", from = ["canton"] }"""
    project, rows = projects.empty(tmp_path / "p", toml), ""
    for i, year in enumerate(range(YEAR - 20, YEAR)):
        values = {"all": 300 + 9 * i, "canton": 10 + i}
        values |= {"a": 100 + 4 * i, "b": 200 + 5 * i} if i >= 3 else {}
        rows += "".join(actual(v, year, name, f"{YEAR}-01-01") for name, v in values.items())
    projects.store(project, rows)
    project.run()
    assert f"Retropolated: a, {YEAR - 20} to {YEAR - 18}." in seen_by(server, project)["log"]


def test_a_second_run_sees_a_revision_and_tells_of_it_without_figures(server, tmp_path, webhook):
    project = small(tmp_path / "p", f'[notify]\nwebhook = "{webhook.url}"')
    before = os.environ.get("PREFECT_HOME"), os.environ.get("PYTHONPATH")
    first = project.run()
    drop(project, "revised.csv", actual(8500))
    drop(project, "wrong.csv", actual(8765432, YEAR - 2))
    second = project.run()
    seen, artifacts = seen_by(server, project), artifacts_of(server, project)
    assert not project.run().attrs["published"]

    assert projects.budgets(second)["tax"] > projects.budgets(first)["tax"]
    assert second.attrs["refused"] == ["wrong.csv"] and second.attrs["provisional"]
    assert [message["subject"] for message in webhook.messages] == [
        f"Tax revenue: published {BUDGET}-v1",
        f"Tax revenue: published {BUDGET}-v2 (provisional); quarantined wrong.csv",
    ]
    state = seen["run"]["state"]
    assert (state["type"], state["name"]) == ("FAILED", "FileRefused")
    assert f"wrong.csv. Published {BUDGET}-v2." in state["message"]
    assert [name for name, state in seen["states"].items() if state == "FAILED"] == [
        "validate wrong.csv"
    ]
    assert "765'432" not in str(seen) and "8'500" not in str(seen)
    vintage = project.vintages().set_index("file_name")["vintage"]["revised.csv"]
    assert f"New since {BUDGET}-v1: vintage {vintage} from revised.csv, with tax." in seen["log"]
    causes = project.diff(f"{BUDGET}-v1", f"{BUDGET}-v2")
    assert artifacts["changes"] == causes.to_dict("records") and len(causes) == 5
    newest = project.log()["hash"].iloc[-1]
    assert webhook.messages[-1]["journal"] == newest and newest in webhook.messages[-1]["body"]
    assert "765'432" not in str(webhook.messages) and "mCHF" not in str(webhook.messages)
    holders = [
        f.name for f in project.path.rglob("*") if f.is_file() and b"s3cret" in f.read_bytes()
    ]
    assert holders == ["fiskal.toml"]
    assert (os.environ.get("PREFECT_HOME"), os.environ.get("PYTHONPATH")) == before


def test_two_runs_at_once_give_one_release_and_series_add_no_tasks(server, tmp_path, monkeypatch):
    project = small(tmp_path / "p", '[series."town_*"]\nmethod = "growth"')
    projects.store(project, "".join(operating.history(f"town_{n}") for n in range(9)))
    monkeypatch.setattr(batches, "BATCH_SIZE", 4)
    with ThreadPoolExecutor() as pool:
        tables = list(pool.map(lambda _: project.run(), range(2)))
    assert sorted(table.attrs["published"] for table in tables) == [False, True]
    assert project.releases()["release"].tolist() == [f"{BUDGET}-v1"]
    seen = seen_by(server, project, max(project.runs()["prefect_run_id"]))
    assert len(seen["tasks"]) == len(seen["states"])  # no name comes twice
    assert "Refitted growth to 10 series." in seen["log"]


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
    def assemble(*_):
        raise ZeroDivisionError("8414.25 by nothing")

    project = small(tmp_path / "p")
    with prefect_environment(operating.folder_of(project)):
        monkeypatch.setattr("flows.budget.assemble", assemble)
    with pytest.raises(ZeroDivisionError) as caught:
        project.run()
    assert caught.traceback[-1].name == "assemble"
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


def run_deployed(name, project, server, **parameters):
    folder = operating.folder_of(project)
    with prefect_environment(folder):
        from deployments.session import session
        from flows import service

        with session(folder, server):
            return getattr(service, name)(str(project.path), **parameters, return_state=True)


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


def test_prefect_retries_a_source_and_links_its_file(server, tmp_path):
    table = (projects.HEADER + actual(8500)).encode()
    with serving() as site:
        site.answers["/a"] = [Answer(status=429, headers={"Retry-After": "2"}), Answer(table)]
        toml = "".join(f'[source.{name}]\nurl = "{site.url}/{name}"\n' for name in ("a", "gone"))
        project = small(tmp_path / "p", toml)
        assert run_deployed("annual", project, server).is_completed()

    seen = seen_by(server, project)
    tasks = {task["name"]: task for task in seen["tasks"]}
    assert (tasks["fetch a"]["run_count"], tasks["fetch a"]["empirical_policy"]["retries"]) == (
        2,
        2,
    )
    assert "will start 2.0 second(s) from now" in seen["log"]
    assert (tasks["fetch gone"]["run_count"], seen["states"]["fetch gone"]) == (1, "FAILED")
    (read,) = (name for name in tasks if name.startswith("read a_published-"))
    assert links(server, seen)[read] == {"fetch a"}
    assert seen["run"]["name"] == f"Budget {BUDGET}: annual run"


def test_prefect_ends_a_fetch_that_takes_too_long(server, tmp_path, monkeypatch):
    def trickle(*_):
        while True:
            time.sleep(0.02)

    project = small(tmp_path / "p", '[source.slow]\nurl = "http://127.0.0.1/never-asked"')
    with prefect_environment(operating.folder_of(project)):
        monkeypatch.setattr("flows.ingest.try_source", trickle)
    monkeypatch.setattr("flows.ingest.TOTAL_SECONDS", 0.2)
    assert (
        "slow was not fetched: it took over 0.2 s" in run_deployed("fetch", project, server).message
    )


def test_a_dry_run_shows_the_next_release_and_changes_nothing(server, tmp_path, webhook):
    def files():
        paths = (p for p in project.path.rglob("*") if p.is_file() and ".fiskal" not in p.parts)
        return {path: path.read_bytes() for path in paths}

    project = small(tmp_path / "p", f'[notify]\nwebhook = "{webhook.url}"')
    operating.publish(project)
    drop(project, "revised.csv", actual(8500))
    before = files()

    state = run_deployed("revision", project, server, dry_run=True)

    assert state.is_completed() and state.message == f"A real run would publish {BUDGET}-v2."
    assert files() == before and webhook.messages == []
    assert not (project.path / ".fiskal/dry-run").exists()
    shown = artifacts_of(server, project, state.state_details.flow_run_id)["forecast"]
    operating.publish(project)
    assert [row["value"] for row in shown] == project.forecast()["value"].tolist()


def test_a_deployment_takes_a_day_and_a_year(server, tmp_path):
    project, day = small(tmp_path / "p"), f"{YEAR}-01-01"
    projects.store(project, actual(9000, published=f"{YEAR}-01-02"), "later.csv")
    assert run_deployed("revision", project, server, as_of=day, year=YEAR).is_completed()
    (release,) = project.releases().to_dict("records")
    assert (release["release"], f"{release['as_of']:%Y-%m-%d}") == (f"{YEAR}-v1", day)
    assert seen_by(server, project)["run"]["name"].startswith(f"Budget {YEAR}: revision run")


def test_the_event_names_the_vintages_and_their_series(server, tmp_path):
    project = small(tmp_path / "p")
    operating.publish(project)
    drop(project, "revised.csv", actual(8500))
    drop(project, "other.csv", actual(5, series="unused"))
    assert run_deployed("ingest", project, server).is_completed()

    ours = {"resource": {"id": [f"fiskal.project.{project_key(operating.folder_of(project))}"]}}
    (event,) = until(lambda: ask(server, "events", filter=ours)["events"])
    vintage = project.vintages().set_index("file_name")["vintage"]["revised.csv"]
    expected = {"year": BUDGET, "since": f"{BUDGET}-v1", "vintages": [vintage], "series": ["tax"]}
    assert (event["event"], event["payload"]) == ("fiskal.figures.revised", expected)
