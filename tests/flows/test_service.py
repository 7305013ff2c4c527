"""The service's round, in this process, against the server that the flows' tests share."""

import socket
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest

import fiskal
from deployments.environment import prefect_environment
from tasks.operate import sweep
from tasks.operate.served import project_key
from tests import operating, projects
from tests.operating import actual, ask, drop, folder_of, settings_of, small

pytestmark = [
    pytest.mark.xdist_group("prefect"),
    pytest.mark.slow,
    pytest.mark.usefixtures("no_pages"),
]


@contextmanager
def started(project, server):
    """A service that creates flow runs but starts no process for them, and its client."""
    folder = folder_of(project)
    with prefect_environment(folder):
        from prefect import get_client

        from deployments.service import Service
        from deployments.session import session
    with session(folder, server), get_client(sync_client=True) as client:
        yield Service(client, folder, settings_of(project), server, 0), client


def deployments(server, project):
    everyones = ask(server, "deployments")
    ours = [d for d in everyones if d["parameters"]["project"] == str(project.path)]
    assert len(ours) == 4
    return {d["entrypoint"].rpartition(".")[2]: d for d in ours}


def flow_runs(server, project):
    return ask(
        server, "flow_runs", deployments={"name": {"any_": [project_key(folder_of(project))]}}
    )


def test_what_is_paused_is_not_swept_and_stays_paused(server, tmp_path, monkeypatch):
    monkeypatch.setattr(sweep, "GRACE", timedelta(0))
    monkeypatch.setattr(sweep, "QUIET", timedelta(0))
    project = small(tmp_path / "p", '[source.a]\nurl = "http://127.0.0.1/never-asked"')
    drop(project, "revised.csv", actual(8500))
    with started(project, server) as (service, client):
        before = deployments(server, project)
        for job in ("annual", "ingest", "revision"):
            client.pause_deployment(before[job]["id"])
        (daily,) = before["fetch"]["schedules"]
        client.update_deployment_schedule(before["fetch"]["id"], daily["id"], active=False)

    with started(project, server) as (service, client), folder_of(project).lock("serve"):
        service.turn()
        after = deployments(server, project)
        assert [job for job in sorted(after) if not after[job]["paused"]] == ["fetch"]
        assert [schedule["active"] for schedule in after["fetch"]["schedules"]] == [False]
        assert flow_runs(server, project) == []
        assert "Paused in Prefect: annual, fetch, ingest, revision" in str(
            project.status()["detail"].tolist()
        )

        client.resume_deployment(after["revision"]["id"])
        service.turn()
        (run,) = flow_runs(server, project)
        assert run["parameters"]["trigger"] == "sweep"


def test_a_trigger_does_not_get_past_a_pause(server, tmp_path, monkeypatch):
    project = small(tmp_path / "p")
    with started(project, server) as (_, client):
        from prefect.client.schemas.objects import CreatedBy
        from prefect.flow_engine import run_flow
        from prefect.states import Pending

        from flows.service import revision

        deployment = deployments(server, project)["revision"]["id"]
        client.pause_deployment(deployment)
        run = client.create_flow_run_from_deployment(deployment, state=Pending())
        run.created_by = CreatedBy(type="AUTOMATION")  # only the server's triggers can store this
        monkeypatch.setattr(type(client), "read_flow_run", lambda *_: run)
        state = run_flow(revision, run, run.parameters, return_type="state")
    assert state.name == "Skipped" and project.releases().empty


@pytest.mark.parametrize(
    ("parameters", "words"),
    [({"asof": "2026-06-01"}, "Did you mean as_of?"), ({"as_of": "1 June"}, "as_of: Input should")],
)
def test_a_wrong_parameter_is_named(server, tmp_path, parameters, words):
    project = projects.empty(tmp_path / "p")
    with started(project, server) as (service, _):
        annual = deployments(server, project)["annual"]
        assert {"as_of", "year", "dry_run"} < set(annual["parameter_openapi_schema"]["properties"])
        assert annual["global_concurrency_limit"]["limit"] == 1
        wrong = {"parameters": parameters, "state": {"type": "SCHEDULED"}}
        operating.post(
            f"{server}/deployments/{annual['id']}/create_flow_run", wrong
        ).raise_for_status()
        service.turn()
    (run,) = flow_runs(server, project)
    assert run["state_type"] == "FAILED" and words in run["state"]["message"]
    assert words in project.runs()["message"].item()


def test_a_new_container_leaves_no_schedule_behind(server, tmp_path, monkeypatch):
    def served_on(machine):
        monkeypatch.setattr(socket, "gethostname", lambda: machine)
        with started(project, server) as (service, _):
            service._runs.prune(datetime.now(UTC))  # as each first sweep does
        return {job: deployment["id"] for job, deployment in deployments(server, project).items()}

    project = projects.empty(tmp_path / "p")
    first = served_on("4f2a")
    assert served_on("9c1e") == first
    (project.path / ".fiskal" / "machine").unlink()  # as after a restore
    assert served_on("77b0") != first


def test_a_schedule_follows_the_sources(server, tmp_path):
    source = '[source.a]\nurl = "http://127.0.0.1/never-asked"'
    project, active = projects.empty(tmp_path / "p"), []
    with started(project, server) as (service, _):
        for old, new in (("", ""), ("", source), (source, "")):
            projects.edit(project, old, new)
            service.turn()
            active.append([s["active"] for s in deployments(server, project)["fetch"]["schedules"]])
    assert active == [[], [True], []]


def test_status_asks_the_server_whether_it_has_a_login(server, tmp_path):
    project = projects.empty(tmp_path / "p", "[service]\nlogin = true")
    assert "asks for no login" in project.status().set_index("check").at["login", "detail"]


def test_deploy_needs_a_server_and_a_pool(server, tmp_path, monkeypatch):
    project = projects.empty(tmp_path / "p")
    with pytest.raises(fiskal.UsageError, match='prefect work-pool create "absent" --type process'):
        project.deploy("absent")
    monkeypatch.delenv("PREFECT_API_URL")
    with pytest.raises(fiskal.UsageError, match="PREFECT_API_URL is not set"):
        project.deploy("absent")


def test_a_restart_clears_what_was_left_and_old_fetches_are_pruned(server, tmp_path):
    project, now = small(tmp_path / "p"), datetime.now(UTC)
    folder = operating.folder_of(project)
    with prefect_environment(folder):
        from prefect import get_client, states

        from deployments.flow_runs import FlowRuns
        from deployments.session import session
    ours = {"tags": {"all_": [project_key(folder)]}}

    def left():
        return sorted(
            (run["name"], run["state_type"]) for run in ask(server, "flow_runs", deployments=ours)
        )

    with session(folder, server), get_client(sync_client=True) as client:
        runs = FlowRuns(client, folder, operating.settings_of(project))
        ids = {
            d["entrypoint"].rpartition(".")[2]: d["id"]
            for d in ask(server, "deployments", deployments=ours)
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
