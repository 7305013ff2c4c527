"""The details of the one rule. tests/rules3 has the worked cases and the whole diaries."""

import pytest
from pytest import approx

from tasks.errors import DataError, UsageError
from tests import projects
from tests.synthetic import actuals, errors_of, figure, forecast_of, inputs_of

TAX = "[project]\nrules = 3\n[series.a]\n"
RATED = TAX + 'rate = "rate"\n'
FLAT = actuals("a", [1000] * 12)
RATE = actuals("rate", [100] * 12, unit="%")
MAY, JUNE, JULY = "2026-05-01", "2026-06-01", "2026-07-01"


def path(rows, toml=TAX, series="a", column="value", **options):
    """2026 to 2030."""
    return forecast_of(rows, toml, **options)[0].loc[series, column].tolist()


def rate(year, value, kind="draft", published=JULY):
    return figure("rate", year, value, kind, published, unit="%")


def change(kind, year, value, published=JUNE, series="a", name="Why", **more):
    return figure(series, year, value, kind, published, name=name, **more)


def months(year, amounts, published="2026-01-20"):
    return [figure("a", f"{year}-{m:02}", v, published=published) for m, v in enumerate(amounts, 1)]


MONTHLY = [row for year in range(2015, 2026) for row in months(year, [100] * 12)]


@pytest.mark.parametrize("kind", ["measure", "judgement"])
def test_a_lasting_change_keeps_its_worth_for_each_unit_of_the_rate(kind):
    rows = [*FLAT, *RATE, change(kind, 2027, -100, lasting=True), rate(2028, 90)]
    assert path(rows, RATED) == approx([1000, 900, 810, 810, 810])


def test_a_zero_ends_a_lasting_change_and_later_figures_stand():
    rows = [change("measure", 2026, -100, lasting=True), change("measure", 2030, -30)]
    assert path([*FLAT, *rows, change("measure", 2028, 0, JULY)]) == approx(
        [900, 900, 1000, 1000, 970]
    )


def test_a_level_contains_the_first_version_of_a_measure_that_its_actuals_showed():
    rows = [*actuals("a", [1000] * 10 + [900] * 2), figure("a", 2027, 900, "draft", MAY)]
    rows.append(change("measure", 2024, -100, lasting=True))
    assert path(rows)[1] == approx(900)
    assert path([*rows, change("measure", 2027, -150, JULY, lasting=True)])[1] == approx(850)


def test_a_level_from_before_the_first_stored_rate_has_that_rate():
    rows = [*FLAT, figure("a", 2027, 950, "draft", MAY), rate(2027, 95, "budget", JUNE)]
    rows += actuals("rate", [100] * 12, unit="%", published=JUNE)
    assert path(rows, RATED)[1] == approx(950)
    assert path([*rows, rate(2027, 90)], RATED)[1] == approx(900)


def test_a_rate_that_differs_from_the_year_before_in_its_newest_vintage_stays():
    plan = [rate(year, 100, "plan", MAY) for year in (2027, 2028)]
    draft = rate(2027, 90, published=JUNE)
    again = [rate(year, 100, "plan") for year in (2027, 2028)]
    assert path([*FLAT, *RATE, *plan, draft, *again], RATED)[1:3] == approx([900, 900])
    printed = [rate(2027, 90, "budget"), rate(2028, 100, "plan")]
    assert path([*FLAT, *RATE, *plan, draft, *printed], RATED)[1:3] == approx([900, 1000])


def test_a_lapsed_judgement_leaves_the_level_that_contained_it():
    rows = [*actuals("a", [1000] * 11 + [1100]), figure("a", 2027, 1100, "draft", "2026-02-01")]
    rows.append(change("judgement", 2025, 100, "2025-06-01", lasting=True))
    assert path(rows, TAX + 'method = "official"')[1] == approx(1100)


def test_a_table_sent_again_next_year_opens_no_round():
    drafts = [figure("a", year, 1200, "draft", "2025-05-01") for year in (2026, 2027)]
    again = [row | {"published": MAY} for row in drafts]
    toml = TAX + 'method = ["official", "rw"]'
    assert path([*FLAT, *drafts, *again], toml) == path([*FLAT, *drafts], toml) == [1000] * 5


@pytest.mark.slow
def test_a_judgement_is_taken_out_of_the_months_after_its_day_but_not_for_the_models():
    rows = [*MONTHLY, *months(2026, [100] * 6 + [80] * 5, "2026-12-20")]
    rows.append(change("judgement", 2026, -120, JULY))
    assert path(rows)[:2] == approx([1080, 1200])
    assert path(rows, column="models") == approx(path(rows[:-1]))


@pytest.mark.slow
def test_months_correct_a_growth_rate_as_they_do_a_draft():
    rows = [*MONTHLY, *months(2026, [90] * 8, "2026-09-20")]
    growth = figure("a", 2026, 5, "growth", "2026-02-10", unit="%")
    outlook = path([*rows, growth])[0]
    assert outlook == approx(path([*rows, figure("a", 2026, 1260, "draft", "2026-02-10")])[0])
    assert 1080 < outlook < 1160
    assert path([*rows, growth | {"published": "2026-10-01"}])[0] == approx(1260)


def test_a_later_years_level_follows_a_growth_rate_unless_it_is_newer():
    growth = figure("a", 2026, 10, "growth", JUNE, unit="%")
    for day, budget in ((MAY, 1320), (JULY, 1200)):
        rows = [*FLAT, growth, figure("a", 2027, 1200, "draft", day)]
        assert path(rows)[:3] == approx([1100, budget, budget])


SUM = TAX + '[series.b]\n[series.c]\n[series.inner]\nsum = ["b", "c"]\n'
SUM += '[series.total]\nsum = ["a", "inner"]\n'
PARTS = [*FLAT, *actuals("b", [600] * 12), *actuals("c", [400] * 12)]
VOTE = change("decision", 2027, 1800, series="total", lasting=True)


@pytest.mark.parametrize(
    ("absorb", "budgets"),
    [("[]", [900, 540, 360]), ('"inner"', [1000, 480, 320]), ('["c"]', [1000, 600, 200])],
)
def test_absorb_names_parts_at_any_depth(absorb, budgets):
    table, _ = forecast_of([*PARTS, VOTE], f"{SUM}absorb = {absorb}")
    for year in (2027, 2030):
        assert [table.loc[(name, year), "value"] for name in "abc"] == approx(budgets)


def test_a_decided_sum_gains_a_later_measure_and_no_later_judgement():
    rows = [*PARTS, VOTE | {"lasting": False}, change("measure", 2027, -50, JULY)]
    table, _ = forecast_of([*rows, change("judgement", 2027, 70, JULY, "b")], SUM)
    budgets = [table.loc[(name, 2027), "value"] for name in ("a", "b", "total")]
    assert budgets == approx([850, 540, 1750])


def test_a_decision_that_no_absorbing_part_can_carry_is_refused():
    with pytest.raises(DataError, match=r"add up to 1'990.*`absorb`"):
        forecast_of([*PARTS, VOTE, change("decision", 2027, 990)], SUM + 'absorb = "a"')


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        (SUM + 'absorb = "d"', r"series.total.absorb: d is none of its parts"),
        (TAX + "rate_lags = [0.5, 0.5]", "has no rate"),
        (RATED.replace("3", "2") + "rate_lags = [0.5, 0.5]", "Set rules = 3"),
        (RATED + "rate_lags = [0.5, 0.4]", "add up to 0.9"),
        (TAX + 'absorb = "a"', "belongs in the table of the sum"),
    ],
)
def test_keys_that_could_do_nothing_are_refused(toml, words):
    with pytest.raises((UsageError, ValueError), match=words):
        inputs_of(PARTS, toml)


def test_a_month_ends_a_decision_only_if_it_comes_after_it():
    decision = change("decision", 2026, 1000)
    assert path([*MONTHLY, *months(2026, [100] * 3, MAY), decision])[0] == approx(1000)
    assert path([*MONTHLY, *months(2026, [100] * 3, JULY), decision])[0] == approx(1200)


@pytest.mark.parametrize("method", ["auto", "ar2", "official+rhw(w5)"])
def test_a_new_taxs_levels_stand_whatever_its_method(method):
    rows = [*FLAT, figure("new", 2027, 40, "draft", MAY), figure("new", 2029, 60, "draft", MAY)]
    toml = f'{TAX}[series.new]\nmethod = "{method}"\n[series.total]\nsum = ["a", "new"]'
    assert path(rows, toml, "total") == approx([1000, 1040, 1040, 1060, 1060])
    assert path(rows, toml, "total", "models") == approx([1000] * 5)


def test_a_measure_on_one_part_does_not_enter_a_provisional_split():
    rows = [*actuals("a", [600] * 11, 2024), *actuals("b", [400] * 11, 2024)]
    rows += [figure("total", 2025, 1100), change("measure", 2025, -100, lasting=True)]
    assert path(rows, TAX + '[series.b]\nmethod = "rw"\n[series.total]\nsum = ["a", "b"]', "b")[
        1
    ] == approx(440)


def test_a_scenario_on_the_rate_acts_from_the_budget_year_and_levels_gain_it():
    rows = [*FLAT, *RATE, figure("a", 2027, 1100, "draft", MAY), change("decision", 2028, 1200)]
    toml = RATED + "[scenario.s]\nshift = { rate = -10 }\n"
    toml += "[scenario.t]\nset = { rate = { 2028 = 50 } }"
    assert path(rows, toml, scenario="s") == approx([1000, 990, 1080, 990, 990])
    assert path(rows, toml, scenario="t") == approx([1000, 1100, 600, 550, 550])


def test_a_scenario_leaves_what_has_been_received():
    rows = [*MONTHLY, *months(2026, [100] * 9, "2026-10-20")]
    assert path(rows, TAX + "[scenario.s]\nscale = { a = -10 }", scenario="s")[:2] == approx(
        [1170, 1080]
    )


def test_a_draft_moves_with_the_base_by_its_elasticity():
    gdp = [figure("gdp", year, 0, "forecast", MAY, unit="%") for year in range(2026, 2031)]
    rows = [
        *FLAT,
        *actuals("gdp", [0] * 12, unit="%"),
        *gdp,
        figure("a", 2027, 1100, "draft", JUNE),
    ]
    toml = TAX + 'base = "gdp"\nelasticity = { value = 2 }\n'
    toml += "[scenario.s]\nshift = { gdp = { 2027 = -1 } }"
    assert path(rows, toml, scenario="s")[:3] == approx([1000, 1100 * 0.99**2, 1100 * 0.99**2])


def test_a_budget_that_stands_in_for_its_round_counts_as_made_at_the_cut_off():
    rows = [*FLAT, figure("a", 2025, 900, "budget", "2024-12-01")]
    rows.append(change("measure", 2025, -100, "2024-09-01"))
    errors = errors_of(rows, TAX, ["official"])
    assert errors.loc[("a", "official", 2025), "forecast"] == approx(900)


def test_a_backtest_counts_a_judgement_once_and_leaves_the_draft_as_stated():
    rows = [
        *FLAT,
        change("judgement", 2024, 100, "2023-03-01"),
        change("judgement", 2025, 100, "2024-03-01"),
    ]
    rows.append(figure("a", 2024, 1100, "draft", "2023-04-01"))
    errors = errors_of(rows, TAX + 'method = ["official", "rw"]', ["project", "judgement"])[
        "forecast"
    ]
    assert [errors["a", "project", year] for year in (2024, 2025)] == approx([1100, 1000])
    assert [errors["a", "judgement", year] for year in (2024, 2025)] == approx([1100, 1100])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "keys", "year", "day"),
    [(2, "", 2023, "2024-01-10"), (3, "plan_years = 0", 2025, "2023-10-01")],
)
def test_a_decision_outside_the_years_shown_is_published(tmp_path, rules, keys, year, day):
    toml = f'[project]\nrules = {rules}\n{keys}\n[series.a]\n[series.total]\nsum = ["a"]'
    project = projects.empty(tmp_path, toml)
    projects.store(
        project, "".join(f"a,actual,{y},1000,mCHF,2023-03-01\n" for y in range(2010, 2023))
    )
    for series, value in (("a", 900), ("total", 900)):
        project.set(
            series,
            year,
            value,
            kind="decision",
            reason="Vote",
            lasting=True,
            published="2023-06-01",
        )
    assert projects.publish(project, day)
    assert project.verify()["ok"].all()
