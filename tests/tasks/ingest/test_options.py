"""Reading options in a project: from the command line, from [reader.NAME], and stored."""

import shlex

import openpyxl
import pytest

from fiskal import DataError
from tasks.ingest.inbox import ingest_inbox
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tests import projects

TREASURY = """
[series.wage]
method = "rw"

[reader.treasury]
files = "collections-*.csv"
where = { kind = "total" }
series_from = "name"
unit = "kCHF"
published = 2026-03-01
rename = { "Wage & Earnings" = "wage" }
"""
COLLECTIONS = "name,kind,fiscal_year,total\n" + "".join(
    f"Wage & Earnings,{kind},{year},{size + year}\n"
    for year in range(2014, 2026)
    for kind, size in (("current", 300_000), ("total", 400_000))
)


def inbox(project):
    folder = Folder.open(project.path)
    return ingest_inbox(folder, load_settings(folder.project_file))


@pytest.mark.slow
def test_a_readers_options_hold_in_the_inbox_and_stay_with_the_vintage(tmp_path):
    project = projects.empty(tmp_path / "p", TREASURY)
    (project.path / "inbox" / "Collections-03.csv").write_text(COLLECTIONS)
    release = projects.publish(project)
    assert project.show("wage")["value"].iloc[-1] == pytest.approx(402.025)
    projects.edit(project, 'kind = "total"', 'kind = "current"')
    assert project.verify(release)["ok"].all()


def test_two_readers_for_one_file(tmp_path):
    project = projects.empty(tmp_path / "p", TREASURY + '[reader.all]\nfiles = "*"\n')
    with pytest.raises(DataError, match=r"\[reader.treasury\], \[reader.all\]"):
        projects.store(project, COLLECTIONS, "collections-1.csv", header="")


@pytest.mark.slow
def test_the_call_in_a_refusal_works_and_a_dry_run_shows_the_table(tmp_path, command):
    project, file = projects.empty(tmp_path / "p"), tmp_path / "my taxes.csv"
    file.write_text("Year,Income\n1975,120\n1976,130\nTQ,38\n1977,150\n")
    status, _, errors = command("ingest", file, "-p", project.path, "--unit", "bnCHF")
    call = shlex.split(" ".join(errors.split("`")[1].splitlines()))
    assert (status, call[-4:]) == (1, ["--unit", "bnCHF", "--skip", "TQ"])
    status, output, _ = command(*call[1:], "--dry-run")
    lines = [line.split() for line in output.splitlines()]
    assert (status, "A1:B5" in output) == (0, True)
    assert lines[-1] == ["Income", "actual", "mCHF", "line", "2:5", "120'000", "130'000", "150'000"]
    assert project.show().empty


@pytest.mark.slow
def test_rates_and_names_that_nearly_match(tmp_path):
    project = projects.empty(tmp_path / "p", '[series.einkommen]\nrate = "sf"\n')
    text = "in 1000 Fr.;2023;2024\nEinkomen;410000;425000\nSF;108;105"
    stored = projects.store(project, text, header="")
    assert stored.set_index("series").loc["sf", ["value", "unit"]].values.tolist() == [
        [108, "%"],
        [105, "%"],
    ]
    assert "nearly matches einkommen" in " ".join(stored.attrs["notes"])


@pytest.mark.slow
def test_a_releases_workbook_gives_only_what_was_entered(released):
    (published,) = (released.path / "releases").glob("2027-v1/*.xlsx")
    file = released.path / "inbox" / published.name
    file.write_bytes(published.read_bytes())
    assert [result.outcome for result in inbox(released)] == ["nothing"]

    book = openpyxl.load_workbook(published)
    ((name, cells),) = book.defined_names["fiskal_entry"].destinations
    row = next(r for r in book[name][cells] if (r[0].value, r[1].value) == ("vst", "draft"))
    row[3].value = 6500
    book.save(file)
    (result,) = inbox(released)
    assert result.outcome == "stored"
    assert result.figures[["series", "kind", "period", "value"]].values.tolist() == [
        ["vst", "draft", str(row[2].value), 6500]
    ]
