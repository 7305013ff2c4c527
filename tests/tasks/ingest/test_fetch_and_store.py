"""From the publishers' servers, as we know them, to the stored figures and the budget."""

import shlex

import httpx
import pytest

from fiskal.starter import HERE
from tasks.ingest import inbox
from tasks.ingest.fetch import fetch_sources, sources
from tasks.operate import outbox
from tasks.operate.notify import keep_requests
from tasks.project.load import load_settings
from tasks.release.candidate import pin_candidate
from tests import projects
from tests.operating import folder_of, settings_of
from tests.tasks.ingest import editions
from tests.tasks.ingest.editions import GDP, WAGE, as_json, kof_release, kof_vintage
from tests.tasks.ingest.loopback import Answer, serving
from tests.tasks.ingest.readable import TODAY

RELEASES = "/ts/release/history"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE", 0)
    monkeypatch.setattr(sources, "sleep", lambda seconds: None)
    monkeypatch.delenv("KOF_API_KEY", raising=False)
    with serving() as running:
        yield running


def with_source(kind, server, path):
    return projects.empty(path, f'[source.s]\ntype = "{kind}"\nurl = "{server.url}"\n')


def fetch_and_store(project, settings=None, only=()):
    folder, settings = folder_of(project), settings or settings_of(project)
    fetched = fetch_sources(folder, settings, TODAY, only)
    for result in inbox.ingest_inbox(folder, settings):
        assert result.outcome == "stored", result.lines()
    assert "failed" not in [result.status for result in fetched], fetched
    return fetched[0]


def published(project):
    return project.vintages()["published"].astype(str).tolist()


@pytest.mark.slow
def test_a_first_fetch_of_each_source_of_the_starter(starter, server):
    def counting(kind):
        shown = starter.show(as_of=projects.TODAY)
        return shown[shown["kind"] == kind].set_index(["series", "period"])["value"]

    def budgets():
        return projects.budgets(starter.forecast(as_of=projects.TODAY))

    settings = load_settings(HERE / "fiskal.toml")
    local = {name: s.model_copy(update={"url": server.url}) for name, s in settings.source.items()}
    settings = settings.model_copy(update={"source": local})
    # Newer than all that the starter has, so that only the pinned sources keep them apart.
    for name, day in (("standardauswertung", "Tue, 01 Sep"), ("bundeshaushalt", "Wed, 02 Sep")):
        dated = {"Last-Modified": f"{day} 2026 08:00:00 GMT"}
        file = next(s.file for s in local.values() if s.file.startswith(name))
        server.answers[f"/{file}"] = [Answer(getattr(editions, name)(), headers=dated)]
    editions.offer_wages(server, editions.wage_index())
    (kof,) = (source for source in local.values() if source.type == "kof")
    server.answers["/ts/history"] = as_json([kof_vintage(k, "2026-09-18", 1.5) for k in kof.keys])
    server.answers[RELEASES] = as_json(
        [kof_release(k, "2026-09-18", "2026-09-24") for k in kof.keys]
    )
    actuals, before = counting("actual"), budgets()

    fetch_and_store(starter, settings, ["finanzstatistik", "lohnindex"])
    assert budgets() == pytest.approx(before)
    fetch_and_store(starter, settings)

    assert counting("actual")[actuals.index].tolist() == pytest.approx(actuals.tolist())
    assert counting("budget")["dbst_np", "2027"] == editions.PRINTED["dbst_np"]
    assert counting("forecast")["wages", "2027"] == pytest.approx(1.5)
    assert budgets()["vst"] == pytest.approx(before["vst"])
    notices = pin_candidate(folder_of(starter), settings_of(starter), TODAY, None).notices
    assert not [notice.text for notice in notices if notice.provisional]
    assert {r.status for r in fetch_sources(folder_of(starter), settings, TODAY)} == {"unchanged"}


@pytest.mark.slow
def test_a_correction_in_place_by_the_bfs_is_a_later_vintage(server, tmp_path):
    project = with_source("bfs", server, tmp_path / "p")
    editions.offer_wages(server, editions.wage_index())
    fetch_and_store(project)
    corrected = editions.wage_index({2025: 1.9})
    editions.offer_wages(server, corrected, lastUpdatedVersion="2026-08-20T12:10:00Z")
    fetch_and_store(project)
    assert published(project) == ["2026-04-21", "2026-08-20"]
    assert project.show("wages")["value"].iloc[-1] == 1.9


@pytest.mark.slow
def test_kof_gives_wages_and_gdp_on_the_day_of_their_release(server, tmp_path):
    project = with_source("kof", server, tmp_path / "p")
    projects.edit(project, "", f'keys = ["{WAGE}", "{GDP}"]\n[map.kof]\n"{GDP}" = "gdp"')
    vintages = [  # key, in the database since, released, growth
        (WAGE, "2026-03-10", "2026-03-17T23:30:00Z", 9),  # replaced before its release
        (WAGE, "2026-03-12", "2026-03-17T23:30:00Z", 1),
        (GDP, "2026-03-12", "2026-03-18 09:00:00+01:00", 2),
        (GDP, "2026-03-20", "2026-03-18 09:00:00+01:00", 3),  # a correction
        (WAGE, "2026-12-15", "2026-12-22T08:00:00Z", 9),  # not out yet
    ]
    server.answers["/ts/history"] = as_json([kof_vintage(k, v, g) for k, v, _, g in vintages])
    server.answers[RELEASES] = as_json([kof_release(*vintage[:3]) for vintage in vintages])

    assert fetch_and_store(project).message == "Put 2 files in the inbox."

    stored = project.show(all_versions=True).query("period == '2027'")
    assert sorted(
        (row.series, f"{row.published:%m-%d}", round(row.value, 9)) for row in stored.itertuples()
    ) == [("gdp", "03-18", 2), ("gdp", "03-20", 3), ("wages", "03-18", 1)]
    asked = httpx.URL(server.requests[1][0]).params
    assert (asked["keys"], asked["valid_from"]) == (f"{GDP},{WAGE}", "2026-03-10")


@pytest.mark.slow
def test_one_failure_of_the_call_for_release_days_dates_nothing_early(server, tmp_path):
    project = with_source("kof", server, tmp_path / "p")
    server.answers["/ts/history"] = as_json([kof_vintage(WAGE, "2026-03-12", 1)])
    release = kof_release(WAGE, "2026-03-12", "2026-03-18T08:00:00Z")
    server.answers[RELEASES] = [Answer(status=503), *as_json([release])]
    fetch_and_store(project)
    assert published(project) == ["2026-03-18"]


@pytest.mark.slow
@pytest.mark.parametrize("failure", [Answer(status=500), Answer(b'{"a": 1}')])
def test_a_vintage_stored_early_is_named_until_withdrawn(server, tmp_path, command, failure):
    project = with_source("kof", server, tmp_path / "p")
    projects.edit(project, "", f'[notify]\nwebhook = "{server.url}"')
    server.answers["/ts/history"] = as_json([kof_vintage(WAGE, "[2026-03-12,)", 1)])
    release = kof_release(WAGE, "2026-03-12", "2026-03-18T08:00:00Z")
    server.answers[RELEASES] = [failure]
    assert "`validity` stands for it" in fetch_and_store(project).message
    (early,) = project.vintages()["vintage"]

    server.answers[RELEASES] = as_json([release])
    said = fetch_and_store(project).message
    assert f"Vintage {early}" in said and published(project) == ["2026-03-12", "2026-03-18"]
    server.answers[RELEASES] = [failure]
    for _ in range(2):
        keep_requests(folder_of(project), settings_of(project), fetch_and_store(project))
    (letter,) = outbox.waiting(folder_of(project))
    assert letter.message.body in said

    assert command(*shlex.split(said.partition("Call: fiskal")[2]), "-p", project.path)[0] == 0
    assert fetch_and_store(project).message == "Nothing new."
    assert project.show(all_versions=True)["published"].min().day == 18


@pytest.mark.parametrize("answer", [Answer(b"[]"), Answer(status=204)])
def test_an_empty_answer_of_kof_is_nothing_new(server, tmp_path, answer):
    server.answers["/ts/history"] = [answer]
    result = fetch_and_store(with_source("kof", server, tmp_path / "p"))
    assert result.status == "unchanged" and "no vintage since 2025-01-01" in result.message
