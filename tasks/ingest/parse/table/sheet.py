"""Reads the tables of one sheet or text file, and accounts for all that it left out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tasks.errors import listed
from tasks.ingest.parse.dates import named_by
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import CALL, Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.blocks import Block
from tasks.ingest.parse.table.body import Body, sort_rows
from tasks.ingest.parse.table.captions import (
    Captions,
    read_captions,
    read_unit,
    row_text,
    without_guesses,
)
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.doubts import table_questions
from tasks.ingest.parse.table.entries import Entries, Entry
from tasks.ingest.parse.table.frame import lay_out
from tasks.ingest.parse.table.header import find_headers
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.table.sdmx import deletions
from tasks.ingest.parse.table.unparsed_cells import (
    numbered_titles,
    stray_cells,
    strays_beside,
    title_question,
    unparsed_refusal,
    unread_heads,
)
from tasks.ingest.parse.words import header_word
from tasks.ingest.reading import Reading
from tasks.units import split_amount


@dataclass
class Sheet:
    tables: int
    entries: list[Entry] = field(default_factory=list)
    missing: int = 0
    unaccounted: list[Refusal] = field(default_factory=list)


def read_sheet(block: Block, labels: Labels, defaults: Defaults, reading: Reading) -> Sheet:
    grid, layouts = block.grid, _layouts(block, labels)
    sheet = Sheet(len(layouts))
    titles = list(range(layouts[0].top if layouts else len(grid.rows)))
    titles = [row for row in titles if not any(labels.skips(c) for c in grid.rows[row] if c != "")]
    if not layouts and (strays := stray_cells(grid, titles)):
        sheet.unaccounted.append(unparsed_refusal(grid, strays, flags("skip", grid.sheet)))
    skipped: list[int] = []
    first: Captions | None = None
    for layout in layouts:
        if layout.fields.get("period") in layout.aside or (not layout.columns and layout.aside):
            titles = []
            continue  # --skip names the whole table
        if block.is_form:
            _drop_unfilled(layout)
        _name_single_column(layout, labels, reading.notes)
        body = sort_rows(layout, labels)
        after = [row for row in body.texts if not body.data or row > body.data[-1]]
        footnotes, next_titles = (after, []) if layout is layouts[-1] else _divide(layout, after)
        above = titles if first is None and labels.guesses else []
        numbered = numbered_titles(grid, above, labels)
        _account(layout, body, [] if numbered else above, sheet)
        if body.data:
            layout.questions += title_question(layout, numbered, body.data[-1])
        captions = read_captions(layout, body, titles, footnotes, labels)
        _inherit(captions, first, block, layout, labels)
        first = first or captions
        if not labels.guesses:
            captions = without_guesses(captions, labels, reading.notes)
        if len(layouts) > 1:
            _name_by_title(layout, captions, labels)
        entries = Entries(layout, body, captions, labels, defaults)
        with _may_be_skipped(layout, len(layouts) > 1):
            table_entries = entries.read(reading)
            _refuse_calendar_years(layout, entries, table_entries, labels)
        if labels.asks:
            reading.questions += layout.questions + table_questions(layout, table_entries, labels)
        if labels.given.period and not grid.added:
            reading.notes.append("The table has its own periods, so --period was ignored.")
        reading.deleted += deletions(layout, labels)
        sheet.entries += table_entries
        sheet.missing += entries.missing
        reading.notes += _ignored_columns(layout, body, table_entries)
        if table_entries:
            where = "" if grid.sheet is None else f" of sheet {grid.sheet}"
            reading.tables.append(f"{layout.area(body.data[-1])}{where}")
        skipped += numbered + body.texts + body.totals
        titles = next_titles
    if skipped:
        rows = (f"{grid.place(row)} ({quoted(row_text(grid, row))})" for row in sorted(skipped))
        reading.notes.append(f"Took no figures from {listed(rows, 4)}.")
    return sheet


def _layouts(block: Block, labels: Labels) -> list[Layout]:
    """From the last table up, because a header's upper rows end the table above it."""
    grid, end = block.grid, len(block.grid.rows)
    headers = [block.header] if block.header else find_headers(grid, labels.given.period_from)
    layouts = []
    for position, header in reversed(list(enumerate(headers))):
        start = headers[position - 1].row + 1 if position else 0
        try:
            layouts.append(lay_out(grid, header, range(start, end), labels, len(headers) == 1))
        except Refusal as refusal:
            if not position:
                raise
            first = lay_out(grid, headers[0], range(headers[1].row), labels, False)
            filled = (
                i
                for i in first.body
                if any(is_number(grid.rows[i][c.index]) for c in first.columns)
            )
            option = first.option_for(max(filled, default=first.top))
            refusal.text += f" To read only the first table, {rerun(option)}."
            raise
        end = layouts[-1].top
    return layouts[::-1]


def _drop_unfilled(layout: Layout) -> None:
    rows = layout.grid.rows
    layout.body = [i for i in layout.body if any(rows[i][c.index] != "" for c in layout.columns)]


def _account(layout: Layout, body: Body, titles: list[int], sheet: Sheet) -> None:
    refusal, questions = unread_heads(layout)
    layout.questions += questions
    if refusal:
        sheet.unaccounted.append(refusal)
    strays = stray_cells(layout.grid, titles) + strays_beside(layout, body.data, body.texts)
    if strays and layout.columns and not body.data:
        option = "--range CELLS" if layout.grid.sheet is None else flags("skip", layout.grid.sheet)
        sheet.unaccounted.append(unparsed_refusal(layout.grid, strays, option))
    elif strays and layout.columns:
        option = layout.option_for(body.data[-1])
        inside = {c for row, c in strays if row > layout.top and c < layout.columns[-1].index}
        if inside & {*layout.ignored}:
            option = flags("skip", *map(layout.name_of, sorted(inside & {*layout.ignored})))
        sheet.unaccounted.append(unparsed_refusal(layout.grid, strays, option))


def _divide(layout: Layout, between: list[int]) -> tuple[list[int], list[int]]:
    """Text between two tables: footnotes up to the first empty row, and titles after it."""
    numbers = layout.grid.numbers
    for position, row in enumerate(between):
        if numbers[row] - numbers[row - 1] > 1:
            return between[:position], between[position:]
    apart = between and numbers[between[-1] + 1] - numbers[between[-1]] > 1
    return (between, []) if apart else ([], between)


def _inherit(
    captions: Captions, first: Captions | None, block: Block, layout: Layout, labels: Labels
) -> None:
    """The sheet's title holds for tables that have none of their own."""
    if first is None:
        first = Captions()
        if not labels.given.unit:
            read_unit(first, list(block.around), [], labels)
    if not captions.years and (block.years == "fiscal" or not labels.given.range):
        captions.years = block.years if block.years == "fiscal" else first.years
    captions.published = captions.published or first.published
    captions.year_end = captions.year_end or next((t for t in block.around if named_by(t[0])), None)
    if "unit" not in captions.stated and "unit" in first.doubts:
        captions.doubts.setdefault("unit", first.doubts["unit"])
    if "unit" in first.stated:
        captions.stated.setdefault("unit", first.stated["unit"])
    if "kind" in first.stated and "kind" not in captions.stated and not labels.given.declares_kinds:
        captions.doubts["title"] = layout.refusal(
            "it is open whether the kind of the first table also holds for this one. "
            "Write its kind above it."
        )


def _refuse_calendar_years(
    layout: Layout, table: Entries, table_entries: list[Entry], labels: Labels
) -> None:
    """A project's years are all of one sort. Growth rates may be a calendar year's all the same."""
    said = table.years.headed or table.captions.years
    if (
        said != "calendar"
        or labels.first_month == 1
        or labels.given.period_from
        or labels.given.years
    ):
        return
    if any(len(entry.period) == 4 and split_amount(entry.facts.unit) for entry in table_entries):
        raise layout.refusal(
            "this table has calendar years, and the project's begin in another month "
            f"(fiscal_year_start = {labels.first_month}). Give months or quarters. To store "
            f"the years under their numbers all the same, {rerun('--years calendar')}.",
            None,
            "which_years",
        )


@contextmanager
def _may_be_skipped(layout: Layout, among_others: bool) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        corner = "" if layout.across else layout.head[layout.fields["period"]]
        if among_others and corner and not header_word(corner) and CALL not in refusal.text:
            refusal.text += f" To leave this table out, {rerun(flags('skip', corner))}."
        raise


def _name_single_column(layout: Layout, labels: Labels, notes: list[str]) -> None:
    if layout.names:
        return
    sheet, given = layout.grid.sheet, labels.given.series
    alone = len({column.series for column in layout.columns}) == 1
    for column in layout.columns:
        if given and column.series and alone and not labels.knows(column.series):
            notes.append(f"The column {quoted(column.series)} was read as {given}.")
            column.series = ""
        elif not column.series and not given and sheet and labels.knows(sheet):
            column.series = labels.series(sheet)


def _name_by_title(layout: Layout, captions: Captions, labels: Labels) -> None:
    """Among several tables of years and months, each has its series above it."""
    unnamed = not (layout.names or labels.given.series or any(c.series for c in layout.columns))
    if (
        unnamed
        and captions.title
        and ("part" in layout.fields or any(c.part for c in layout.columns))
    ):
        for column in layout.columns:
            column.series = labels.heading(captions.title)[0]


def _ignored_columns(layout: Layout, body: Body, entries: list[Entry]) -> list[str]:
    grid, names = layout.grid, []
    by_account = any(entry.facts.by_account for entry in entries)
    for column in layout.ignored:
        if by_account and column == layout.account:
            continue
        heads = (grid.rows[row][column] for row in layout.tiers)
        if head := layout.head[column] or next(filter(None, heads), ""):
            names.append(quoted(head))
        elif cells := [cell for row in body.data if (cell := grid.rows[row][column]) != ""]:
            names.append(f"{grid.column_name(column)} (no header)")
            amounts = any(is_number(cell) and not parse_period(cell) for cell in cells)
            if amounts and not layout.columns:
                raise layout.refusal("the values have no header. Head them `value`.", column)
    where = "" if grid.sheet is None else f" of sheet {grid.sheet}"
    return [f"Ignored columns{where}: {listed(dict.fromkeys(names), 20)}."] if names else []
