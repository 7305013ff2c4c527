"""Writes small files and reads them, for the tests of the readers."""

from datetime import date

import pytest
import xlsxwriter

from tasks.errors import DataError
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context, Given
from tasks.project.sources import Maps

TODAY = date(2026, 12, 21)
NAMES = {"dbst_np": "dbst_np", "vst": "vst", "verrechnungssteuer": "vst"}


def read_path(path, name=None, maps=None, project_unit="mCHF", start=1, **given):
    context = Context(
        file_name=name or path.name,
        today=TODAY,
        given=Given(**given),
        names=NAMES,
        project_unit=project_unit,
        fiscal_year_start=start,
        reader_version=READER_VERSION,
        maps=Maps(**(maps or {})),
    )
    return read_file(path, context)


def read_content(folder, content, name="figures.csv", **options):
    """The file on disk has no telling name, like an archived copy."""
    path = folder / "copy"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_path(path, name, **options)


def refusal(folder, content, **options):
    with pytest.raises(DataError) as caught:
        read_content(folder, content, **options)
    assert "fiskal failed" not in str(caught.value)
    return str(caught.value)


def workbook(folder, sheets, finish=None):
    """The bytes of a workbook. `finish` gets it before it is closed."""
    path = folder / "made.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(book)
    return path.read_bytes()


def brief(reading):
    return [f"{f.series} {f.kind} {f.period} {f.value:.12g} {f.unit}" for f in reading.figures]


def noted(reading):
    return " ".join(reading.notes)
