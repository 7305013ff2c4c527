"""No look-ahead, and no dependence on units or on the order of the figures."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.evaluate.backtest import Window
from tests.synthetic import actuals, errors_of, figure, forecast_of, walk

TOML = """
[series.a]
method = ["official+var(w5)", "var+ar2+rhw(w3)", "growth"]
drivers = ["wages"]
[series.b]
[series.t]
sum = ["a", "b"]
"""
NUMBERS = ["forecast", "lower80", "upper80"]


def vintages(seed, first=2012):
    """From `first` on, each March brings the whole history, revised, and all kinds of forecast."""
    random, rows = np.random.default_rng(seed), []
    for year in range(first, 2027):
        day, n = f"{year}-03-01", year - 1990
        for i, name in enumerate("ab"):
            values = walk(seed + i, 36)[:n] * random.normal(1, 0.01, n)
            rows += actuals(name, values, year - 1, published=day)
        rows += actuals("wages", random.normal(2, 1, n), year - 1, published=day, unit="%")
        rows.append(figure("wages", year, random.normal(2, 1), "forecast", day, unit="%"))
        rows.append(figure("wages", year, 9, "forecast", f"{year}-10-01", unit="%"))
        rows.append(
            figure("b", year + 1, 20, "measure", f"{year}-0{random.integers(1, 9)}-01", name=day)
        )
        if year % 3:
            rows.append(figure("a", year + 1, walk(seed, 38)[n + 1] * 1.04, "draft", day))
    return rows


def disturbed(rows, after, seed):
    random = np.random.default_rng(seed)
    return [
        r | {"value": r["value"] * random.uniform(0.8, 1.2)} if r["published"] > after else r
        for r in rows
    ]


@pytest.mark.slow
def test_each_round_saw_its_own_vintage():
    rows = vintages(1)
    errors = errors_of(rows, TOML, ["rw"]).loc["a", "rw"]
    known = {
        (r["published"], r["period"]): r["value"]
        for r in rows
        if (r["series"], r["kind"]) == ("a", "actual")
    }
    for budget in range(2013, 2026):
        assert errors.loc[budget, "forecast"] == known[f"{budget - 1}-03-01", str(budget - 2)]
        assert errors.loc[budget, "actual"] == known["2026-03-01", str(budget)]
    assert errors.loc[2012, "forecast"] == known["2026-03-01", "2010"]
    assert list(errors["realtime"]) == [budget >= 2013 for budget in errors.index]
    first = errors_of(rows, TOML, ["rw"], Window(actuals="first")).loc["a", "rw"]
    assert first.loc[2020, "actual"] == known["2021-03-01", "2020"]


@pytest.mark.slow
@settings(max_examples=5)
@given(seed=st.integers(0, 999), year=st.integers(2012, 2024))
def test_a_real_time_round_ignores_all_that_came_after_its_cut_off(seed, year):
    rows, cutoff = vintages(seed), f"{year}-05-31"
    before, after = (
        errors_of(given, TOML).xs(year + 1, level="period")
        for given in (rows, disturbed(rows, cutoff, seed))
    )
    assert before["realtime"].all()
    pd.testing.assert_frame_equal(before[NUMBERS], after[NUMBERS], rtol=1e-12)
    then, _ = forecast_of(rows, TOML, as_of=cutoff)
    assert list(before["forecast"]) == pytest.approx(
        list(then.xs(year + 1, level="period")["value"])
    )


@pytest.mark.slow
def test_a_budget_printed_after_the_cut_off_is_not_real_time():
    rows = [*vintages(1), figure("a", 2020, 2000, "budget", "2019-08-20")]
    errors = errors_of(rows, TOML)["realtime"].xs(2020, level="period")
    assert errors.to_dict() == {
        ("a", "project"): False,
        ("b", "project"): True,
        ("t", "project"): False,
    }


def test_the_cut_off_is_a_setting():
    errors = errors_of(vintages(1), '[project]\ncutoff = "02-15"\n' + TOML, ["rw"])
    assert not errors["realtime"].any()


@pytest.mark.slow
@settings(max_examples=10)
@given(seed=st.integers(0, 999))
def test_francs_and_millions_give_the_same_forecast(seed):
    rows = vintages(seed, 2025)
    francs = [
        r | {"value": r["value"] * 1e6, "unit": "CHF"} if r["unit"] == "mCHF" else r for r in rows
    ]
    columns = ["value", "lower80", "upper95"]
    expected = forecast_of(rows, TOML)[0][columns]
    pd.testing.assert_frame_equal(forecast_of(francs, TOML)[0][columns], expected, rtol=1e-9)
    in_francs = forecast_of(rows, '[project]\nunit = "CHF"\n' + TOML)[0][columns]
    pd.testing.assert_frame_equal(in_francs / 1e6, expected, rtol=1e-9)


def test_an_earlier_budget_year_sees_no_later_actual():
    table, _ = forecast_of(actuals("a", range(1, 31)), '[series.a]\nmethod = "rw"', year=2020)
    assert list(table.loc["a", "value"].items()) == [(year, 23) for year in range(2019, 2024)]
