import numpy as np
import pytest
from pytest import approx
from scipy import stats

from models.uncertainty.distribution import KNOTS, Distribution, t_probability, t_quantile

LEAD = np.array([[2.0, 3, 4, 5]])


def student(centre=100.0, scale=10.0, side=0):
    knots = centre + scale * np.sqrt(LEAD)[..., None] * stats.t.ppf(KNOTS, 4)
    return Distribution(knots, np.full(LEAD.shape, side), LEAD)


def test_students_t_in_closed_form():
    p = np.array([1e-4, 0.025, 0.3, 0.5, 0.9, 0.999])
    assert t_quantile(p) == approx(stats.t.ppf(p, 4), abs=1e-7)
    assert t_probability(stats.t.ppf(p, 4)) == approx(p)


@pytest.mark.parametrize("p", [0.001, 0.025, 0.06, 0.1, 0.4, 0.5, 0.93, 0.999])
def test_the_chance_of_less_than_a_quantile_is_its_probability(p):
    skewed = Distribution(np.array([[[70.0, 80, 100, 140, 200]]]), np.ones((1, 1)), LEAD[:, :1])
    assert skewed.below(skewed.quantile(p)) == approx(100 * p)


@pytest.mark.parametrize("p", [0.5, 0.9, 0.99])
def test_the_reserve_agrees_with_a_simulation_by_scipy(p):
    shape = 100 * np.minimum.outer(LEAD[0], LEAD[0])
    drawn = stats.multivariate_t([100] * 4, shape, df=4, seed=1).rvs(200_000)
    amount = np.array([[105.0, 100, 110, 100]])
    expected = np.quantile(np.maximum(amount - drawn, 0).cumsum(axis=1), p, axis=0)
    assert student().reserve(amount, p)[0] == approx(expected, rel=0.04)


def test_the_draws_never_change():
    assert student().reserve(np.full((1, 4), 100.0), 0.9)[0, -1] == approx(105.786790913, rel=1e-9)


def test_what_was_never_negative_falls_short_by_no_more_than_the_amount():
    tax, amount = student(scale=15, side=1), np.full((1, 4), 100.0)
    assert (tax.quantile(0.001) == 0).all()
    assert (tax.below(0 * amount) == 0).all()
    assert tax.reserve(amount, 0.999)[0] == approx([100, 200, 300, 400])


def test_a_known_year_falls_short_or_does_not():
    known = Distribution(np.full((1, 4, 5), 100.0), np.ones((1, 4)), 0 * LEAD)
    amount = np.array([[99, 100, 101, np.nan]])
    assert known.below(amount)[0] == approx([0, 0, 100, np.nan], nan_ok=True)
    assert known.reserve(amount, 0.9)[0] == approx([0, 0, 1, np.nan], nan_ok=True, abs=1e-9)
