import numpy as np
import pytest

import fiskal
from tasks.evaluate.backtest import Window
from tasks.evaluate.significance import printed_verdicts
from tasks.evaluate.tables import backtest_table
from tasks.words.language import ENGLISH, Words
from tests import us
from tests.projects import TODAY
from tests.synthetic import actuals, figure, inputs_of, walk

approx = pytest.approx
COMBINED = ["official", "official+ar2", "official+ar2(w5)", "official+rhw(w5)"]


def table_of(kind, inputs, names=(), methods=(), **window):
    return backtest_table(kind, inputs, names, methods, Window(**window))


def test_official_combinations_on_us_taxes():
    table = table_of("accuracy", us.inputs(), ["individual", "corporate"], COMBINED, first=1983)
    assert list(table["mape"].round(2)) == [9.55, 10.70, 10.40, 9.11, 22.85, 21.11, 20.91, 23.04]
    assert set(table["n"]) == {43}
    assert list(table["rank"][:4]) == [2, 4, 3, 1]


def test_one_large_miss_costs_more_in_the_rank_by_rmspe():
    revenue = {year: 100 * 1.02 ** (year - 2000) for year in range(2000, 2026)}
    budgets = [
        figure("a", year, value * (0.7 if year == 2020 else 1), "budget", f"{year - 1}-10-01")
        for year, value in revenue.items()
    ]
    inputs = inputs_of([*actuals("a", list(revenue.values())), *budgets], "[series.a]")
    table = table_of("accuracy", inputs, (), ["official", "rw"], first=2014)
    assert table["rmspe_common"].tolist() == approx([30 / 12**0.5, 100 * (1 - 1.02**-2)])
    assert (table["rank"].tolist(), table["rank_rmspe"].tolist()) == ([1, 2], [2, 1])


@pytest.mark.parametrize("kind", ["accuracy", "errors", "tests"])
def test_each_period_gives_what_its_own_window_gives(kind):
    inputs, names, methods = us.inputs(), ["corporate"], ["official", "rw"]
    window = Window().divided(["1983-2025", "2000..2010"])
    both = backtest_table(kind, inputs, names, methods, window)
    for years, rows in both.groupby("years"):
        first, last = map(int, years.split("-"))
        alone = table_of(kind, inputs, names, methods, first=first, last=last)
        assert rows.drop(columns="years").reset_index(drop=True).equals(alone)
    assert set(both["years"]) == {"1983-2025", "2000-2010"}


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"period": "2010"}, "like 2006-2015"),
        ({"period": "2015-2006"}, "like 2006-2015"),
        ({"period": "2006-2015", "from_year": 2000}, "Leave out --from"),
        ({"period": ["2006-2015", "2040-2050"]}, "2040-2050: no year"),
    ],
)
def test_a_period_that_cannot_be_judged_is_refused(stored_starter, arguments, advice):
    with pytest.raises(fiskal.FiskalError, match=advice):
        stored_starter.backtest("vst", method="rw", as_of=TODAY, **arguments)


def test_adjusting_for_measures_gives_the_cbos_published_errors():
    names = ["total", "individual", "corporate"]
    table = table_of("accuracy", us.inputs(), names, ["official"], first=1983, adjust_measures=True)
    assert list(table["mape"].round(2)) == [5.66, 8.19, 17.82]


def test_accuracy_and_tests_of_the_official_swiss_total(stored_starter):
    accuracy = stored_starter.backtest("dbst", method="official", as_of=TODAY).iloc[0]
    assert [round(accuracy[key], 2) for key in ("n", "mape", "rmspe", "mpe")] == [
        13,
        4.85,
        5.73,
        2.21,
    ]
    tests = stored_starter.backtest("dbst", method="official", table="tests").set_index("test")
    assert list(tests["p_value"]) == approx([0.172, 0.096, 0.2222], abs=5e-4)
    assert list(tests["estimate"][1:]) == approx([-0.3936, 0.5644], abs=5e-5)
    assert tests.loc["bias", "verdict"] == "No bias is shown, but 13 years can show little."


def test_the_verdict_on_the_us_corporate_tax_rests_on_the_robust_p():
    tests = table_of("tests", us.inputs(), ["corporate"], ["official"], first=1983).set_index(
        "test"
    )
    assert list(tests["p_value"]) == approx([0.017, 0.107, 0.0001], abs=5e-4)
    assert (tests["p_robust"][:3] > 0.05).all()
    assert tests.loc["bias", "verdict"] == "No bias is shown, but 43 years can miss a small effect."
    p = tests.loc["bias", "p_robust"]
    assert printed_verdicts(ENGLISH, tests)[0].endswith(f"small effect (robust p = {p:.3f}).")
    assert printed_verdicts(Words("de"), tests)[0].endswith(f"(robustes p = {p:.3f}).")
    naive = table_of("tests", us.inputs(), ["total"], ["rw"], first=1983)
    assert naive["verdict"][0] == "Revenue was underestimated, by 8.9% on average."


def test_dm_is_against_official_or_else_rw(stored_starter):
    tests = stored_starter.backtest(["dbst", "dbst_jp"], method="project", table="tests")
    assert list(tests.loc[tests["test"] == "dm", "baseline"]) == ["official", "rw"]


def test_methods_are_ranked_on_common_years():
    """drift has the smaller mean error, but only through years that official lacks."""
    values = [*range(100, 300, 10), *([400, 300] * 5)]
    rows = actuals("a", values)
    rows += [
        figure("a", y, 500 - 100 * (y % 2) - 40, "budget", f"{y - 1}-03-01")
        for y in range(2016, 2026)
    ]
    table = table_of("accuracy", inputs_of(rows, "[series.a]"), methods=["drift", "official"])
    assert list(table["n"]) == [19, 10]
    assert list(table["n_common"]) == [10, 10]
    assert list(table["rank"]) == list(table["mape_common"].rank())
    assert table["mape"][0] < table["mape_common"][0]


@pytest.mark.parametrize("horizon", range(5))
def test_every_horizon(horizon):
    inputs = inputs_of(actuals("a", range(1, 31)), "[series.a]")
    table = table_of("errors", inputs, methods=["rw"], horizon=horizon)
    assert set(table["actual"] - table["forecast"]) == {horizon + 1}
    assert list(table["period"]) == [str(year) for year in range(2006 + horizon, 2026)]


def test_a_series_that_fails_is_reported_and_the_rest_goes_on():
    inputs = inputs_of(actuals("a", walk(1)) + actuals("b", walk(2, 4)), '[series."?"]')
    table = table_of("accuracy", inputs).set_index(["series", "method"])
    assert table.loc[("a", "project"), "n"] == 19
    assert "needs 10 actuals" in table.loc[("b", "project"), "failure"]


@pytest.mark.slow
def test_the_league_of_a_sum(stored_starter):
    table = stored_starter.backtest("dbst", table="league", as_of=TODAY)
    expected = {"project", "official", "var", "rw+ar2+var", "official+var(w3)", "sum+official(w5)"}
    assert expected <= set(table["method"])
    assert list(table["rank"]) == sorted(table["rank"])
    assert table["n_common"].nunique() == 1


@pytest.mark.slow
def test_the_scorecard_of_withholding_tax(stored_starter):
    table = stored_starter.backtest("vst", table="scorecard", as_of=TODAY).set_index("method")
    assert list(table.index) == ["project", "rhw", "rhw(k=inf)", "mean", "official"]
    assert (
        table.loc["mean", "change"]
        < table.loc["rhw", "change"]
        < table.loc["rhw", "change_of_actuals"]
    )
    assert np.isnan(table.loc["official", "years_to_adapt"])


def test_years_to_adapt_on_a_flat_series():
    """The budget for the second year after a step is the first that can know of it."""
    inputs = inputs_of(actuals("a", [100] * 40), "[series.a]")
    table = table_of("scorecard", inputs, methods=["rw", "mean"])
    assert list(table["years_to_adapt"]) == [2, 6]


def test_a_stored_series_needs_no_table_to_be_judged(stored_starter):
    assert len(stored_starter.backtest("jp_*", method="auto")) == 7


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        ({"method": "ar3"}, fiskal.UsageError, "Did you mean ar"),
        ({"series": "vts"}, fiskal.UsageError, "no series vts"),
        ({"from_year": 2020, "to_year": 2010}, fiskal.UsageError, "Swap"),
        ({"cutoff": "31.05."}, fiskal.UsageError, "05-31"),
        ({"from_year": 2040}, fiskal.DataError, "No year in that window"),
    ],
)
def test_wrong_calls(stored_starter, call, error, message):
    with pytest.raises(error, match=message):
        stored_starter.backtest(**call)
