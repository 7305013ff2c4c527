"""One workbook, saved by LibreOffice as xls and ods too."""

import io
import zipfile
from pathlib import Path

import pytest

from tasks.errors import DataError
from tasks.ingest.parse import limits
from tests.tasks.ingest.readable import brief, read_content, refusal

FORMATS = pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])


def content(form):
    return (Path(__file__).with_name("cases") / f"formats.{form}").read_bytes()


@FORMATS
def test_cells_mean_what_they_show(tmp_path, form):
    reading = read_content(tmp_path, content(form))
    assert brief(reading) == [
        "Einkommen actual 2023 410.5 mCHF",
        "Einkommen actual 2024 425 mCHF",
        "Anteil actual 2023 1.8 %",
        "Anteil actual 2024 2 %",
        "4000.10 actual 2023 7 mCHF",
        "4000.10 actual 2024 14 mCHF",
        "Zoll actual 2024-01 4100 EUR",
        "Zoll actual 2024-02 8200 EUR",
    ]
    assert reading.figures[1].place == "sheet Erträge, cell C4"


@FORMATS
def test_an_error_is_not_missing(tmp_path, form):
    (figure,) = read_content(tmp_path, content(form), sheet="Fehler").figures
    assert figure.text == "#DIV/0!"


@FORMATS
@pytest.mark.parametrize("limit", ["WHOLE_BYTES", "ROWS", "CELLS", "FIGURES"])
def test_the_limits_hold(tmp_path, monkeypatch, form, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "limit" in refusal(tmp_path, content(form))


def test_a_small_ods_that_repeats_a_cell_without_end(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content("ods"))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            row = b'<table:table-row table:number-rows-repeated="900000" '
            cell = b'<table:table-cell table:number-columns-repeated="9000" office:value-type'
            data = old.read(name).replace(b"<table:table-row ", row, 1)
            new.writestr(name, data.replace(b"<table:table-cell office:value-type", cell, 1))
    assert "Delete stray cells" in refusal(tmp_path, packed.getvalue())


@pytest.mark.parametrize("form", ["xls", "ods"])
def test_a_file_that_is_cut_off_is_refused_or_whole(tmp_path, form):
    whole = content(form)
    expected = brief(read_content(tmp_path, whole))
    for length in range(100, len(whole), len(whole) // 25):
        try:
            assert brief(read_content(tmp_path, whole[:length])) == expected
        except DataError as error:
            assert "fiskal failed" not in str(error)
