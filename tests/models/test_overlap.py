import math

import numpy as np
import pytest
from pytest import approx
from statsmodels.api import OLS, add_constant

from models.statistics import inference, overlap

RUN_IN = 20


def optimal(rng, world, n, steps):
    """Actuals, their best possible forecasts, and the actuals that these started from."""
    size, t = RUN_IN + n + steps, RUN_IN + np.arange(n)
    shocks = rng.standard_t(4, size) * 0.035 if world == "fat tails" else rng.normal(0, 0.05, size)
    foreseen = rng.normal(0.03, 0.03, size).cumsum()
    if world == "passing shocks":
        level, ahead = foreseen + shocks, foreseen[t + steps]
    elif world == "persistent growth":
        growth = np.convolve(0.7 * shocks, 0.5 ** np.arange(RUN_IN))[:size]
        level = (growth + 0.03).cumsum()
        ahead = level[t] + 0.03 * steps + growth[t] * (1 - 0.5**steps)
    else:
        level = foreseen + shocks.cumsum()
        ahead = level[t] + foreseen[t + steps] - foreseen[t]
    return np.exp([level[t + steps], ahead, level[t]])


def p_values(actual, forecast, known, steps):
    years = np.arange(len(actual))
    return (
        overlap.bias(actual, forecast, years, steps),
        overlap.trend(actual, forecast, years, steps),
        overlap.rationality(actual, forecast, known, years, steps),
    )


def rejected(world, n, steps, draws, spoil=lambda forecast, known: forecast):
    rng = np.random.default_rng(0)
    drawn = (optimal(rng, world, n, steps) for _ in range(draws))
    found = [p_values(actual, spoil(f, known), known, steps) for actual, f, known in drawn]
    return 100 * (np.array(found) < 0.05).mean(axis=0)


WORLDS = ("lasting shocks", "passing shocks", "persistent growth", "fat tails")


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("n", [16, 30])
@pytest.mark.parametrize("steps", [1, 2])
def test_optimal_forecasts_are_rejected_about_one_time_in_twenty(world, n, steps):
    assert rejected(world, n, steps, 600) == approx([6] * 3, abs=4)


@pytest.mark.parametrize(
    ("test", "spoil"),
    [
        (0, lambda forecast, known: 0.93 * forecast),
        (1, lambda forecast, known: forecast * np.linspace(1, 0.75, 30)),
        (2, lambda forecast, known: forecast * (forecast / known / 1.06) ** 2),
    ],
)
def test_faulty_forecasts_are_found(test, spoil):
    assert rejected("lasting shocks", 30, 2, 100, spoil)[test] > 75


def test_one_step_is_plain_least_squares():
    actual, forecast, known = optimal(np.random.default_rng(0), "lasting shocks", 20, 1)
    fit = OLS(actual / known - 1, add_constant(forecast / known - 1)).fit()
    assert p_values(actual, forecast, known, 1) == approx(
        (
            inference.bias(actual, forecast).p_value,
            inference.trend(actual, forecast, np.arange(20)).p_value,
            fit.f_test("const = 0, x1 = 1").pvalue,
        )
    )


def test_years_that_lie_apart_do_not_overlap():
    actual, forecast, _ = optimal(np.random.default_rng(0), "lasting shocks", 20, 2)
    forecast[::2] = np.nan
    plain = inference.bias(actual, forecast).p_value
    assert overlap.bias(actual, forecast, np.arange(20), 2) == approx(plain)


def test_a_forecast_without_growth_is_tested_on_its_mean():
    actual, _, known = optimal(np.random.default_rng(0), "lasting shocks", 30, 2)
    assert p_values(actual, known, known, 2)[2] < 0.05


@pytest.mark.parametrize("n", [0, 3])
def test_too_few_years_give_no_p_value(n):
    drawn = optimal(np.random.default_rng(0), "lasting shocks", n, 2)
    assert all(map(math.isnan, p_values(*drawn, 2)))


if __name__ == "__main__":  # the table in docs/benchmarks.md
    for world in WORLDS:
        sizes = (rejected(world, n, steps, 2000) for steps in (1, 2) for n in (16, 30))
        print("|", world, "|", " | ".join(", ".join(f"{x:.1f}" for x in s) for s in sizes), "|")
    for steps in (3, 5):
        print(steps, "steps:", *(rejected(WORLDS[0], n, steps, 2000) for n in (16, 30)))
