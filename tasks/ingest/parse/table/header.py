"""Finds the header rows of a sheet: the first by the surest sign, then those of further tables."""

from tasks.ingest.parse.grid import Grid, written
from tasks.ingest.parse.numbers import MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import labelled_year, parse_period
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.header_signs import (
    PERIOD_WORDS,
    count_values,
    in_sequence,
    is_long,
    named_period_column,
    numbers_besides,
    period_columns,
    periods_below,
    runs_across,
)
from tasks.ingest.parse.table.layout import Header, column_named
from tasks.ingest.parse.table.unparsed_cells import amounts_in, is_footnote
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.parse.words import header_word, kind_word, words_in

_SEARCHED = 100  # rows


def first_header(grid: Grid, period_from: str | None, end: int = _SEARCHED) -> Header | None:
    rows = range(min(end, len(grid.rows)))
    if period_from and (given := _as_given(grid, rows, period_from)):
        return given
    for search in (_by_word, _by_periods, _by_one_year, _by_any_sign):
        if header := search(grid, rows):
            above = any(map(amounts_in, grid.rows[: header.row]))
            return (above and first_header(grid, None, header.row)) or header
    return None


def _as_given(grid: Grid, rows: range, name: str) -> Header | None:
    for index in rows:
        column = column_named(grid, grid.rows[index], name)
        if column is None or parse_period(cell := grid.rows[index][column]):
            continue
        reach = 5 if written(cell).casefold() == name.casefold() else 1
        if periods_below(grid, index, column, reach):
            return Header(index, column)
    return None


def _by_word(grid: Grid, rows: range) -> Header | None:
    for index in rows:
        row = grid.rows[index]
        column = named_period_column(row)
        if column is not None and (periods_below(grid, index, column) or is_long(row)):
            if not heads_years_across(grid, index, column):
                return Header(index, column)
        elif header_word(row[0]) in PERIOD_WORDS and _has_codes_for_heads(grid, index):
            return Header(index, 0)
    return None


def _by_periods(grid: Grid, rows: range) -> Header | None:
    """Only the periods themselves tell. This search ends where the amounts begin."""
    for index in rows:
        row = grid.rows[index]
        if runs_across(row):
            return Header(index, None)
        if (column := _unnamed_period_column(grid, index)) is not None:
            worded = (i for i in range(max(index - 4, 0), index) if _is_lone_word(grid, i, column))
            return Header(index if row[column] != "" else next(worded, index), column)
        if any(amounts_in(row)):
            break
    return None


def _by_one_year(grid: Grid, rows: range) -> Header | None:
    """A single year across, or years with words, such as "Ertrag 2013"."""
    for index in rows:
        row, below = grid.rows[index], grid.rows[index + 1 : min(index + 4, rows.stop)]
        plain = period_columns(row)
        columns = plain or [i for i, cell in enumerate(row) if i and labelled_year(cell)]
        if not columns or len(plain) > 1 or not columns[0] or numbers_besides(row, columns):
            continue
        first = next((cells for cells in below if any(map(is_number, cells))), None)
        if first and is_number(cell := first[columns[0]]):
            is_header = first is below[0] or not any(map(period_columns, below[:1]))
            if is_header and (header_word(row[0]) == "series" or not parse_period(cell)):
                return Header(index, None)
    return None


def _by_any_sign(grid: Grid, rows: range) -> Header | None:
    """A header below stray numbers, or without periods: its reading says what is wrong."""
    for index in rows:
        row = grid.rows[index]
        if (column := named_period_column(row)) is not None:
            return Header(index, column)
        if index and runs_across(row) and in_sequence(row):
            return Header(index, None)
    return None


def _is_lone_word(grid: Grid, index: int, column: int) -> bool:
    return bool(words_in(grid.rows[index][column]) & {*PERIOD_WORDS}) and (
        len(written(grid.rows[index][column]).split()) < 3
    )


def heads_years_across(grid: Grid, index: int, column: int) -> bool:
    """Whether "Jahr" stands over a row of years, and not over a column of them."""
    years, *below = grid.rows[index + 1 : index + 4] or [[]]
    if not below or not runs_across(years) or numbers_besides(years, period_columns(years)):
        return False
    return not any(parse_period(row[column]) for row in below) or grid.rows[index][-1] == ""


def _has_codes_for_heads(grid: Grid, index: int) -> bool:
    """Whether the years run down under "Year", beside accounts such as 2000 and 2100."""
    row, below = grid.rows[index], [cells[0] for cells in grid.rows[index + 1 : index + 4]]
    if not any(map(parse_period, row)) or not in_sequence(below):
        return False
    if in_sequence(row) and all(map(parse_period, below)):
        raise Refusal(
            f"periods run both across and down from {quoted(row[0])}. If those below it are the "
            f"figures', {rerun(flags('period-from', row[0]))}; if not, head that column `series`.",
            grid.place(index, 0),
        )
    return not in_sequence(row)


def _unnamed_period_column(grid: Grid, index: int) -> int | None:
    """Under a row of labels, a column that holds nothing but periods."""
    row, below = grid.rows[index], grid.rows[index + 1 : index + 6]
    data = [cells for cells in below if count_values(cells) + bool(period_columns(cells)) > 1]
    if not data or data[0] is not below[0] or any(map(is_number, row)) or period_columns(row):
        return None
    if in_sequence(data[0]) and not parse_period(data[0][0]) and runs_across(data[0]):
        return None  # that row is the header
    if runs_across(data[0]) and not count_values(data[0]):
        return None
    worded = [i for i, cell in enumerate(row) if words_in(cell) & {*PERIOD_WORDS}]
    for column in (*worded, *range(min(len(row), 4))):
        are_periods = [bool(parse_period(cells[column])) for cells in data]
        if all(are_periods) or (are_periods[0] and column in worded and not runs_across(data[0])):
            return column if any(cell != "" for cell in row[column + 1 :]) else None
    return None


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
