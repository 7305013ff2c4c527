"""`fiskal risk`, through a project."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from pytest import approx

import fiskal
from tests import projects
from tests.projects import TODAY, read_csv
from tests.synthetic import walk

WITH_NAME = projects.HEADER.replace("\n", ",name\n")
TOML = """[project]
rules = 2
[series.a]
[series.b]
[series.net]
sum = { a = 0.8, b = -0.1 }
"""


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    project = projects.empty(tmp_path_factory.mktemp("risk") / "p", TOML)
    rows = [
        f"{name},actual,{year},{value:.1f},mCHF,2026-03-01,office"
        for seed, name in enumerate("ab")
        for year, value in enumerate(walk(seed), 1996)
    ]
    projects.store(project, "\n".join(rows))
    return project


@pytest.fixture
def project(shared, tmp_path):
    return projects.copy(shared, tmp_path / "p")


def risk(project, *series, **asked):
    return project.risk(series, as_of=TODAY, **asked).set_index(["series", "period"])


@pytest.mark.slow
def test_risk_and_ranges_are_read_from_one_distribution(project):
    projects.store(project, "a,judgement,2027,-40,mCHF,2026-06-01,office,Why", header=WITH_NAME)
    ranges = project.forecast(as_of=TODAY).query("role != 'nowcast'")
    for confidence, bound in ((90, "lower80"), (97.5, "lower95"), (50, "value")):
        assert_allclose(risk(project, confidence=confidence)["prudent"], ranges[bound])
    net = ranges.set_index(["series", "period"]).loc[("net", "2027")]
    for bound, chance in (("lower80", 10), ("upper95", 97.5)):
        assert risk(project, "net", amount=net[bound])["p_short"].iloc[0] == approx(chance)


@pytest.mark.slow
def test_the_amount_is_the_one_given_else_the_budget_in_force_else_the_forecast(project):
    plain = risk(project, "a")
    assert list(plain["amount"]) == list(plain["value"])
    projects.store(project, "a,decision,2027,2000,mCHF,2026-06-01,office,Why", header=WITH_NAME)
    decided = risk(project, "a")
    assert decided["amount"].iloc[0] == approx(2000)
    assert list(decided["prudent"]) == list(plain["prudent"])
    projects.store(project, "a,budget,2027,2050,mCHF,2026-12-01,office", "budget.csv")
    assert risk(project, "a")[["amount", "basis"]].iloc[0].tolist() == [2050, "budget in force"]
    given = risk(project, "a", amount=0)
    assert given[["amount", "basis", "p_short", "reserve"]].iloc[0].tolist() == [0, "given", 0, 0]
    assert given["basis"].iloc[1] == "forecast"


@pytest.mark.slow
def test_the_reserve_starts_at_the_gap_to_the_prudent_budget_and_grows(shared):
    usual, strict = risk(shared), risk(shared, confidence=99.9)
    gaps, reserves = (usual["amount"] - usual["prudent"]).unstack(), usual["reserve"].unstack()
    assert_allclose(reserves["2027"], gaps["2027"])
    assert (np.diff(reserves) > 0).all()
    assert (reserves["2030"] < gaps.sum(axis=1)).all()  # not every year is bad at once
    assert (strict["reserve"] > usual["reserve"]).all()
    assert_frame_equal(risk(shared, "b"), usual.loc[["b"]], rtol=1e-12)


@pytest.mark.slow
def test_a_release_computes_the_same_table(shared):
    assert_frame_equal(projects.contents(shared).computed.risk, shared.risk(as_of=TODAY))


@pytest.mark.slow
def test_the_command_in_every_format(shared, command):
    words = "risk", "-p", shared.path, "--as-of", TODAY
    status, out, _ = command(*words, "--format", "csv")
    assert status == 0
    assert {"series", "period", "amount", "p_short", "prudent", "reserve"} <= set(read_csv(out))
    assert len(json.loads(command(*words, "--format", "json")[1])) == 12
    assert "given" in command(*words, "a", "--amount", "-5", "--confidence", "80")[1]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"confidence": 0.9}, "0.9 is outside 50 to 99.9. Give it in per cent"),
        ({"confidence": 100}, "100 is outside"),
        ({"confidence": float("nan")}, "nan is outside"),
        ({"confidence": "high"}, "--confidence: high is no number"),
        ({"amount": float("inf"), "series": "a"}, "--amount: inf is no"),
        ({"amount": 2000}, "Name one, as in `fiskal risk a --amount 2000`"),
        ({"series": "nett"}, "There is no series nett"),
    ],
)
def test_a_wrong_call_is_refused(shared, asked, message):
    with pytest.raises(fiskal.UsageError, match=message):
        shared.risk(as_of=TODAY, **asked)


def test_rules_1_have_no_risk(project):
    projects.edit(project, "rules = 2", "")
    with pytest.raises(fiskal.UsageError, match=r"needs rules 2.*set rules = 2"):
        risk(project)
    assert len(risk(project, rules=2)) == 12


@pytest.mark.slow
def test_a_series_without_a_forecast_is_refused_or_named(project):
    projects.edit(project, "[series.b]", '[series.b]\nmethod = "official"')
    with pytest.raises(fiskal.DataError, match=r"no range.*\nb has no forecast"):
        risk(project)
    projects.edit(project, "rules = 2", "rules = 2\nallow_missing = true")
    table = risk(project)
    assert table["p_short"].groupby("series").count().to_dict() == {"a": 4, "b": 0, "net": 0}
    assert any("has no forecast" in note for note in table.attrs["notes"])
    for name in ("b", "net"):
        with pytest.raises(fiskal.DataError, match="no range"):
            risk(project, name)
