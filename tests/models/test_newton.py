import numpy as np
import pytest
from pytest import approx

from models.fitting.newton import settle


def valley(x):
    return (x[0] - 0.3) ** 2 + 50 * (x[1] - x[0] ** 2) ** 2


@pytest.mark.parametrize("start", [(0.301, 0.091), (0.9, 0.1), (0, 1)])
def test_every_start_ends_at_the_minimum(start):
    assert settle(valley, np.array(start, float), 0, 1) == approx([0.3, 0.09], abs=1e-13)


def test_a_bound_holds():
    assert settle(valley, np.array([0.6, 0.4]), np.array([0.5, 0]), 1) == approx([0.5, 0.25])


def test_a_parameter_without_effect_stays():
    found = settle(lambda x: (x[0] - 0.3) ** 2, np.array([0.2, 0.7]), 0, 1)
    assert found == approx([0.3, 0.7], abs=1e-13)


def test_it_does_not_climb_to_a_maximum():
    assert settle(lambda x: -((x[0] - 0.5) ** 2), np.array([0.51]), 0, 1) == approx([1])
