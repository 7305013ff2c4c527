"""The benchmarks and the growth regressions of KOF Studien No. 78."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.api import VAR, AutoReg, pacf

from models.families.ar import partial_autocorrelations
from tests.models.samples import budgets, by_year, fit, mape, padded, starter, with_drivers


def growth(y):
    return y[1:] / y[:-1] - 1


def wages(last):
    actual = by_year("wages", 1990, last)
    return np.where(np.isfinite(actual), actual, by_year("wages", 1990, last, "forecast")) / 100


@pytest.mark.parametrize(
    ("name", "model", "budget", "error"),
    [
        ("dbst_np", "rw", 14737.4, 6.97),
        ("dbst_np", "drift", 15326.3, 4.96),
        ("dbst_np", "growth", 15784.8, 4.37),
        ("dbst_np", "ar2", 15463.2, 5.63),
        ("dbst_np", "rhw", 15137.6, 6.43),
        ("dbst_jp", "rw", 17365.5, 12.19),
        ("dbst_jp", "drift", 18231.2, 8.66),
        ("dbst_jp", "growth", 19534.3, 8.37),
        ("dbst_jp", "ar2", 18491.2, 11.33),
        ("dbst_jp", "rhw", 17264.6, 7.94),
    ],
)
def test_budget_2027_and_past_errors(name, model, budget, error):
    y = starter(name)
    assert fit(model, y).path[0, 1] == approx(budget, abs=0.05)
    assert mape(y[16:], budgets(model, y, range(2006, 2026))) == approx(error, abs=0.005)


def test_mean_of_the_last_ten():
    assert fit("mean", np.arange(1.0, 16)).path[0] == approx([10.5, 10.5])


def test_seasonal_drift_repeats_the_year_with_its_mean_change():
    y = np.resize([10.0, 30, 20, 40], 12) + np.repeat([0, 2, 4], 4)
    assert fit("sdrift", y, steps=5, season=4).path[0] == approx([16, 36, 26, 46, 18])


def test_ar2_coefficients_on_company_tax():
    details = fit("ar2", starter("dbst_jp", 2013), last=2013).details(0)
    assert list(details["coefficients"].values()) == approx([0.0729, 0.2278], abs=5e-5)
    assert details["sample"] == [1993, 2013]


@pytest.mark.parametrize(("text", "trend"), [("ar2", "n"), ("ar2(intercept=true)", "c")])
def test_ar2_agrees_with_statsmodels(text, trend):
    from statsmodels.api import OLS

    y = starter("dbst_np")
    g, ours = growth(y), fit(text, y, steps=4)
    rates = AutoReg(g, 2, trend=trend).fit().forecast(4)
    assert_allclose(ours.path[0], y[-1] * np.cumprod(1 + rates))

    columns = [g[1:-1], g[:-2], *([np.ones(len(g) - 2)] if trend == "c" else [])]
    theirs, details = OLS(g[2:], np.column_stack(columns)).fit(), ours.details(0)
    assert list(details["standard_errors"].values()) == approx(theirs.bse)
    assert details["r_squared"] == approx(theirs.rsquared)
    assert details["joint_test"] == approx({"f": theirs.fvalue, "p_value": theirs.f_pvalue})


@pytest.mark.parametrize("criterion", ["bic", "aic"])
def test_ar_chooses_the_order_as_statsmodels_would(criterion):
    rng, histories = np.random.default_rng(0), []
    for row in range(24):
        g = rng.normal(0, 0.03, 30 + row)
        for t in range(4, len(g)):
            g[t] += 0.55 * g[t - 1 - row % 4]
        histories.append(100 * np.cumprod(1 + g))
    ours = fit(f"ar(criterion={criterion})", padded(histories))
    for row, y in enumerate(histories):
        g = growth(y)
        partial = pacf(g, 4, method="ywm")[1:]
        assert_allclose(partial_autocorrelations(g[None])[0], partial)
        top = max([1, *(1 + np.flatnonzero(abs(partial) > 1.959964 / len(g) ** 0.5)).tolist()])
        scores = [AutoReg(g, p, trend="n", hold_back=top).fit() for p in range(1, top + 1)]
        order = int(np.argmin([getattr(score, criterion) for score in scores])) + 1
        assert ours.details(row)["order"] == order
        rates = AutoReg(g, order, trend="n").fit().forecast(2)
        assert_allclose(ours.path[row], y[-1] * np.cumprod(1 + rates))
    assert {ours.details(row)["order"] for row in range(24)} == {1, 2, 3, 4}


def test_var_equation_of_income_tax():
    details = fit("var", with_drivers(starter("dbst_np", 2013), wages(2015), last=2013)).details(0)
    assert list(details["coefficients"].values()) == approx([-0.7150, 3.3374], abs=5e-5)
    assert list(details["standard_errors"].values()) == approx([0.1395, 0.5368], abs=5e-5)
    assert details["r_squared"] == approx(0.6929, abs=5e-5)
    assert details["sample"] == [1992, 2013]


def test_var_budget_uses_the_published_wage_forecast():
    result = fit("var", with_drivers(starter("dbst_np"), wages(2027)))
    assert result.path[0, 1] == approx(15401.6, abs=0.05)


def test_var_without_driver_forecasts_agrees_with_statsmodels():
    y, driver = starter("dbst_np"), wages(2025)
    both = np.column_stack([growth(y), driver[1:]])
    rates = VAR(both).fit(1, trend="n").forecast(both[-1:], 4)[:, 0]
    ours = fit("var", with_drivers(y, np.r_[driver, [np.nan] * 4]))
    assert_allclose(ours.path[0], y[-1] * np.cumprod(1 + rates))
