"""The figures table, and an office's own tables: long or wide, CSV or xlsx."""

from tasks.errors import listed
from tasks.ingest.parse import limits
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import written
from tasks.ingest.parse.numbers import Numbers
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.sheet import read_sheet
from tasks.ingest.reading import Context, Figure, Reading


def recognises(document: Document) -> bool:
    return document.json is None


def read(document: Document, context: Context) -> Reading:
    labels = Labels(context)
    defaults = Defaults(context, labels)
    entries: list[Entry] = []
    notes, without_table, missing, tables = [], [], 0, 0
    for grid in document.grids():
        sheet = read_sheet(grid, labels, defaults)
        entries += sheet.entries
        notes += sheet.notes
        missing += sheet.missing
        tables += sheet.tables
        if grid.rows and not sheet.tables:
            without_table.append(grid.sheet)
        if len(entries) > limits.FIGURES:
            raise limits.too_many("figures", limits.FIGURES)
    hidden = document.book.hidden if document.book and document.sheet is None else []
    if not tables and without_table:
        raise Refusal(
            "no table was found. It needs a header row: either series, period and value, or a "
            "column of years beside a column for each series, or the years across."
        )
    if not tables:
        raise Refusal("the file is empty: no visible cell has content. Save it again with figures.")
    if without_table:
        notes.append(f"Ignored sheets without a table: {listed(without_table)}.")
    if hidden:
        notes.append(f"Ignored hidden sheets, which --sheet can name: {listed(hidden)}.")
    if missing:
        notes.append(f"Skipped {missing} missing value{'s' * (missing > 1)}: empty, dash or dots.")
    numbers = Numbers(
        (entry.number for entry in entries if isinstance(entry.number, str)),
        context.given.decimal,
        document.text.delimiter if document.text else "",
        lambda text: next(entry.place for entry in entries if entry.number == text),
    )
    figures = [_figure(entry, numbers) for entry in entries]
    notes = list(dict.fromkeys(notes + numbers.notes + defaults.notes()))
    return Reading("table", figures, notes, defaults.dated_today)


def _figure(entry: Entry, numbers: Numbers) -> Figure:
    (series, kind, name, unit, published, source, lasting), period, number, cell, place = entry
    value, step = numbers.of(number)
    text = written(cell)
    return Figure(
        series, kind, period, name, value, unit, published, source, lasting, step, place, text
    )
