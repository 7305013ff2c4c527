"""Which round is the current one under rules 2, and what it takes in."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fiskal
from tests import projects
from tests.synthetic import actuals, codes, figure, forecast_of

pytestmark = pytest.mark.usefixtures("no_warnings")

RULES_2 = "[project]\nrules = 2\n"
LINE = actuals("a", range(100, 300, 10))
DRIFT = '[series.a]\nmethod = "drift"'


@pytest.mark.parametrize(
    ("first_month", "day", "overdue"),
    [
        (1, "2026-12-31", False),
        (1, "2027-01-02", True),
        (4, "2027-01-02", False),
        (4, "2027-04-02", True),
    ],
)
def test_accounts_are_overdue_only_once_their_year_is_over(first_month, day, overdue):
    _, notices = forecast_of(
        LINE, f"{RULES_2}fiscal_year_start = {first_month}\n{DRIFT}", as_of=day
    )
    assert ("lagging" in codes(notices)) == overdue


def test_a_year_that_has_its_accounts_replays_its_round_and_says_so():
    table, notices = forecast_of([*LINE[:-7], *actuals("a", [999] * 7)], RULES_2 + DRIFT, year=2020)
    assert list(table["value"][:2]) == approx([230, 240])
    assert "replay" in codes(notices)


def test_monthly_budgets_count_as_their_years_once_all_are_there():
    months = [figure("a", f"2027-{m:02}", 30, "budget", "2026-08-20") for m in range(1, 13)]
    toml = RULES_2 + '[series.a]\nmethod = ["official", "drift"]'
    assert forecast_of([*LINE, *months], toml)[0].loc[("a", 2027), "value"] == 360
    table, notices = forecast_of([*LINE, *months[:-1]], toml)
    assert table.loc[("a", 2027), "value"] == approx(310)
    assert "unused_incomplete" in codes(notices)


def test_an_estimate_that_the_method_does_not_take_is_named():
    estimate = figure("a", 2026, 330, "estimate", "2026-09-01")
    assert "unused_method" in codes(forecast_of([*LINE, estimate], RULES_2 + DRIFT)[1])


def test_a_draft_that_a_list_passes_over_is_named_for_its_round():
    draft = figure("a", 2026, 330, "draft", "2025-05-01")
    toml = RULES_2 + '[series.a]\nmethod = ["official+drift", "drift"]'
    assert codes(forecast_of([*LINE, draft], toml)[1]) >= {"passed_over", "unused_round"}


@pytest.mark.slow
def test_a_draft_just_under_the_starters_forecast_keeps_its_plan(starter):
    def plan():
        return starter.forecast("dbst_jp", as_of="2026-12-21")["value"].to_numpy()[1:]

    projects.with_weighted_methods(starter)
    before = plan()
    starter.set(
        "dbst_jp", 2027, 0.98 * before[0], kind="draft", reason="May", published="2026-05-15"
    )
    assert plan() / before == approx([0.9816] * 4, abs=1e-4)


@pytest.mark.parametrize("rules", [1, 2])
@pytest.mark.parametrize("method", ["sdrift+rw(w3)", "auto"])
def test_fit_gives_a_projects_numbers(rules, method):
    periods, time = pd.period_range("2014-01", "2025-12", freq="M").astype(str), np.arange(144)
    noise = np.random.default_rng(0).lognormal(0, 0.03, 144)
    series = pd.Series((10 + time / 12) * (1 + 0.3 * np.sin(time % 12)) * noise, periods)
    rows = [figure("a", period, value) for period, value in series.items()]
    table, _ = forecast_of(rows, f'[project]\nrules = {rules}\n[series.a]\nmethod = "{method}"')
    years = fiskal.fit(method, series, rules=rules).forecast.to_numpy().reshape(2, 12).sum(axis=1)
    assert list(table["value"][:2]) == approx(years, rel=1e-9)
