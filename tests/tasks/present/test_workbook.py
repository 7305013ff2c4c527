import math
import re
import shutil
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from tasks.present.workbook import write_workbook
from tasks.words.language import Words
from tests.projects import TODAY
from tests.tasks.present.office import recalculated
from tests.tasks.present.showcase import HOSTILE, english_in

YEARS = slice(6, 11)  # the forecast sheet's columns from the nowcast to the last plan year


@pytest.fixture(scope="module")
def calculated(workbook, monitoring, many, tmp_path_factory):
    """As LibreOffice computes them: a release as it is and after edits, and long sums."""
    folder = tmp_path_factory.mktemp("calculated")
    book = openpyxl.load_workbook(workbook(monitoring))
    cell_of(book, "dbst_jp", "H").value += 100
    cell_of(book, "credit", "H").value += 30
    cell_of(book, "young", "H").value = 50
    cell_of(book, "dbst_np", "I").value = None
    book.save(folder / "edited.xlsx")
    shutil.copy(workbook(monitoring), folder / "published.xlsx")
    shutil.copy(workbook(many), folder / "many.xlsx")
    return {path.stem: path for path in recalculated(sorted(folder.iterdir()), folder)}


def lines(path):
    """The forecast sheet's stored values, by series."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    found = {row[1]: row for row in book.worksheets[1].iter_rows(min_row=5, values_only=True)}
    book.close()
    return found


def assert_forecast(path, contents, missing="missing"):
    found = lines(path)
    for name, values in contents.computed.forecast.groupby("series")["value"]:
        expected = [missing if math.isnan(v) else pytest.approx(v, rel=1e-12) for v in values]
        assert list(found[name][YEARS]) == expected, name


def cell_of(book, name, column):
    sheet = book.worksheets[1]
    return next(sheet[f"{column}{cell.row}"] for cell in sheet["B"] if cell.value == name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "missing", "heads"),
    [
        ("en", "missing", ["Actual 2025", "Nowcast 2026", "Budget 2027", "Plan 2028"]),
        ("de", "fehlt", ["Rechnung 2025", "Schätzung 2026", "Voranschlag 2027", "Finanzplan 2028"]),
        (
            "fr",
            "manquant",
            ["Compte 2025", "Estimation 2026", "Budget 2027", "Plan financier 2028"],
        ),
    ],
)
def test_it_stores_the_forecast_with_years_across(workbook, monitoring, language, missing, heads):
    path = workbook(monitoring, language)
    assert_forecast(path, monitoring, missing)
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book.worksheets[1][4][5:9]] == heads
    assert cell_of(book, "dbst", "H").data_type == "f"
    assert cell_of(book, "vst", "H").number_format.endswith("#,##0.0")
    assert all(sheet.freeze_panes and sheet.page_setup.paperSize == 9 for sheet in book)
    assert len(book.worksheets) == 22
    detail = [Words(language)("sheet.detail") in sheet["A2"].value for sheet in book]
    assert detail == [False] * 4 + [True] * 18
    with zipfile.ZipFile(path) as archive:
        assert "xl/charts/chart1.xml" in archive.namelist()


def test_the_other_sheets_hold_real_numbers(workbook, monitoring):
    book = openpyxl.load_workbook(workbook(monitoring), data_only=True)
    rows = {sheet.title: list(sheet.iter_rows(min_row=5, values_only=True)) for sheet in book}
    label, budget = "Direct federal tax, individuals", 15287.306
    members = [row for row in rows["Members"] if row[0] == label]
    assert sum(row[3] * row[5] for row in members) == pytest.approx(budget)
    measures = [row[7] for row in rows["Forecast"] if row[0] and not row[1]]
    assert measures == pytest.approx([15517.306, -350, 120])
    ranges = {row[2]: row[4] for row in rows["Ranges"] if row[0] == label}
    own = monitoring.computed.forecast.query("series == 'dbst_np' and role == 'budget'").iloc[0]
    assert ranges["80% range, from"] == pytest.approx(own["lower80"])
    assert ranges["95% range, to"] == pytest.approx(own["upper95"])
    assert all(sum(row[3:-1]) == pytest.approx(row[-1]) for row in rows["Changes"])
    mape = monitoring.accuracy.query("series == 'dbst_np' and method == 'project'")["mape"].item()
    assert next(row[4] for row in rows["Backtest"] if row[0] == label) == pytest.approx(mape / 100)
    assert [row[3] for row in rows["Inputs"]] == pytest.approx(list(monitoring.figures["value"]))
    assert len(rows["Notes"]) == sum(n.code != "scenario_ignored" for n in monitoring.notices)
    assert {row[7] for row in rows["Sources"]} == set(
        monitoring.vintages.query("used > 0")["sha256"]
    )


@pytest.mark.slow
def test_libreoffice_computes_the_same_totals(workbook, monitoring, calculated):
    again = calculated["published"]
    assert lines(again.parents[1] / "bare" / again.name)["net"][7] is None
    assert_forecast(again, monitoring)
    assert lines(again)["dbst"][11] == pytest.approx(lines(workbook(monitoring))["dbst"][11])


@pytest.mark.slow
def test_totals_follow_an_edit_and_never_take_a_gap_for_zero(calculated):
    before, after = lines(calculated["published"]), lines(calculated["edited"])
    assert after["net"][7] == pytest.approx(before["net"][7] + 70)
    assert after["levies"][7] == pytest.approx(before["stamp"][7] + 50)
    assert after["dbst"][8] == after["net"][8] == after["levies"][8] == "missing"


@pytest.mark.slow
def test_sums_of_hundreds_of_parts_stay_within_excels_limits(workbook, many, calculated):
    path = workbook(many)
    assert_forecast(path, many)
    with zipfile.ZipFile(path) as archive:
        formulas = re.findall(rb"<f>(.*?)</f>", archive.read("xl/worksheets/sheet2.xml"))
        assert b"Rows not shown" in archive.read("xl/sharedStrings.xml")
    assert sum(b"SUM(" in formula for formula in formulas) == 2 * 5
    assert all(len(formula) < 8192 and formula.count(b",") < 255 for formula in formulas)
    assert_forecast(calculated["many"], many)


def test_hostile_names_stay_text(workbook, hostile):
    path = workbook(hostile)
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    texts = {cell.value.strip() for cell in cells if cell.data_type == "s"}
    assert {*HOSTILE, f"Measure: {HOSTILE[0]}", "=1+1 &amp; '$x$'.csv"} <= texts
    assert all(re.match(r"=(IF\(|[A-Z]+\d)", cell.value) for cell in cells if cell.data_type == "f")
    assert not any(cell.hyperlink for cell in cells)
    with zipfile.ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    references = [node.text for node in parts["xl/charts/chart2.xml"].iterfind(".//{*}f")]
    assert references and all(text.startswith("Forecast!$") for text in references)


def test_computed_years_are_marked(workbook, filled):
    book = openpyxl.load_workbook(workbook(filled))
    assert cell_of(book, "dbst_jp", "F").font.italic
    assert not cell_of(book, "dbst_jp", "E").font.italic
    assert "provisionally split" in book["Forecast"]["A3"].value
    sheet = book["Actuals"]
    marked = [head.value for head, cell in zip(sheet[4], sheet[6], strict=True) if cell.font.italic]
    assert marked == [*map(str, range(1990, 2000)), "2025"]


@pytest.mark.slow
def test_the_bridge_is_there_for_every_tax_and_year(workbook, canton, canton_project):
    sheet = openpyxl.load_workbook(workbook(canton))["Bridge"]
    rows = {(row[1], row[3]): row[4:] for row in sheet.iter_rows(min_row=5, values_only=True)}
    tables = canton_project.bridge(as_of=TODAY).groupby(["series", "period"])
    assert len(rows) == len(tables) == 5 * 4
    for key, table in tables:
        start, *causes, value = (cell or 0 for cell in rows[key])
        assert causes[-len(table) :] == pytest.approx(list(table["amount"]))
        assert start + sum(causes) == pytest.approx(value)


@pytest.mark.slow
def test_round_to_rounds_the_overview_and_leaves_the_formulas_their_digits(workbook, seeland):
    path = workbook(seeland, "de")
    assert_forecast(path, seeland)
    rows = openpyxl.load_workbook(path)["Übersicht"].iter_rows(values_only=True)
    estimates = {row[1]: row[4] for row in rows if row[1] in seeland.settings.series}
    assert len(estimates) == 18 and not any(value % 0.5 for value in estimates.values())
    parts = seeland.settings.series["fiskalertrag"].parts
    assert sum(estimates[part] for part in parts) == estimates["fiskalertrag"]


def test_a_file_that_cannot_be_written_is_an_os_error(filled, tmp_path):
    with pytest.raises(OSError, match="absent"):
        write_workbook(filled, tmp_path / "absent" / "forecast.xlsx")


@pytest.mark.parametrize("language", ["de", "fr", "it"])
def test_a_translation_leaves_no_english(workbook, monitoring, language):
    book = openpyxl.load_workbook(workbook(monitoring, language), read_only=True)
    rows = (row for sheet in book for row in sheet.iter_rows(values_only=True))
    texts = {cell for row in rows for cell in row if isinstance(cell, str) and cell[0] != "="}
    book.close()
    assert english_in(" | ".join([*book.sheetnames, *texts]), monitoring) == []
