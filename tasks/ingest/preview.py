"""What ingesting a file would do, as data for a screen: its cells, figures and questions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from pathlib import Path

import pandas as pd

from tasks.errors import DataError
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import Row, cells_at, shown
from tasks.ingest.parse.refusal import Refusal, Unanswered
from tasks.ingest.result import Ingested, revisions
from tasks.ingest.store import Request, ingest_file
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.validate.finding import warning_lines
from tasks.validate.questions import Question

MOST_ROWS, MOST_COLUMNS = 500, 60
Position = tuple[int, int]  # the row's number, and the column's index from 0


@dataclass
class Sheet:
    name: str  # empty for a text file
    numbers: list[int]  # of the rows, as in the file
    rows: list[list[str]]
    cut: bool  # the file has more rows or columns
    read: set[Position] = field(default_factory=set)
    doubted: set[Position] = field(default_factory=set)


@dataclass
class Preview:
    outcome: str  # checked (it would be stored), unchanged, nothing or refused
    refusal: str
    questions: list[Question]  # those that refuse it, or else those that would stay open
    figures: pd.DataFrame
    notes: list[str]
    warnings: list[str]  # in the project's language, without the questions
    sheets: list[Sheet]

    @property
    def revisions(self) -> pd.DataFrame:
        return revisions(self.figures)


def preview(folder: Folder, settings: Settings, path: Path, request: Request) -> Preview:
    try:
        result = ingest_file(folder, settings, path, replace(request, dry_run=True))
    except DataError as error:
        return refused(path, error)
    return preview_of(path, result)


def refused(path: Path, error: DataError) -> Preview:
    questions = error.questions if isinstance(error, Unanswered) else []
    nothing = Ingested(path.name, "refused", questions=questions)
    return replace(preview_of(path, nothing), refusal=str(error))


def preview_of(path: Path, result: Ingested) -> Preview:
    sheets = {sheet.name: sheet for sheet in _sheets(path)}
    doubted = [place for question in result.questions for place in question.cells]
    for sheet, position in _positions(result.figures["place"], sheets):
        sheet.read.add(position)
    for sheet, position in _positions(doubted, sheets):
        sheet.doubted.add(position)
    warnings = warning_lines(result.warnings, result.words, len(result.warnings))
    return Preview(
        result.outcome,
        "",
        result.questions,
        result.figures,
        result.notes,
        warnings,
        [*sheets.values()],
    )


def sheet_around(path: Path, place: str, reach: int = 12) -> Sheet | None:
    """The rows about the first cell of a stored place, with the place's cells as `read`."""
    if not (first := next(cells_at(place), None)):
        return None
    name, number, _ = first
    try:
        rows = next(_numbered_rows(Document(path, name or None)))[1]
        near = takewhile(lambda row: row[0] <= number + reach, rows)
        sheet = _sheet(name, (row for row in near if row[0] >= number - reach))
    except (Refusal, OSError, StopIteration):
        return None
    sheet.read = {position for _, position in _positions([place], {name: sheet})}
    return sheet


def _numbered_rows(document: Document) -> Iterator[tuple[str, Iterable[tuple[int, Row]]]]:
    if document.text:  # as a stream, whatever its size
        yield "", ((number, [*row]) for number, row in document.text.rows())
        return
    for grid in document.grids():
        yield grid.sheet or "", zip(grid.numbers, grid.rows, strict=True)


def _sheets(path: Path) -> list[Sheet]:
    """None of a file that cannot be opened: its refusal says why."""
    try:
        return [_sheet(name, rows) for name, rows in _numbered_rows(Document(path))]
    except (Refusal, OSError):
        return []


def _sheet(name: str, numbered: Iterable[tuple[int, Row]]) -> Sheet:
    first = dict(islice(numbered, MOST_ROWS + 1))
    width = max(map(len, first.values()), default=0)
    numbers = [*first][:MOST_ROWS]
    rows = [
        [shown(cell) for cell in [*first[n], *[""] * width][: min(width, MOST_COLUMNS)]]
        for n in numbers
    ]
    return Sheet(name, numbers, rows, len(first) > MOST_ROWS or width > MOST_COLUMNS)


def _positions(places: Iterable[str], sheets: dict[str, Sheet]) -> Iterator[tuple[Sheet, Position]]:
    """A place without a column stands for its whole row."""
    for place in places:
        for name, number, column in cells_at(place):
            sheet = sheets.get(name)
            if sheet and sheet.numbers and sheet.numbers[0] <= number <= sheet.numbers[-1]:
                columns = range(len(sheet.rows[0])) if column is None else [column]
                yield from ((sheet, (number, index)) for index in columns)
