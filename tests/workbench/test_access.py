"""Who gets in, and what they may do."""

import socket
import subprocess
import sys
from datetime import date

import httpx
import pytest

from fiskal.workbench.app import SCREENS
from fiskal.workbench.uploads import safe_name
from tests import projects
from tests.workbench.serving import RELEASE, Client, cell, serving

SECRET = "what the proxy and fiskal share"
TEAM = """
[workbench]
secret_env = "PROXY_SECRET"
hosts = ["budget.example.org"]
editors = ["anna", "Zoë"]
adopters = ["beat", "anna"]
"""
ROUTES = [
    (method, route.path.format(name=RELEASE, file="report.html", id="0" * 16, vintage="v"))
    for screen in SCREENS
    for route in screen.router.routes
    for method in route.methods
]
CHANGES = [path for method, path in ROUTES if method == "POST"]
STORE_NOTHING = ("/tax/try", "/assumptions/preview", f"/releases/{RELEASE}/verify")


@pytest.fixture(scope="module")
def server(published_town):
    with serving(published_town.path) as running:
        yield running


@pytest.fixture
def team(released_town, serve, monkeypatch):
    """Gives a client as the proxy is one, for a person."""
    monkeypatch.setenv("PROXY_SECRET", SECRET)
    projects.edit(released_town, "", TEAM)
    running = serve(released_town.path)

    def client(name, secret=SECRET):
        proxy = {"Host": "budget.example.org", "X-Fiskal-Proxy": secret}
        return Client(running, proxy | {"X-Forwarded-User": name.encode()})

    return client


@pytest.mark.slow
def test_without_the_secret_no_page_and_no_file_is_served(server):
    with Client(server) as stranger:
        for method, path in [*ROUTES, ("GET", "/static/workbench.css"), ("GET", "/?token=wrong")]:
            answer = stranger.request(method, path)
            assert (answer.status_code, "Seedorf" in answer.text) == (401, False), path
        stranger.cookies.set(server.gate.cookie, "wrong")
        assert stranger.get("/").status_code == 401


@pytest.mark.slow
def test_the_link_becomes_a_cookie_and_leaves_the_address(server):
    with Client(server) as client:
        answer = client.get(server.gate.link)
        assert (answer.status_code, answer.headers["location"]) == (303, "/")
        assert "HttpOnly" in answer.headers["set-cookie"]
        page = client.get("/")
    assert page.status_code == 200
    assert server.gate.secret not in page.text
    policy = page.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_the_link_for_starting_a_browser_works_once(server):
    link = server.gate.link_for_one_visit()
    with Client(server) as first, Client(server) as second:
        assert [first.get(link).status_code, second.get(link).status_code] == [303, 401]


@pytest.mark.parametrize("host", ["other.example", "127.0.0.1:1", "localhost.other.example"])
def test_another_host_gets_nothing_even_with_the_secret(server, host):
    with Client(server) as client:
        client.enter()
        for path in ("/", server.gate.link):
            assert client.get(path, headers={"Host": host}).status_code == 400


@pytest.mark.slow
def test_every_change_needs_the_token_of_its_page_and_our_origin(server):
    with Client(server) as client:
        token = {"X-Fiskal-Token": client.enter().page_data("token")}
        for path in CHANGES:
            assert client.post(path, json={}).status_code == 403, path
            for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
                answer = client.post(path, json={}, headers=token | {"Origin": origin})
                assert answer.status_code == 403, path


def test_only_the_files_of_a_release_are_served(server):
    with Client(server) as client:
        report = client.enter().get(f"/releases/{RELEASE}/files/report.html")
        assert report.headers["content-security-policy"].startswith("sandbox")
        for path in (
            f"/releases/{RELEASE}/files/..%2F..%2Ffiskal.toml",
            f"/releases/{RELEASE}/files/..%5C..%5Cfiskal.toml",
            "/releases/%2E%2E/files/fiskal.toml",
            "/static/..%2Faccess.py",
            "/uploads/..%2F..",
        ):
            assert client.get(path).status_code in (404, 422), path


def test_a_changed_report_is_not_served(released_town, enter):
    (released_town.path / "releases" / RELEASE / "report.html").write_text("forged")
    answer = enter(released_town.path).get(f"/releases/{RELEASE}/files/report.html")
    assert (answer.status_code, "forged" in answer.text) == (422, False)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../fiskal.toml", "fiskal.toml"),
        ("C:\\Users\\a\\Rechnung 2025.xlsx", "Rechnung 2025.xlsx"),
        ("..", "file"),
        (".hidden.csv", "hidden.csv"),
        ("a\x00b:c.csv", "a_b_c.csv"),
        ("nul.csv", "_nul.csv"),
        ("fiskal-set.csv", "_fiskal-set.csv"),
        ("ä" * 200 + ".csv", "ä" * 75 + ".csv"),
    ],
)
def test_the_name_of_an_upload_leads_nowhere(given, kept):
    assert safe_name(given) == kept


def test_an_upload_has_the_readers_limit(town, enter, monkeypatch):
    monkeypatch.setattr("tasks.ingest.parse.limits.FILE_BYTES", 1000)
    client = enter(town.path)
    for body in (b"x" * 1001, iter([b"x" * 600] * 2)):  # the second does not say its length
        assert client.upload("big.csv", body).json()["field"] == "file"
    assert list((town.path / ".fiskal" / "uploads").iterdir()) == []


def test_the_proxy_must_prove_itself_and_name_one_person(team, server):
    assert team("anna").get("/journal").status_code == 200
    assert team("anna", secret="a guess").get("/journal").status_code == 401
    assert team("").get("/journal").status_code == 401
    twice = [("X-Forwarded-User", "anna"), ("X-Forwarded-User", "carl")]
    assert team("carl").get("/journal", headers=twice).status_code == 401
    # A project that names no proxy believes none.
    with Client(server, {"X-Fiskal-Proxy": "", "X-Forwarded-User": "anna"}) as client:
        assert client.get("/journal").status_code == 401


@pytest.mark.slow
def test_everyone_else_only_reads(team, released_town):
    carl, before = team("carl"), released_town.log()
    form = {"name": "profit", "reason": "x", "note": "x", "file": "x", "vintage": "x"}
    form |= {"check": "jump", "series": "x", "period": "x", "reading": "x", "question": 0}
    for path in set(CHANGES) - set(STORE_NOTHING):
        answer = carl.submit(f"{path}?name=a.csv", cells=[cell("profit", "draft", "1")], **form)
        assert answer.status_code == 403, path
    assert released_town.log().equals(before)
    assert "/releases/publish" not in carl.get("/").text
    assert "html" in carl.submit("/assumptions/preview", cells=[]).json()


@pytest.mark.slow
def test_the_journal_and_four_eyes_use_the_proxys_name(team, released_town, no_pages):
    zoe, anna, beat = team("Zoë"), team("anna"), team("beat")
    assert anna.submit(
        "/setup/project", four_eyes=True, plan_years="2", reason="Asked for by audit"
    ).is_success
    assert zoe.submit("/setup/project", four_eyes=False, reason="x").json()["field"] == "four_eyes"
    draft = {"cells": [cell("profit", "draft", "15000")], "reason": "Our view"}
    assert beat.submit("/assumptions/save", **draft).status_code == 403
    assert zoe.submit("/assumptions/save", **draft).is_success
    name = projects.publish(released_town, date.today().isoformat())

    assert zoe.submit(f"/releases/{name}/adopt").status_code == 403
    assert "Another person" in anna.submit(f"/releases/{name}/adopt").json()["message"]
    assert beat.submit(f"/releases/{name}/adopt").is_success
    by_act = released_town.log().groupby("act")["user"].last()
    assert list(by_act[["settings", "entry", "adoption"]]) == ["anna", "Zoë", "beat"]
    by_hand = released_town.log().query("subject.str.contains('workbench.')")
    assert "anna" not in set(by_hand["user"])


def test_a_proxy_without_its_secret_ends_the_call(town, command):
    projects.edit(town, "", TEAM)
    status, _, error = command("ui", "-p", town.path, "--no-browser")
    assert (status, "PROXY_SECRET is not set" in error) == (2, True)


def test_a_port_in_use_is_named(town, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = command("ui", "-p", town.path, "--port", taken.getsockname()[1])
    assert (status, "--port: cannot listen" in error) == (2, True)


@pytest.mark.slow
def test_the_command_prints_a_link_that_works_at_once_and_writes_nothing(tmp_path):
    call = [sys.executable, "-m", "fiskal", "ui", "-p", tmp_path, "--port", "0", "--no-browser"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = process.stdout.readline().strip()
            with httpx.Client(follow_redirects=True, trust_env=False, timeout=300) as client:
                page = client.get(link, headers={"Accept-Language": "fr-CH,fr;q=0.9"})
        finally:
            process.terminate()
    assert link.startswith("http://127.0.0.1:")
    assert (page.url.path, "Une nouvelle prévision" in page.text) == ("/start", True)
    assert list(tmp_path.iterdir()) == []
