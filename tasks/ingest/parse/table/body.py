"""Sorts a table's rows into those with figures and those with text, and refuses slipped cells."""

import re
from dataclasses import dataclass, field

from tasks.ingest.parse.grid import Cell, Row, written
from tasks.ingest.parse.numbers import is_number, meant_as_value
from tasks.ingest.parse.period_cells import (
    Part,
    is_closing_period,
    labelled_year,
    parse_part,
    parse_period,
)
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.table.unparsed_cells import is_footnote, unknown_head
from tasks.ingest.parse.words import header_word, is_total, without_status


@dataclass
class Body:
    data: list[int] = field(default_factory=list)
    texts: list[int] = field(default_factory=list)  # subheadings and footnotes
    totals: list[int] = field(default_factory=list)  # sums over the periods
    # What a row of figures says about their period; its year may stand in a row above.
    when: dict[int, tuple[Cell, Part | None]] = field(default_factory=dict)


def sort_rows(layout: Layout, labels: Labels) -> Body:
    body, rows = Body(), layout.grid.rows
    values = [column.index for column in layout.columns]
    period, part_at = layout.header.period_column, layout.fields.get("part")
    odd: list[tuple[int, int]] = []  # cells where a period is due
    year: Cell = ""
    for index in layout.body:
        row = rows[index]
        cell, part = ("" if period is None else row[period]), None
        if part_at is not None:
            part = parse_part(row[part_at], layout.season)
            if layout.season == 12 and is_closing_period(row[part_at]):
                part = _closing_month(layout, index, labels)
            cell = year if cell == "" and part else cell
        elif period is not None and year != "" and not parse_period(cell):
            part = parse_part(cell)  # "Jan" under "2024"
            cell = year if part else cell
        parsed = parse_period(cell)
        if parsed and len(parsed.period) == 4 and not parsed.part:
            year = cell
        if period is None:
            is_data = not is_footnote(row) and _has_values(layout, row, values, labels)
            dated = is_data and (part_at is None or bool(part))
        else:
            dated, is_note = bool(parsed) and (part_at is None or bool(part)), is_footnote(row)
            is_data = dated and not is_note
            is_data = is_data or ((dated or not is_note) and any(is_number(row[i]) for i in values))
        if dated and is_data:
            body.data.append(index)
            body.when[index] = cell, part
        elif not is_data and (layout.across or is_footnote(row) or not has_lost_its_cells(row)):
            if not _is_empty_series(layout, row):
                body.texts.append(index)
        elif _is_total(layout, row):
            body.totals.append(index)
        else:
            odd.append(
                (
                    index,
                    part_at if part_at is not None and (parsed or period is None) else period or 0,
                )
            )
    if odd:
        raise _no_period(layout, body, odd)
    if layout.grid.sheet is None:
        check_lengths(layout, body.data)
    if layout.across:
        _refuse_other_table(layout, body, values)
    return body


def _closing_month(layout: Layout, index: int, labels: Labels) -> Part:
    if labels.given.add:
        return Part(12, 12)
    column = layout.fields["part"]
    number = written(layout.grid.rows[index][column])
    raise Refusal(
        f"period {number} is no month: ledgers use it for the closing entries of a year. To add "
        f"it to the year's last month, {rerun('--add')}. To leave it out, give "
        f"`{flags('skip', number)}`.",
        layout.grid.place(index, column),
        "closing_period",
        number=number,
    )


def _has_values(layout: Layout, row: Row, values: list[int], labels: Labels) -> bool:
    cells = [row[i] for i in values if row[i] != ""]
    if any(cell in labels.missing or meant_as_value(cell) for cell in cells):
        return True
    return bool(cells) and any(labels.knows(written(row[i])) for i in layout.names if i >= 0)


def _is_empty_series(layout: Layout, row: Row) -> bool:
    """A row with all the labels of a series is no subheading, though it has no figure."""
    stub = row[: layout.columns[0].index] if layout.across and layout.columns else []
    return len(stub) > 2 and "" not in stub


def _is_total(layout: Layout, row: Row) -> bool:
    last = max(layout.fields.get("period", 0), layout.fields.get("part", 0))
    return any(map(is_total, row[: last + 1]))


def _no_period(layout: Layout, body: Body, odd: list[tuple[int, int]]) -> Refusal:
    index, column = odd[0]
    cells = [layout.grid.rows[row][at] for row, at in odd]
    if column != layout.fields.get("part") and labelled_year(cells[0]):
        return Refusal.asking(unknown_head(layout, column, index))
    if column == layout.fields.get("part"):
        cause = f"{quoted(cells[0])} is no quarter or month of a year. Write its name or number"
    else:
        cause = "the period is missing" if cells[0] == "" else f"{quoted(cells[0])} is not a period"
        cause += ". Write one like 2025, 2025Q3 or 2025-09, and separate the cells as in the header"
    if body.data and "" not in cells and len(set(cells)) < 5:
        cause += f". To leave such rows out, {rerun(flags('skip', *dict.fromkeys(cells)))}"
    elif body.data and body.data[-1] < index:
        cause += f". To end the table above it, {rerun(layout.option_for(body.data[-1]))}"
    return Refusal(f"{cause}.", layout.grid.place(index, column))


def _refuse_other_table(layout: Layout, body: Body, values: list[int]) -> None:
    """The rows of a table without periods must not pass as more rows of this one."""
    grid = layout.grid
    for index in body.texts:
        if not body.data or not body.data[0] < index < body.data[-1]:
            continue
        row, apart = grid.rows[index], grid.numbers[index] - grid.numbers[index - 1] > 1
        heads = [i for i in values if re.search(r"\w", without_status(written(row[i])))]
        is_head = row[0] != "" and (header_word(row[0]) or row[0] == layout.head[0])
        if heads and (is_head or (apart and (len(heads) > 1 or row[0] != ""))):
            last = max(row for row in body.data if row < index)
            raise Refusal(
                f"{quoted(row[heads[0]])} seems to head another table, without periods. To read "
                f"only the one above it, {rerun(layout.option_for(last))}.",
                grid.place(index, heads[0]),
            )


def has_lost_its_cells(row: Row) -> bool:
    """A row of figures with another delimiter, or shifted, must not pass as a footnote."""
    cells = [part for cell in row for part in re.split(r"[;\t|,]", written(cell))]
    numbers = [cell.strip() for cell in cells if is_number(cell.strip())]
    return len(numbers) > 1 and any(map(parse_period, numbers))


def check_lengths(layout: Layout, data: list[int]) -> None:
    """A comma inside a number, or a lost delimiter, moves values into other columns."""
    grid = layout.grid
    used = [
        *layout.fields.values(),
        *layout.names,
        *layout.units,
        *layout.aside,
        *(column.index for column in layout.columns),
    ]
    used += [index for index, cell in enumerate(layout.head) if cell != ""]
    in_file = len(layout.head) - grid.added
    headed = max(index for index in used if index < in_file) + 1
    width = grid.lengths[layout.header.row]
    needed = min((column.index for column in layout.columns), default=0) + 1
    # Some programs leave out empty cells at the end of a line, but then of other lines too.
    regular = len(data) > 1 and all(grid.lengths[index] >= headed for index in data[:-1])
    some_fit = any(grid.lengths[index] == width for index in data)
    for index in data:
        length = grid.lengths[index]
        if length > headed:
            extra = [cell for cell in grid.rows[index][headed:in_file] if cell != ""]
            split = grid.delimiter == "," and any(map(is_number, extra[:1]))
            if not extra and length > width and grid.delimiter == "," and some_fit:
                raise Refusal(
                    "the line has more cells than the header and other lines. If a number holds "
                    "a comma, put it in quotes; else delete the comma at the end.",
                    grid.place(index),
                )
            if split or (extra and length > width):
                raise Refusal(
                    f"{quoted(extra[0])} stands beyond the header's last column. If a number or "
                    f"a name holds a {grid.delimiter!r}, put it in quotes; else head the column.",
                    grid.place(index),
                )
        elif length < needed or (length < headed and index == len(grid.rows) - 1 and regular):
            raise Refusal(
                f"the line has {length} cells and the header {headed}: the file may be cut "
                f"off. Get it again, or end the line with a {grid.delimiter!r} per empty cell.",
                grid.place(index),
            )
