import io
import math
import zipfile
from datetime import date

import openpyxl
import pytest

from tasks.errors import DataError
from tasks.ingest.parse import limits
from tasks.ingest.parse.workbook import looks_incomplete
from tests.tasks.ingest.readable import brief, noted, read_content, read_path, refusal, workbook

TABLE = [["Jahr", "a"], [2023, 1.5], [2024, 2]]


def _with_cell(folder, value, number_format=None, result=0):
    def finish(book):
        sheet, style = book.worksheets()[0], book.add_format({"num_format": number_format or "0"})
        if isinstance(value, str):
            sheet.write_formula("B3", value, style, result)
        else:
            sheet.write("B3", value, style)

    return workbook(folder, {"S": TABLE}, finish)


def test_sheets_titles_and_true_addresses(tmp_path):
    sheets = {
        "Info": [["Erstellt vom Steueramt"]],
        "Ertrag": [[], ["", "in 1000 Fr."], [], ["", "", 2023, "2024"], ["", "a", 1.5, "1'200"]],
        "Budget": [["Jahr", "a"], [date(2027, 1, 1), 3]],
        "vst": [["Jahr", "Wert"], [2024, 4]],
        "alt": TABLE,
    }
    content = workbook(tmp_path, sheets, lambda book: book.worksheets()[-1].hide())
    reading = read_content(tmp_path, content)
    assert brief(reading) == [
        "a actual 2023 1.5 kCHF",
        "a actual 2024 1200 kCHF",
        "a budget 2027 3 mCHF",
        "vst actual 2024 4 mCHF",
    ]
    assert reading.figures[1].place == "sheet Ertrag, cell D5"
    assert "without a table: Info" in noted(reading)
    assert "--sheet can name: alt" in noted(reading)
    assert len(read_content(tmp_path, content, sheet="ALT").figures) == 2
    assert "one of Info, Ertrag" in refusal(tmp_path, content, sheet="x")


def test_merged_labels_hold_for_their_rows_and_columns(tmp_path):
    def finish(book):
        book.worksheets()[0].merge_range("A2:A3", "a")
        book.worksheets()[1].merge_range("B1:C1", "Budget")

    sheets = {
        "A": [["series", "period", "value"], ["", 2023, 1], ["", 2024, 2]],
        "B": [[], ["", 2026, 2027], ["b", 3, 4]],
    }
    figures = read_content(tmp_path, workbook(tmp_path, sheets, finish)).figures
    assert [(f.series, f.kind) for f in figures] == [("a", "actual")] * 2 + [("b", "budget")] * 2


def test_a_per_cent_format_is_read_as_shown(tmp_path):
    assert brief(read_content(tmp_path, _with_cell(tmp_path, 0.018, "0.0%")))[1].endswith("1.8 %")
    assert read_content(tmp_path, _with_cell(tmp_path, 1.8, '0.0"%"')).figures[1].value == 1.8


def test_a_format_that_shows_thousands_needs_the_unit(tmp_path):
    content = _with_cell(tmp_path, 14_246_451, "#,##0,")
    assert "cell B3: the cell holds 14246451" in refusal(tmp_path, content)
    assert read_content(tmp_path, content, unit="CHF").figures[1].value == 14_246_451


@pytest.mark.parametrize(
    ("result", "text"), [("#DIV/0!", "#DIV/0!"), (0, "without a stored result")]
)
def test_a_formula_without_a_number_is_neither_missing_nor_zero(tmp_path, result, text):
    figure = read_content(tmp_path, _with_cell(tmp_path, "=B2*2", result=result)).figures[1]
    assert math.isnan(figure.value)
    assert text in figure.text


def test_a_formula_with_an_empty_result_is_not_missing(tmp_path):
    book = openpyxl.Workbook()
    for row in [*TABLE, [2025, "=B3*2"]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert math.isnan(read_path(tmp_path / "a.xlsx").figures[2].value)


def test_a_formulas_stored_result_counts(tmp_path):
    assert read_content(tmp_path, _with_cell(tmp_path, "=B2*2", result=3)).figures[1].value == 3


@pytest.mark.slow
def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(tmp_path):
    far = workbook(tmp_path, {"S": TABLE}, lambda book: book.worksheets()[0].write("XFD999999", 1))
    assert "Delete stray cells" in refusal(tmp_path, far)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "WHOLE_BYTES", "UNPACKED_BYTES", "ROWS", "CELLS"])
def test_limits_of_a_workbook(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "limit" in refusal(tmp_path, workbook(tmp_path, {"S": TABLE}))


@pytest.mark.parametrize("limit", ["WHOLE_BYTES", "LINE_CHARACTERS", "ROWS", "CELLS", "FIGURES"])
def test_limits_of_a_text(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert "limit" in refusal(tmp_path, "Jahr;a\n2023;1\n2024;2\n")


def test_a_half_copied_workbook(tmp_path):
    whole, path = workbook(tmp_path, {"S": TABLE}), tmp_path / "a.xlsx"
    for content, incomplete in (
        (whole, False),
        (whole[:-5], True),
        (whole[:900], True),
        (b"a", False),
    ):
        path.write_bytes(content)
        assert looks_incomplete(path) == incomplete
    assert "its end is missing" in refusal(tmp_path, whole[:900])


def test_each_kind_of_unreadable_file_is_told_apart(tmp_path):
    whole = workbook(tmp_path, {"S": TABLE})
    at = whole.index(b"xl/worksheets/sheet1.xml") + 60
    compound = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("a.csv", "Jahr;a")
    assert "damaged" in refusal(tmp_path, whole[:at] + b"\xff" * 8 + whole[at + 8 :])
    assert "password" in refusal(tmp_path, compound + "EncryptedPackage".encode("utf-16-le"))
    assert "old Office file" in refusal(tmp_path, compound)
    assert "Unpack it" in refusal(tmp_path, archive.getvalue())
    assert "empty" in refusal(tmp_path, workbook(tmp_path, {"S": []}))
    assert "empty" in refusal(tmp_path, b"")
    with pytest.raises(DataError, match="cannot be read"):
        read_path(tmp_path / "absent.csv")
