"""A project on older rules is told where its own figures would give another budget."""

import json

import pytest

from tasks.project.folder import Folder
from tasks.release.newest_rules import notices_today
from tasks.release.stored import Release, open_release
from tests import projects
from tests.projects import TODAY

pytestmark = pytest.mark.slow

HEADER = "series,kind,period,value,unit,published,source,name,lasting\n"
TOML = "[project]\nrules = {}\n[series.a]\n{}\n[series.b]\n"
# The draft contains the judgement. Older rules take it off again.
JUDGED = [
    "a,judgement,2027,-120,mCHF,2026-04-01,office,Departure,false",
    "a,draft,2027,880,mCHF,2026-05-15,office,,false",
]


def office(path, rows, rules=2, settings="", growth=1.0):
    project = projects.empty(path, TOML.format(rules, settings))
    actuals = [
        f"{name},actual,{year},{1000 * growth ** (year - 2025):.3f},mCHF,2026-03-31,office,,false"
        for name in "ab"
        for year in range(2010, 2026)
    ]
    projects.store(project, "\n".join([*actuals, *rows]), header=HEADER)
    return project


def comparisons(project, *series, **options):
    notes = project.forecast(series, as_of=TODAY, **options).attrs["notes"]
    return [note for note in notes if "under rules" in note]


@pytest.mark.parametrize("rules", [1, 2])
def test_the_series_is_named_with_both_numbers(tmp_path, rules):
    project = office(tmp_path, JUDGED, rules)
    [note] = comparisons(project)
    assert note.startswith(
        f"a: 2027 is 760.0 million CHF under rules {rules}, but 880.0 under rules 3"
    )
    assert projects.budgets(project.forecast(as_of=TODAY, rules=3))["a"] == 880
    assert comparisons(project, "b") == comparisons(project, scale={"a": 1}) == []


def test_another_budget_that_comes_from_the_models_alone_is_not_blamed_on_the_figures(tmp_path):
    measure = ["a,measure,2027,-100,mCHF,2026-04-01,office,Cut,true"]
    project = office(tmp_path, measure, rules=1, growth=1.04)
    old, new = (projects.budgets(project.forecast(as_of=TODAY, rules=n))["a"] for n in (1, 3))
    assert abs(new - old) > 1
    assert comparisons(project) == []


def test_a_release_is_told_too_and_so_is_one_that_an_older_version_published(tmp_path, no_pages):
    project = office(tmp_path, JUDGED)
    folder = Folder.open(project.path)
    release = open_release(folder, projects.publish(project))
    [notice] = [n for n in release.notices if n.code == "newest_rules_differ"]
    assert (notice.values["amount"], notice.values["other"]) == pytest.approx((760, 880))
    of_then = json.loads(json.dumps(release.manifest))
    of_then["notices"] = [n for n in of_then["notices"] if "rules" not in n["code"]]
    assert notices_today(folder, Release(release.path, of_then)) == release.notices
