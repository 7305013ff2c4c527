import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.seasonal import seasonal_decompose

from models.failures import FitError
from models.statistics.decomposition import decompose, moving_average
from tests.models.samples import fit, in_english, simulated, textbook


@pytest.mark.parametrize(("length", "t", "published"), [(3, 2, 4 / 3), (5, 5, 9 / 5), (4, 5, 2)])
def test_moving_averages_as_published(length, t, published):
    assert moving_average(np.array([1.0, 2, 1, 3, 4, 0, 1, 2]), length)[t - 1] == approx(published)


def test_the_season_as_published():
    y = np.array([5.0, 1, -3, 1, 4, 0, -2, 2, 3, -1, -1, 3])
    assert decompose(y, 4, multiplies=False, trend="none").season == approx([4, 0, -2, 2] * 3)


@pytest.mark.parametrize("text", ["exptrend", "log(trend)"])
def test_the_trend_of_souvenirs_as_published(text):
    details = fit(text, textbook("souvenirs")).details(0)
    assert (details["intercept"], details["slope"]) == approx((8.1702, 0.0247), abs=5e-5)
    assert details["r_squared"] == approx(0.582, abs=5e-4)


@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
def test_agrees_with_statsmodels_but_for_centring(kind):
    y, multiplies = simulated(4, 42, 4), kind == "multiplicative"
    ours = decompose(y, 4, multiplies=multiplies, trend="moving_average")
    theirs, mean = seasonal_decompose(y, kind, period=4), ours.season[:4].mean()
    assert_allclose(ours.trend, theirs.trend)
    assert_allclose(ours.season / mean if multiplies else ours.season - mean, theirs.seasonal)


@pytest.mark.parametrize("trend", ["line", "exponential", "none"])
@pytest.mark.parametrize("season", [1, 4])
@pytest.mark.parametrize("join", [np.add, np.multiply])
def test_the_parts_give_the_series_again(trend, season, join):
    y = simulated(4, 42, 4)
    parts = decompose(y, season, multiplies=join is np.multiply, trend=trend)
    assert_allclose(join(parts.trend, parts.remainder), parts.adjusted)
    assert_allclose(join(parts.adjusted, parts.season), y)


@pytest.mark.parametrize(
    ("y", "trend", "words"),
    [
        (np.arange(12.0), "line", "positive values"),
        (np.ones(7), "line", "two full seasons"),
        (np.ones(12), "moving_average", "shorter moving average"),
        (2.0 ** np.arange(12), "line", "stays positive"),
    ],
)
def test_refusals(y, trend, words):
    with pytest.raises(FitError) as refusal:
        decompose(y, 4, multiplies=True, trend=trend, window=11)
    assert words in in_english(refusal.value.failure)
