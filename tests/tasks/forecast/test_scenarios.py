"""Scenarios that are slips of the pen, and the advice that they get."""

import pytest

from tasks.errors import UsageError
from tasks.forecast.forecast import forecast
from tasks.project.scenario import Scenario
from tests import projects
from tests.synthetic import actuals, inputs_of

WITH_RATE = '[project]\nrules = 2\n[series.a]\nmethod = "rw"\nrate = "fuss"\n'


def budget(rate, toml=WITH_RATE, name=None, **changes):
    rows = [*actuals("a", [1000] * 10), *actuals("fuss", [rate] * 10, unit="index")]
    supposing = Scenario(**changes) if changes else None
    return forecast(inputs_of(rows, toml), scenario=name, supposing=supposing).table["value"][1]


@pytest.mark.parametrize(
    ("rate", "changes", "message"),
    [
        (1.54, {"shift": {"fuss": -2}}, "--shift: fuss would go from 1.54 to -0.46.*by -0.02"),
        (1.54, {"shift": {"fuss": -1.54}}, "must stay above zero"),
        (1.54, {"set": {"fuss": 150}}, "--set: fuss would go from 1.54 to 150.*tenfold"),
        (1.54, {"set": {"fuss": 15.4}}, "tenfold"),
        (154, {"set": {"fuss": 1.5}}, "tenfold.*set it to 152"),
        (154, {"set": {"fuss": {"2029": 0}}}, "to 0 in 2029"),
        (154, {"set": {"fuss": 100}, "shift": {"fuss": -100}}, "must stay above zero"),
    ],
)
def test_a_rate_in_the_wrong_unit_is_refused(rate, changes, message):
    with pytest.raises(UsageError, match=message):
        budget(rate, **changes)


def test_the_refusal_names_a_scenario_of_the_project_file():
    with pytest.raises(UsageError, match=r"fiskal\.toml, scenario\.cut\.set: fuss"):
        budget(1.54, WITH_RATE + "[scenario.cut]\nset = { fuss = 150 }", "cut")


@pytest.mark.parametrize(("rate", "shift"), [(1.54, -0.04), (154, -4), (240, -120)])
def test_a_rate_in_its_own_unit_scales_the_tax(rate, shift):
    assert budget(rate, shift={"fuss": shift}) == pytest.approx(1000 * (rate + shift) / rate)


@pytest.mark.parametrize(
    ("name", "value", "keys"),
    [
        ("Steuerfuss", 1.5, ["rate"]),
        ("fuss", 150, ["rate"]),
        ("wages", 1, ["base", "rate"]),
    ],
)
def test_a_name_that_no_tax_follows_is_given_the_key_that_suits_it(name, value, keys):
    with pytest.raises(UsageError) as refusal:
        budget(154, '[series.a]\nmethod = "rw"', set={name: value})
    assert [key for key in ("base", "rate") if f'{key} = "{name}"' in str(refusal.value)] == keys


@pytest.mark.slow
def test_no_release_is_published_with_such_a_scenario(tmp_path, no_pages):
    project = projects.empty(tmp_path, WITH_RATE + "[scenario.cut]\nshift = { fuss = -2 }")
    figures = (("a", 1000, "mCHF"), ("fuss", 1.54, "index"))
    years = range(2016, 2026)
    rows = (f"{s},actual,{y},{v},{u},2026-03-31,office" for s, v, u in figures for y in years)
    projects.store(project, "\n".join(rows))
    with pytest.raises(UsageError, match="must stay above zero"):
        projects.publish(project)
