import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from models.fitting.outliers import clean, row_median
from tests.models.samples import fit, padded, simulated


@pytest.mark.parametrize("model", ["rtheta", "rdrift", "rgrowth"])
@pytest.mark.parametrize("factor", [1000, 3, 0.3, 0.001, 0, -1])
@pytest.mark.parametrize("n", [10, 25])
def test_one_faulty_year_anywhere_does_not_wreck_the_forecast(model, factor, n):
    for seed in range(5):
        y = simulated(seed, n)
        faulty = np.where(np.eye(n, dtype=bool), y * factor, y)  # row i has a fault in year i
        result, sound = fit(model, faulty, last=n - 1), fit(model, y).path[0, 1]
        assert_allclose(result.path[1:-1, 1], sound, rtol=0.05)
        # An end has no second neighbour, so it is only pulled in to three deviations.
        assert_allclose(result.path[[0, -1], 1], sound, rtol=0.2)
        assert all(year in result.details(year)["clipped"] for year in range(n))


def test_a_step_that_the_next_year_confirms_stays():
    y = 100 * 1.03 ** np.arange(20)
    y[-2:] *= 1.4
    cleaned, changed = clean(y[None])
    assert not changed.any()
    assert list(cleaned[0]) == list(y)


def test_theta_continues_a_line_at_half_its_slope():
    assert fit("rtheta", 100 + 2.0 * np.arange(20)).path[0] == approx([139, 140])


def test_median_growth_is_damped():
    y = 100 * 1.05 ** np.arange(20)
    assert fit("rgrowth", y).path[0] == approx(y[-1] * 1.05 ** np.array([0.9, 1.71]))


def test_row_median_ignores_padding():
    values = padded([simulated(n, n) for n in (1, 4, 7)])
    assert_allclose(row_median(values)[:, 0], np.nanmedian(values, axis=1))


def test_a_trend_that_hardly_stands_out_of_the_noise_is_shrunk():
    y = 100 + 10.0 * (np.arange(20) % 2)
    change = np.diff(y)
    t_squared = change.mean() ** 2 / (change.var(ddof=1) / 19)
    expected = 110 + t_squared / (1 + t_squared) * change.mean()
    assert fit("rdrift", y).path[0, 0] == approx(expected)
