"""Finds all header rows of a sheet, which may hold several tables, one below the other."""

from tasks.ingest.parse.grid import Grid, written
from tasks.ingest.parse.numbers import MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, rerun
from tasks.ingest.parse.table.header import first_header, heads_years_across
from tasks.ingest.parse.table.header_signs import (
    count_values,
    in_sequence,
    is_long,
    named_period_column,
    numbers_besides,
    period_columns,
    periods_below,
    runs_across,
)
from tasks.ingest.parse.table.layout import Header
from tasks.ingest.parse.table.unparsed_cells import is_footnote
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.parse.words import header_word, kind_word


def find_headers(grid: Grid, period_from: str | None) -> list[Header]:
    first = first_header(grid, period_from)
    if first is None:
        return []
    headers = [first]
    for index in range(first.row + 1, len(grid.rows)):
        if header := _next_header(grid, index, headers[-1]):
            headers.append(header)
    return headers


def _next_header(grid: Grid, index: int, last: Header) -> Header | None:
    row, period = grid.rows[index], last.period_column
    if period is not None and (parse_period(row[period]) or index == last.row + 1):
        return None
    column = named_period_column(row)
    if column is not None and periods_below(grid, index, column):
        return None if heads_years_across(grid, index, column) else Header(index, column)
    if runs_across(row):
        return Header(index, None) if _starts_table(grid, index, last) else None
    if period is not None:
        return Header(index, period) if _heads_anew(grid, index, last, period) else None
    again = row[0] != "" and row[0] == grid.rows[last.row][0]
    columns = period_columns(row) if again else []
    return Header(index, None) if columns and not numbers_besides(row, columns) else None


def _heads_anew(grid: Grid, index: int, last: Header, period: int) -> bool:
    """Whether a row of words between rows of figures heads each of their columns."""
    row, (above, *below) = grid.rows[index], grid.rows[index - 1 : index + 2 : 2]
    if not below or not parse_period(below[0][period]) or is_long(grid.rows[last.row]):
        return False
    heads = [row[i] for i, cell in enumerate(below[0]) if i != period and count_values([cell])]
    if not heads or is_footnote(row) or (len(heads) == 1 and row[period] == ""):
        return False
    if any(
        c in MISSING or meant_as_value(c) or kind_word(c) or parse_unit(written(c), "CHF")
        for c in heads
    ):
        return False
    return any(parse_period(cells[period]) for cells in (above, *grid.rows[last.row : index][-9:]))


def _starts_table(grid: Grid, index: int, last: Header) -> bool:
    """Whether a row of what may be years is a header, and not amounts near 2000."""
    row, head = grid.rows[index], grid.rows[last.row]
    columns = period_columns(row)
    labels = [cell for cell in row[: columns[0]] if cell != ""]
    if last.period_column is not None:
        return in_sequence(row)
    if all(header_word(cell) or cell in head for cell in labels):
        return bool(labels) or in_sequence(row)
    if not in_sequence(row):
        return False
    if [row[column] for column in columns] == [head[column] for column in period_columns(head)]:
        return True
    above = grid.rows[index - 1]
    apart = grid.numbers[index] - grid.numbers[index - 1] > 1 or not any(map(is_number, above))
    if not all(is_number(row[column]) for column in columns):
        return True  # such as 2025Q3 or Budget 2027
    if (apart and index > last.row + 1) or len({row[column] for column in columns}) > 3:
        area = grid.area(last.row, 0, index - 1, len(row) - 1)
        raise Refusal(
            "this row may hold amounts or the years of another table. If it is a header, write "
            f"`series` in its first cell, or read one table at a time: {rerun(f'--range {area}')}. "
            "If not, give the table with the years down.",
            grid.place(index),
        )
    return False
