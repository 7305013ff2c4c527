"""What the suite refuses, and what it only warns about."""

import json

import duckdb
import pytest

from fiskal import DataError
from tests import projects
from tests.projects import store

pytestmark = pytest.mark.slow

TOML = '[series.a]\n[series.b]\n[series.t]\nsum = ["a", "b"]\n'


def rows(series, values, first=2020, published="2026-03-01", unit="mCHF", kind="actual"):
    return "".join(
        f"{series},{kind},{first + i},{value},{unit},{published},office\n"
        for i, value in enumerate(values)
        if value is not None
    )


@pytest.fixture
def project(tmp_path):
    return projects.empty(tmp_path / "p", TOML)


def checks(table):
    return {
        note.split("(")[1].split(")")[0]
        for note in table.attrs["notes"]
        if note.startswith("Warning")
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no figures|no table|no rows"),
        (rows("a", [1, "inf", 3]), "line 3.*'inf', not a finite number"),
        (rows("a", [1, "1e999"]), "line 3.*not a finite number"),
        (rows("a", [1, "twelve"]), "line 3.*not a finite number"),
        (rows("a", [1, 2]) + rows("a", [1.1]), "line 2.*but 1.1 in line 4"),
        (rows("a", [1], kind="actuel_"), "line 2.*kind 'actuel_' is unknown. Did you mean actual"),
        (rows("a", [1], unit="bananas"), "line 2.*unit 'bananas' is unknown"),
        (rows("a", [1], unit="mEUR"), "is in mEUR, but the project is in mCHF"),
        (rows("a", [1], first=2026), "had not ended when it was published on 2026-03-01"),
        (rows("a", [10, 11, 12000, 13]), r"line 4.*1,\d00 times its 202. value.*--unit kCHF"),
        (rows("a", [10, 11, 12, 0.013]), "line 5.*times smaller than its 2022 value"),
    ],
)
def test_a_faulty_file_is_refused_whole(project, text, message):
    with pytest.raises(DataError, match=f"(?s)figures.csv.*({message}).*Nothing was stored"):
        store(project, text)
    assert project.show().empty
    assert not list(project.path.glob("archive/*"))


@pytest.mark.parametrize(
    "text",
    [
        rows("a", [10_000, 11_000, 12_000], published="2026-04-01"),
        rows("a", [13_000], first=2023),
        rows("a", [9_000] * 19, first=2001),
        rows("a", [13_000], first=2027, kind="draft"),
        rows("a", [3], first=2023, unit="%"),
    ],
)
def test_a_unit_mistake_is_seen_against_what_is_stored(project, text):
    store(project, rows("a", [10, 11, 12]))
    with pytest.raises(DataError, match="--unit"):
        store(project, text)


def test_accept_overrides_only_plausibility_and_is_recorded(project):
    store(project, rows("a", [10, 11, 12000]), accept="A windfall")
    assert project.vintages()[["validation", "accepted"]].to_numpy().tolist() == [
        ["accepted", "A windfall"]
    ]
    store(project, rows("a", [13], first=2023))  # the accepted figure is no measure for the next
    with pytest.raises(DataError, match="had not ended"):
        store(project, rows("a", [14], first=2026), accept="Trust me")


def test_zeros_rates_and_identical_repeats_are_fine(project):
    text = rows("a", [10, 0, 12]) + rows("a", [10]) + rows("wages", [0.001, 2], unit="%")
    assert checks(store(project, text)) == set()
    assert len(project.show()) == 5


def test_the_fiscal_year_decides_when_a_year_has_ended(project):
    projects.edit(project, "", "[project]\nfiscal_year_start = 10")
    assert len(store(project, rows("a", [1], first=2026, published="2026-10-20"))) == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rows("a", [None, None, None, None, 100]), {"gap"}),
        (rows("a", [111], published="2026-04-01"), {"revision"}),
        (rows("a", [110], published="2026-04-01"), set()),
        (rows("a", [500], first=2023), {"jump"}),
        (rows("a", [499], first=2023), set()),
        (rows("b", [50]) + rows("t", [160]), {"parts"}),
        (rows("b", [50]) + rows("t", [150.1]), set()),
    ],
)
def test_warnings_are_stored_with_the_vintage(project, text, expected):
    store(project, rows("a", [100, 100, 100]))
    assert checks(store(project, text)) == expected
    with duckdb.connect(project.path / "warehouse.duckdb", read_only=True) as connection:
        (stored,) = connection.sql(
            "SELECT validation FROM ingests ORDER BY received DESC"
        ).fetchall()[0]
    assert {e["check"] for e in json.loads(stored)["expectations"] if not e["success"]} == expected


def open_warnings(project):
    return [
        note for note in project.forecast("a", method="rw").attrs["notes"] if "acknowledge" in note
    ]


def test_a_warning_stands_until_it_is_acknowledged(project):
    projects.edit(project, TOML, "[series.a]")
    store(project, rows("a", [100] * 12, first=2014))
    store(project, rows("a", [120], published="2026-04-01"))
    store(project, rows("a", [120], published="2026-05-01"))
    assert "revised by +20.0% from 100" in open_warnings(project)[0]
    entry = '[[acknowledge]]\ncheck = "revision"\nseries = "a"\nperiods = {}\nreason = "New rules"'
    projects.edit(project, "", entry.format("2019"))
    assert open_warnings(project)
    projects.edit(project, "", entry.format('"2018-2020"'))
    assert not open_warnings(project)
