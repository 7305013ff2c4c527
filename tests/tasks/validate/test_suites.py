"""Great Expectations judges the rows, its results are kept, and an office adds its own suites."""

import json

import duckdb
import pytest

from fiskal import DataError, UsageError
from tasks.validate.suite import data_context, load_library
from tests import projects
from tests.projects import store

GOOD = "a,actual,2023,100,mCHF,2026-03-01,Office\na,actual,2024,104000,kCHF,2026-03-01,Office"


@pytest.fixture
def project(tmp_path):
    return projects.empty(tmp_path / "p", "[series.a]")


def kept(project):
    """The stored results of each suite, oldest first."""
    with duckdb.connect(project.path / "warehouse.duckdb", read_only=True) as connection:
        rows = connection.sql("SELECT result FROM validation_suites").fetchall()
    return [json.loads(result) for (result,) in rows]


def failed_rows(result):
    return {
        row["expectation_config"]["meta"]["check"]: row["result"].get("unexpected_index_list")
        for row in result["results"]
        if not row["success"]
    }


def add_suite(project, expectation, **arguments):
    """As the library's own users would save one."""
    gx = load_library()
    with data_context() as context:
        suite = context.suites.add(gx.ExpectationSuite("limits"))
        suite.add_expectation(getattr(gx.expectations, expectation)(**arguments))
    write_suite(project, json.dumps(suite.to_json_dict()))


def write_suite(project, text, name="limits.json"):
    (project.path / "expectations").mkdir(exist_ok=True)
    (project.path / "expectations" / name).write_text(text, encoding="utf-8-sig")


@pytest.mark.slow
def test_the_library_names_the_rows_of_a_refused_file_and_its_result_is_kept(project):
    with pytest.raises(DataError, match="line 4: a 2026 is given as an actual"):
        store(project, f"{GOOD}\na,actual,2026,110,mCHF,2026-03-01,Office")
    by_suite = {result["suite_name"]: result for result in kept(project)}
    assert failed_rows(by_suite["figures"]) == {"ended": [2]}
    assert failed_rows(by_suite["warnings"]) == {"gap": [2]}
    assert by_suite["plausibility"]["success"]
    assert "revision" in by_suite["warnings"]["meta"]["nothing_to_measure"]
    assert len({result["meta"]["checkpoint_id"] for result in by_suite.values()}) == 1


@pytest.mark.slow
def test_an_offices_suite_refuses_a_row_in_the_projects_unit(project):
    add_suite(project, "ExpectColumnValuesToBeBetween", column="value", max_value=103)
    named = r"line 3: a 2024 is 104 mCHF and fails expectations/limits.json, expectation 1"
    with pytest.raises(DataError, match=named):
        store(project, GOOD, accept="No override")
    assert project.vintages().empty
    assert kept(project)[-1]["suite_name"] == "expectations/limits.json"
    add_suite(project, "ExpectColumnValuesToBeBetween", column="value", max_value=105)
    assert len(store(project, GOOD)) == 2


@pytest.mark.slow
def test_a_condition_a_description_and_a_lower_severity(project):
    load_library()
    from great_expectations.expectations.row_conditions import Column

    add_suite(
        project,
        "ExpectColumnValuesToBeBetween",
        column="value",
        min_value=105,
        row_condition=Column("year") == 2024,
        severity="warning",
        description="At least 105 since the reform",
    )
    with pytest.raises(DataError, match=r"line 3: .* At least 105 since the reform") as refusal:
        store(project, GOOD)
    assert "line 2" not in str(refusal.value)
    store(project, GOOD, accept="Checked with the tax office")
    assert list(project.vintages()["validation"]) == ["accepted"]


@pytest.mark.slow
def test_an_expectation_on_the_whole_file(project):
    add_suite(project, "ExpectTableRowCountToBeBetween", min_value=3)
    with pytest.raises(DataError, match=r"figures.csv: the file \(observed: 2\) fails"):
        store(project, GOOD)


def one(kind, **kwargs):
    return json.dumps({"name": "x", "expectations": [{"type": kind, "kwargs": kwargs}]})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ('{"name": "x"}', "no list"),
        (one("expect_a_miracle"), "expectation 1: Great Expectations cannot read it"),
        (one("expect_column_values_to_be_in_set"), "cannot read it"),
        (one("expect_column_values_to_not_be_null", column="Betrag"), "the columns are series"),
    ],
)
def test_a_faulty_suite_is_named_and_does_not_blame_the_file(project, text, cause):
    write_suite(project, text)
    with pytest.raises(UsageError, match=f"expectations/limits.json.*{cause}"):
        store(project, GOOD)
    assert project.vintages().empty


@pytest.mark.slow
def test_data_docs_are_built_on_request_with_a_caution(project, command, tmp_path):
    store(project, GOOD)
    assert not list(project.path.rglob("*.html"))
    status, *said = command("vintages", "-p", project.path, "--data-docs", tmp_path / "docs")
    assert status == 0
    assert "other hosts" in "".join(said)
    pages = [page.read_text("utf-8") for page in (tmp_path / "docs/validations").rglob("*.html")]
    assert any("must never be null" in page for page in pages)
