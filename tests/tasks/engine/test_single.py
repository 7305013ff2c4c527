import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from models.interface import Sample
from models.method import MethodError
from tasks.engine.single import NoFit, Setup, fit_method
from tests.models.samples import fit, simulated, starter, with_drivers


def test_weighted_budget_of_company_tax():
    result = fit_method("ar2+rhw+growth(w5)", Sample.of(starter("dbst_jp"), 2), Setup())
    assert result.path[1] == approx(18807.6, abs=0.05)
    assert result.details["errors_behind_weights"] == 5


def test_without_past_errors_the_weights_are_equal():
    details = fit_method("rw+drift(w)", Sample.of(simulated(1, 11), 2), Setup()).details
    assert (details["weights"], details["errors_behind_weights"]) == ({"rw": 0.5, "drift": 0.5}, 0)


def test_weights_of_quarters_rest_on_whole_budgets_as_in_a_project():
    sample = Sample.of(simulated(1, 40, 4), 2, season=4)
    assert fit_method("rw+auto(w1)", sample, Setup()).details["errors_behind_weights"] == 1


def test_past_errors_do_not_know_the_drivers_later_values():
    y, growth = simulated(1), np.random.default_rng(2).normal(0.02, 0.01, 32)
    past = fit("var", with_drivers(y[:-2], np.r_[growth[:28], np.nan, np.nan])).path[0, 1]
    inverse = 1 / abs(y[-1] - np.array([past, y[-3]]))
    weights = fit_method("var+rw(w1)", with_drivers(y, growth), Setup()).details["weights"]
    assert list(weights.values()) == approx(inverse / inverse.sum())


def test_auto_is_the_mean_of_the_members_that_fit():
    y = simulated(1)
    y[-6:-3] = 0
    result = fit_method("auto", Sample.of(y, 3), Setup())
    assert_allclose(result.path, (fit("rtheta", y, 3).path + fit("rdrift", y, 3).path)[0] / 2)
    assert result.details["chosen"] == "rtheta+rdrift"
    assert "touches zero" in result.details["left_out"]["rgrowth"]


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("rw+hw_add", NoFit, "^hw_add needs a quarterly"),
        ("official+rw", MethodError, "official is not a model"),
    ],
)
def test_a_combination_needs_every_member(text, error, words):
    with pytest.raises(error, match=words):
        fit_method(text, Sample.of(simulated(1), 2), Setup())


def test_auto_without_a_member_gives_their_reasons():
    with pytest.raises(NoFit, match=r"auto has no model left \(rtheta needs 10"):
        fit_method("auto", Sample.of(simulated(1, 5), 2), Setup())
