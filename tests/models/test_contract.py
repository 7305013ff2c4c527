"""What holds for every registered model, on the values and on their logs."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from models.failures import Failure
from models.registry import MODELS
from tests.models.samples import fit, padded, simulated, with_drivers
from tests.shared_data import STARTER

STEPS = 5
CASES = [
    (text, season)
    for name, model in MODELS.items()
    for text in (name, f"log({name})")
    for season in (1, 4)
    if (season > 1 or not model.seasonal) and not model.uses_base  # see test_bases
]


def sample(season):
    """Three rows of different lengths, of which the middle one is too short."""
    lengths = (32, 4, 24)
    y = padded([simulated(n, n, season) for n in lengths])
    growth = padded([np.random.default_rng(n + 1).normal(0.02, 0.01, n + STEPS) for n in lengths])
    growth[:, -2:] = np.nan
    return with_drivers(y, growth, season, last=8000)


@pytest.mark.parametrize(("text", "season"), CASES)
def test_contract(text, season):
    given = sample(season)
    before = given.y.copy(), given.drivers.copy()
    together = fit(text, given)
    assert together.path.shape == (3, STEPS)
    assert together.fitted.shape == given.y.shape
    assert list(together.failure) == ["", Failure("short", n=10, has=4), ""]
    assert np.isfinite(together.path[[0, 2]]).all()
    assert np.isnan(together.path[1]).all()
    assert together.details(1) == {}
    assert np.isnan(together.fitted[np.isnan(given.y)]).all()
    assert_allclose(given.y, before[0])
    assert_allclose(given.drivers, before[1])

    row = with_drivers(given.y[2, 8:], given.drivers[2, 8:, 0], season, last=8000)
    alone = fit(text, row)
    assert_allclose(alone.path[0], together.path[2], rtol=1e-9)
    assert_allclose(alone.fitted[0], together.fitted[2, 8:], rtol=1e-9)
    assert alone.details(0).get("sample") == together.details(2).get("sample")

    for factor in (1e6, 1e-3):
        scaled = fit(text, replace(row, y=row.y * factor))
        assert_allclose(scaled.path / factor, alone.path, rtol=1e-9)


@pytest.mark.parametrize(("text", "season"), CASES)
def test_the_last_digits_do_not_steer_a_forecast(text, season):
    """Processors round differently, and `verify` allows 1e-9."""
    given = sample(season)
    noise = np.random.default_rng(0).uniform(-1e-11, 1e-11, given.y.shape)
    other = replace(given, y=given.y * (1 + noise))
    assert_allclose(fit(text, other).path, fit(text, given).path, rtol=1e-9)


def test_importing_the_models_loads_no_heavy_library():
    code = (
        "import importlib, pkgutil, sys, models\n"
        "for m in pkgutil.iter_modules(models.__path__, 'models.'):\n"
        "    importlib.import_module(m.name)\n"
        "print(sorted({'scipy', 'statsmodels', 'pandas'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=STARTER.parents[2]
    )
    assert done.stdout.strip() == "[]", done.stderr
