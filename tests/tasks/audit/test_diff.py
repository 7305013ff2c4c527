import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.engine import combine
from tests import projects
from tests.projects import publish, store

pytestmark = [pytest.mark.usefixtures("no_pages"), pytest.mark.slow]

NAMED = projects.HEADER.strip() + ",name\n"


def causes_add_up(project, before, after):
    """Returns the causes, once they are seen to explain the two forecast.csv files."""
    files = (project.path / "releases" / name / "forecast.csv" for name in (before, after))
    tables = (projects.read_csv(file.read_text(encoding="utf-8")) for file in files)
    old, new = (table.set_index(["series", "period"])["value"] for table in tables)
    change, table = (new - old).dropna(), project.diff(before, after)
    added = table.groupby(["series", "period"])["amount"].sum().reindex(change.index, fill_value=0)
    assert list(added) == pytest.approx(list(change), abs=1e-7)
    return set(table["cause"])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("dbst_jp,actual,2025,17000,mCHF,2026-11-01,EFV Finanzstatistik,", "revised actuals"),
        ("dbst_jp,actual,1989,2000,mCHF,2026-11-01,EFV Finanzstatistik,", "new actuals"),
        ("wages,forecast,2026,2,%,2026-11-01,KOF,", "driver forecasts"),
        ("dbst_jp,draft,2027,18000,mCHF,2026-11-01,ESTV,", "official figures"),
        ("dbst_jp,measure,2027,-300,mCHF,2026-11-01,ESTV,Reform", "measures"),
    ],
)
def test_one_figure_is_attributed_to_its_cause(released, row, cause):
    store(released, row, header=NAMED)
    name = publish(released)
    assert (
        causes_add_up(released, "2027-v1", name)
        == causes_add_up(released, name, "2027-v1")
        == {cause} | ({"method"} if ",draft," in row else set())  # the list's first takes over
    )
    assert list(released.diff("2027-v1", name, table="figures")["cause"]) == [cause]
    (carried,) = json.loads((released.path / "releases" / name / "manifest.json").read_bytes())[
        "changes"
    ]
    assert carried["causes"] == released.diff("2027-v1", name).to_dict("records")


def test_settings_and_code(released, monkeypatch):
    projects.with_weighted_methods(released)
    projects.edit(released, 'drivers = ["wages"]', "")
    assert causes_add_up(released, "2027-v1", publish(released)) == {"settings"}
    monkeypatch.setattr(combine, "inverse_error_weights", lambda e, _: np.full(e.shape[:-1], 1 / 3))
    monkeypatch.setattr("tasks.release.candidate.code_hash", lambda: "other")
    assert causes_add_up(released, "2027-v2", publish(released)) == {"code"}


def test_another_unit_is_no_change(released):
    projects.edit(released, 'unit = "mCHF"', 'unit = "kCHF"')
    assert released.diff("2027-v1", publish(released)).empty


def test_between_budget_years(released):
    values = {"dbst_np": 15000, "dbst_jp": 18000, "vst": 7000}
    store(
        released,
        "".join(f"{name},actual,2026,{v},mCHF,2027-03-20,EFV\n" for name, v in values.items()),
    )
    assert causes_add_up(released, "2027-v1", publish(released, "2027-06-01")) == {"new actuals"}
    assert set(released.diff("2027-v1", "2028-v1")["period"]) == {"2027", "2028", "2029", "2030"}


_SERIES = st.sampled_from(["dbst_np", "dbst_jp", "vst"])
_REVISION = st.one_of(
    st.tuples(_SERIES, st.just("actual"), st.integers(2015, 2025), st.integers(8000, 16000)),
    st.tuples(_SERIES, st.just("draft"), st.integers(2026, 2029), st.integers(8000, 16000)),
    st.tuples(_SERIES, st.just("measure"), st.integers(2020, 2029), st.integers(-500, 500)),
    st.tuples(st.just("wages"), st.just("forecast"), st.integers(2026, 2028), st.integers(0, 4)),
)


@settings(max_examples=5)
@given(rows=st.lists(_REVISION, min_size=4, max_size=10, unique_by=lambda row: row[:3]))
def test_causes_add_up_under_random_revisions(published_starter, tmp_path_factory, rows):
    project = projects.copy(published_starter, tmp_path_factory.mktemp("diff") / "p")
    text = "".join(
        f"{s},{k},{y},{v},{'%' if s == 'wages' else 'mCHF'},2026-11-01,"
        f"EFV Bundeshaushalt,{'M' * (k == 'measure')}\n"
        for s, k, y, v in rows
    )
    store(project, text, header=NAMED)
    assert not causes_add_up(project, "2027-v1", publish(project)) & {"code", "settings"}
