"""The parts of a file that are read: sheets, a range, or tables that stand side by side."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import Area, Cell, Grid, Row
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import labelled_year, parse_period
from tasks.ingest.parse.table.captions import Text, row_text
from tasks.ingest.parse.table.declared import declared_header, with_period
from tasks.ingest.parse.table.dialects import in_plain_form
from tasks.ingest.parse.table.header import first_header
from tasks.ingest.parse.table.header_signs import period_columns, runs_across
from tasks.ingest.parse.table.labels import Labels, key
from tasks.ingest.parse.table.layout import Header
from tasks.ingest.parse.table.unparsed_cells import amounts_in
from tasks.ingest.parse.words import folded, header_word, kind_word, year_sort

_SPOKEN = 300  # rows in which a sheet is taken to say what its years are


class Block(NamedTuple):
    grid: Grid
    around: tuple[Text, ...] = ()  # titles outside it, which may still give its unit
    years: str = ""  # "fiscal" or "calendar", if the sheet speaks of just one of them
    is_form: bool = False  # a release's sheet for new figures, with rows left empty
    header: Header | None = None  # if the options tell it; the block is then one table


def blocks(document: Document, labels: Labels) -> Iterator[Block]:
    given = labels.given
    if document.book and not (given.range or given.sheet) and (entry := document.book.entry()):
        yield Block(document.book.grid(entry[0]).cut(entry[1]), is_form=True)
        return
    for sheet in document.grids():
        if sheet.sheet is not None and labels.skips(sheet.sheet):
            continue
        words = (c for row in sheet.rows[:_SPOKEN] for c in row if isinstance(c, str) and c)
        block = Block(
            _reworded(in_plain_form(sheet, labels.currency, given.period_from), labels),
            years=year_sort(" ; ".join(dict.fromkeys(words))),
        )
        if given.range:
            area = Area.of(given.range)
            block = block._replace(grid=block.grid.cut(area), around=_around(sheet, area.top))
        if given.period and (dated := with_period(block.grid, given)):
            yield block._replace(grid=dated[0], header=dated[1])
            continue
        if not labels.guesses and (header := declared_header(block.grid, given)):
            yield block._replace(header=header)
            continue
        while split := _second_table(block.grid, given.period_from):
            grid, (top, column), last = block.grid, split, len(block.grid.rows) - 1
            block = block._replace(around=block.around or _around(grid, grid.numbers[top]))
            yield block._replace(grid=grid.cut(grid.area(0, 0, last, column - 1)))
            block = block._replace(grid=grid.cut(grid.area(0, column, last, len(grid.rows[0]) - 1)))
        yield block


def _reworded(grid: Grid, labels: Labels) -> Grid:
    """`rename` may also turn a file's word into a head, a period, a kind or a unit."""
    given = labels.given
    words = {
        key(old): new
        for old, new in given.rename.items()
        if header_word(new) not in ("", "series", "name", "remark")
        or parse_period(new)
        or (kind_word(new) and not given.kind_from)  # there it holds in that column alone
        or labels.unit(new)
    }
    if not words:
        return grid
    kinds = {folded(old): new for old, new in given.rename.items() if kind_word(new)}

    @cache
    def reworded(cell: str, is_title: bool) -> str:
        """A word for a kind is also found beside a year, and leaves the year as it is."""
        name, unit = labels.split(cell)
        if kinds and not is_title and (labelled := labelled_year(name)):
            plain = f" {folded(labelled[0])} "
            named = [old for old in kinds if old == folded(name) or f" {old} " in plain]
            if named:
                year = f"FY {labelled[1]}" if " fy " in plain else labelled[1]
                head = f"{kinds[max(named, key=len)]} {year}"
                return f"{head} ({unit})" if unit else head
        return words.get(key(cell), cell)

    rows: list[Row] = []
    for row in grid.rows:
        is_title = len(row) - row.count("") == 1
        rows.append([reworded(c, is_title) if isinstance(c, str) else c for c in row])
    return replace(grid, rows=rows)


def _around(sheet: Grid, top: int) -> tuple[Text, ...]:
    """The texts right above that row, and those that open or close the sheet."""
    every = range(len(sheet.rows))
    above = [index for index in every if sheet.numbers[index] < top]
    rows = []
    for run in (reversed(above), above, reversed(every[len(above) :])):
        for index in run:
            if amounts_in(sheet.rows[index]) or any(map(parse_period, sheet.rows[index])):
                break
            rows.append(index)
    return tuple((row_text(sheet, index), sheet.place(index)) for index in dict.fromkeys(rows))


def _second_table(grid: Grid, period_from: str | None) -> tuple[int, int] | None:
    """The header's row, and the column where a table with its own periods or labels begins."""
    if not (header := first_header(grid, period_from)):
        return None
    head, below = grid.rows[header.row], grid.rows[header.row + 1 : header.row + 30]
    first = header.period_column
    for column in range(
        period_columns(head)[0] + 1 if runs_across(head) and first is None else 2, len(head) - 1
    ):
        cells = [row[column] for row in below if row[column] != ""]
        apart = all(row[column - 1] == "" for row in (head, *below))
        if first is None:
            again = head[column] != "" and head[column] in head[: column - 1]
            if (apart or again) and _are_labels(cells, head, column):
                return header.row, column
        elif column > first + 1 and cells and all(map(parse_period, cells[:3])):
            again = head[column] == head[first] != ""
            if again or (apart and header_word(head[column])):
                has_stub = head[column - first : column] == head[:first]
                return header.row, column - first * has_stub
    return None


def _are_labels(cells: list[Cell], head: Row, column: int) -> bool:
    between = period_columns(head[:column]) and period_columns(head[column + 1 :])
    if not between or parse_period(head[column]):
        return False
    return bool(cells) and not any(map(is_number, cells))
