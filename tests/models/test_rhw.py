import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.holtwinters import Holt

from models.families.rhw import GRID
from tests.models.samples import budgets, fit, padded, simulated, starter

ESTV = "rhw(startup=20)"


@pytest.mark.parametrize(
    ("last", "state"),
    [(2009, (4192.459, 62.687, 1665.239)), (2025, (6243.735, -29.937, 1337.719))],
)
def test_state_on_withholding_tax(last, state):
    details = fit(ESTV, starter("vst", last)).details(0)
    assert (details["level"], details["trend"], details["sigma"]) == approx(state, abs=5e-4)


def test_budgets_of_withholding_tax():
    found = budgets(ESTV, starter("vst"), (2012, 2013, 2016, 2020, 2026, 2027))
    assert found == approx([4577.2, 4825.1, 5730.7, 8134.2, 6273.2, 6183.9], abs=0.05)
    assert fit(ESTV, starter("vst"), steps=5).path[0, -1] == approx(6094.0, abs=0.05)


@pytest.mark.parametrize(("setting", "budget"), [("lambda_sigma=0.1", 6171.0), ("k=inf", 6154.4)])
def test_settings(setting, budget):
    assert fit(f"rhw(startup=20,{setting})", starter("vst")).path[0, 1] == approx(budget, abs=0.05)


def test_without_clipping_it_is_holt():
    y = starter("vst")
    start = fit("rhw", y[:10]).details(0)
    holt = Holt(
        y[10:],
        initialization_method="known",
        initial_level=start["level"],
        initial_trend=start["trend"],
    ).fit(0.3, 0.2, optimized=False)
    ours = fit("rhw(k=inf)", y)
    assert_allclose(ours.path[0], holt.forecast(2))
    assert_allclose(ours.fitted[0, 10:], holt.fittedvalues)
    assert ours.details(0)["clipped"] == []


def test_a_spike_is_clipped_and_named():
    y = 100.0 + 3 * np.arange(20) + np.resize([1, -1], 20)
    y[15] *= 10
    result = fit("rhw", y, last=2019)
    assert result.details(0)["clipped"] == [2015]
    assert result.path[0, 0] == approx(160, rel=0.02)


def test_sigma_starts_at_a_tenth_of_the_mean_on_a_straight_line():
    assert fit("rhw", np.arange(1.0, 11)).details(0)["sigma"] == approx(0.55)


def test_the_grid_takes_the_least_tau_loss_in_each_row():
    def tau(y, pair):
        e = (y - fit("rhw(lambda1={},lambda2={})".format(*pair), y).fitted[0])[10:]
        s = 1.4826 * np.median(np.abs(e))
        return s**2 * np.where(abs(e / s) <= 2, 1 - (1 - (e / s / 2) ** 2) ** 3, 1).mean()

    histories = [starter("vst"), starter("dbst_jp", 2015), simulated(1)]
    result = fit("rhw(grid=true)", padded(histories))
    chosen = [(result.details(i)["lambda1"], result.details(i)["lambda2"]) for i in range(3)]
    assert chosen == [min(GRID, key=lambda pair: tau(y, pair)) for y in histories]
    assert len(set(chosen)) > 1


def test_the_grid_keeps_the_set_pair_until_there_is_an_error():
    assert fit("rhw(grid=true)", simulated(1, 10)).details(0)["lambda1"] == 0.3
