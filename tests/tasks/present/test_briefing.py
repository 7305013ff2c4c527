"""Page one's sentences, against a project with a base, a rate, a judgement and a decision."""

import openpyxl
import pytest

from models.registry import MODELS
from tasks.explanation import Explanation, Member
from tasks.explanation.sentences import came_about
from tasks.forecast.forecast import forecast
from tasks.present.views.briefing import Briefing
from tasks.present.views.comparisons import scenario_text
from tasks.present.views.origin import origin
from tasks.present.views.outline import Outline
from tasks.present.views.table import Marked
from tasks.present.workbook import write_workbook
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.words.language import ENGLISH
from tests import projects, synthetic
from tests.projects import TODAY
from tests.tasks.present.browser import swiss
from tests.tasks.present.showcase import actuals


@pytest.fixture(scope="module")
def briefing(canton):
    return Briefing(Outline(canton))


def said(briefing, key):
    [topic] = (topic for topic in briefing.topics if topic.key == key)
    return " ".join(point.text for point in topic.points)


@pytest.mark.slow
def test_it_says_what_is_assumed_and_why(briefing):
    expected = [
        "480.0 million CHF is decided for 2027, with the reason “Regierungsratsbeschluss”",
        "GDP: growth of +1.9% in 2026 and +2.4% in 2027 (KOF, 2026-09-25)",
        "Tax multiplier: 108% in 2027, after 112% in 2026",
        "a judgement of -30.0 million CHF for 2027, with the reason “Wegzug”",
        "the measure “Kinderabzug” brings -45.0 million CHF",
        "own figure of 1'040.0 million CHF (Steueramt, 2026-10-01). The models alone give",
    ]
    assert [text for text in expected if text not in said(briefing, "assumed")] == []


def test_a_point_of_growth_is_worth_what_the_scenario_gives(briefing, canton_project):
    shifted = projects.budgets(canton_project.forecast(as_of=TODAY, shift={"gdp": -1}))
    worth = swiss(shifted["total"] - briefing.outline.total.budget)
    assert f"from 2026 means for 2027: Steuerertrag {worth} million" in said(briefing, "risks")


def test_the_chance_of_falling_short_is_that_of_fiskal_risk(briefing, canton_project):
    budget = next(canton_project.risk("total", as_of=TODAY).itertuples())
    assert said(briefing, "risks").startswith(
        f"Steuerertrag: with 90% confidence, revenue in 2027 reaches {swiss(budget.prudent)} "
        f"million CHF. To be sure of {swiss(budget.amount)} in that year takes a reserve of "
        f"{swiss(round(budget.amount, 1) - round(budget.prudent, 1))} million CHF."
    )
    # The decision on one part moves the budget away from the middle of its range.
    chance = f"falling short of {swiss(budget.amount)} million CHF is {budget.p_short:.0f}%."
    assert chance in said(briefing, "risks")


def test_a_scenario_is_put_into_words(briefing):
    scenario = Scenario(shift={"gdp": {"2027": -3}}, set={"steuerfuss": 110}, scale={"profit": -10})
    assert scenario_text(briefing.outline, scenario) == (
        "GDP: growth shifted by -3 (2027) percentage points. Tax multiplier: set to 110. "
        "Gewinnsteuer: level changed by -10 per cent."
    )


@pytest.mark.slow
def test_a_year_with_its_accounts_is_not_called_an_estimate(canton_project):
    briefing = Briefing(Outline(projects.contents(canton_project, year=2026)))
    head = briefing.headline.table(briefing.outline.lines(1)).head
    assert "Actual 2025" in head and "Estimate 2025" not in head


def test_a_tax_says_what_auto_did(briefing):
    text = " ".join(origin(briefing.outline, briefing.outline.items["profit"]))
    assert text.startswith("The number for 2027 comes from the office’s own figure.")
    assert "The models start from the actual of 2025, grown with GDP" in text


def test_auto_gives_the_actual_and_the_usual_level_that_it_names():
    """A tax that swings about 200, at a rate of 2, and has ended on 260."""
    swings = [170, 230, 200, 200, 160, 240, 200, 200] * 2
    rows = [
        *synthetic.actuals("a", [*swings, 260]),
        *synthetic.actuals("r", [2] * 17, unit="index"),
    ]
    inputs = synthetic.inputs_of(rows, '[project]\nrules = 2\n[series.a]\nrate = "r"')
    explanation = forecast(inputs).explanations["a"]
    auto = explanation.auto
    assert auto.actual == 260 and 200 < auto.usual < 245  # with the trend of the years since
    said = came_about(ENGLISH, inputs.settings, "a", explanation, "2027")
    assert f"excess over the usual level (actual 260.0, usual level {auto.usual:.1f})" in said


@pytest.mark.parametrize("member", [*MODELS, "log(arima)", "rhw(k=inf)", "log(rhw(k=inf))"])
def test_every_model_has_plain_words(member):
    explanation = Explanation(members=[Member(member=member, weight=1)])
    settings = Settings.model_validate({"series": {"a": {}}})
    assert "(" not in came_about(ENGLISH, settings, "a", explanation, "2027")


@pytest.mark.slow
def test_a_totals_own_budget_is_marked_and_last_years_release_gives_the_plan(tmp_path):
    toml = '[project]\nrules = 2\n[series.all]\nsum = ["a", "b"]\n[series.a]\n[series.b]\n'
    project = projects.empty(tmp_path / "project", toml)
    rows = [actuals(name, 2012, 2024, 100, "2025-03-01") for name in "ab"]
    rows += [f"{name},budget,2026,150,mCHF,2026-01-05,Office" for name in "ab"]
    projects.store(project, "\n".join([*rows, "all,budget,2026,320,mCHF,2026-01-05,Office"]))
    projects.publish(project, "2025-06-01")
    planned = project.forecast(as_of="2025-06-01").query("period == '2027'")["value"]

    briefing = Briefing(Outline(projects.contents(project)))
    table = briefing.headline.table(briefing.outline.lines(3))
    marked = [cell for row in table.rows for cell in row.cells if isinstance(cell, Marked)]
    assert [(cell.number.value, cell.mark) for cell in marked] == [(320, "†")]
    assert "† The total’s own figure. Its parts do not add up to it." in table.note
    column = table.head.index("Last year’s plan for 2027")
    assert [row.cells[column].value for row in table.rows] == pytest.approx(list(planned), abs=0.1)


@pytest.mark.slow
def test_an_adopted_budget_is_judged_once_its_accounts_are_in(tmp_path):
    project = projects.empty(tmp_path / "project", "[project]\nrules = 2\n[series.a]\n")
    later = "a,actual,2024,150,mCHF,2025-03-01,Office\na,actual,2025,151,mCHF,2026-03-01,Office"
    projects.store(project, f"{actuals('a', 2012, 2023, 100, '2024-03-01')}\n{later}")
    project.adopt(projects.publish(project, "2024-06-01"), decided="2024-12-10")
    budget = projects.budgets(project.forecast(as_of="2024-06-01"))["a"]

    contents = projects.contents(project)
    expected = f"a: 2025 brought 151.0 million CHF, against a budget of {swiss(budget)}"
    assert expected in said(Briefing(Outline(contents)), "news")
    write_workbook(contents, tmp_path / "forecast.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "forecast.xlsx")["Adopted"].values)
    assert dict(zip(*rows[-2:], strict=True))["Rest"] == pytest.approx(151 - budget)
