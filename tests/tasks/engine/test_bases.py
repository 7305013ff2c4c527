"""Bases, rates, breaks, scenarios, the plan's length and weighted sums."""

import numpy as np
import pytest
from pytest import approx

import fiskal
from tasks.errors import DataError
from tests import projects
from tests.projects import TODAY
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of, walk

pytestmark = pytest.mark.usefixtures("no_warnings")

GDP = [
    *actuals("gdp", [2] * 20, unit="%"),
    *(figure("gdp", year, 3, "forecast", unit="%") for year in (2026, 2027)),
]
RATES = [110] * 8 + [100] * 4
RATED = [*actuals("a", np.multiply(RATES, 5)), *actuals("fuss", RATES, unit="%")]
CUT = figure("fuss", 2027, 90, "draft", "2026-09-01", unit="%")


@pytest.fixture(params=[1, 2])
def head(request):
    return f"[project]\nrules = {request.param}\n"


def values(rows, toml, series="a", **more):
    return list(forecast_of(rows, toml, **more)[0].loc[series, "value"])


@pytest.mark.parametrize(
    ("series", "method", "budget", "last", "mape"),
    [
        ("dbst_np", "elasticity", 15215.8, 16286.8, 5.28),
        ("dbst_np", "elasticity(lag=1)", 15196.3, 16189.5, 4.90),
        ("dbst_jp", "elasticity(value=1.5)", 18217.8, 20174.8, 7.35),
        ("dbst_jp", "elasticity(estimate=true)", 18605.4, 21548.9, 7.96),
    ],
)
def test_elasticity_on_the_starter(stored_starter, series, method, budget, last, mape):
    path = stored_starter.forecast(series, method=method, as_of=TODAY)["value"]
    assert (path[1], path[4]) == approx((budget, last), abs=0.05)
    past = stored_starter.backtest(series, method=method, from_year=2006, as_of=TODAY)
    assert past["mape"][0] == approx(mape, abs=0.005)


def test_one_actual_follows_its_base_whose_usual_growth_stands_in_with_a_notice(head):
    toml = head + '[series.a]\nmethod = "elasticity"\nbase = "gdp"'
    table, notices = forecast_of([*actuals("a", [100]), *GDP], toml)
    assert list(table["value"]) == approx(100 * np.cumprod([1.03, 1.03, 1.02, 1.02, 1.02]))
    assert "usual_growth" in codes(notices)


def test_an_annual_base_drives_the_years_of_a_monthly_tax(head):
    months = [figure("a", f"{y}-{m:02}", m) for y in (2024, 2025) for m in range(1, 13)]
    toml = head + '[series.a]\nmethod = "elasticity"\nbase = "gdp"'
    assert values([*months, *GDP], toml)[:2] == approx([78 * 1.03, 78 * 1.03**2])


def test_a_tax_is_fitted_per_unit_of_its_rate_after_its_measures(head):
    toml = head + '[series.a]\nmethod = "drift"\nrate = "fuss"'
    assert values([*RATED, CUT], toml) == approx([500, 450, 450, 450, 450])
    measure = figure("a", 2027, 7, "measure", name="Law")
    assert values([*RATED, CUT, measure], toml)[1] == approx(457)


@pytest.mark.parametrize("kind", ["draft", "decision"])
@pytest.mark.parametrize(("day", "expected"), [("2026-05-01", 540), ("2026-10-01", 600)])
def test_a_figure_is_scaled_by_a_change_of_rate_after_its_date(head, kind, day, expected):
    own = figure("a", 2027, 600, kind, day, name="Why" * (kind == "decision"))
    toml = head + '[series.a]\nmethod = ["official", "rw"]\nrate = "fuss"'
    assert values([*RATED, CUT, own], toml)[1] == approx(expected)


def test_actuals_before_the_start_are_not_fitted(head):
    rows = actuals("a", [900, 5, 700, *range(100, 220, 10)])
    assert values(rows, head + '[series.a]\nmethod = "drift"\nstart = 2014')[:2] == approx(
        [220, 230]
    )


@pytest.mark.parametrize("link", ["{ 2023 = 1.31 }", "[2023]"])
def test_a_break_is_no_growth_and_past_forecasts_are_judged_across_it(head, link):
    history = 100 * 1.02 ** np.arange(20) * np.repeat([1, 1.31], [17, 3])
    rows, toml = actuals("a", history), head + f'[series.a]\nmethod = "growth"\nlink = {link}'
    assert values(rows, toml)[1] == approx(history[-1] * 1.02**2)
    errors = errors_of(rows, toml)
    assert list(errors["error"]) == approx([0] * 9, abs=1e-9)
    assert list(errors["actual"]) == approx(history[-9:])


@pytest.mark.parametrize("method", ["rw", "official", "auto", "elasticity", "var"])
def test_a_scenario_on_the_base_moves_every_method_once(head, method):
    gdp = actuals("gdp", np.random.default_rng(0).normal(2, 1, 30), unit="%")
    ahead = [figure("gdp", year, 3, "forecast", unit="%") for year in range(2026, 2031)]
    draft = [figure("a", 2027, 3000, "draft")] * (method == "official")
    rows = [*actuals("a", walk(1)), *gdp, *ahead, *draft]
    toml = head + f'[series.a]\nmethod = "{method}"\nbase = "gdp"\ndrivers = ["gdp"]\n'
    toml += "elasticity = { value = 1.5 }\n[scenario.low]\nshift = { gdp = -1 }"
    ratio = np.divide(values(rows, toml, scenario="low"), values(rows, toml))
    assert ratio == approx((1.02 / 1.03) ** (1.5 * np.arange(1, 6)))


def test_a_scenario_sets_a_rate_and_scales_a_tax_but_leaves_a_decision(head):
    toml = head + '[series.a]\nmethod = "rw"\nrate = "fuss"\n[scenario.s]\n'
    rows = [*RATED, figure("a", 2028, 480, "decision", name="Why")]
    by_year = toml + "set = { fuss = { 2027 = 110 } }"
    assert values(rows, by_year, scenario="s")[:3] == approx([500, 550, 480])
    assert values(rows, toml + "scale = { a = -10 }", scenario="s") == approx(
        [450, 450, 480, 450, 450]
    )


@pytest.mark.slow
def test_flags_give_a_scenario_and_a_tax_without_a_base_says_how_to_get_one(stored_starter):
    asked = stored_starter.forecast(shift={"gdp": -1}, as_of=TODAY)
    named = stored_starter.forecast(scenario="weak_economy", as_of=TODAY)
    assert list(asked["value"]) == list(named["value"])
    assert asked["value"][1] == approx(15334.1 * 1.0052 * 1.007 / 1.0152 / 1.017, abs=0.1)
    assert any("vst has no base" in n and 'base = "gdp"' in n for n in asked.attrs["notes"])


@pytest.mark.parametrize("years", [0, 10])
def test_the_length_of_the_plan_changes_no_number(head, years):
    rows, tables = actuals("a", walk(1)), '[series.a]\nmethod = "ar2+drift(w5)"'
    path, usual = values(rows, f"{head}plan_years = {years}\n{tables}"), values(rows, head + tables)
    assert len(path) == years + 2
    assert path[:5] == approx(usual[: len(path)])


def test_a_sum_weights_its_parts(head):
    rows = [*actuals("a", [1000] * 12), *actuals("b", [30] * 12)]
    toml = head + '[series."?"]\nmethod = "rw"\n[series.net]\nsum = { a = 0.212, b = -1 }'
    assert values(rows, toml, "net") == approx([182] * 5)


@pytest.mark.parametrize(
    ("key", "rows", "message"),
    [
        ('rate = "fuss"', [*RATED[:-1], RATED[-1] | {"value": 0}], "rate: fuss is 0 in 2025"),
        ('rate = "fuss"', RATED[:-3] + RATED[-2:], "rate: fuss has no figure for 2023"),
        ('base = "gdp"', RATED[:12] + GDP[:15] + GDP[16:], "base: gdp has no actual for 2021"),
    ],
)
def test_a_faulty_base_or_rate_names_the_key(key, rows, message):
    with pytest.raises(DataError, match=f"series.a.{message}"):
        values(rows, f"[series.a]\n{key}")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ('base = "gpd"', "base: no series gpd is stored.*gdp"),
        ("link = [2030]", "link: 2030 is outside its actuals, which run from 1990 to 2025"),
    ],
)
def test_a_key_that_names_what_is_not_stored_is_refused(starter, key, message):
    projects.edit(starter, "measures = false", key)
    with pytest.raises(fiskal.UsageError, match=f"series.vst.{message}"):
        starter.forecast(as_of=TODAY)
