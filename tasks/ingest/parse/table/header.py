"""Finds the header rows of a sheet. A sheet may hold several tables, one below the other."""

from itertools import pairwise
from typing import NamedTuple

from tasks.ingest.parse.grid import Grid, Row
from tasks.ingest.parse.numbers import MISSING, is_number
from tasks.ingest.parse.period_cells import PeriodCell, parse_period
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.parse.unit_words import split_unit
from tasks.ingest.parse.words import header_word

PERIOD_WORDS = ("year", "period", "quarter", "month")
_SEARCHED = 100  # rows


class Header(NamedTuple):
    row: int
    period_column: int | None  # None: the periods run across


def period_heading(cell: object) -> PeriodCell | None:
    """A period at the head of a column, where it may have a unit: "2024 (Mio. CHF)"."""
    if isinstance(cell, str):
        return parse_period(cell) or parse_period(split_unit(cell, "CHF")[0])
    return parse_period(cell)


def find_headers(grid: Grid) -> list[Header]:
    first = _first_header(grid)
    if first is None:
        return []
    headers = [first]
    for index in range(first.row + 1, len(grid.rows)):
        row, last = grid.rows[index], headers[-1]
        if last.period_column is not None and parse_period(row[last.period_column]):
            continue
        if index == last.row + 1 and last.period_column is not None:
            continue  # a header of two rows
        column = _named_period_column(row)
        if column is not None and _periods_below(grid, index, column):
            headers.append(Header(index, column))
        elif _runs_across(row) and _starts_table(grid, index, last):
            headers.append(Header(index, None))
    return headers


def _first_header(grid: Grid) -> Header | None:
    searched = grid.rows[:_SEARCHED]
    for index, row in enumerate(searched):
        column = _named_period_column(row)
        if column is not None and (_periods_below(grid, index, column) or _is_long(row)):
            return Header(index, column)
    # Only the periods themselves tell. This search ends where the numbers begin.
    for index, row in enumerate(searched):
        if _runs_across(row):
            return Header(index, None)
        if (column := _unnamed_period_column(grid, index)) is not None:
            return Header(index, column)
        if any(is_number(cell) and not parse_period(cell) for cell in row[1:]):
            break
    for index, (row, below) in enumerate(pairwise(searched)):
        columns = _period_columns(row)
        if len(columns) == 1 and columns[0] > 0 and not _numbers_besides(row, columns):
            cell = below[columns[0]]
            named = header_word(row[0]) == "series"
            if is_number(cell) and (named or not parse_period(cell)):
                return Header(index, None)
    # A header without periods below it: the body then says what is wrong with them.
    columns_named = enumerate(map(_named_period_column, searched))
    return next((Header(index, at) for index, at in columns_named if at is not None), None)


def _named_period_column(row: Row) -> int | None:
    words = [header_word(cell) for cell in row]
    if len(row) - row.count("") < 2 or any(parse_period(cell) for cell in row):
        return None
    return next((words.index(word) for word in PERIOD_WORDS if word in words), None)


def _is_long(row: Row) -> bool:
    return any(header_word(cell) == "value" for cell in row)


def _periods_below(grid: Grid, index: int, column: int) -> bool:
    return any(parse_period(row[column]) for row in grid.rows[index + 1 : index + 6])


def _unnamed_period_column(grid: Grid, index: int) -> int | None:
    """Under a row of labels, the first column if it holds nothing but periods."""
    row, below = grid.rows[index], grid.rows[index + 1 : index + 6]
    data = [
        cells for cells in below if sum(map(is_number, cells)) + bool(_period_columns(cells)) > 1
    ]
    if not data or data[0] is not below[0] or any(map(is_number, row)) or _period_columns(row):
        return None
    if _in_sequence(data[0]) and not parse_period(data[0][0]):
        return None  # that row is the header
    for column in range(min(len(row), 4)):
        if all(parse_period(cells[column]) for cells in data):
            return column if any(cell != "" for cell in row[column + 1 :]) else None
    return None


def _period_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell != "" and period_heading(cell)]


def _numbers_besides(row: Row, columns: list[int]) -> bool:
    taken = set(columns)
    return any(is_number(cell) for column, cell in enumerate(row) if column not in taken)


def _runs_across(row: Row) -> bool:
    if not any(cell not in MISSING and period_heading(cell) for cell in row[:30]):
        return False
    columns = _period_columns(row)
    if len(columns) < 2:
        return False
    return not _numbers_besides(row, columns) or (len(columns) > 2 and _in_sequence(row))


def _in_sequence(row: Row) -> bool:
    """Whether the row's periods follow each other, as amounts near 2000 hardly do."""
    cells = [found for cell in row if cell != "" and (found := period_heading(cell))]
    if any(len(cell.period) != 4 or cell.kind for cell in cells):
        return len(cells) > 1
    years = sorted({int(cell.period) for cell in cells})
    return len(years) > 1 and years[-1] - years[0] == len(years) - 1


def _starts_table(grid: Grid, index: int, last: Header) -> bool:
    """Whether a row of what may be years is a header, and not amounts near 2000."""
    row, head = grid.rows[index], grid.rows[last.row]
    columns = _period_columns(row)
    labels = [cell for cell in row[: columns[0]] if cell != ""]
    if last.period_column is not None:
        return _in_sequence(row)
    if all(header_word(cell) or cell in head for cell in labels):
        return bool(labels) or _in_sequence(row)
    if not _in_sequence(row):
        return False
    if [row[column] for column in columns] == [head[column] for column in _period_columns(head)]:
        return True
    above = grid.rows[index - 1]
    apart = grid.numbers[index] - grid.numbers[index - 1] > 1 or not any(map(is_number, above))
    if not all(is_number(row[column]) for column in columns):
        return True  # such as 2025Q3 or Budget 2027
    if (apart and index > last.row + 1) or len({row[column] for column in columns}) > 3:
        raise Refusal(
            "this row may hold amounts or the years of another table. If it is a header, write "
            "`series` in its first cell. If not, give the table with the years down.",
            grid.place(index),
        )
    return False
