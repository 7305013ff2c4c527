"""When a run gives a release, and what is in it."""

import json

import pandas as pd
import pytest

import fiskal
from tasks.publish import release
from tasks.release import candidate, code, computed
from tests import projects
from tests.projects import TODAY, budgets, publish, read_csv, store

pytestmark = pytest.mark.usefixtures("no_pages")


def manifest(project, name):
    return json.loads((project.path / "releases" / name / "manifest.json").read_bytes())


def test_the_first_release(published_starter):
    path = published_starter.path / "releases" / "2027-v1"
    files = {"forecast.csv", "forecast.xlsx", "report.html", "backtest.csv", "scenarios.csv"}
    assert {file.name for file in path.iterdir()} == {*files, "manifest.json"}
    table = read_csv((path / "forecast.csv").read_text(encoding="utf-8"))
    assert list(table["value"]) == pytest.approx(
        list(published_starter.forecast(as_of=TODAY)["value"]), rel=1e-14
    )

    found = manifest(published_starter, "2027-v1")
    assert (set(found["files"]), found["provisional"], found["changes"]) == (files, False, [])
    story = found["series"]["dbst_np"]
    assert story["passed_over"][0]["method"] == "official+var(w5)"
    assert sum(member["weight"] for member in story["members"]) == pytest.approx(1)
    assert set(story["members"][0]["details"]["coefficients"]) == {"own lag", "wages"}
    assert found["settings"]["series"]["vst"]["rhw"]["lambda1"] == 0.3
    assert found["code"]["packages"]["pandas"] == pd.__version__
    assert str(published_starter.path) not in json.dumps(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [
        "other,actual,2025,1,mCHF,2026-11-01,x",
        "jp_be,actual,2021,600,mCHF,2026-11-01,EFV Finanzstatistik",  # nothing is retropolated
        "vst,actual,2025,6000,mCHF,2026-11-01,a source that comes second",
        "dbst_np,actual,2025,14737405,kCHF,2026-11-01,EFV Finanzstatistik",
        "dbst_np,actual,2025,14000,mCHF,2027-01-05,EFV Finanzstatistik",
    ],
)
def test_an_irrelevant_vintage_gives_no_release(released, row):
    store(released, row)
    assert publish(released, "2026-12-22") is None


@pytest.mark.slow
def test_a_revision_or_a_setting_gives_the_next_version(released):
    first = (released.path / "releases/2027-v1/manifest.json").read_bytes()
    store(released, "dbst_np,actual,2024,14246.452,mCHF,2026-11-01,EFV Finanzstatistik")
    assert publish(released) == "2027-v2"
    projects.edit(released, "", "# a comment\n[source.x]\nurl = 'http://127.0.0.1:9/x'")
    assert publish(released) is None
    projects.edit(released, "startup = 20", "startup = 19")
    assert publish(released) == "2027-v3"
    assert (released.path / "releases/2027-v1/manifest.json").read_bytes() == first


@pytest.fixture
def other_code(monkeypatch):
    for module in (candidate, code):
        monkeypatch.setattr(module, "code_hash", lambda: "other")


@pytest.mark.slow
def test_other_code_with_the_same_numbers_gives_no_release(released, other_code, monkeypatch):
    assert publish(released) is None
    with monkeypatch.context() as patch:
        patch.delattr(candidate, "compute")  # a sweep must not compute it again each minute
        assert publish(released) is None
    store(released, "dbst_np,actual,2024,14246.452,mCHF,2026-11-01,EFV Finanzstatistik")
    assert publish(released) == "2027-v2"


@pytest.mark.slow
def test_other_code_with_another_number_gives_one(released, other_code, monkeypatch):
    table = computed.forecast_table

    def with_wider_ranges(*given):
        return table(*given).assign(upper95=lambda own: own["upper95"] * (1 + 1e-8))

    monkeypatch.setattr(computed, "forecast_table", with_wider_ranges)
    assert publish(released) == "2027-v2"


@pytest.mark.slow
def test_other_code_and_a_setting_that_moves_no_number_give_one(released, other_code):
    projects.edit(released, "[series.vst]", "[series.vst]\nallow_missing = true")
    assert publish(released) == "2027-v2"


@pytest.mark.slow
def test_what_makes_a_release_provisional(starter):
    def reasons(name):
        return {n["code"] for n in manifest(starter, name)["notices"] if n["provisional"]}

    assert reasons(publish(starter, "2026-08-21")) == {"split"}
    (starter.path / "inbox" / "bad.csv").write_text("series,period,value\nvst,2025,?x\n")
    assert reasons(publish(starter)) == {"quarantine"}
    (starter.path / "quarantine" / "bad.csv").unlink()
    projects.edit(starter, 'periods = ["2022"]', 'periods = ["2021"]')
    assert reasons(publish(starter)) == {"warning"}
    projects.edit(starter, 'periods = ["2021"]', 'periods = ["2022"]')
    assert reasons(publish(starter)) == set()
    assert list(starter.releases()["status"]) == ["provisional"] * 3 + ["final"]


@pytest.mark.slow
def test_a_failure_while_writing_leaves_no_release(starter, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(release, "write_report", full_disk)
        publish(starter)
    assert list((starter.path / "releases").iterdir()) == []
    assert publish(starter) == "2027-v1"


@pytest.mark.slow
def test_a_release_that_the_warehouse_does_not_know_is_never_overwritten(starter):
    (starter.path / "releases" / "2027-v1").mkdir(parents=True)
    assert publish(starter) == "2027-v2"


@pytest.mark.slow
def test_scenarios_stand_beside_the_baseline(released):
    projects.edit(released, "", "[scenario.low]\nshift = { wages = -1 }")
    name = publish(released)
    table = read_csv((released.path / "releases" / name / "scenarios.csv").read_text())
    assert budgets(table) == pytest.approx(budgets(released.forecast(scenario="low", as_of=TODAY)))
    assert budgets(table)["dbst"] < budgets(released.forecast(as_of=TODAY))["dbst"]
    assert released.verify(name)["ok"].all()


@pytest.mark.slow
def test_adoption_stands_and_later_releases_monitor_it(released):
    released.adopt("2027-v1", note="Decision of June")
    assert publish(released) is None
    for value in (14246.5, 14247):
        store(
            released,
            f"dbst_np,actual,2024,{value},mCHF,2026-11-{int(value) - 14230},EFV Finanzstatistik",
        )
        name = publish(released)
    table = released.releases()
    assert list(table["status"]) == ["adopted", "monitoring", "monitoring"]
    assert table["note"][0] == "Decision of June"
    assert table["adopted_by"][0]
    assert [change["since"] for change in manifest(released, name)["changes"]] == [
        "2027-v2",
        "2027-v1",
    ]
    with pytest.raises(fiskal.DataError, match="2027-v1 was adopted"):
        released.adopt(name)


@pytest.mark.slow
def test_a_provisional_release_is_adopted_only_with_a_reason(starter):
    name = publish(starter, "2026-08-21")
    with pytest.raises(fiskal.DataError, match=r"(?s)provisional.*--accept"):
        starter.adopt(name)
    starter.adopt(name, accept="The deadline")
    assert starter.releases()["accepted"][0] == "The deadline"


@pytest.mark.slow
def test_later_releases_know_how_the_adopted_budget_turned_out(released):
    released.adopt("2027-v1")
    store(
        released,
        "vst,actual,2026,6000,mCHF,2028-03-01,EFV\nvst,actual,2027,7000,mCHF,2028-03-01,EFV",
    )
    (outturn,) = projects.contents(released, "2028-06-01").adopted.to_dict("records")
    assert outturn["error"] == pytest.approx(100 * (7000 - 6183.86) / 7000, abs=1e-3)
