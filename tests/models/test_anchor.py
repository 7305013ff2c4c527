"""`auto` under rules 2, on yearly totals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from models.auto.anchor import forecast
from models.auto.years import Years
from models.failures import Failure
from tests.models.samples import by_year, mape, padded, simulated, starter

NAN = np.nan
STEADY = (100 * 1.03 ** np.arange(14)).tolist()


def made(history, base=None, steps=2):
    fit = forecast(Years(np.array([history], float), steps, base and np.array([base])))
    return fit.path[0], fit.details(0)


def odd_years(rows=400, seed=0):
    """Histories of one to twelve years with gaps, zeros and refunds, and as odd months."""
    rng = np.random.default_rng(seed)
    shape = (rows, 13, 12)
    periods = np.exp(rng.normal(0, rng.uniform(0, 2, (rows, 1, 1)), shape))
    for size in ((rows, 13, 1), (rows, 1, 12), shape):
        periods *= rng.choice([1, 0, -1], size, p=[0.85, 0.1, 0.05])
    periods[:, :-2][rng.random((rows, 11)) < 0.1] = NAN
    periods[np.arange(13) < rng.integers(0, 12, (rows, 1))] = NAN
    periods[:, -1][np.arange(12) >= rng.integers(0, 12, (rows, 1))] = NAN
    base = np.where(rng.random((rows, 1)) < 0.5, rng.normal(0.03, 0.02, (rows, 16)), NAN)
    return Years(periods[:, :-1].sum(axis=2), 4, base, periods)


def test_one_actual_is_carried_on_or_grown_with_its_base():
    path, details = made([50])
    assert (path.tolist(), details["rule"]) == ([50, 50], "carried")
    path, details = made([50], np.log([NAN, 1.02, 1.04]).tolist())
    assert (path, details["rule"]) == (approx([51, 53.04]), "base")


def test_steady_growth_goes_on():
    path, details = made(STEADY)
    assert path == approx(STEADY[-1] * 1.03 ** np.arange(1, 3), rel=1e-4)
    assert (details["rule"], details["growth"]) == ("trend", approx(0.03, abs=1e-4))


def test_a_flat_tax_stays_flat():
    assert made([300.0] * 8, steps=5)[0] == approx([300] * 5)


def test_a_long_decline_does_not_turn_into_growth_in_the_plan():
    history = 100 * np.cumprod([0.97, 0.9, 0.975] * 4)
    assert (np.diff(made(history, steps=12)[0]) < 0).all()


def test_a_tax_that_kept_its_share_follows_the_base_into_a_recession():
    base = np.r_[np.random.default_rng(1).normal(0.04, 0.02, 12), -0.05, 0.01]
    levels = 100 * np.exp(base.cumsum())
    assert made(levels[:-2], base.tolist())[0] == approx(levels[-2:])


@pytest.mark.parametrize(("last", "direction"), [(140, -1), (70, 1)])
def test_an_erratic_tax_is_pulled_part_of_the_way_to_its_usual_level(last, direction):
    path, details = made([100, 85, 115, 95, 110, 88, 104, 112, 90, 100, last], [0.0] * 13)
    assert np.sign(details["pull"]) == direction
    assert min(last, 100) < path[1] < max(last, 100)


@pytest.mark.parametrize("last", [0, -20, 1000 * STEADY[-1]])
def test_a_last_year_that_is_out_of_kind_is_set_aside_and_named(last):
    path, details = made([*STEADY, last])
    assert path[0] == approx(STEADY[-1] * 1.03**2, rel=1e-4)
    assert (details["set_aside"], details["steps"], details["start"]) == ([0], [], 1)


def test_a_halved_last_year_is_built_upon_but_is_no_trend():
    path, details = made([*STEADY, STEADY[-1] / 2])
    assert path[0] == approx(STEADY[-1] / 2 * 1.03, rel=1e-4)
    assert details["set_aside"] == details["steps"] == [0]


def test_three_steep_years_are_not_continued_at_their_pace():
    assert made([10, 30, 90], steps=5)[0][-1] < 4 * 90  # and not 243 times


def test_a_gap_is_no_growth_of_one_year():
    assert made([*STEADY[:8], NAN, NAN, *STEADY[10:]])[0] == approx(made(STEADY)[0], rel=1e-4)


def test_leading_zeros_are_the_time_before_the_tax():
    path, details = made([0] * 14 + [40])
    assert (path.tolist(), details["set_aside"]) == ([40, 40], [])


def test_an_abolished_tax_stays_at_zero_and_an_occasional_one_does_not():
    path, details = made([*STEADY, 0, 0])
    assert (path.tolist(), details["rule"]) == ([0, 0], "abolished")
    path, details = made([30, 0, 0, 50, 0, 40, 0, 0])
    assert details["rule"] == "level"
    assert 0 < path[0] == path[1] < 40


def test_every_history_gets_a_finite_forecast_near_its_own_size():
    years = odd_years()
    fit = forecast(years)
    assert set(fit.failure) == {""}
    gross = np.nansum(np.abs(years.periods), axis=2).max(axis=1, keepdims=True)
    assert (np.abs(fit.path[:, :2]) <= 10 * gross).all()
    assert np.isfinite(fit.path).all()


def test_only_a_row_without_any_actual_fails():
    fit = forecast(Years(np.array([[NAN, NAN], [NAN, 3]]), 2))
    assert fit.failure.tolist() == [Failure("no_actual"), ""]


@pytest.mark.parametrize("unit", [1e6, -1])
def test_neither_unit_nor_sign_matters(unit):
    years = odd_years()
    scaled = Years(years.totals * unit, years.steps, years.base, years.periods * unit)
    assert_allclose(forecast(scaled).path / unit, forecast(years).path, rtol=1e-9, atol=1e-9)


def test_a_row_depends_on_neither_its_neighbours_nor_padding_nor_the_steps():
    years = odd_years()
    together = forecast(years).path
    for row in range(0, len(together), 13):
        cut = int(np.isfinite(years.totals[row]).argmax())
        totals, base, periods = (
            part[[row], cut:] for part in (years.totals, years.base[:, :-2], years.periods)
        )
        alone = forecast(Years(totals, 2, base, periods)).path[0]
        assert_allclose(alone, together[row, :2], rtol=1e-12, atol=1e-12)


def test_a_positive_tax_stays_positive():
    totals = padded([simulated(seed, 5 + seed) ** -20 for seed in range(20)])
    assert (forecast(Years(totals, 11)).path > 0).all()


def test_the_federal_tax_is_forecast_better_than_by_its_last_actual():
    histories = padded([starter("dbst", year - 2) for year in range(2003, 2026)])
    actual = by_year("dbst", 2003, 2025)
    ours = forecast(Years(histories, 2)).path[:, 1]
    assert mape(actual, ours) < 0.8 * mape(actual, histories[:, -1])
