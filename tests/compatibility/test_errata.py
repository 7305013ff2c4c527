"""Releases that fiskal 1.0.0 made with faults that have been corrected since."""

import json
import re
import shlex
from pathlib import Path

import duckdb
import pytest

from tasks.audit.bundle import verify_bundle
from tasks.errors import DataError
from tasks.release import computed, errata
from tests.compatibility.stored import HERE, checks, restored
from tests.projects import publish


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """Only to be read."""
    return restored("1.0.0/errata.zip", tmp_path_factory.mktemp("errata"))


@pytest.fixture(scope="module")
def rows(faulty):
    return checks(faulty.verify("2027-v2"))["erratum"]


def moved(rows, erratum):
    """By series and period, the published and the corrected value."""
    form = rf"[\w, ]*{erratum}[\w, ]*: value of (\w+ \d+) was published as (\S+) and is now (\S+)\."
    found = filter(None, (re.fullmatch(form, row) for row in rows))
    return {each[1]: each.groups()[1:] for each in found}


def series_in(numbers):
    return {name.split()[0] for name in numbers}


@pytest.mark.slow
def test_an_adoption_before_its_day(faulty, rows):
    numbers = moved(rows, "adoption_before_its_day")
    assert series_in(numbers) == {"printed", "total"}
    assert numbers["printed 2027"][1] == "555"  # the printed budget
    assert not moved(checks(faulty.verify("2027-v1"))["erratum"], "adoption_before_its_day")


@pytest.mark.slow
def test_an_adoption_before_its_release(tmp_path):
    project = restored("1.1.0/backdated.zip", tmp_path)
    numbers = moved(checks(project.verify("2027-v2"))["erratum"], "adoption_before_release")
    assert series_in(numbers) == {"printed"}
    assert numbers["printed 2027"][1] == "555"  # the printed budget, which is no longer barred
    releases = project.releases()
    assert list(releases["errata"]) == ["", "adoption_before_release"]
    assert str(releases["decided"][0].date()) == "2026-08-31"
    for day, in_force in (("2026-08-30", False), ("2026-08-31", True)):
        budget = project.forecast("plain", as_of=day).query("role == 'budget'")
        assert budget["budget_in_force"].notna().item() == in_force


def test_an_actual_that_was_corrected_three_times(faulty, rows):
    (row,) = [row for row in rows if row.startswith("chain_of_corrections")]
    assert row.endswith("In corrected.")
    assert not any("value of corrected" in row for row in rows)


@pytest.mark.slow
def test_a_difference_that_no_erratum_covers_fails(faulty, monkeypatch):
    table = computed.forecast_table

    def with_a_fault(*given):
        found = table(*given)
        return found.assign(value=found["value"].mask(found["series"] == "sound", 1.0))

    monkeypatch.setattr(computed, "forecast_table", with_a_fault)
    found = faulty.verify("2027-v2")
    assert [text.split()[3] for text in found.loc[~found["ok"], "detail"]] == ["sound"] * 5


@pytest.mark.slow
def test_an_erratum_excuses_no_edit(tmp_path):
    project = restored("1.0.0/errata.zip", tmp_path)
    file = tmp_path / "releases/2027-v2/forecast.csv"
    file.write_text(file.read_text().replace("printed,2027,budget,", "printed,2027,budget,1"))
    found = project.verify("2027-v2")
    assert set(found.loc[~found["ok"], "check"]) == {"integrity", "recomputation"}


@pytest.mark.slow
def test_a_new_release_has_the_errata_and_each_is_documented(tmp_path):
    project = restored("1.0.0/errata.zip", tmp_path)
    name = publish(project, "2026-06-30")
    assert checks(project.verify(name)).keys() == {"integrity", "recomputation"}
    listed = json.loads((tmp_path / "releases" / name / "manifest.json").read_bytes())["errata"]
    assert listed == [erratum.name for erratum in errata.ERRATA]
    page = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)`", page, re.MULTILINE) == listed


def test_the_split_of_a_difference(rows):
    numbers = moved(rows, "split_of_a_difference")
    assert series_in(numbers) == {"gross", "refunds", "net", "total"}
    published, now = map(float, numbers["gross 2026"])
    assert published > 1000 > 900 > now > 800  # it had grown by 3% a year, to 800 in 2024


def test_measures_by_month_and_year(rows):
    numbers = moved(rows, "measures_by_month_and_year")
    assert series_in(numbers) == {"monthly", "total"}
    for year, mended in ((2027, -20 + 32), (2028, -20 + 12)):
        published, now = map(float, numbers[f"monthly {year}"])
        assert now - published == pytest.approx(mended)


def test_mixed_units_in_a_sum_of_sums():
    numbers = moved(
        checks(verify_bundle(HERE / "1.0.0/units-bundle.zip"))["erratum"], "mixed_units"
    )
    assert series_in(numbers) == {"total"}
    assert {now for _, now in numbers.values()} == {"nothing"}


@pytest.fixture
def misread(tmp_path):
    return restored("1.0.0/misread.zip", tmp_path)


@pytest.mark.slow
def test_a_file_that_now_reads_differently(misread):
    found = " ".join(checks(misread.verify())["erratum"])
    assert re.search(
        r"is stored as 42.51 mCHF, and superscript_value.xlsx, .* reads as 42.5 ", found
    )
    assert re.search(r"as 34.3 mCHF, and euro_cell_format.xlsx, .* B11 reads as 34.3 EUR", found)


@pytest.mark.slow
def test_a_file_that_is_now_refused(misread, monkeypatch):
    def refuse(path, context):
        raise DataError(f"{context.file_name} is ambiguous.")

    monkeypatch.setattr("tasks.release.reread.read_file", refuse)
    found = " ".join(checks(misread.verify())["erratum"])
    assert "18 figures from a file that is now refused. euro_cell_format.xlsx is ambig" in found


@pytest.mark.slow
def test_an_older_reader_excuses_no_changed_figure(misread):
    with duckdb.connect(misread.path / "warehouse.duckdb") as connection:
        connection.execute("UPDATE figures SET value = 42.5 WHERE value = 42.51")
    found = misread.verify()
    assert "were changed" in " ".join(found.loc[~found["ok"], "detail"])


@pytest.mark.slow
def test_a_run_on_it_is_provisional_until_the_printed_calls_are_made(misread, command, monkeypatch):
    def calls(name):
        manifest = json.loads((misread.path / "releases" / name / "manifest.json").read_bytes())
        found = [n for n in manifest["notices"] if n["code"] == "reread" and n["provisional"]]
        return {n["values"]["file"]: re.findall("`fiskal (.*?)`", n["text"]) for n in found}

    printed = calls(publish(misread, "2026-05-31"))
    assert misread.releases()["provisional"].iloc[-1]
    assert "reader_version" in " ".join(checks(misread.verify("2027-v2"))["erratum"])
    monkeypatch.chdir(misread.path)
    assert command(*shlex.split(printed["superscript_value.xlsx"][0]))[0] == 0
    assert command(*shlex.split(printed["euro_cell_format.xlsx"][0]))[0] == 1
    assert command(*shlex.split(printed["euro_cell_format.xlsx"][1]))[0] == 0
    name = publish(misread, "2026-05-31")
    assert not calls(name)
    assert 42.5 in set(misread.show()["value"])
    assert "erratum" not in checks(misread.verify(name))
