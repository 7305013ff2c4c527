"""Reads the tables of one sheet or text file, and says what it left out."""

from dataclasses import dataclass, field

from tasks.errors import listed
from tasks.ingest.parse.grid import Grid
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.body import Body, sort_rows
from tasks.ingest.parse.table.captions import Captions, read_captions, row_text
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.entries import Entries, Entry
from tasks.ingest.parse.table.header import find_headers
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout, lay_out
from tasks.ingest.parse.table.tiers import read_tiers


@dataclass
class Sheet:
    tables: int
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    missing: int = 0


def read_sheet(grid: Grid, labels: Labels, defaults: Defaults) -> Sheet:
    layouts = _layouts(grid, labels)
    sheet = Sheet(len(layouts))
    titles = list(range(layouts[0].top)) if layouts else []
    skipped = [row for row in titles if sum(map(is_number, grid.rows[row])) > 1]
    first: Captions | None = None
    for layout in layouts:
        _name_single_column(layout, labels, sheet.notes)
        body = sort_rows(layout, labels)
        after = [row for row in body.texts if not body.data or row > body.data[-1]]
        footnotes, next_titles = (after, []) if layout is layouts[-1] else _divide(layout, after)
        captions = read_captions(layout, body, titles, footnotes, labels)
        if first:
            _inherit(captions, first, layout, labels)
        first = first or captions
        entries = Entries(layout, captions, labels, defaults)
        sheet.entries += entries.read(body.data)
        sheet.missing += entries.missing
        sheet.notes += entries.notes + _ignored_columns(layout, body)
        skipped += body.texts + body.totals
        titles = next_titles
    if skipped:
        rows = (f"{grid.place(row)} ({quoted(row_text(grid, row))})" for row in sorted(skipped))
        sheet.notes.append(f"Took no figures from {listed(rows, 4)}.")
    return sheet


def _layouts(grid: Grid, labels: Labels) -> list[Layout]:
    """From the last table up, because a header's upper rows end the table above it."""
    headers, end = find_headers(grid), len(grid.rows)
    layouts = []
    for position, header in reversed(list(enumerate(headers))):
        layout = lay_out(grid, header, end, labels)
        read_tiers(layout, headers[position - 1].row + 1 if position else 0, labels)
        layouts.append(layout)
        end = layout.top
    return layouts[::-1]


def _divide(layout: Layout, between: list[int]) -> tuple[list[int], list[int]]:
    """Text between two tables: footnotes up to the first empty row, and titles after it."""
    numbers = layout.grid.numbers
    for position, row in enumerate(between):
        if numbers[row] - numbers[row - 1] > 1:
            return between[:position], between[position:]
    apart = between and numbers[between[-1] + 1] - numbers[between[-1]] > 1
    return (between, []) if apart else ([], between)


def _inherit(captions: Captions, first: Captions, layout: Layout, labels: Labels) -> None:
    """The sheet's title holds for later tables that have none of their own."""
    captions.published = captions.published or first.published
    if "unit" not in captions.stated and "unit" in first.doubts:
        captions.doubts.setdefault("unit", first.doubts["unit"])
    if "unit" in first.stated:
        captions.stated.setdefault("unit", first.stated["unit"])
    if "kind" in first.stated and "kind" not in captions.stated and not labels.given.kind:
        captions.doubts["title"] = Refusal(
            "it is open whether the kind of the first table also holds for this one. "
            "Write its kind above it.",
            layout.grid.place(layout.header.row),
        )


def _name_single_column(layout: Layout, labels: Labels, notes: list[str]) -> None:
    if "series" in layout.fields:
        return
    sheet, given = layout.grid.sheet, labels.given.series
    for column in layout.columns:
        if given and column.series and len(layout.columns) == 1 and not labels.knows(column.series):
            notes.append(f"The column {quoted(column.series)} was read as {given}.")
            column.series = ""
        elif not column.series and not given and sheet and labels.knows(sheet):
            column.series = labels.series(sheet)


def _ignored_columns(layout: Layout, body: Body) -> list[str]:
    grid, names = layout.grid, []
    for column in layout.ignored:
        cells = [cell for row in body.data if (cell := grid.rows[row][column]) != ""]
        if layout.head[column] != "":
            names.append(quoted(layout.head[column]))
        elif cells:
            names.append(f"{grid.column_name(column)} (no header)")
            amounts = any(is_number(cell) and not parse_period(cell) for cell in cells)
            if amounts and not layout.columns:
                raise layout.refusal("the values have no header. Head them `value`.", column)
    where = "" if grid.sheet is None else f" of sheet {grid.sheet}"
    return [f"Ignored columns{where}: {listed(names, 20)}."] if names else []
