import numpy as np
import pytest
from pytest import approx

from models.combine import absolute_errors, inverse_error_weights, mix

NAN = np.nan


@pytest.mark.parametrize(
    ("errors", "of_mean", "of_inverses"),
    [
        ([[0.1, 0.1], [0.3, 0.3]], 0.75, 0.75),
        ([[0.01, 0.19], [0.1, 0.1]], 0.5, (100 + 1 / 0.19) / (120 + 1 / 0.19)),
        ([[0.1, 9.0], [0.3, NAN]], 0.75, 0.75),  # only years that both have
        ([[0.1, NAN], [NAN, 0.3]], 0.5, 0.5),
        ([[0.0, 0.0], [0.3, 0.3]], 1, 1),
        ([[1e-16, 0.0], [3e-16, 1e-15]], 0.5, 0.5),
        ([[], []], 0.5, 0.5),
    ],
)
def test_weights(errors, of_mean, of_inverses):
    errors = np.array(errors)
    assert inverse_error_weights(errors) == approx([of_mean, 1 - of_mean])
    other = inverse_error_weights(errors, "mean_of_inverses")
    assert other == approx([of_inverses, 1 - of_inverses])


def test_each_round_has_its_own_weights():
    errors = np.array([[[0.1], [0.0]], [[0.3], [0.2]]])
    assert inverse_error_weights(errors) == approx(np.array([[0.75, 1], [0.25, 0]]))


def test_errors_are_relative_to_the_actual():
    errors = absolute_errors(np.array([100.0, -100, 0]), np.array([90.0, -120, 1]))
    assert errors == approx([0.1, 0.2, NAN], nan_ok=True)


def test_only_a_member_without_weight_may_lack_numbers():
    paths = np.array([[10.0, 20], [30, NAN]])
    assert mix(paths, np.array([1.0, 0])) == approx([10, 20])
    assert mix(paths, np.array([0.75, 0.25])) == approx([15, NAN], nan_ok=True)
