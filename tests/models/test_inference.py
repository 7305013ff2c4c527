import math

import numpy as np
import pytest
from pytest import approx
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.stattools import diebold_mariano_test

from models.statistics.inference import bias, diebold_mariano, rationality, trend
from tests.models.samples import by_year
from tests.shared_data import STARTER, shared

YEARS = np.arange(2000, 2025)


def official(name, first, last, folder):
    actual, budget = (by_year(name, first, last, kind, folder) for kind in ("actual", "budget"))
    return actual, budget, np.arange(first, last + 1)


def history(rng, n=25):
    """Actuals, and two forecasts that are as good as each other and whose errors overlap."""
    actual = 100 * np.cumprod(rng.normal(1.04, 0.05, n))
    shocks = rng.normal(0, 0.03, (2, n + 1))
    return actual, *(actual * (1 - shocks[:, 1:] - shocks[:, :-1]))


@pytest.mark.parametrize(
    ("series", "biased", "trending", "rational"),
    [
        (("dbst", 1999, 2011), (2.21, 0.172), (-0.3936, 0.096), (0.0181, 0.5644, 0.2222)),
        (("corporate", 1983, 2025), (-12.18, 0.017), (0.5079, 0.107), (0.0882, -0.0072, 0.0001)),
    ],
)
def test_official_budgets(series, biased, trending, rational):
    actual, budget, years = official(*series, STARTER if series[0] == "dbst" else shared("us"))
    outcome = bias(actual, budget)
    assert (round(outcome.estimate, 2), round(outcome.p_value, 3)) == biased
    outcome = trend(actual, budget, years)
    assert (round(outcome.estimate, 4), round(outcome.p_value, 3)) == trending
    outcome = rationality(actual, budget, years)
    assert (outcome.intercept, outcome.estimate, outcome.p_value) == approx(rational, abs=5e-5)
    assert outcome.n == len(years) - 1


def test_bias_and_trend_agree_with_statsmodels_across_a_gap():
    actual, forecast, _ = history(np.random.default_rng(0))
    forecast[5:9] = np.nan
    errors = 100 * (1 - forecast / actual)
    theirs, ours = OLS(errors, np.ones(25), missing="drop").fit(), bias(actual, forecast)
    assert (ours.n, ours.estimate, ours.p_value) == approx((21, *theirs.params, *theirs.pvalues))
    assert ours.std_error == approx(theirs.bse[0])
    theirs = OLS(abs(errors), add_constant(YEARS), missing="drop").fit()
    ours = trend(actual, forecast, YEARS)
    assert (ours.estimate, ours.p_value) == approx((theirs.params[1], theirs.pvalues[1]))
    assert ours.std_error == approx(theirs.bse[1])


def test_rationality_takes_newey_west_errors_for_autocorrelated_residuals():
    x = np.random.default_rng(0).normal(0.04, 0.05, 25)
    y = x + 0.02 * np.sin(np.arange(25) / 2)
    ours = rationality(np.cumprod(1 + y), np.cumprod(1 + x), YEARS)
    theirs = OLS(y[1:], add_constant(x[1:])).fit(cov_type="HAC", cov_kwds={"maxlags": 2})
    assert "Newey-West" in ours.note
    assert ours.p_value == approx(theirs.f_test("const = 0, x1 = 1").pvalue)
    assert [ours.intercept_std_error, ours.std_error] == approx(theirs.bse)


def test_growth_is_only_between_consecutive_years():
    actual, forecast, _ = history(np.random.default_rng(0))
    kept = YEARS != 2010
    dropped = rationality(actual[kept], forecast[kept], YEARS[kept])
    assert dropped.n == 22
    assert dropped == rationality(actual, np.where(kept, forecast, np.nan), YEARS)


def test_diebold_mariano_for_one_step_agrees_with_statsmodels():
    actual, forecast, baseline = history(np.random.default_rng(0))
    ratios = np.array([actual, forecast, baseline]) / actual
    theirs = diebold_mariano_test(*ratios, lags=0, criterion="mad", harvey_adj=True, horizon=1)
    assert diebold_mariano(actual, forecast, baseline, 1).p_value == approx(theirs.pvalue)


def test_diebold_mariano_for_two_steps_agrees_with_a_uniform_kernel():
    from scipy.stats import t

    actual, forecast, baseline = history(np.random.default_rng(0))
    d = 100 * (abs(1 - forecast / actual) - abs(1 - baseline / actual))
    kernel = {"maxlags": 1, "kernel": "uniform"}
    statistic = OLS(d, np.ones(25)).fit(cov_type="HAC", cov_kwds=kernel).tvalues[0]
    p_value = 2 * t.sf(abs(statistic) * math.sqrt((25 - 3 + 2 / 25) / 25), 24)
    ours = diebold_mariano(actual, forecast, baseline)
    assert (ours.estimate, ours.p_value) == approx((d.mean(), p_value))
    assert 2 * t.sf(abs(ours.estimate) / ours.std_error, 24) == approx(p_value)


def test_a_negative_variance_is_replaced_and_said():
    actual = np.full(12, 100.0)
    outcome = diebold_mariano(actual, np.resize([99.0, 96], 12), actual - 5)
    assert outcome.estimate == approx(-2.5)
    assert outcome.p_value < 0.01
    assert "Bartlett" in outcome.note


@pytest.mark.slow
def test_sizes():
    rng, p_values = np.random.default_rng(1), []
    for _ in range(600):
        actual, forecast, baseline = history(rng)
        independent = actual * rng.normal(1, 0.04, 25)
        expected = rng.normal(1.04, 0.04, 25)
        outcomes = (
            bias(actual, independent),
            trend(actual, independent, YEARS),
            rationality(np.cumprod(rng.normal(expected, 0.03)), np.cumprod(expected), YEARS),
            diebold_mariano(actual, forecast, baseline),
        )
        p_values.append([outcome.p_value for outcome in outcomes])
    assert (np.array(p_values) < 0.05).mean(axis=0) == approx([0.05] * 4, abs=0.025)


@pytest.mark.parametrize("case", ["none", "few", "exact", "zero"])
def test_no_p_value_comes_with_a_reason(case):
    actual, forecast, _ = history(np.random.default_rng(0))
    if case == "exact":
        forecast = actual * 0.97
    elif case == "zero":
        actual = actual * 0
    else:
        forecast[0 if case == "none" else 3 :] = np.nan
    for outcome in (
        bias(actual, forecast),
        trend(actual, forecast, YEARS),
        rationality(actual, forecast, YEARS),
        diebold_mariano(actual, forecast, forecast),
    ):
        assert math.isnan(outcome.p_value)
        assert outcome.failure
        assert math.isnan(outcome.std_error)
