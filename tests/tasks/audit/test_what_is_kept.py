"""Releases with a base, a rate, a link, opinions, earlier releases and an ARIMA's own order."""

import contextvars
import json
import pickle

import numpy as np
import pytest

from models.families import arima
from tasks.engine.refit import fit_job
from tasks.project.folder import Folder
from tasks.release import candidate, code
from tasks.release.computed import compute
from tasks.release.stored import open_release
from tests import projects
from tests.compatibility.made_by_1_0_0 import HEADER, actuals
from tests.compatibility.made_by_1_1_0 import stock
from tests.compatibility.stored import checks
from tests.projects import publish, store

pytestmark = pytest.mark.usefixtures("no_pages")

DAY = "2026-05-31"


@pytest.fixture(scope="module")
def rich(tmp_path_factory, stand_in_pages):
    """Only to be read."""
    project = projects.empty(tmp_path_factory.mktemp("rules") / "project")
    stock(project)
    projects.edit(project, 'method = "arima"', 'method = "growth"')
    with stand_in_pages():
        publish(project, DAY)
    return project


@pytest.mark.slow
def test_explain_shows_each_part_of_the_story(rich, command):
    status, text, _ = command("explain", "2027-v1", "total", "-p", rich.path)
    assert status == 0
    for line in (
        "under rules 2",
        "base gdp, elasticity 1.2, lag 1",
        "base gdp 2026: growth of 2.5%, forecast of 2026-03-20 by Office",
        "rate multiplier from 2027: 102 %, forecast of 2026-04-01 by Office",
        "917.4, draft of 2026-05-01 by Office; the later measure Child deduction -15.000; so it",
        "+ 0.8 × profit 2027",
        "start 2009",
        "link 2018: earlier actuals are multiplied by 1.3",
        "judgement 2027: -12.000, of 2026-05-20 by Office: A large payer leaves",
        "made up of the forecast 560.0, judgement -12.000",
        "auto: the actual of 2025",
        "decision 2027: 200.0, of 2026-05-20 by Office: Rounded by the council",
    ):
        assert line in text
    assert "base gdp 2027" not in text  # with the lag, it moves 2028


@pytest.mark.parametrize("year", [2026, 2031])
def test_each_year_is_its_members_and_opinions(rich, year):
    tree = rich.explain("2027-v1", "total", year).attrs["tree"]
    for part in tree["parts"]:
        members = sum(own["weight"] * own["value"] for own in part["members"] if own["weight"])
        assert members + part["judgement"] + part["decision"] == pytest.approx(part["value"])
    assert sum(part["sign"] * part["value"] for part in tree["parts"]) == pytest.approx(
        tree["value"]
    )


@pytest.fixture(scope="module")
def fitted(tmp_path_factory, stand_in_pages):
    toml = '[series.tax]\nmethod = "arima"\narima = { order = [0, 1, 1] }\nmin_actuals = 18'
    project = projects.empty(tmp_path_factory.mktemp("arima") / "project", toml)
    store(project, "\n".join(actuals("tax", 40)), header=HEADER + "\n")
    with stand_in_pages():
        publish(project, DAY)
    return project


@pytest.mark.slow
def test_on_another_processor_it_verifies_by_its_kept_parameters(fitted, monkeypatch):
    settled = arima._settled
    monkeypatch.setattr(arima, "_settled", lambda *given: settled(*given) * (1 - 1e-5))
    assert "kept parameters of 1 ARIMA fit" in checks(fitted.verify())["parameters"][0]
    monkeypatch.setattr("tasks.release.stored.Release.cached_fits", [])
    assert not fitted.verify()["ok"].all()


@pytest.mark.slow
def test_kept_parameters_that_a_refit_beats_fail(fitted, tmp_path, monkeypatch):
    project = projects.copy(fitted, tmp_path / "project")
    store(project, "tax,actual,2025,67,mCHF,2026-04-01,Office")
    with monkeypatch.context() as patch:
        patch.setattr(arima, "_optimum", lambda _: np.array([-0.5]))
        name = publish(project, DAY)
    found = project.verify(name)
    assert list(found.loc[~found["ok"], "check"]) == ["parameters"]


def test_parameters_come_back_from_other_processes(fitted):
    def elsewhere(batches):
        for batch in batches:
            piece = contextvars.Context().run(fit_job, batch)
            yield pickle.loads(pickle.dumps(piece))

    release = open_release(folder := Folder.open(fitted.path))
    inputs = release.inputs(release.versions(folder))
    assert list(compute(inputs, elsewhere).parameters) == release.cached_fits != []


@pytest.fixture
def small(tmp_path):
    toml = '[project]\nrules = 2\n[series.tax]\nmethod = ["official", "growth"]'
    project = projects.empty(tmp_path / "project", toml)
    store(
        project,
        "\n".join(f"tax,actual,{y},{y - 1900},mCHF,2026-03-01,x" for y in range(2010, 2026)),
    )
    publish(project, DAY)
    return project


@pytest.mark.slow
def test_a_bundle_knows_the_release_that_came_back_as_the_printed_budget(small, tmp_path):
    own = small.explain("2027-v1", "tax").attrs["tree"]["value"]
    store(small, f"tax,budget,2027,{round(own)},mCHF,2026-09-01,Parliament")
    tree = small.explain(name := publish(small), "tax").attrs["tree"]
    assert (tree["value"], tree["official"]) == (own, round(own))
    manifest = json.loads((small.path / "releases" / name / "manifest.json").read_bytes())
    assert (manifest["rules"], manifest["released"][0]["release"]) == (2, "2027-v1")
    assert [(each["series"], each["period"]) for each in manifest["barred"]] == [("tax", "2027")]
    assert publish(small) is None  # the new release is no news to itself
    small.verify(bundle=tmp_path / "audit.zip")
    assert small.verify(tmp_path / "audit.zip")["ok"].all()


@pytest.mark.slow
def test_neither_an_adoption_nor_an_upgrade_after_it_gives_a_release(small, monkeypatch):
    small.adopt("2027-v1", decided="2026-06-24", accept="Made up")
    assert publish(small) is None
    for module in (candidate, code):
        monkeypatch.setattr(module, "code_hash", lambda: "other")
    assert publish(small) is None
