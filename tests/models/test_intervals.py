import numpy as np
import pytest
from pytest import approx
from scipy.stats import t

from models.uncertainty.intervals import FEWEST_ERRORS, MOST_ERRORS, ranges

PROBABILITIES = [0.1, 0.9, 0.025, 0.975]


@pytest.mark.parametrize("n", range(FEWEST_ERRORS, MOST_ERRORS + 1))
def test_quantiles_agree_with_scipy(n):
    bounds, counted = ranges(np.array([50.0]), np.full((1, n), np.exp(0.1)), np.ones((1, n)))
    assert counted == n
    assert np.log(bounds[0] / 50) / 0.1 == approx(t.ppf(PROBABILITIES, n), rel=1e-6)


@pytest.mark.parametrize("n", [4, 10, 30])
@pytest.mark.parametrize("sign", [1, -1])
def test_coverage(n, sign):
    actuals = sign * 100 * np.random.default_rng(n).lognormal(0, 0.08, (20_000, n + 1))
    forecasts = np.full_like(actuals, sign * 100)
    bounds, _ = ranges(forecasts[:, -1], actuals[:, :-1], forecasts[:, :-1])
    assert (actuals[:, -1:] < bounds).mean(axis=0) == approx(PROBABILITIES, abs=0.007)


def test_too_few_errors_give_no_range():
    actuals = np.array([[np.nan, 9.0, 11, 12]])
    bounds, n = ranges(np.array([10.0]), actuals, np.full((1, 4), 10.0))
    assert n == 3
    assert np.isnan(bounds).all()


def test_errors_across_zero_give_a_range_in_amounts():
    actuals = np.array([[2.0, -2, 2, -2]])
    bounds, _ = ranges(np.array([1.0]), actuals, -actuals)
    assert bounds[0] == approx(1 + 4 * t.ppf(PROBABILITIES, 4), rel=1e-6)


def test_only_the_newest_errors_count():
    actuals = np.r_[1000, np.full(MOST_ERRORS, 10.0)][None]
    assert ranges(np.array([10.0]), actuals, np.full_like(actuals, 10))[0][0] == approx([10] * 4)
