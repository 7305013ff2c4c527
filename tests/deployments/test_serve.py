"""`fiskal serve` as a whole process. One project has the server, and a second one shares it."""

import signal
import sys
import zipfile
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

import fiskal
from deployments import access
from deployments.environment import prefect_environment
from tasks.operate.login import is_open, login_file
from tasks.operate.served import last_served
from tasks.operate.watchdog import is_alive
from tasks.privacy import NO_TELEMETRY
from tests import operating, projects
from tests.operating import BUDGET, YEAR, actual, ask, drop, folder_of
from tests.served import EAGER, serving

pytestmark = [pytest.mark.xdist_group("prefect"), pytest.mark.slow]


def released(path, toml=""):
    project = operating.small(path, toml)
    operating.publish(project)
    return project


@pytest.fixture(scope="module")
def webhook():
    with operating.listening() as listener:
        listener.status = 503  # until a test has seen that
        yield listener


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    project = released(tmp_path_factory.mktemp("host") / "Zürich 1", "[service]\nlogin = true")
    port = operating.free_port()
    operating.clutter(project.path)
    with serving(project, f"http://127.0.0.1:{port}/api", "--port", port, **EAGER) as served:
        yield served


@pytest.fixture(scope="module")
def guest(host, tmp_path_factory, webhook):
    """Of the same name, on the host's server. Its annual run falls due in 30 to 90 seconds."""
    toml = f'[notify]\nwebhook = "{webhook.url}"\n[service]\ntimezone = "UTC"'
    project = released(tmp_path_factory.mktemp("guest") / "Zürich 1", toml)
    shared = {"PREFECT_API_URL": host.url, "PREFECT_API_AUTH_STRING": host.login}
    with serving(project, host.url, **shared) as served:
        # Even cut to the minute, this leaves time for a sweep and a round of Prefect's scheduler.
        soon = datetime.now(UTC) + timedelta(seconds=90)
        projects.edit(project, "", f'annual = "{soon:%m-%d %H:%M}"')
        yield served


def test_the_server_is_on_loopback_and_closed_to_other_sites(host, guest):
    listening = [
        connection.laddr.ip
        for process in (psutil.Process(host.process.pid), *host.family())
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert set(listening) == {"127.0.0.1"}
    page = host.output.split("Prefect UI: ")[1].split()[0]
    with httpx.Client(trust_env=False, follow_redirects=True, timeout=60) as browser:
        assert "<html" in browser.get(page, headers={"Accept": "text/html"}).text
        answer = browser.get(f"{host.url}/health", headers={"Origin": "https://other.test"})
    assert "access-control-allow-origin" not in answer.headers
    assert len(host.deployments()) == len(guest.deployments()) == 4


def test_nobody_gets_in_without_the_login(host, guest):
    create = f"{host.url}/deployments/{host.deployments()[0]['id']}/create_flow_run"
    assert {operating.post(create, {}, login).status_code for login in ("", "fiskal:x")} == {401}
    # An event would start a run as well.
    events = f"{host.url.replace('http', 'ws')}/events/in"
    with connect(events, subprotocols=["prefect"], proxy=None) as socket:
        socket.send('{"type": "auth", "token": null}')
        with pytest.raises(ConnectionClosed):
            while "auth_success" not in socket.recv(operating.PATIENCE):
                pass

    assert str(login_file(folder_of(host.project))) in host.output
    holders = [
        file.name
        for file in host.project.path.parent.rglob("*")
        if file.is_file() and host.login.encode() in file.read_bytes()
    ]
    assert holders == ["login"]
    for served in (host, guest):
        assert "Warning" not in served.output + served.project.status().to_string()


def test_a_run_uses_the_login_of_the_service_or_else_a_private_server(host, monkeypatch):
    folder = folder_of(host.project)
    with prefect_environment(folder), access.server_for_run(folder) as wait:
        assert wait() == access.Access(host.url, host.login)

    monkeypatch.setattr(access, "stored_login", lambda folder: "")  # as for another user
    with prefect_environment(folder), access.server_for_run(folder) as wait:
        private = wait()
        assert private.url != host.url and not is_open(private.url)
        assert ask(private.url, "deployments", private.login) == []


def test_a_burst_of_revised_files_gives_one_release_through_the_event(host, guest):
    before = host.runs()
    drop(host.project, "a.csv", actual(8500))
    drop(host.project, "b.csv", actual(8350, YEAR - 2))
    drop(host.project, "c.csv", actual(5, series="unused"))
    host.until(lambda: "published" in str(host.runs()[len(before) :]) and host.is_idle())

    newest = host.project.releases()["release"].iloc[-1]
    assert host.runs()[len(before) :] == [["revision", "published", newest]]
    assert "AUTOMATION" in {(run["created_by"] or {}).get("type") for run in host.flow_runs()}
    assert {8500, 8350} <= set(host.project.explain(newest, "tax")["value"])
    assert "revision" not in str(guest.runs())


def test_the_sweep_alone_finds_a_manual_ingest_and_backups_verify_meanwhile(host, tmp_path):
    before, backups = host.runs(), []
    projects.store(host.project, actual(8250, YEAR - 3))
    assert not host.project.status()["ok"].all()

    def is_published():
        state = host.runs()[len(before) :]
        if state:  # from the start of the run on
            assert 8250 in host.project.show("tax")["value"].tolist()
            backups.append(host.project.backup(tmp_path / f"{len(backups)}.zip"))
        return "published" in str(state)

    host.until(is_published)

    assert [run[:2] for run in host.runs()[len(before) :]] == [["sweep", "published"]]
    assert host.project.status()["ok"].all()
    for backup in backups[-2:]:  # while the release was being written, and after
        with zipfile.ZipFile(backup) as archive:
            archive.extractall(backup.with_suffix(""))
        restored = fiskal.Project(backup.with_suffix(""))
        assert restored.verify()["ok"].all()
    assert restored.releases().equals(host.project.releases())


def test_wrong_settings_are_told_once_and_the_service_goes_on(host):
    host.until(host.is_idle)
    before = len(host.runs()), len(host.flow_runs())
    projects.edit(host.project, "method", "metod")
    host.until(lambda: "Did you mean method" in host.output)
    projects.edit(host.project, "metod", "method")
    host.until(lambda: "works again" in host.output)
    assert host.output.count("Did you mean") == 1
    assert [run[1] for run in host.runs()[before[0] :]] == ["failed", "unchanged"]
    assert len(host.flow_runs()) == before[1]  # idle sweeps leave none


def test_a_second_service_is_refused(host, tmp_path):
    port = httpx.URL(host.url).port
    twice = operating.start("serve", "-p", host.project.path, "--port", port)
    other = operating.start("serve", "-p", projects.empty(tmp_path / "p").path, "--port", port)
    assert "another `fiskal serve`" in twice.communicate(timeout=operating.PATIENCE)[0]
    assert f"Port {port} is in use" in other.communicate(timeout=operating.PATIENCE)[0]
    assert (twice.returncode, other.returncode) == (1, 2)


def test_a_worker_carries_out_what_deploy_registers(host, tmp_path, command, monkeypatch):
    service = '[service]\nannual = "05-20 07:15"\ntimezone = "Europe/Dublin"'
    project = operating.small(tmp_path / "office", service)
    shared = {"PREFECT_API_URL": host.url, "PREFECT_API_AUTH_STRING": host.login}
    pool = {"name": "office", "type": "process"}
    operating.post(f"{host.url}/work_pools/", pool, host.login).raise_for_status()
    with monkeypatch.context() as patch:
        for name, value in shared.items():
            patch.setenv(name, value)
        patch.chdir(project.path)
        for _ in range(2):
            status, output, errors = command("deploy", "--pool", "office")
            assert status == 0, errors
    assert "15 7 20 5 *" in output and "prefect worker start" in output + errors
    in_pool = ask(host.url, "deployments", host.login, work_pools={"name": {"any_": ["office"]}})
    by_job = {entry["entrypoint"].rpartition(".")[2]: entry for entry in in_pool}
    assert len(in_pool) == 4
    assert by_job["annual"]["schedules"][0]["schedule"]["timezone"] == "Europe/Dublin"
    details = project.status().set_index("check")["detail"]
    assert "work pool office" in details["service"] and "asks for one" in details["login"]

    create = f"{host.url}/deployments/{by_job['revision']['id']}/create_flow_run"
    run = operating.post(create, {"parameters": {"year": YEAR}}, host.login).json()
    operating.clutter(tmp_path)
    variables = shared | {"PREFECT_HOME": str(tmp_path / "home"), "PYTHONSAFEPATH": "1"}
    options = {"module": "prefect", "variables": variables | NO_TELEMETRY, "cwd": tmp_path}
    worker = operating.start("worker", "start", "--pool", "office", "--run-once", **options)
    said = worker.communicate(timeout=operating.PATIENCE)[0]
    (ended,) = ask(host.url, "flow_runs", host.login, flow_runs={"id": {"any_": [run["id"]]}})
    assert (ended["state_type"], ended["name"]) == (
        "COMPLETED",
        f"Budget {YEAR}: revision run",
    ), said
    assert project.releases()["release"].tolist() == [f"{YEAR}-v1"]


def test_the_schedule_fires_and_stays_on_after_a_stop(guest, webhook):
    guest.until(lambda: "The webhook was not sent" in guest.output and guest.is_idle())
    webhook.status = 200
    guest.until(lambda: len(guest.runs()) == 3)
    assert guest.runs() == [
        ["annual", "unchanged", f"{BUDGET}-v1"],
        ["notification", "failed", ""],
        ["notification", "unchanged", ""],
    ]
    assert [run["auto_scheduled"] for run in guest.flow_runs()] == [True]
    assert webhook.messages[0]["subject"].endswith(f"{BUDGET}-v1 stands")

    if sys.platform != "win32":  # where this signal is a kill
        guest.process.terminate()
        assert guest.process.wait(operating.PATIENCE) == 0
        assert guest.project.status()["ok"].all()
    (annual,) = [d for d in guest.deployments() if d["entrypoint"].endswith("annual")]
    assert not annual["paused"] and [entry["active"] for entry in annual["schedules"]] == [True]
    assert "Traceback" not in guest.output and "s3cret" not in guest.output


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C needs a console there")
def test_ctrl_c_during_a_run_leaves_no_child(host):
    host.until(host.is_idle)
    drop(host.project, "late.csv", actual(6, series="another"))
    host.until(lambda: any(run["state_type"] == "RUNNING" for run in host.flow_runs()))
    family = host.family()
    for process in (host.process, *family):  # as a terminal does
        process.send_signal(signal.SIGINT)

    assert host.process.wait(operating.PATIENCE) == 0
    assert len(family) >= 2 and not any(map(is_alive, family))
    assert "Traceback" not in host.output and last_served(folder_of(host.project)).api_url == ""
