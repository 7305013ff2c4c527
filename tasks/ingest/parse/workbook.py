"""A workbook as grids: xlsx, xls or ods."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tasks.ingest.parse import limits
from tasks.ingest.parse.cell_metadata import (
    ENTRY_NAME,
    PASSWORD,
    CellMetadata,
    Package,
    as_formatted,
)
from tasks.ingest.parse.grid import Area, Cell, Grid, Row, tidy
from tasks.ingest.parse.ods import Ods
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.xls import COMPOUND_START, Xls
from tasks.ingest.parse.xlsx import Xlsx

ZIP_START = b"PK\x03\x04"
_REFERENCE = re.compile(r"(?:'(.+)'|([^']+))!(\$?[A-Z]+\$?[0-9]+:\$?[A-Z]+\$?[0-9]+)")


def looks_incomplete(path: Path) -> bool:
    """Whether this is a workbook without its end, as while it is being copied."""
    try:
        with path.open("rb") as file:
            if file.read(4) != ZIP_START:
                return False
            file.seek(max(0, path.stat().st_size - 65_557))  # the end record and longest comment
            return b"PK\x05\x06" not in file.read()[:-18]
    except OSError:
        return False


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise Refusal(
            f"the workbook is damaged ({error}). Download or copy it again, in binary mode, "
            "or let Excel repair it."
        ) from error


class Workbook:
    def __init__(self, path: Path) -> None:
        limits.check_size(path.stat().st_size, limits.WHOLE_BYTES, "the workbook")
        if looks_incomplete(path):
            raise Refusal("the workbook is damaged: its end is missing. Download or copy it again.")
        data = path.read_bytes()  # no handle stays open, so Windows can move the file
        with _damage():
            self._package = Xls(data) if data.startswith(COMPOUND_START) else _unpack(data)
            self._book = CalamineWorkbook.from_filelike(BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        self._grids: dict[str, Grid] = {}
        self._cells = 0

    def entry(self) -> tuple[str, Area] | None:
        """The sheet and the cells in which a release's workbook takes new figures."""
        if not self._package.entry:
            return None
        match = _REFERENCE.fullmatch(self._package.entry)
        sheet = (match[2] or match[1].replace("''", "'")) if match else ""
        if not match or sheet not in self.sheets:
            raise Refusal(
                f"the name {ENTRY_NAME} refers to {quoted(self._package.entry)}, which is no range "
                "of cells. Take a fresh copy of the workbook, or give --sheet and --range."
            )
        return sheet, Area.of(match[3])

    def grid(self, name: str) -> Grid:
        if name not in self._grids:
            with _damage():
                self._grids[name] = self._read(name)
        return self._grids[name]

    def _read(self, name: str) -> Grid:
        metadata = self._package.metadata(name)  # first: it refuses what would not fit in memory
        sheet = self._book.get_sheet_by_name(name)
        rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        _restore(rows, metadata)
        self._cells += sum(map(len, rows))
        if self._cells > limits.CELLS:
            raise limits.too_many("cells", limits.CELLS)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or metadata.merged:
            if top < len(rows) and left < len(rows[top]):
                _spread(rows[top : bottom + 1], left)
        filled = [index for index, row in enumerate(rows) if row.count("") < len(row)]
        return Grid([rows[index] for index in filled], [index + 1 for index in filled], name)


def _unpack(data: bytes) -> Package:
    archive = ZipFile(BytesIO(data))
    parts = archive.infolist()
    names = {part.filename.lower().replace("\\", "/") for part in parts}
    if any(part.flag_bits & 1 for part in parts) or "encrypted-package" in names:
        raise Refusal(PASSWORD)
    unpacked = sum(part.file_size for part in parts)
    limits.check_size(unpacked, limits.UNPACKED_BYTES, "unpacked, the workbook")
    if broken := archive.testzip():
        raise ValueError(f"wrong checksum in {broken}")
    if "xl/workbook.xml" in names:
        return Xlsx(archive)
    if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
        return Ods(archive)
    raise Refusal(
        "this is a zip archive or a document, but no workbook. "
        "Unpack it, or save it as xlsx or CSV."
    )


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy(value).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime):
        return value.date()
    return value if isinstance(value, date) else str(value)


def _restore(rows: list[Row], metadata: CellMetadata) -> None:
    if metadata.texts:
        height = max(row for row, _ in metadata.texts) + 1
        width = max(max(column for _, column in metadata.texts) + 1, len(rows[0]) if rows else 0)
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
    for (row, column), text in metadata.texts.items():
        rows[row][column] = tidy(text).strip()
    for (row, column), code in metadata.formats.items():
        value = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        if isinstance(value, float):
            rows[row][column] = as_formatted(value, code)


def _spread(rows: list[Row], left: int) -> None:
    """A merged label holds for each of its rows. An amount must not be counted twice.

    Across columns the text stays in the first cell, as in a CSV export, and the header's reader
    carries it on.
    """
    label = rows[0][left]
    is_year = isinstance(label, float) and label.is_integer() and 1900 <= label <= 2100
    if isinstance(label, date) or is_year or (isinstance(label, str) and label[:1].isalpha()):
        for row in rows[1:]:
            row[left] = label
