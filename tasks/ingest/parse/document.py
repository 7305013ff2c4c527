"""A file, opened as what its bytes say that it is."""

import json
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

from tasks.errors import listed
from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import Grid
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.text import Text
from tasks.ingest.parse.workbook import ZIP_START, Workbook
from tasks.ingest.parse.xls import COMPOUND_START

_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "a gzip archive", b"\x89PNG": "a picture"}


class Document:
    """One of `book`, `text` and `json` is set."""

    def __init__(self, path: Path, sheet: str | None = None) -> None:
        self.book: Workbook | None = None
        self.text: Text | None = None
        self.json: object = None
        self.sheet = sheet
        limits.check_size(path.stat().st_size, limits.FILE_BYTES, "the file")
        with path.open("rb") as file:
            start = file.read(4096)
        if start.startswith((ZIP_START, COMPOUND_START)):
            self.book = Workbook(path)
            self.sheet = None if sheet is None else _sheet_named(sheet, self.book.sheets)
        elif other := [name for mark, name in _OTHER_FORMATS.items() if start.startswith(mark)]:
            raise Refusal(f"this is {other[0]}, not a table. Give the figures as CSV or xlsx.")
        elif (answer := _json(path, start)) is not None:
            self.json = answer
        else:
            self.text = Text(path)
            if not self.text.start:
                raise Refusal("the file is empty. Save, copy or download it again.")
            if self.text.start.lower().startswith(
                ("<!doctype", "<html", "<?xml", "<head", "<table")
            ):
                raise Refusal(
                    "this is a web page or XML, not a table: perhaps a login or an error page. "
                    "Download the file itself, or save it as CSV or xlsx."
                )

    @cached_property
    def first_rows(self) -> list[list[str]]:
        """The top of a text file, in lower case. Cheap for a file of any size."""
        rows = islice(self.text.rows(), 20) if self.text else ()
        return [[cell.casefold() for cell in cells] for _, cells in rows]

    def header_with(self, names: Iterable[str]) -> list[str]:
        """The first of those rows that has all these cells, or else an empty one."""
        return next(filter(set(names).issubset, self.first_rows), [])

    def grids(self) -> Iterator[Grid]:
        """The text, or the sheet asked for, or all visible sheets."""
        if self.text:
            yield self.text.grid()
        elif self.book:
            for name in self.book.sheets:
                if name == self.sheet or (self.sheet is None and name not in self.book.hidden):
                    yield self.book.grid(name)


def _sheet_named(wanted: str, sheets: list[str]) -> str:
    for name in sheets:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    raise Refusal(f"there is no sheet {quoted(wanted)}. Give --sheet one of {listed(sheets, 12)}.")


def _json(path: Path, start: bytes) -> object:
    opening = b"".join(start.removeprefix(b"\xef\xbb\xbf").split())[:2]
    if opening not in (b"[{", b'{"', b"[]", b"{}"):
        return None
    limits.check_size(path.stat().st_size, limits.JSON_BYTES, "the JSON file")
    try:
        return json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise Refusal(f"the JSON is damaged or cut off ({error}). Download it again.") from None
