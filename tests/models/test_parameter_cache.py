"""An ARIMA of the user's own order, where another processor finds other parameters."""

import numpy as np
import pytest

from models.families import arima
from models.fitting import parameter_cache
from models.interface import Sample
from models.method import parse

Y = 100 + np.random.default_rng(3).normal(2, 3, 30).cumsum()


def forecast(y=Y, **options):
    (member,) = parse("arima").members
    return member.fit(Sample.of(y, 3), {"arima": arima.ArimaOptions(**options)}, 10).path


@pytest.fixture(scope="module")
def published():
    with parameter_cache.noting() as fits:
        return forecast(order=(1, 1, 1)), fits


@pytest.fixture
def other_processor(monkeypatch):
    settled = arima._settled
    monkeypatch.setattr(arima, "_settled", lambda *given: settled(*given) * (1 - 1e-6))


def test_kept_parameters_give_the_published_forecast(published, other_processor):
    path, fits = published
    assert not np.allclose(forecast(order=(1, 1, 1)), path, rtol=1e-9, atol=0)
    with parameter_cache.reusing(fits) as reuse:
        assert np.array_equal(forecast(order=(1, 1, 1)), path)
    (shortfall,) = reuse.shortfalls.values()
    assert shortfall < parameter_cache.NO_WORSE


def test_poor_parameters_fall_short_of_a_refit(published):
    with parameter_cache.reusing(
        fit._replace(parameters=(0.1, 0.1)) for fit in published[1]
    ) as reuse:
        forecast(order=(1, 1, 1))
    assert min(reuse.shortfalls.values()) > 1


def test_they_serve_no_other_data(published):
    revised = np.append(Y[:-1], Y[-1] + 0.001)
    with parameter_cache.reusing(published[1]) as reuse:
        forecast(revised, order=(1, 1, 1))
    assert not reuse.shortfalls


def test_the_default_order_keeps_none():
    with parameter_cache.noting() as fits:
        assert np.isfinite(forecast()).all()
    assert not fits
