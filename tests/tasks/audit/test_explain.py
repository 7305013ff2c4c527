import csv
import re
import zipfile

import duckdb
import pytest
from python_calamine import CalamineWorkbook

import fiskal
from tests import projects
from tests.projects import publish, read_csv
from tests.shared_data import shared

pytestmark = pytest.mark.usefixtures("no_pages")


def recomputed(node):
    if node["parts"]:
        return sum(part["sign"] * recomputed(part) for part in node["parts"])
    return sum(member["weight"] * member["value"] for member in node["members"] if member["weight"])


@pytest.mark.slow
def test_every_number_traces_to_lines_that_hold_its_figures(published_starter):
    root = published_starter.path
    table = read_csv((root / "releases/2027-v1/forecast.csv").read_text(encoding="utf-8"))
    for row in table.to_dict("records"):
        figures = published_starter.explain("2027-v1", row["series"], row["period"])
        assert recomputed(figures.attrs["tree"]) == pytest.approx(row["value"])
        assert (figures["series"].eq(row["series"]) & figures["kind"].eq("actual")).sum() >= 36
        for path, own in figures.groupby("archive_path"):
            lines = list(csv.reader((root / path).read_text(encoding="utf-8").splitlines()))
            for figure in own.to_dict("records"):
                series, _, period, value, *_ = lines[
                    int(figure["place"].split()[1].rstrip(",")) - 1
                ]
                assert [series, period, float(value)] == [
                    figure[k] for k in ("series", "period", "value")
                ]


@pytest.mark.slow
def test_the_cells_named_in_the_efvs_workbook_hold_those_values(tmp_path):
    project = projects.empty(tmp_path, "[series.dbst_np]\n")
    project.ingest(shared("publishers/efv/bund.xlsx"))
    figures = project.explain(publish(project, "2023-09-01"), "dbst_np")
    book = CalamineWorkbook.from_path(project.path / figures["archive_path"][0])
    cells = book.get_sheet_by_name("einnahmen").to_python(skip_empty_area=False)
    assert len(figures) == 33
    for place, value in zip(figures["place"], figures["value"], strict=True):
        address = place.removeprefix("sheet einnahmen, cell ")
        letters = address.rstrip("0123456789")
        column = sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters)))
        assert cells[int(address[len(letters) :]) - 1][column - 1] == value


@pytest.mark.slow
def test_retropolated_years_trace_to_the_total_and_the_cantons(stored_starter, tmp_path):
    project = projects.empty(
        tmp_path, (stored_starter.path / "fiskal.toml").read_text(encoding="utf-8")
    )
    rows = projects.starter_rows()
    rows = rows[~(rows["series"].isin(["dbst_np", "dbst_jp"]) & (rows["period"] < "2000"))]
    projects.store(project, rows.to_csv(index=False), header="")
    figures = project.explain(publish(project), "dbst_jp")
    assert {"dbst", "jp_be", "jp_ge"} <= set(figures["series"])
    assert figures.attrs["tree"]["retropolated"]["1990"] == pytest.approx(2970.8, abs=0.05)
    assert project.verify()["ok"].all()


def test_from_a_vintage_to_its_releases_and_the_same_in_sql(published_starter):
    table = published_starter.explain("2026-08-27")
    assert table[["release", "figures"]].to_numpy().tolist() == [["2027-v1", 6]]
    with duckdb.connect(published_starter.path / "warehouse.duckdb", read_only=True) as connection:
        query = "SELECT DISTINCT series FROM release_lineage WHERE forecast_series = 'dbst_np'"
        assert sorted(connection.sql(query).fetchall()) == [("dbst_np",), ("gdp",), ("wages",)]


@pytest.mark.slow
def test_a_bundle_explains_as_its_project_does(released, command, tmp_path):
    released.adopt("2027-v1", note="Decision of December", decided="2026-12-22")
    released.adopt("2027-v1", note="Sent back", decided="2027-01-10", revoke=True)
    released.withdraw("2026-08-27", reason="Premature")
    released.verify(bundle=(bundle := tmp_path / "audit.zip"))
    for options in ([], ["--full"], ["--format", "csv"], ["--format", "json"]):
        alone = command("explain", bundle, "dbst", "2028", *options)
        assert alone == command("explain", "2027-v1", "dbst", "2028", "-p", released.path, *options)
        assert alone[0] == 0
    text = command("explain", bundle, "vst")[1]
    assert re.search("adopted from 2026-12-22 by .+: Decision of December", text)
    assert re.search("revoked from 2027-01-10 by .+: Sent back", text)
    assert released.explain(bundle, "dbst")["withdrawn"].any()

    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(bundle, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(b"Sent back", b"Confirmed"))
    with pytest.raises(fiskal.DataError, match="was changed"):
        released.explain(bundle, "vst")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (("2027-v2", "vst"), "There are: 2027-v1"),
        (("2027-v1", "dbst_pj"), "Did you mean"),
        (("2027-v1", "vst", 2040), "covers 2026 to 2030"),
        (("2027-v1",), "Name a series too"),
        (("2027-v1.zip",), "Name a series too"),
    ],
)
def test_wrong_calls(published_starter, call, message):
    with pytest.raises(fiskal.UsageError, match=message):
        published_starter.explain(*call)
