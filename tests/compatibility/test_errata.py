"""Releases that fiskal 1.0.0 made with faults that have been corrected since."""

import re

import pytest

from tasks.audit.bundle import verify_bundle
from tasks.release import computed
from tests.compatibility.stored import HERE, checks, restored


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


def test_an_adoption_before_its_day(faulty, rows):
    numbers = moved(rows, "adoption_before_its_day")
    assert series_in(numbers) == {"printed", "total"}
    assert numbers["printed 2027"][1] == "555"  # the printed budget
    assert not moved(checks(faulty.verify("2027-v1"))["erratum"], "adoption_before_its_day")


def test_an_actual_that_was_corrected_three_times(faulty, rows):
    (row,) = [row for row in rows if row.startswith("chain_of_corrections")]
    assert row.endswith("In corrected.")
    assert not any("value of corrected" in row for row in rows)


def test_a_difference_that_no_erratum_covers_fails(faulty, monkeypatch):
    table = computed.forecast_table

    def with_a_fault(*given):
        found = table(*given)
        return found.assign(value=found["value"].mask(found["series"] == "sound", 1.0))

    monkeypatch.setattr(computed, "forecast_table", with_a_fault)
    found = faulty.verify("2027-v2")
    assert [text.split()[3] for text in found.loc[~found["ok"], "detail"]] == ["sound"] * 5


def test_an_erratum_excuses_no_edit(tmp_path):
    project = restored("1.0.0/errata.zip", tmp_path)
    file = tmp_path / "releases/2027-v2/forecast.csv"
    file.write_text(file.read_text().replace("printed,2027,budget,", "printed,2027,budget,1"))
    found = project.verify("2027-v2")
    assert set(found.loc[~found["ok"], "check"]) == {"integrity", "recomputation"}


def test_mixed_units_in_a_sum_of_sums():
    numbers = moved(
        checks(verify_bundle(HERE / "1.0.0/units-bundle.zip"))["erratum"], "mixed_units"
    )
    assert series_in(numbers) == {"total"}
    assert {now for _, now in numbers.values()} == {"nothing"}
