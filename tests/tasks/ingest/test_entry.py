"""`fiskal set` and `unset`: figures without a file."""

import shlex
import tomllib
from datetime import date

import pandas as pd
import pytest

from tasks.errors import DataError, UsageError
from tasks.figures import counting, ranked
from tasks.ingest.entry.figure import Entry, read_value
from tasks.ingest.entry.plan import after, plan
from tasks.ingest.entry.save import save, undo
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tests import projects
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import KEY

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


@pytest.mark.slow
def test_a_draft_moves_the_forecast_and_its_release_verifies_after_a_correction(project):
    enter(project, 1234.5, "draft", 'Round "two", =1+1', series="income TAX")
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1234.5
    release = projects.publish(project)
    enter(project, 1240, "draft")
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1240
    assert project.verify(release)["ok"].all()


@pytest.mark.slow
def test_setting_again_on_the_same_day_corrects(project):
    for value in (-20, -30, -20):
        assert enter(project, value, "judgement").attrs["outcome"] == "stored"
        assert standing(project, "judgement") == [["Why", value]]
    assert enter(project, -20, "judgement").attrs["outcome"] == "unchanged"
    assert 'other judgements: "Why"' in said(enter(project, 5, "judgement", "More"))


@pytest.mark.slow
def test_a_year_has_one_standing_decision(project):
    enter(project, 1700, "decision", "Morning", "total")
    enter(project, 1650, "decision", "Evening", "total")
    assert standing(project, "decision") == [["Evening", 1650]]
    later = enter(project, 1600, "decision", "June", "total", published="2026-06-24")
    assert 'replaces the decision "Evening"' in said(later)
    with pytest.raises(DataError, match="another decision of the same day has 1'600"):
        projects.store(project, "total,decision,2027,1620,2026-06-24,Filed", header=NAMED)


@pytest.mark.slow
def test_a_measure_that_a_draft_is_taken_to_contain_says_so(project):
    enter(project, 1200, "draft")
    assert "is taken to contain" in said(enter(project, 5, "measure"))
    assert "contain" not in said(enter(project, 7, "measure", "Later", published="2026-05-21"))
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1207


@pytest.mark.slow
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


@pytest.mark.slow
def test_opinions_in_a_file_need_a_name_and_a_year(project):
    with pytest.raises(DataError, match="needs a name"):
        projects.store(project, f"income,decision,2027,1200,{DAY},", header=NAMED)
    with pytest.raises(DataError, match="for a whole year"):
        projects.store(project, f"income,judgement,2027-03,5,{DAY},Why", header=NAMED)


@pytest.mark.slow
def test_the_command_takes_a_negative_value(project, command):
    words = ["income", 2027, -12.5, "--kind", "measure", "--reason", "Cut", "--lasting"]
    assert command("set", *words, "--published", DAY, "-p", project.path)[0] == 0
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1170 - 12.5


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1,55", 1.55),
        ("1.550", 1.55),
        ("1'500'000", 1_500_000),
        ("1 500,5", 1500.5),
        ("1.500.000", 1_500_000),
        ("1,500.25", 1500.25),
        ("−12,5", -12.5),
        ("(12)", -12),
        ("0,125", 0.125),
    ],
)
def test_a_value_is_read_as_a_cell_is(typed, value):
    assert read_value(typed) == value


@pytest.mark.parametrize(("typed", "text"), [("1,500", "1500 or 1.500"), ("12O", "not a number")])
def test_a_value_that_is_unclear_is_refused(typed, text):
    with pytest.raises(UsageError, match=text):
        read_value(typed)


@pytest.mark.slow
def test_the_command_reads_a_value_with_its_unit(project, command):
    words = ["income", 2027, "CHF 1'200'000'000", "--kind", "draft", "--reason", "Why"]
    assert command("set", *words, "--published", DAY, "-p", project.path)[0] == 0
    assert standing(project, "draft") == [["", 1200]]


@pytest.fixture(scope="module")
def planning(stored):
    """The stored versions with a rate and a base, and settings that use them."""
    folder = Folder.open(stored.path)
    with reading(folder.warehouse) as connection:
        versions = vintages.versions(connection)
    income = versions[versions["series"] == "income"]
    rate = income.assign(series="rate", unit="%", value=154.0)
    gdp = income.assign(series="gdp", unit="%", value=2.5)
    toml = TOML.replace("label =", 'rate = "rate"\nbase = "gdp"\nlabel =')
    settings = Settings.model_validate(tomllib.loads(toml))
    rules_3 = settings.project.model_copy(update={"rules": 3})
    return pd.concat([versions, rate, gdp]), settings.model_copy(update={"project": rules_3})


def entry(series, year, value, kind, reason="Why"):
    return Entry(series, year, value, kind, reason, date.fromisoformat(DAY))


@pytest.mark.parametrize(
    ("figure", "doubt"),
    [
        (("income", 2027, 1400, "draft"), ""),
        (("income", 2027, 11_700, "draft"), "1'150"),
        (("income", 2027, 117, "estimate"), "far from"),
        (("income", 2027, -1170, "draft"), "far from"),
        (("total", 2027, 1650, "decision"), ""),
        (("total", 2027, 165, "decision"), "1'600"),
        (("income", 2027, -200, "measure"), ""),
        (("income", 2027, 1190, "judgement"), "only the difference"),
        (("rate", 2027, 149, "draft"), ""),
        (("rate", 2027, 15.4, "draft"), "far from the 154"),
        (("rate", 2027, -2, "measure"), "is a rate"),
        (("income", 2027, -4, "growth"), ""),
        (("income", 2027, 103, "growth"), "far outside"),
        (("income", 2027, 0.03, "growth"), "enter 3"),
        (("gdp", 2027, -1, "forecast"), ""),
        (("gdp", 2027, 2, "draft"), "--kind forecast"),
        (("income", 2027, 1200, "forecast"), "--kind draft"),
        (("income", 2030, 1200, "plan"), ""),
        (("income", 2052, 1200, "draft"), "beyond the last year of the plan, 2030"),
        (("income", 2032, -20, "measure"), ""),
        (("income", 2017, -20, "measure"), ""),
        (("income", 1927, -20, "measure"), "before the first actual"),
        (("income", 2017, 1070, "draft"), "has its actual already"),
    ],
)
def test_only_an_implausible_entry_is_doubted(planning, figure, doubt):
    (step,) = plan(*planning, [entry(*figure)])
    assert [doubt in text for text in step.doubts] == ([True] if doubt else [])


@pytest.mark.slow
def test_the_call_in_a_warning_takes_back_just_that_entry(project, command):
    enter(project, -20, "measure", 'It\'s a "cut"')
    warning = said(enter(project, -2000, "measure", "Vote", name='It\'s a "cut"'))
    assert standing(project, "measure") == [['It\'s a "cut"', -2000]]
    assert command(*shlex.split(warning.split("`")[1])[1:])[0] == 0
    assert standing(project, "measure") == [['It\'s a "cut"', -20]]


@pytest.mark.slow
def test_unset_takes_back_all_entries_and_leaves_a_file_and_a_release(project, no_pages):
    projects.store(project, "income,draft,2027,1180,mCHF,2026-04-01,office")
    enter(project, 1200, "draft")
    enter(project, 1210, "draft", published="2026-06-01")
    release = projects.publish(project)
    taken = project.unset("Income tax", 2027, kind="draft", reason="Too early")
    assert taken["value"].tolist() == [1200, 1210]
    assert "is 1'180 mCHF again" in said(taken)
    assert projects.budgets(project.forecast(as_of=projects.TODAY))["income"] == 1180
    assert project.verify(release)["ok"].all()
    with pytest.raises(UsageError, match=r"came from a file.*fiskal withdraw 2026-04-01"):
        project.unset("income", 2027, kind="draft", reason="Again")


@pytest.mark.slow
def test_unset_asks_which_of_several_is_meant(project):
    enter(project, 5, "judgement", "One")
    enter(project, 7, "judgement", "Two")
    for options, text in (({}, "--name"), ({"name": "Three"}, 'but "One", "Two"')):
        with pytest.raises(UsageError, match=text):
            project.unset("income", 2027, kind="judgement", reason="No", **options)
    with pytest.raises(UsageError, match="has not been set"):
        project.unset("income", 2028, kind="judgement", reason="No")
    project.unset("income", 2027, kind="judgement", reason="No", name="One")
    assert standing(project, "judgement") == [["Two", 7]]


@pytest.mark.slow
def test_taking_back_the_last_decision_brings_back_the_one_that_it_replaced(project):
    enter(project, 1700, "decision", "Morning", "total")
    enter(project, 1650, "decision", "Vote", "total", name="Evening")
    project.unset("total", 2027, kind="decision", reason="Not yet", last=True)
    assert standing(project, "decision") == [["Morning", 1700]]


@pytest.mark.slow
def test_a_grid_is_saved_as_previewed_or_not_at_all_and_can_be_undone(project):
    folder = Folder.open(project.path)
    settings = load_settings(folder.project_file)

    def versions():
        with reading(folder.warehouse) as connection:
            return vintages.versions(connection)

    def figures(frame):
        frame = counting(ranked(frame, settings)).sort_values("sequence", kind="stable")
        return frame[[*KEY, "value", "unit", "published", "source", "entered"]].to_numpy().tolist()

    enter(project, 5, "judgement", "Old")
    before = versions()
    grid = [
        entry("income", 2027, 1200, "draft"),
        entry("income", 2027, -20, "measure"),
        entry("income", 2027, None, "judgement"),
    ]
    with pytest.raises(DataError, match="profit 2027"):
        save(folder, settings, [*grid, entry("profit", 2027, 470_000, "draft")])
    assert len(project.vintages()) == 2

    saved = save(folder, settings, grid)
    assert figures(versions()) == figures(after(before, settings, grid))
    assert [row[1] for row in figures(versions())[-2:]] == ["measure", "draft"]
    undo(folder, settings, saved.stored, saved.withdrawn, "Undone")
    assert figures(versions()) == figures(before)


def test_under_rules_3_a_measure_that_is_set_again_keeps_its_earlier_version(planning):
    versions, settings = planning
    for value, kind in ((-100, "measure"), (900, "draft"), (-100, "measure"), (-150, "measure")):
        versions = after(versions, settings, [entry("income", 2027, value, kind)])
    figures = ranked(versions, settings).query("entered")
    assert figures.sort_values("sequence")["value"].tolist() == [-100, 900, -100, -150]
    assert counting(figures)["value"].tolist() == [900, -150]


@pytest.mark.slow
def test_a_growth_is_in_per_cent_and_leaves_the_unit_of_its_tax(project):
    rows = f"income,Wachstum,2027,2.5,,{DAY},office\nprofit,draft,2027,470,,{DAY},office"
    assert projects.store(project, rows)["unit"].tolist() == ["%", "mCHF"]
    assert enter(project, "1,5", "growth", year=2028)["unit"].item() == "%"
    assert enter(project, 1200, "draft", year=2029)["unit"].item() == "mCHF"
    assert set(project.forecast(as_of=projects.TODAY)["unit"]) == {"mCHF"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("total,growth,2027,2,%", "is a sum"),
        ("income,growth,2027Q1,2,%", "for a whole year"),
        ("income,growth,2027,20,mCHF", "in per cent"),
        ("income,growth,2027,-120,%", "more than 100%"),
        ("income,growth,2027,103,%", "write 3 for a rise of 3%"),
        ("gdp,growth,2027,2,%", "the kind forecast"),
    ],
)
def test_a_growth_that_cannot_be_meant_is_refused(project, row, text):
    projects.edit(project, "[series.profit]", '[series.profit]\nbase = "gdp"')
    with pytest.raises(DataError, match=text):
        projects.store(project, f"{row},{DAY},office")
