import gzip
import json
import logging
import socket
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import httpx
import pytest
from pydantic import ValidationError

from tasks.errors import UsageError
from tasks.ingest.fetch import fetch_sources, sources, web
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tests.shared_data import shared
from tests.tasks.ingest.loopback import Answer, serving
from tests.tasks.ingest.readable import TODAY, read_path, workbook

TABLE = b"series,period,value\na,2024,7\n"
WAGES = b"YEAR,SEX,WAGE_TYPE,VALUE_P\n2025,T,N,1.8\n"
MODIFIED = "Thu, 20 Aug 2026 08:00:00 GMT"
KEY = "made-up-key-123"


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(sources, "sleep", asked.append)
    monkeypatch.delenv("KOF_API_KEY", raising=False)
    return asked


@pytest.fixture
def fetch(tmp_path, server):
    def one(**source):
        settings = Settings(source={"s": {"url": f"{server.url}/file", **source}})
        return fetch_sources(Folder(tmp_path), settings, TODAY)[0]

    return one


def _inbox(folder):
    return sorted(path.name for path in folder.glob("inbox/*"))


def test_a_file_lands_once_with_its_date(tmp_path, server, fetch):
    headers = {"ETag": '"1"', "Last-Modified": MODIFIED}
    revised = TABLE.replace(b"7", b"8")
    server.answers["/file"] = [
        Answer(TABLE, headers=headers),
        Answer(status=304),
        Answer(TABLE),
        Answer(revised),
    ]
    results = [fetch() for _ in range(4)]
    assert [result.status for result in results] == ["new", "unchanged", "unchanged", "new"]
    figures = [read_path(path).figures[0] for result in results for path in result.files]
    assert [(f.value, f.published) for f in figures] == [(7, date(2026, 8, 20)), (8, TODAY)]
    assert len(_inbox(tmp_path)) == 2
    asked = server.requests[1][1]
    assert (asked["If-None-Match"], asked["If-Modified-Since"]) == ('"1"', MODIFIED)
    assert asked["User-Agent"].startswith("fiskal/")


def test_another_address_is_not_asked_with_the_old_ones_tag(server, fetch):
    server.answers = {path: [Answer(TABLE, headers={"ETag": '"1"'})] for path in ("/file", "/new")}
    fetch()
    fetch(url=f"{server.url}/new")
    assert "If-None-Match" not in server.requests[1][1]


FAILURES = {
    "login": (
        Answer(status=302, headers={"Location": "/realms/main/openid-connect/auth"}),
        "login",
    ),
    "loop": (Answer(status=302, headers={"Location": "/file"}), "redirects"),
    "page": (Answer(b"\n<!DOCTYPE html><p>Wartung"), "web page"),
    "typed page": (Answer(b"Wartung", headers={"Content-Type": "text/html"}), "web page"),
    "notice": (Answer(b'{"message": "moved"}'), "notice"),
    "empty": (Answer(), "empty"),
    "short": (Answer(TABLE, headers={"Content-Length": 99}), "cut off"),
    "short, no length": (Answer(TABLE[:-1], headers={"Content-Length": None}), "cut off"),
    "short chunks": (
        Answer(b"5\r\nJahr;\r\n", headers={"Content-Length": None, "Transfer-Encoding": "chunked"}),
        "cut off",
    ),
    "short gzip": (
        Answer(gzip.compress(TABLE * 9)[:-12], headers={"Content-Encoding": "gzip"}),
        "cut off",
    ),
    "half a workbook": (Answer(b"PK\x03\x04" + bytes(99)), "cut off"),
    "part": (Answer(TABLE, status=206), "206"),
    "unasked 304": (Answer(status=304), "304"),
    "huge": (Answer(headers={"Content-Length": 10**10}), "limit"),
    "forbidden": (Answer(status=403), "in a browser"),
    "gone": (Answer(b'{"message": "unknown key"}', status=404), "unknown key"),
    "silent": (Answer(silent=True), "no answer within"),
}


@pytest.mark.parametrize(("answer", "words"), FAILURES.values(), ids=FAILURES)
def test_a_failure_never_lands(tmp_path, server, fetch, answer, words):
    server.answers["/file"] = [answer]
    result = fetch(timeout=0.2 if answer.silent else 30, retries=0)
    assert (result.status, _inbox(tmp_path)) == ("failed", [])
    assert words in result.message
    server.answers["/file"] = [Answer(TABLE)]
    assert fetch().status == "new"


def test_retries_are_bounded(server, fetch, waits):
    server.answers["/file"] = [Answer(status=503)]
    assert fetch().status == "failed"
    assert (len(server.requests), waits) == (3, [1, 2])


def test_retry_after_is_respected(server, fetch, waits):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=50), usegmt=True)
    server.answers["/file"] = [
        *(Answer(status=429, headers={"Retry-After": when}) for when in ("7", soon)),
        Answer(TABLE),
    ]
    assert fetch().status == "new"
    assert waits == [7, pytest.approx(45, abs=5)]


def test_a_long_pause_ends_the_fetch(server, fetch, waits):
    server.answers["/file"] = [Answer(status=429, headers={"Retry-After": "3600"})]
    assert "pause of 3600 s" in fetch().message
    assert (len(server.requests), waits) == (1, [])


def test_a_source_without_a_connection_fails_at_once_and_alone(tmp_path, server, waits):
    server.answers["/file"] = [Answer(TABLE)]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        dead = f"http://user:secret@127.0.0.1:{deaf.getsockname()[1]}/a?token=secret"
        settings = Settings(source={"dead": {"url": dead}, "live": {"url": f"{server.url}/file"}})
        failed, new = fetch_sources(Folder(tmp_path), settings, TODAY)
    assert (failed.status, new.status, waits) == ("failed", "new", [])
    assert "no connection" in failed.message
    assert "secret" not in failed.message
    assert [f.source for f in fetch_sources(Folder(tmp_path), settings, TODAY, ["live"])] == [
        "live"
    ]
    with pytest.raises(UsageError, match="Did you mean live"):
        fetch_sources(Folder(tmp_path), settings, TODAY, ["life"])


def test_loopback_bypasses_the_proxy(server, fetch, monkeypatch):
    server.answers["/file"] = [Answer(TABLE)]
    with serving() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        assert (fetch().status, proxy.requests) == ("new", [])


def test_an_efv_file_through_a_redirect(tmp_path, server, fetch):
    server.answers["/file/bund.xlsx"] = [Answer(status=301, headers={"Location": "/moved"})]
    server.answers["/moved"] = [Answer(workbook(tmp_path, {"S": [["Jahr", "a"], [2024, 7]]}))]
    assert fetch(type="efv", file="bund.xlsx").files[0].suffix == ".xlsx"


def test_a_compressed_download(server, fetch):
    server.answers["/file"] = [Answer(gzip.compress(TABLE), headers={"Content-Encoding": "gzip"})]
    assert fetch().files[0].read_bytes() == TABLE


def test_a_cookie_follows_a_redirect(server, fetch):
    gateway = {"Location": "/file", "Set-Cookie": "session=7; Path=/"}
    server.answers["/file"] = [Answer(status=302, headers=gateway), Answer(TABLE)]
    assert fetch().status == "new"
    assert [headers["Cookie"] for _, headers in server.requests] == [None, "session=7"]


def test_a_file_that_changes_under_its_date_is_dated_today(server, fetch):
    bodies = (TABLE, TABLE, TABLE.replace(b"7", b"8"))
    server.answers["/file"] = [Answer(b, headers={"Last-Modified": MODIFIED}) for b in bodies]
    days = [read_path(path).figures[0].published for _ in bodies for path in fetch().files]
    assert days == [date(2026, 8, 20), TODAY]


def _asset(number, state, embargo, order="ts-x-03.04.03.02.01"):
    return {
        "ids": {"damId": number},
        "bfs": {"embargo": embargo, "lifecycleGroup": state},
        "shop": {"orderNr": order},
        "links": [{"rel": "master", "size": len(WAGES)}],
    }


def test_the_bfs_gives_the_current_edition_of_the_exact_number(server, fetch):
    assets = [
        _asset(1, "CURRENT", "2026-09-01T06:30:00Z", "ts-x-03.04.03.02.01.1"),
        _asset(2, "NON_CURRENT", "2026-05-01T06:30:00Z"),
        _asset(3, "CURRENT", "2026-04-20T22:30:00Z"),
    ]
    server.answers["/file/assets"] = [Answer(json.dumps({"data": assets}).encode())]
    server.answers["/file/assets/3/master"] = [
        Answer(WAGES[:-3]),
        Answer(WAGES, headers={"Last-Modified": MODIFIED}),
    ]
    assert "cut off at" in fetch(type="bfs").message
    (figure,) = read_path(fetch(type="bfs").files[0]).figures
    assert (figure.series, figure.published) == ("wages", date(2026, 4, 21))
    assert "no current table" in fetch(type="bfs", order_number="ts-x").message


def test_the_bfs_recorded_listing(server, fetch):
    listing = shared("publishers/bfs/assets-by-order-number.json").read_bytes()
    server.answers["/file/assets"] = [Answer(listing)]
    server.answers["/file/assets/36970588/master"] = [Answer(TABLE * 5000)]
    assert "2026-11-03" in fetch(type="bfs", order_number="cc-d-05.02.08").files[0].name


def _history(*validities):
    time = [f"{year}-{month:02}-01" for year in (2025, 2026) for month in (1, 4, 7, 10)]
    series = {"ts_key": "ch.kof.vja.koma.wage", "time": time, "value": [100] * 4 + [101] * 4}
    return Answer(json.dumps([series | {"validity": days} for days in validities]).encode())


def test_each_kof_vintage_lands_once(server, fetch):
    server.answers["/file/ts/history"] = [
        _history("[2026-03-18,)"),
        _history("[2026-03-18,2026-06-17)", "[2026-06-17,)"),
    ]
    first, second, third = (fetch(type="kof") for _ in range(3))
    figures = [read_path(path).figures[0] for path in first.files + second.files]
    assert [f.published for f in figures] == [date(2026, 3, 18), date(2026, 6, 17)]
    assert (figures[0].value, third.status) == (pytest.approx(1), "unchanged")
    path, headers = server.requests[0]
    assert httpx.URL(path).params["access_type"] == "public"
    assert "x-api-key" not in headers


def test_a_kof_collection(server, fetch):
    server.answers["/file/collections/public/vja/ts/history"] = [_history("2026-03-18")]
    assert fetch(type="kof", collection="vja", history_from=date(2020, 1, 1)).status == "new"
    assert "valid_from=2020-01-01" in server.requests[0][0]


@pytest.mark.parametrize("answer", [Answer(b"[7]"), Answer(b'[{"ts_key": '), _history(None)])
def test_a_kof_answer_without_dated_series_fails(tmp_path, server, fetch, answer):
    server.answers["/file/ts/history"] = [answer]
    result = fetch(type="kof")
    assert (result.status, _inbox(tmp_path)) == ("failed", [])
    assert "fiskal failed" not in result.message


def test_the_key_reaches_kof_alone(tmp_path, server, fetch, monkeypatch, caplog):
    monkeypatch.setenv("KOF_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    with serving() as other:
        server.answers["/file/ts/history"] = [
            _history("2026-03-18"),
            Answer(json.dumps({"message": f"{KEY} has expired"}).encode(), status=401),
            Answer(status=302, headers={"Location": f"{other.url}/ts"}),
        ]
        results = [fetch(type="kof") for _ in range(3)]
    assert [result.status for result in results] == ["new", "failed", "failed"]
    path, headers = server.requests[0]
    assert (headers["x-api-key"], httpx.URL(path).params["access_type"]) == (KEY, "auth")
    assert other.requests == []
    written = "".join(path.read_text() for path in tmp_path.rglob("*") if path.is_file())
    assert KEY not in written + caplog.text + repr(results)


def test_the_key_is_not_sent_in_the_clear(server, fetch, monkeypatch):
    monkeypatch.setenv("KOF_API_KEY", KEY)
    monkeypatch.setattr(web, "is_loopback", lambda url: False)
    assert "without encryption" in fetch(type="kof").message
    assert server.requests == []


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({}, "`url` is missing"),
        ({"url": "a.csv"}, "must begin with https"),
        ({"type": "efv"}, "`file` is missing"),
        ({"type": "bfs", "keys": "a"}, 'type = "kof"'),
        ({"type": "kof", "api_key_env": KEY}, "environment variable"),
    ],
)
def test_wrong_settings(source, words):
    with pytest.raises(ValidationError, match=words):
        Settings(source={"s": source})
