"""The watch on the running year, and `fiskal monitor`, in a real project."""

from datetime import date, timedelta

import pytest

import fiskal
from tasks.operate import outbox
from tasks.operate.watching import unwatched, watch_year
from tests import projects
from tests.operating import folder_of, settings_of
from tests.tasks.forecast.receipts import as_text, budget, receipts, scaled
from tests.tasks.operate.test_sweep import jobs

JULY = date(2026, 7, 10)
TOML = """[project]
rules = 2
[series.vat]
label = "VAT"
[series.fuel]
[series.total]
sum = ["vat", "fuel"]
[notify]
webhook = "http://127.0.0.1:9/never-called"
gap_limit = 5
"""
VAT = scaled(receipts("vat", "2021-01", "2026-12"), 0.85)
FUEL = receipts("fuel", "2021-01", "2026-12", size=6000, seed=1)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """VAT is 15% behind in 2026, which is about 2.5% of the total."""
    project = projects.empty(tmp_path_factory.mktemp("watched") / "p", TOML)
    early = [r | {"published": max(r["published"], "2026-01-05")} for r in (*VAT, *FUEL)]
    rows = [r for r in early if r["period"] < "2026-10"]
    projects.store(project, as_text([*rows, budget("vat", 1220), budget("fuel", 6100)]))
    return project


@pytest.fixture
def project(stored, tmp_path):
    return projects.copy(stored, tmp_path / "p")


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("tasks.present.pages.monitor.cumulative_chart", lambda *_: None)


def watch(project, day=JULY):
    """The messages that it adds."""
    folder = folder_of(project)
    watch_year(folder, settings_of(project), day)
    letters = outbox.waiting(folder)
    for letter in letters:
        outbox.close(folder, letter)
    return [letter.message for letter in letters]


def reports(project):
    return sorted(path.name for path in project.path.glob("monitoring/*"))


@pytest.mark.slow
def test_a_gap_is_told_once_and_each_month_gets_a_report(project, undrawn):
    (message,) = watch(project)
    assert message.subject == "Tax revenue: the gap to the 2026 budget has passed its limit for VAT"
    assert message.body.splitlines() == [
        "VAT: The outlook is below the budget by more than the limit.",
        f"Report: {project.path / 'monitoring' / '2026-as-of-2026-07-10.html'}",
    ]
    assert watch(project, JULY + timedelta(days=1)) == watch(project, date(2026, 8, 10)) == []
    assert reports(project) == ["2026-as-of-2026-07-10.html", "2026-as-of-2026-08-10.html"]


@pytest.mark.slow
def test_limits_by_series_share_a_message_and_only_a_new_one_is_told_again(project, undrawn):
    projects.edit(project, "= 5", '= { total = 1, "*" = 8 }\nfigures = true')
    (message,) = watch(project)
    outlook = project.monitor("vat", as_of=JULY)["outlook"].item()
    assert message.subject.endswith("for 2 series") and "fuel" not in message.body
    assert f"is {outlook:,.1f} million CHF".replace(",", "'") in message.body
    projects.edit(project, "total = 1", "total = 1.5")
    (message,) = watch(project)
    assert message.subject.endswith("for total") and "VAT" not in message.body


@pytest.mark.slow
def test_a_surplus_is_told_too_and_no_limit_tells_nothing(project, undrawn):
    projects.edit(project, "gap_limit = 5", "")
    assert watch(project) == [] and len(reports(project)) == 1
    projects.edit(project, "", "gap_limit = { fuel = 5 }")
    projects.store(project, as_text([budget("fuel", 5500, published="2025-12-20")]))
    assert ["above the budget" in message.body for message in watch(project)] == [True]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("rules = 2", "rules = 1", "needs rules 2"), ("= 5", "= { totl = 5 }", "Did you mean total?")],
)
def test_a_limit_that_cannot_be_watched_is_told_once(project, undrawn, old, new, cause):
    projects.edit(project, old, new)
    (message,) = watch(project)
    assert message.subject.endswith("the monitoring failed") and cause in message.body
    assert watch(project) == [] and not unwatched(folder_of(project), settings_of(project), JULY)


@pytest.mark.slow
def test_a_report_that_cannot_be_written_is_tried_again(project, undrawn):
    (project.path / "monitoring").write_text("in the way")
    assert [m.subject.endswith("failed") for m in watch(project) + watch(project)] == [True]
    (project.path / "monitoring").unlink()
    assert [m.subject.endswith("for VAT") for m in watch(project)] == [True]


def test_older_rules_without_a_limit_are_left_alone(project):
    projects.edit(project, "rules = 2", "")
    projects.edit(project, "gap_limit = 5", "")
    assert watch(project) == reports(project) == []


@pytest.mark.slow
def test_the_sweep_starts_a_flow_for_a_new_limit_and_then_rests(project, undrawn, monkeypatch):
    monkeypatch.setattr("tasks.operate.sweep.worth_a_run", lambda *_: "")  # the release stands
    watch(project, date.today())
    assert jobs(project, 0, 1) == [None, None]
    projects.edit(project, "= 5", "= 4")
    assert jobs(project, 0, 1) == [None, "ingest"]


@pytest.mark.parametrize("limit", ["0", '"5%"', "true", "nan", "{ vat = -1 }"])
def test_a_wrong_limit_is_refused(project, limit):
    projects.edit(project, "= 5", f"= {limit}")
    with pytest.raises(fiskal.UsageError, match=r"notify\.gap_limit.*per cent"):
        settings_of(project)


@pytest.mark.slow
def test_the_command_gives_its_columns_and_writes_its_page(project, command, undrawn):
    call = ("monitor", "-p", project.path, "--as-of", JULY)
    status, output, errors = command(*call, "--format", "csv")
    columns = "series,period,budget,received,expected,outlook,lower80,upper80,gap,p_short,"
    assert status == 0 and output.startswith(columns) and reports(project)[0] in errors
    told = project.forecast(as_of=JULY).query("period == '2026'")["value"]
    assert projects.read_csv(output)["outlook"].tolist() == pytest.approx(told.tolist(), rel=1e-12)
    status, output, _ = command(*call, "vat", "--no-report")
    (line,) = (line for line in output.splitlines() if "2026-06" in line)
    assert status == 0 and line.split()[0] == "vat" and line.split()[4] == "1'220.0"
    assert project.monitor("vat", as_of=JULY).attrs["report"] == "" and len(reports(project)) == 1
    assert command(*call, "--no-report", "--report", "x.html")[0] == 2


@pytest.mark.slow
def test_an_adopted_figure_is_the_budget(tmp_path):
    project = projects.empty(tmp_path / "p", "[project]\nrules = 2\n[series.vat]")
    rows = [r | {"published": max(r["published"], "2025-05-05")} for r in VAT[:-6]]
    projects.store(project, as_text(rows))
    release = projects.publish(project, "2025-06-01")
    adopted = projects.budgets(project.forecast(as_of="2025-06-01"))["vat"]
    assert project.monitor(as_of=JULY)["budget"].isna().all()
    project.adopt(release, decided="2026-07-09")
    line = project.monitor(as_of=JULY).iloc[0]
    assert line["budget"] == pytest.approx(adopted) and line["gap"] < 0 < line["expected"]
    assert project.monitor(as_of="2026-07-08")["budget"].isna().all()
