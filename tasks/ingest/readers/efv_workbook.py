"""The EFV's statistics workbook for the Confederation, a canton or its municipalities."""

import re
from datetime import date
from itertools import islice

from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import Grid, written
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.readers.edition import Edition, YearCell, year_in
from tasks.ingest.readers.efv_accounts import SOURCE, accounts_of, add_accounts, body_named
from tasks.ingest.reading import Context, Reading

_SHEETS = ("einnahmen", "recettes")
_TITLE = re.compile(r"(?:Einnahmen|Recettes)\s+[-–—]\s+(.+)", re.I)
_DATE = re.compile(r"(?:Publikationsdatum|Date de publication)\s*:?\s*(.*)", re.I)
_PUBLISHER = "finstat@efv.admin.ch"


def recognises(document: Document) -> bool:
    if not document.book:
        return False
    if any(_PUBLISHER in text for grid in islice(document.grids(), 1) for text, _ in _top(grid)):
        return True
    grid = _receipts(document)
    if not grid or document.sheet not in (None, grid.sheet):
        return False
    return bool(_match(grid, _TITLE)) and {"400", "401"} <= set(_codes(grid))


def read(document: Document, context: Context) -> Reading:
    grid = _receipts(document)
    if not grid or not (title := _match(grid, _TITLE)):
        raise Refusal(
            "this workbook of the EFV has no sheet `einnahmen` with a title such as "
            '"Einnahmen – Bund". Use its German or French workbook as it came.'
        )
    if not (body := body_named(title[0])):
        raise Refusal(
            f"{quoted(title[0])} is neither the Confederation nor one canton alone, nor its "
            "municipalities together. Use the workbook of one of those, or read this one as a "
            "table, with --sheet, --range and --series-from.",
            title[1],
        )
    edition = Edition("efv-workbook", SOURCE, context, _published(grid))
    if document.sheet not in (None, grid.sheet):
        edition.note(f"The EFV's receipts are in sheet {grid.sheet}, so --sheet was ignored.")
    accounts = accounts_of(body, context.maps.efv)
    unit, years = _header(grid)
    cells = [
        YearCell(accounts[code], year, grid.rows[index][column], unit, grid.place(index, column))
        for index, code in enumerate(_codes(grid))
        if code in accounts
        for column, year in years.items()
    ]
    add_accounts(edition, edition.numbered(cells), set(accounts.values()))
    return edition.reading


def _receipts(document: Document) -> Grid | None:
    assert document.book
    names = [name for name in document.book.sheets if name.strip().casefold() in _SHEETS]
    return document.book.grid(names[0]) if names else None


def _top(grid: Grid) -> list[tuple[str, str]]:
    return [
        (cell, grid.place(index, column))
        for index, row in enumerate(grid.rows[:8])
        for column, cell in enumerate(row[:5])
        if cell and isinstance(cell, str)
    ]


def _match(grid: Grid, pattern: re.Pattern[str]) -> tuple[str, str] | None:
    """What the pattern's group holds in the lines above the table, and the place."""
    matches = ((pattern.fullmatch(text), place) for text, place in _top(grid))
    return next(((match[1], place) for match, place in matches if match), None)


def _codes(grid: Grid) -> list[str]:
    """Each row's account, from the first column that has content."""
    width = len(grid.rows[0])
    column = next(i for i in range(width) if any(row[i] != "" for row in grid.rows))
    return [written(row[column]) for row in grid.rows]


def _published(grid: Grid) -> date | None:
    if not (dated := _match(grid, _DATE)):
        return None
    if len(days := possible_days(dated[0])) != 1:
        raise Refusal(f"{quoted(dated[0])} is not a date. Write it like 31.08.2023.", dated[1])
    return days[0]


def _header(grid: Grid) -> tuple[str, dict[int, int]]:
    """The unit, and the year of each column to its right."""
    for index, row in enumerate(grid.rows[:10]):
        for column, cell in enumerate(row[:-1]):
            if (unit := parse_unit(written(cell), "CHF")) and parse_period(row[column + 1]):
                headed = [i for i in range(column + 1, len(row)) if row[i] != ""]
                return unit, {i: year_in(row[i], grid.place(index, i)) for i in headed}
    raise Refusal(
        'no row has a unit, such as "1 000 CHF", followed by years. Use the workbook as it came.',
        f"sheet {grid.sheet}",
    )
