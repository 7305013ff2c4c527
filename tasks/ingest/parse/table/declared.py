"""The header of a table whose columns the user has named, and the period of one that has none."""

from dataclasses import replace
from itertools import pairwise

from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import Grid, Row
from tasks.ingest.parse.numbers import is_number, meant_as_value
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.header import first_header
from tasks.ingest.parse.table.header_signs import PERIOD_WORDS, in_sequence, periods_below
from tasks.ingest.parse.table.labels import key
from tasks.ingest.parse.table.layout import Header, column_named
from tasks.ingest.parse.words import words_in
from tasks.project.readers import Given

_SEARCHED = 100  # rows


def declared_header(grid: Grid, given: Given) -> Header | None:
    """The first row with all the heads that the options name. Nothing else is searched for."""
    row = _row_with_heads(grid, given)
    if row is None or not given.period_from:
        return None
    column = column_named(grid, grid.rows[row], given.period_from)
    return None if column is None else Header(row, column)


def with_period(grid: Grid, given: Given) -> tuple[Grid, Header] | None:
    """The table with one more column, which has the given period. None if it has its own."""
    assert given.period
    if not parse_period(given.period):
        raise Refusal(
            f"--period: {quoted(given.period)} is not a period. Write one like 2025, 2025Q3 or "
            "2025-09."
        )
    top = _row_with_heads(grid, given)
    top = _row_of_words(grid) if top is None else top
    if top is None or _has_periods(grid, top):
        return None
    rows = [[*row, ""] for row in grid.rows[:top]] + [[*grid.rows[top], "period"]]
    for row in grid.rows[top + 1 :]:
        has_amount = any(meant_as_value(cell) for cell in row[1:] if cell != "")
        rows.append([*row, given.period if has_amount or is_number(row[0]) else ""])
    return replace(grid, rows=rows, added=1), Header(top, len(grid.rows[top]))


def _row_with_heads(grid: Grid, given: Given) -> int | None:
    named = (given.period_from, given.value_from, given.kind_from, given.account_from)
    heads = {key(name) for name in (*named, *given.series_from) if name} - {"sheet"}
    rows = enumerate(grid.rows[:_SEARCHED] if heads else [])
    return next((index for index, row in rows if heads <= set(map(key, row))), None)


def _row_of_words(grid: Grid) -> int | None:
    """The last row of several words before the first with a number. Titles have one cell."""
    wide = [index for index, row in enumerate(grid.rows[:_SEARCHED]) if _filled(row) > 1]
    for above, below in pairwise(wide):
        if any(map(is_number, grid.rows[below])) and not any(map(is_number, grid.rows[above])):
            return above
    return None


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _has_periods(grid: Grid, top: int) -> bool:
    """Account numbers such as 2000 are no years, and the days of bookings are no periods."""
    if not (header := first_header(grid, None)):
        return False
    head, column = grid.rows[header.row], header.period_column
    if column is None:
        return header.row <= top + 1 or in_sequence(head)
    if not words_in(head[column]) & {*PERIOD_WORDS} or not periods_below(grid, header.row, column):
        return False
    return not any(possible_days(row[column]) for row in grid.rows[header.row + 1 :][:5])
