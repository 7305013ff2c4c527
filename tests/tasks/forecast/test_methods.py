"""Preference lists, failures, gaps, lagging series and sums."""

import numpy as np
import pytest

from fiskal import DataError
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of, walk

approx = pytest.approx
WAGES = actuals("wages", np.random.default_rng(0).normal(2, 1, 30), unit="%")


@pytest.mark.parametrize(
    ("values", "first", "reason"),
    [
        (walk(1, 15), "rhw(startup=20)", "needs 20 actuals"),
        (100 * np.cumprod(1 + 0.0001 * 1.7 ** np.arange(15)), "ar2", "is explosive"),
        (walk(1), "var", "needs a driver"),
        (walk(1) - 1500, "growth", "changes sign"),
        (walk(1), "hw_add", "needs a quarterly or monthly series"),
    ],
)
def test_the_next_method_is_used_under_its_own_name(values, first, reason):
    table, notices = forecast_of(actuals("a", values), f'[series.a]\nmethod = ["{first}", "RW"]')
    assert set(table["method"]) == {"RW"}
    assert list(table["value"]) == [values[-1]] * 5
    assert any(n.code == "passed_over" and reason in n.text for n in notices)


def test_a_driver_without_figures_is_named():
    toml = '[series.a]\nmethod = "var"\ndrivers = ["wage"]'
    with pytest.raises(DataError, match="driver wage"):
        forecast_of(actuals("a", walk(1)) + WAGES, toml)


def test_no_method_left_is_an_error_with_every_reason():
    with pytest.raises(DataError, match=r"official has no figure for 2027; rw needs 10 .* has 9"):
        forecast_of(actuals("a", walk(1, 9)), '[series.a]\nmethod = ["official", "rw"]')
    table, _ = forecast_of(actuals("a", walk(1, 9)), "[series.a]\nmin_actuals = 5")
    assert table["value"].notna().all()


def test_allow_missing_costs_only_the_series_and_its_sums():
    rows = actuals("a", walk(1)) + actuals("b", walk(2, 3)) + actuals("c", walk(3))
    toml = '[project]\nallow_missing = true\n[series."?"]\n[series.all]\nsum = ["?"]\n'
    table, notices = forecast_of(rows, toml + '[series.some]\nsum = ["a", "c"]')
    assert set(table[table["value"].isna()].index.get_level_values(0)) == {"b", "all"}
    assert {n.series for n in notices if n.code == "missing"} == {"b", "all"}
    assert table.loc[("b", 2027), "method"] == ""


def test_a_gap_is_named_and_never_filled():
    rows = [row for row in actuals("a", walk(1)) if row["period"] != "2010"]
    table, notices = forecast_of(rows, '[series.a]\nmethod = "drift"')
    later, _ = forecast_of(actuals("a", walk(1)[-15:]), '[series.a]\nmethod = "drift"')
    assert list(table["value"]) == approx(list(later["value"]))
    assert {"gap", "warning"} <= codes(notices)


def test_a_lagging_series_is_forecast_over_more_steps_and_marked():
    rows = actuals("a", range(1, 21), last=2023)
    table, notices = forecast_of(rows, '[series.a]\nmethod = "drift"')
    assert list(table["value"]) == approx([23, 24, 25, 26, 27])
    assert [n.code for n in notices if n.provisional] == ["lagging"]


def test_one_lagging_part_is_the_total_less_the_others():
    rows = actuals("a", [10] * 20) + actuals("b", [5] * 19, last=2024)
    rows += actuals("t", [15] * 19 + [17])
    table, _ = forecast_of(rows, '[series."?"]\nmethod = "rw"\n[series.t]\nsum = ["a", "b"]')
    assert table.xs(2027, level="period")["value"].to_dict() == approx({"a": 10, "b": 7, "t": 17})


def test_sums_are_signed_and_nest():
    rows = actuals("a", walk(1)) + actuals("b", walk(2)) + actuals("credit", -walk(3, size=9))
    toml = """
    [series.net]
    sum = ["gross", "credit"]
    [series.gross]
    sum = ["a", "-b"]
    [series.a]
    [series.b]
    [series.credit]
    method = "growth"
    """
    value = forecast_of(rows, toml)[0]["value"]
    assert list(value["net"]) == approx(list(value["a"] - value["b"] + value["credit"]))
    assert (value["credit"] < 0).all()


def test_a_sum_is_also_forecast_directly_and_in_combination():
    rows = actuals("a", walk(1)) + actuals("b", walk(2))
    toml = '[series."?"]\nmethod = "growth"\n[series.all]\nsum = ["a", "b"]'
    forecast = (
        errors_of(rows, toml, ["project", "rw", "sum+rw"]).sort_index().loc["all", "forecast"]
    )
    assert forecast["rw", 2025] == approx(walk(1)[-3] + walk(2)[-3])
    assert list(forecast["sum+rw"]) == approx(list((forecast["project"] + forecast["rw"]) / 2))


def test_ar2_stands_in_for_var_until_there_is_a_driver_forecast():
    rows = actuals("a", walk(1)) + WAGES
    rows.append(figure("wages", 2020, 1, "forecast", "2020-03-01", unit="%"))
    toml = '[series.a]\nmethod = "rw+var"\ndrivers = ["wages"]\n'
    plain = errors_of(rows, toml, ["project", "rw+ar2"]).loc["a"]
    errors = errors_of(rows, toml + 'var = { stand_in = "ar2" }').loc["a", "project"]
    assert errors.loc[2020, ["forecast", "chosen"]].tolist() == [
        plain.loc[("rw+ar2", 2020), "forecast"],
        "rw+ar2",
    ]
    assert errors.loc[2021, "forecast"] == plain.loc[("project", 2021), "forecast"]
    assert errors.loc[2021, "chosen"] == "rw+var"


def test_a_driver_in_levels_acts_like_its_growth():
    growth = [row["value"] for row in WAGES]
    levels = actuals("wages", 100 * np.cumprod([1, *(1 + np.array(growth) / 100)]), unit="index")
    levels.append(figure("wages", 2026, levels[-1]["value"] * 1.04, "forecast", unit="index"))
    rates = [*WAGES, figure("wages", 2026, 4, "forecast", unit="%")]
    toml = '[series.a]\nmethod = "var"\ndrivers = ["wages"]'
    a, b = (forecast_of(actuals("a", walk(1)) + d, toml)[0]["value"] for d in (levels, rates))
    assert list(a) == approx(list(b))


@pytest.mark.slow
def test_a_series_gets_the_same_forecast_in_any_batch():
    rows = [row for i in range(5) for row in actuals(f"s{i}", walk(i, 12 + i))]
    for method in ("auto", "ses"):
        together, _ = forecast_of(rows, f'[series."s*"]\nmethod = "{method}"')
        alone, _ = forecast_of(rows, f'[series.s2]\nmethod = "{method}"')
        assert list(together.loc["s2", "value"]) == approx(list(alone["value"]), rel=1e-12)


def test_a_sum_of_unlike_units_is_refused():
    rows = actuals("a", walk(1)) + actuals("b", walk(2), unit="index")
    with pytest.raises(DataError, match="mixes figures in index and mCHF"):
        forecast_of(rows, '[series.t]\nsum = ["a", "b"]\n[series.a]\n[series.b]')
