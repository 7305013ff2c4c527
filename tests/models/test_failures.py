"""A fit that fails says why, and has no numbers."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from models.failures import Failure
from models.registry import MODELS
from tests.models.samples import fit, in_english, simulated, starter, with_drivers

YEARS, QUARTERS = simulated(1), simulated(1, 32, 4)


def reason(result):
    assert np.isnan(result.path).all()
    assert np.isnan(result.fitted).all()
    assert result.details(0) == {}
    return in_english(result.failure[0])


def growing(root):
    return 100 * np.cumprod(1 + 1e-4 * root ** np.arange(14))


@pytest.mark.parametrize(
    ("text", "y", "season", "words"),
    [
        ("rw", YEARS[:9], 1, "needs 10 actuals in a row and has 9"),
        ("rhw(startup=20)", YEARS[:15], 1, "needs 20 actuals for its start-up"),
        ("mean(window=40)", YEARS, 1, "needs 40 actuals"),
        ("var", YEARS, 1, "needs a driver"),
        ("hw_add", YEARS, 1, "quarterly or monthly"),
        ("hw_add", YEARS[:23], 12, "two full seasons"),
        ("arima", YEARS[:23], 12, "two full seasons"),
        ("hw_add(start_years=3)", YEARS, 12, "3 full seasons"),
        ("hw_mul", np.r_[QUARTERS, 0], 4, "positive values"),
        ("hw_exp", -QUARTERS, 4, "positive values"),
        ("exptrend", np.r_[-1, YEARS], 1, "positive values"),
        ("log(rw)", np.r_[0, YEARS], 1, "positive values"),
        ("log(growth)", np.r_[0, YEARS], 1, "positive values"),
        ("log(growth)", np.r_[1e-9, YEARS], 1, "tiny"),
        ("growth", np.r_[0, YEARS], 1, "touches zero"),
        ("ar2", np.r_[YEARS, -5], 1, "changes sign"),
        ("ar2", growing(1.6), 1, "explosive (largest root 1.60)"),
        ("drift", np.linspace(100, 5, 12), 1, "forecasts a negative amount"),
        ("drift", -np.linspace(100, 5, 12), 1, "forecasts a positive amount"),
    ],
)
def test_refusals(text, y, season, words):
    assert words in reason(fit(text, y, season=season))


def test_ar2_on_withholding_tax_for_2002_is_refused_for_its_sign():
    assert "negative amount" in reason(fit("ar2", starter("vst", 2000)))


def test_a_root_from_one_warns():
    result = fit("ar2", growing(1.2))
    assert (result.failure[0], result.warning[0]) == ("", Failure("unstable", root="1.20"))


@pytest.mark.parametrize("text", ["growth", "ar2", "ar", "rhw", "rtheta", "rdrift", "rgrowth"])
def test_an_all_negative_series_is_the_mirror_image(text):
    assert fit(text, -YEARS).path == approx(-fit(text, YEARS).path)


@pytest.mark.parametrize("name", [n for n, model in MODELS.items() if not model.uses_drivers])
@pytest.mark.parametrize("value", [0.0, 7.0])
def test_a_constant_is_continued_or_refused(name, value):
    result = fit(name, np.full(16, value), season=4)
    assert reason(result) if result.failure[0] else result.path[0] == approx([value] * 2)


@pytest.mark.parametrize("name", ["var", "arimax", "vecm"])
@pytest.mark.parametrize("missing", [slice(0, 27), slice(29, None)])
def test_too_little_of_a_driver(name, missing):
    growth = np.random.default_rng(0).normal(0.02, 0.01, 32)
    growth[missing] = np.nan
    assert "driver" in reason(fit(name, with_drivers(YEARS, growth)))


def test_smoothing_that_does_not_converge(monkeypatch):
    stalled = SimpleNamespace(success=False, x=np.array([0.5, 0.5]))
    monkeypatch.setattr("scipy.optimize.minimize", lambda *_, **__: stalled)
    assert reason(fit("holt", YEARS)) == "did not converge"


def test_arima_that_does_not_converge(monkeypatch):
    stalled = SimpleNamespace(mle_retvals={"converged": False}, params=[0.5])
    monkeypatch.setattr("statsmodels.tsa.arima.model.ARIMA.fit", lambda *_, **__: stalled)
    assert reason(fit("arima", YEARS)) == "did not converge"
