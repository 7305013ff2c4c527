"""Notations of some offices, rewritten as a plain table would have them. No cell moves."""

import re
from dataclasses import replace

from tasks.ingest.parse.grid import Grid, Row, written
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.unit_words import unit_of_code
from tasks.ingest.parse.words import header_word

_FLAGS = re.compile(r" +[a-z]{1,4}$")
_MONTH = re.compile(r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])")
_SEARCHED = 30  # rows


def in_plain_form(grid: Grid, currency: str) -> Grid:
    corner = [written(row[0]) for row in grid.rows[:2]]
    if corner and re.search(r"\\time(?:_period)?$", corner[0], re.I):
        return _eurostat(grid, currency)
    if corner == ["Title", "CDID"]:
        return _ons(grid)
    return _months_in_six_digits(grid)


def _eurostat(grid: Grid, currency: str) -> Grid:
    """Its TSV has all dimensions in the first column, and flags after the numbers."""
    head, *body = grid.rows
    dimensions = written(head[0]).partition("\\")[0].split(",")
    rows: list[Row] = [["series", *head[1:]]]
    for index, (label, *cells) in enumerate(body, 1):
        if code := dict(zip(dimensions, written(label).split(","), strict=False)).get("unit"):
            if not (unit := unit_of_code(code, currency)):
                raise Refusal(
                    f"the unit {quoted(code)} is unknown. Download the table in a currency or in "
                    "per cent.",
                    grid.place(index),
                )
            label = f"{label} ({unit})"
        rows.append([label, *(_FLAGS.sub("", written(cell)) for cell in cells)])
    return replace(grid, rows=rows)


def _ons(grid: Grid) -> Grid:
    """The UK's time series have rows of facts under their titles, and calendar years."""
    first = next((i for i, row in enumerate(grid.rows) if parse_period(row[0])), 0)
    facts = {row[0]: row for row in grid.rows[:first]}
    if "PreUnit" not in facts or "Unit" not in facts:
        return grid
    head: Row = ["calendar year"]
    for title, sign, scale in list(zip(grid.rows[0], facts["PreUnit"], facts["Unit"], strict=True))[
        1:
    ]:
        unit = f"{sign} {scale}".strip()
        head.append(f"{title} ({unit})" if unit else title)
    kept = [0, *range(first, len(grid.rows))]
    return replace(
        grid,
        rows=[head, *grid.rows[first:]],
        numbers=[grid.numbers[index] for index in kept],
        lengths=[grid.lengths[index] for index in kept if grid.lengths],
    )


def _months_in_six_digits(grid: Grid) -> Grid:
    """202409 is a month only under a head of periods, where 202403 alone may be a quarter."""
    for top, head in enumerate(grid.rows[:_SEARCHED]):
        for column in (
            i for i, cell in enumerate(head) if header_word(cell) in ("period", "month")
        ):
            cells = [row[column] for row in grid.rows[top + 1 : top + 4]]
            if not cells or not all(_MONTH.fullmatch(written(cell)) for cell in cells):
                continue
            months = [_MONTH.fullmatch(written(row[column])) for row in grid.rows]
            if header_word(head[column]) == "month" or any(m and m[2] > "04" for m in months):
                rows = [
                    [*row[:column], f"{m[1]}-{m[2]}", *row[column + 1 :]] if m else row
                    for row, m in zip(grid.rows, months, strict=True)
                ]
                return replace(grid, rows=rows)
    return grid
