"""`arima`, `arimax` and `vecm`: that statsmodels is given the right things."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.vector_ar.vecm import VECM

from models.families.arima import ArimaOptions
from models.interface import Sample
from models.method import parse
from tests.models.samples import fit, simulated, with_drivers


def driven(known):
    """A series that is thrice its driver, which jumps by a fifth after the series ends."""
    level = simulated(5, 43)
    level[40:] *= 1.2
    y = 3 * level[:40] * np.random.default_rng(1).normal(1, 0.003, 40)
    growth = np.r_[np.nan, level[1:] / level[:-1] - 1]
    growth[40 + known :] = np.nan
    return with_drivers(y, growth), level


def test_arima_for_quarters():
    y = simulated(2, 60, 4) / 1000
    theirs = ARIMA(y, order=(1, 0, 0), seasonal_order=(0, 1, 1, 4)).fit()
    assert_allclose(fit("arima", y, steps=6, season=4).path[0], theirs.forecast(6), rtol=1e-3)


@pytest.mark.parametrize(
    ("order", "expected"), [((0, 1, 0), lambda y: y[-1]), ((0, 0, 0), np.mean)]
)
def test_orders_with_a_known_answer(order, expected):
    y = simulated(2)
    options = {"arima": ArimaOptions(order=order)}
    result = parse("arima").members[0].fit(Sample.of(y, 1), options, 10)
    assert result.path[0, 0] == approx(expected(y), rel=1e-4)
    assert all(c == approx(y.mean(), rel=1e-4) for c in result.details(0)["coefficients"].values())


def test_arimax_follows_a_published_driver():
    sample, level = driven(known=3)
    result = fit("arimax", sample)
    assert_allclose(result.path[0], 3 * level[40:], rtol=0.01)
    assert result.details(0)["coefficients"]["wages"] == approx(sample.y.mean(), rel=0.05)


@pytest.mark.parametrize("model", ["arimax", "vecm"])
def test_the_sample_starts_with_the_driver(model):
    sample, _ = driven(known=3)
    sample.drivers[0, :11] = np.nan
    assert fit(model, sample).details(0)["sample"] == [-29, 0]


def test_vecm_agrees_with_statsmodels():
    sample, level = driven(known=0)
    theirs = VECM(np.column_stack([sample.y[0], level[:40]]), deterministic="co").fit()
    assert_allclose(fit("vecm", sample).path[0], theirs.predict(3)[:, 0], rtol=1e-6)


def test_vecm_passes_a_published_driver_through_its_equations():
    sample, level = driven(known=3)
    both = np.column_stack([sample.y[0], level[:40]])
    theirs = VECM(both, deterministic="co").fit()
    for given in level[40:]:
        step = theirs.var_rep[0] @ both[-1] + theirs.var_rep[1] @ both[-2] + theirs.const[:, 0]
        both = np.vstack([both, [step[0], given]])
    assert_allclose(fit("vecm", sample).path[0], both[40:, 0], rtol=1e-6)
