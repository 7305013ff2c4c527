import numpy as np
import pytest

from models.auto.members import FEWEST_YEARS, beats_official, members
from models.registry import MODELS


def two_step_errors(seed, years):
    shocks = np.random.default_rng(seed).normal(0, 0.04, (10_000, years + 1))
    return np.abs(shocks[:, 1:] + shocks[:, :-1])


@pytest.mark.parametrize(("years", "size"), [(8, 0.03), (15, 0.02), (40, 0.015)])
def test_an_equally_good_blend_rarely_wins(years, size):
    assert beats_official(two_step_errors(1, years), two_step_errors(2, years)).mean() < size


def test_a_far_better_blend_wins_given_enough_years():
    blend, official = two_step_errors(1, 20) / 4, two_step_errors(2, 20)
    assert beats_official(blend, official).mean() > 0.9
    blend[:, FEWEST_YEARS - 1 :] = np.nan
    assert not beats_official(blend, official).any()


@pytest.mark.parametrize("season", [1, 4, 12])
def test_members_are_registered(season):
    assert set(members(season)) <= set(MODELS)
