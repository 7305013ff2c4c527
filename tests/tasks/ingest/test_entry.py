"""`fiskal set`: one figure without a file."""

import pytest

from tasks.errors import DataError, UsageError
from tests import projects

TOML = """
[series.income]
label = "Income tax"
method = ["official", "drift"]
[series.profit]
method = "drift"
[series.total]
sum = ["income", "profit"]
"""
DAY = "2026-05-20"
NAMED = "series,kind,period,value,published,name\n"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    project = projects.empty(tmp_path_factory.mktemp("entry") / "p", TOML)
    rows = [
        f"{name},actual,{2010 + i},{start + 10 * i},mCHF,2026-03-01,office"
        for name, start in (("income", 1000), ("profit", 300))
        for i in range(16)
    ]
    projects.store(project, "\n".join(rows))
    return project


@pytest.fixture
def project(stored, tmp_path):
    return projects.copy(stored, tmp_path / "p")


def enter(project, value, kind, reason="Why", series="income", year=2027, **options):
    return project.set(
        series, year, value, kind=kind, reason=reason, **{"published": DAY} | options
    )


def standing(project, kind):
    table = project.show()
    return table.loc[table["kind"] == kind, ["name", "value"]].to_numpy().tolist()


def said(table):
    return " ".join(table.attrs["notes"])


def test_a_draft_moves_the_forecast_and_its_release_verifies_after_a_correction(project):
    enter(project, 1234.5, "draft", 'Round "two", =1+1', series="income TAX")
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1234.5
    release = projects.publish(project)
    enter(project, 1240, "draft")
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1240
    assert project.verify(release)["ok"].all()


def test_setting_again_on_the_same_day_corrects(project):
    for value in (-20, -30, -20):
        assert enter(project, value, "judgement").attrs["outcome"] == "stored"
        assert standing(project, "judgement") == [["Why", value]]
    assert enter(project, -20, "judgement").attrs["outcome"] == "unchanged"
    assert 'other judgements: "Why"' in said(enter(project, 5, "judgement", "More"))


def test_a_year_has_one_standing_decision(project):
    enter(project, 1700, "decision", "Morning", "total")
    enter(project, 1650, "decision", "Evening", "total")
    assert standing(project, "decision") == [["Evening", 1650]]
    later = enter(project, 1600, "decision", "June", "total", published="2026-06-24")
    assert 'replaces the decision "Evening"' in said(later)
    with pytest.raises(DataError, match="another decision of the same day has 1'600"):
        projects.store(project, "total,decision,2027,1620,2026-06-24,Filed", header=NAMED)


def test_a_measure_that_a_draft_is_taken_to_contain_says_so(project):
    enter(project, 1200, "draft")
    assert "is taken to contain" in said(enter(project, 5, "measure"))
    assert "contain" not in said(enter(project, 7, "measure", "Later", published="2026-05-21"))
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1207


def test_an_opinion_on_a_closed_year_is_said_to_move_nothing(project):
    assert "moves no forecast" in said(enter(project, 5, "judgement", year=2025))


@pytest.mark.parametrize(
    ("arguments", "options", "error", "text"),
    [
        ((5, "judgement", "Why", "total"), {}, DataError, "is a sum.*income"),
        ((1_200_000, "decision"), {}, DataError, "about 1,000 times.*--unit kCHF"),
        ((5, "judgement", " "), {}, UsageError, "needs a reason"),
        ((5, "judgment"), {}, UsageError, "judgement"),
        ((5, "measure", "Why", "incme"), {}, UsageError, "no series incme.*income"),
        ((5, "measure", "Why", "income", 27), {}, UsageError, "27 is not a year"),
        ((float("nan"), "measure"), {}, UsageError, "not a finite number"),
        ((1200, "draft"), {"lasting": True}, UsageError, "Leave out --lasting"),
    ],
)
def test_a_bad_entry_stores_nothing(project, arguments, options, error, text):
    with pytest.raises(error, match=text) as refusal:
        enter(project, *arguments, **options)
    assert ".csv" not in str(refusal.value)
    assert len(project.vintages()) == 1


def test_opinions_in_a_file_need_a_name_and_a_year(project):
    with pytest.raises(DataError, match="needs a name"):
        projects.store(project, f"income,decision,2027,1200,{DAY},", header=NAMED)
    with pytest.raises(DataError, match="for a whole year"):
        projects.store(project, f"income,judgement,2027-03,5,{DAY},Why", header=NAMED)


def test_the_command_takes_a_negative_value(project, command):
    words = ["income", 2027, -12.5, "--kind", "measure", "--reason", "Cut", "--lasting"]
    assert command("set", *words, "--published", DAY, "-p", project.path)[0] == 0
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1170 - 12.5
