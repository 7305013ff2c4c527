import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from models.failures import Failure
from models.families.smoothing import moving_average_start, seasonal_start
from models.fitting.least_squares import FEWEST_TOGETHER
from tests.models.samples import fit, padded, simulated, textbook


def test_simple_smoothing_as_published():
    result = fit("ses(alpha=0.6)", [1, 2, 1, 3, 4, 0, 1, 2], steps=1, min_actuals=3)
    levels = np.r_[result.fitted[0, 1:], result.path[0]]
    assert levels == approx([1, 1.6, 1.24, 2.296, 3.318, 1.327, 1.131, 1.652], abs=5e-4)


@pytest.mark.parametrize(
    ("name", "published"), [("thermostat", (0.686, 0.194)), ("iowa", (0.490, 0.299))]
)
def test_holt_as_published(name, published):
    details = fit("holt", textbook(name)).details(0)
    assert (details["alpha"], details["beta"]) == approx(published, abs=5e-4)


def test_beer_comes_near_the_published_parameters():
    """Published are 0.086, 0 and 0.696, from a start that is not known in full."""
    details = fit("hw_add(trend=false,start_years=3)", textbook("beer"), season=12).details(0)
    assert (details["alpha"], details["gamma"]) == approx((0.086, 0.696), abs=0.012)
    assert details["beta"] == details["slope"] == 0


def test_holt_agrees_with_statsmodels():
    y = simulated(3)
    start = {"initial_level": y[1], "initial_trend": y[1] - y[0]}
    theirs = ExponentialSmoothing(y[2:], "add", initialization_method="known", **start)
    theirs = theirs.fit(0.5, 0.2, optimized=False)
    ours = fit("holt(alpha=0.5,beta=0.2)", y, steps=4)
    assert_allclose(ours.fitted[0, 2:], theirs.fittedvalues)
    assert_allclose(ours.path[0], theirs.forecast(4))


def holt_winters(y, trend, seasonal, alpha, beta, gamma):
    start = seasonal_start(y, 4, seasonal == "mul", trend == "mul")
    return ExponentialSmoothing(
        y[4:],
        trend=trend,
        seasonal=seasonal,
        seasonal_periods=4,
        initialization_method="known",
        initial_level=start.level,
        initial_trend=start.slope,
        initial_seasonal=start.season,
    ).fit(alpha, beta, gamma, optimized=False)


def test_hw_add_agrees_with_statsmodels_once_gamma_is_converted():
    y = simulated(3, 40, 4)
    theirs = holt_winters(y, "add", "add", 0.4, 0.2, 0.5 * (1 - 0.4))
    ours = fit("hw_add(alpha=0.4,beta=0.2,gamma=0.5)", y, steps=3, season=4)
    assert_allclose(ours.fitted[0, 4:], theirs.fittedvalues)
    assert_allclose(ours.path[0], theirs.forecast(3))


@pytest.mark.parametrize(("model", "trend"), [("hw_mul", "add"), ("hw_exp", "mul")])
def test_multiplicative_seasons_agree_with_statsmodels(model, trend):
    """For a factor, γ(1 − α) converts exactly if α or γ is 0, and else to first order."""

    def gap(y, alpha, gamma):
        theirs = holt_winters(y, trend, "mul", alpha, 0.2, gamma * (1 - alpha))
        ours = fit(f"{model}(alpha={alpha},beta=0.2,gamma={gamma})", y, steps=3, season=4)
        ours = np.r_[ours.fitted[0, 4:], ours.path[0]]
        return np.abs(ours / np.r_[theirs.fittedvalues, theirs.forecast(3)] - 1).max()

    assert gap(simulated(3, 40, 4), 0.4, 0) < 1e-9
    assert gap(simulated(3, 40, 4), 0, 0.5) < 1e-9
    pattern, noise = np.resize([90.0, 120, 80, 110], 40), np.random.default_rng(0).normal(size=40)
    for size in (1e-2, 1e-3, 1e-4):
        assert gap(pattern * (1 + size * noise), 0.4, 0.5) < 2 * size**2


@pytest.mark.parametrize("model", ["hw_add", "hw_add(start_years=3)"])
def test_an_exact_pattern_is_continued_from_any_quarter(model):
    y = 100 + 2.0 * np.arange(27) + np.resize([5, -8, 1, 2], 27)
    assert_allclose(fit(model, y[:18], steps=9, season=4).path[0], y[18:])


def test_the_moving_average_start_finds_compound_growth():
    y = 100 * 1.01 ** np.arange(12) * np.resize([1.1, 0.9, 1.05, 0.95], 12)
    start = moving_average_start(y, 4, multiplies=True, compounds=True)
    assert (start.level, start.slope) == approx((100 * 1.01**3, 1.01), rel=1e-3)
    assert start.season == approx([1.1, 0.9, 1.05, 0.95], rel=1e-3)


@pytest.mark.parametrize("model", ["hw_add", "hw_mul", "hw_exp"])
def test_without_a_trend_the_years_repeat(model):
    path = fit(f"{model}(trend=false)", simulated(3, 40, 4), steps=8, season=4).path[0]
    assert path[:4] == approx(path[4:])


@pytest.mark.parametrize("model", ["ses", "holt", "hw_add", "hw_mul", "hw_exp(alpha=0.3)"])
def test_a_history_has_the_same_bits_alone_and_among_many(model):
    histories = [simulated(seed, 12 + seed, 4) for seed in range(FEWEST_TOGETHER + 8)]
    together = fit(model, padded(histories), steps=5, season=4)
    for row in (0, 9, 27):
        alone = fit(model, histories[row], steps=5, season=4)
        assert together.path[row].tolist() == alone.path[0].tolist()
        assert together.details(row) == alone.details(0)


def test_a_history_that_fails_leaves_the_others_their_fits():
    histories = [simulated(seed, n, 4) for seed, n in enumerate((20, 11, 16))]
    together = fit("hw_add(start_years=3)", padded(histories), season=4)
    assert together.failure.tolist() == ["", Failure("start_seasons", n=3), ""]
    assert_allclose(together.path[2], fit("hw_add(start_years=3)", histories[2], season=4).path[0])
