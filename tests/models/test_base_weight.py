"""`auto` under rules 3 follows a base as far as the tax has done so."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from models.auto.anchor import forecast, forecast_weighing_the_base
from models.auto.base_weight import base_weight
from models.auto.years import Years

TIME, STEPS = 24, 3
GDP = np.random.default_rng(1).normal(0.04, 0.025, TIME + STEPS)
NOISE = np.random.default_rng(2).normal(0, 0.01, TIME + STEPS)
INCOME, EXCISE = 1.2 * GDP + NOISE, 0.005 + NOISE


def years_of(growth, base=GDP, known=TIME, **more):
    totals = 100 * np.exp(np.cumsum(growth[:TIME]))
    totals[: TIME - known] = np.nan
    return Years(totals[None], STEPS, base[None], **more)


@pytest.mark.parametrize("base", [GDP, np.full(TIME + STEPS, 0.03)])
def test_a_tax_that_is_its_base_follows_it_exactly(base):
    base = np.r_[base[:TIME], -0.02, 0.01, 0.05]
    years = years_of(base, base)
    expected = 100 * np.exp(np.cumsum(base))[TIME:]
    assert forecast_weighing_the_base(years).path[0] == approx(expected, rel=1e-9)


def test_an_income_tax_follows_gdp_and_an_excise_its_own_trend():
    income, excise = years_of(INCOME), years_of(EXCISE)
    assert forecast_weighing_the_base(income).path == approx(forecast(income).path, rel=1e-4)
    alone = forecast(excise.without_base()).path
    assert forecast_weighing_the_base(excise).path == approx(alone, rel=1e-3)
    assert forecast(excise).path != approx(alone, rel=1e-2)


def test_a_short_history_or_a_given_elasticity_is_no_reason_for_distrust():
    assert base_weight(years_of(EXCISE, known=6)).item() == 1
    assert base_weight(years_of(EXCISE, elasticity=np.array([[0.8]]))).item() == 1


def test_the_elasticity_that_is_shown_is_the_forecasts_own():
    years = years_of(0.02 + 0.3 * GDP + 2 * NOISE)
    fit = forecast_weighing_the_base(years)
    lower = replace(years, base=years.base - 0.01 * (np.arange(TIME + STEPS) >= TIME))
    moved = np.log(forecast_weighing_the_base(lower).path / fit.path)[0]
    assert 0.05 < fit.details(0)["base_weight"] < 0.95
    assert moved == approx(-0.01 * fit.details(0)["elasticity"] * np.arange(1, STEPS + 1))


@pytest.mark.parametrize(
    "totals", [[0] * 12, [5, -3] * 6, [-7] * 12, [np.nan] * 11 + [4], [9] * 12]
)
def test_odd_histories_get_a_forecast(totals):
    years = Years(np.array([totals], dtype=float), STEPS, GDP[None, : 12 + STEPS])
    assert np.isfinite(forecast_weighing_the_base(years).path).all()
