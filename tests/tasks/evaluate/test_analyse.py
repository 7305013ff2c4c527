import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from pytest import approx
from statsmodels.stats.diagnostic import acorr_ljungbox

from models.families.smoothing import SesOptions
from models.registry import MODELS
from tasks.engine.single import Setup
from tasks.errors import DataError, UsageError
from tasks.evaluate.analyse import analyse
from tasks.evaluate.rivals import MEAN_OF_ALL
from tests.models.samples import simulated, textbook
from tests.shared_data import shared

QUARTERS = pd.period_range("2010Q2", periods=40, freq="Q").astype(str)
SERIES = pd.Series(simulated(1, 40, 4), QUARTERS)


def run(series=SERIES, methods=("rw",), **given):
    return analyse(series, name="tax", unit="mCHF", methods=methods, **given)


def test_every_model_runs_on_state_taxes():
    table = pd.read_csv(shared("us/states-quarterly.csv"))
    table = table.pivot(index="period", columns="series", values="value")
    series, drivers = table["states_individual_income"], table[["states_general_sales"]]
    default = run(series, (), drivers=drivers).comparison
    others = [name for name in MODELS if name not in {*default["method"], "elasticity"}]
    assert {"hw_exp", "arimax", "vecm", "var", MEAN_OF_ALL} <= set(default["method"])
    assert default["mse_out"].is_monotonic_increasing
    for comparison in (default, run(series, others, drivers=drivers).comparison):
        assert set(comparison["failure"]) == {""}
        assert comparison[["mse_in", "mse_out", "theil_u", "q1", "q12"]].notna().all(axis=None)


def test_the_measures_of_a_random_walk():
    analysis, y = run(holdout=6), SERIES.to_numpy()
    row, changes = analysis.comparison.iloc[0], np.diff(y[:34])
    assert (row["mse_in"], row["n_in"]) == approx(((changes**2).mean(), 33))
    assert row["mse_out"] == approx(((y[34:] - y[33]) ** 2).mean())
    assert row["theil_u_in"] == approx(1)
    own, naive = (y[33] - y[34:]) / y[33:-1], np.diff(y[33:]) / y[33:-1]
    assert row["theil_u"] == approx(np.linalg.norm(own) / np.linalg.norm(naive))
    assert_allclose(analysis.ljung_box[["q", "p_value"]], acorr_ljungbox(changes, 12))
    assert [row[f"q{lag}"] for lag in range(1, 13)] == list(analysis.ljung_box["q"])
    assert analysis.holdout.iloc[0].tolist() == [QUARTERS[34], y[34], "rw", y[33]]


def test_nothing_held_out_reaches_a_forecast():
    drivers = pd.DataFrame({"gdp": simulated(2, 40, 4)}, QUARTERS)
    later = np.where(np.arange(40) < 32, 1, 1.5)
    methods = ("var", "arimax", "vecm", "var+drift(w1)")
    first = run(SERIES, methods, drivers=drivers).holdout
    second = run(SERIES * later, methods, drivers=drivers.mul(later, axis=0)).holdout
    assert len(first) == 5 * 8
    assert list(first["forecast"]) == list(second["forecast"])


def test_a_driver_in_per_cent_equals_its_level():
    level = pd.DataFrame({"gdp": simulated(2, 40, 4)}, QUARTERS)
    rates = run(methods=["var", "vecm"], drivers=level.pct_change() * 100, percent=["gdp"])
    assert_frame_equal(rates.holdout, run(methods=["var", "vecm"], drivers=level).holdout)


def test_failures_stay_as_rows_and_out_of_the_mean():
    analysis = run(-SERIES, ["hw_mul", "rw", "ses"], setup=Setup({"ses": SesOptions(alpha=0.25)}))
    rows = analysis.comparison.set_index("method")
    assert rows.index[-1] == "hw_mul"
    assert "positive values" in rows.loc["hw_mul", "failure"]
    assert rows.loc["hw_mul", ["mse_in", "mse_out", "theil_u", "q1"]].isna().all()
    assert rows.loc["ses", "parameters"].startswith("alpha=0.25, ")
    paths = analysis.holdout.pivot(index="period", columns="method", values="forecast")
    assert_allclose(paths[MEAN_OF_ALL], (paths["rw"] + paths["ses"]) / 2)
    assert list(analysis.trends["trend"]) == ["linear"]


def test_an_exact_pattern_is_taken_apart():
    trend, season = 100 + 2.0 * np.arange(40), np.resize([5, -8, 1, 2], 40)
    analysis = run(pd.Series(trend + season, QUARTERS), ["sdrift"])
    table = analysis.decomposition
    assert_allclose(table["adjusted"], trend)
    assert_allclose(table["season"], season)
    assert_allclose(table["moving_average"][2:-2], trend[2:-2])
    assert_allclose(table["remainder"][2:-2], 0, atol=1e-9)
    assert analysis.ljung_box.empty


def test_plain_numbers_as_periods():
    analysis = run(pd.Series(textbook("thermostat"), range(1, 53)), (), holdout=0)
    rows = analysis.comparison.set_index("method")
    assert rows.loc["holt", "parameters"].startswith("alpha=0.68")
    assert "needs a driver" in rows.loc["var", "failure"]
    assert not {"hw_add", "vecm"} & set(rows.index)
    assert rows["mse_out"].isna().all()
    assert analysis.decomposition["period"].iloc[-1] == "52"


def test_the_exponential_trend_of_souvenirs():
    trends = run(pd.Series(textbook("souvenirs"))).trends.set_index("trend")
    assert list(trends.loc["exponential"]) == approx([8.1702, 0.0247, 0.582], abs=5e-4)


def test_what_is_left_out_is_said():
    analysis = run(SERIES.drop(QUARTERS[32]))
    assert "no value for 2018Q2, so only 2018Q3 onwards" in analysis.notes[0]
    assert "two full seasons" in analysis.notes[1]
    assert analysis.decomposition["adjusted"].isna().all()
    assert "needs 10 actuals" in analysis.comparison["failure"][0]


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"holdout": 31}, UsageError, "from 0 to 30"),
        ({"holdout": -1}, UsageError, "from 0 to 30"),
        ({"window": 1}, UsageError, "from 2 to 40"),
        ({"trend": "linear"}, UsageError, "Did you mean line"),
        ({"methods": ["official+rw"]}, UsageError, "not a model"),
        ({"series": -SERIES, "decomposition": "multiplicative"}, DataError, "positive values"),
        ({"series": SERIES[:2]}, DataError, "needs 3 values"),
    ],
)
def test_refusals(given, error, words):
    with pytest.raises(error, match=words):
        run(**given)
