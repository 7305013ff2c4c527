"""Notations of some offices, rewritten as a plain table would have them. No figure moves."""

import re
from dataclasses import replace
from itertools import pairwise, product

from tasks.ingest.parse.cell_metadata import as_formatted
from tasks.ingest.parse.grid import Cell, Grid, Row, written
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.layout import column_named
from tasks.ingest.parse.table.unparsed_cells import amounts_in
from tasks.ingest.parse.unit_words import unit_of_code
from tasks.ingest.parse.words import flags_a_forecast, header_word, year_sort

_FLAGS = re.compile(r"(.*?) +([a-z]{1,4})")
_MONTH = re.compile(r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])")
_SIGNS = ("$", "£", "€")
_SEARCHED = 30  # rows


def in_plain_form(grid: Grid, currency: str, period_from: str | None) -> Grid:
    corner = [written(row[0]) for row in grid.rows[:2]]
    if corner and re.search(r"\\time(?:_period)?$", corner[0], re.I):
        return _eurostat(grid, currency)
    if corner == ["Title", "CDID"]:
        return _ons(grid)
    grid = _signs_joined(_without_column_numbers(grid))
    return _months_in_six_digits(_fiscal_years_in_six_digits(grid, period_from))


def _eurostat(grid: Grid, currency: str) -> Grid:
    """Its TSV has all dimensions in the first column, and flags after the numbers."""
    head, *body = grid.rows
    dimensions = written(head[0]).partition("\\")[0].split(",")
    rows: list[Row] = [["series", *head[1:]]]
    lines = [0]
    for index, (label, *cells) in enumerate(body, 1):
        code = dict(zip(dimensions, written(label).split(","), strict=False)).get("unit", "")
        unit = code and unit_of_code(code, currency)
        if code and not unit:
            raise Refusal(
                f"the unit {quoted(code)} is unknown. Download the table in a currency or in "
                "per cent.",
                grid.place(index),
            )
        values, suffix = [_unflagged(written(cell)) for cell in cells], f" ({unit})" if unit else ""
        rows.append([f"{label}{suffix}", *("" if ahead else value for value, ahead in values)])
        lines.append(index)
        if any(ahead for _, ahead in values):  # forecasts get a row of their own
            forecasts = (value if ahead else "" for value, ahead in values)
            rows.append([f"{label} forecast{suffix}", *forecasts])
            lines.append(index)
    return replace(_with_rows(grid, lines), rows=rows)


def _unflagged(text: str) -> tuple[str, bool]:
    """The value, and whether its flags call it a forecast."""
    match = _FLAGS.fullmatch(text)
    return (match[1], flags_a_forecast(match[2])) if match else (text, False)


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
    grid = _with_rows(grid, [0, *range(first, len(grid.rows))])
    return replace(grid, rows=[head, *grid.rows[1:]])


def _with_rows(grid: Grid, kept: list[int]) -> Grid:
    return replace(
        grid,
        rows=[grid.rows[index] for index in kept],
        numbers=[grid.numbers[index] for index in kept],
        lengths=[grid.lengths[index] for index in kept if grid.lengths],
    )


def _without_column_numbers(grid: Grid) -> Grid:
    """Printed tables number their columns in the header's last row."""
    for index, row in enumerate(grid.rows[:_SEARCHED]):
        texts = [written(cell) for cell in row if cell != ""]
        counted = [str(number + 1) for number in range(len(texts))]
        in_brackets = len(texts) > 1 and texts == [f"({number})" for number in counted]
        if index and (in_brackets or (texts == counted and len(texts) > 2 and row[0] != "")):
            return _with_rows(grid, [i for i in range(len(grid.rows)) if i != index])
        if len(amounts_in(row)) > 1:
            break
    return grid


def _signs_joined(grid: Grid) -> Grid:
    """Printed accounts have $ in a column of its left, and the head may stand over that."""
    pairs = (pair for row in grid.rows[:_SEARCHED] for pair in enumerate(pairwise(row)))
    columns = {i for i, (sign, number) in pairs if i and sign in _SIGNS and is_number(number)}
    columns = {i for i in columns if all(_is_sign_or_head(row[i : i + 2]) for row in grid.rows)}
    rows = [[*row] for row in grid.rows] if columns else grid.rows
    for row, i in product(rows, columns):
        left, cell = row[i : i + 2]
        if left not in _SIGNS:
            cell = cell if left == "" else left
        elif isinstance(cell, float):
            cell = as_formatted(cell, f'"{left}"0')
        elif is_number(cell):
            cell = f"{left}{cell}"
        row[i : i + 2] = "", cell
    return replace(grid, rows=rows)


def _is_sign_or_head(pair: Row) -> bool:
    return pair[0] in ("", *_SIGNS) or (pair[1] == "" and not amounts_in(pair))


def _fiscal_years_in_six_digits(grid: Grid, period_from: str | None) -> Grid:
    """200506 is 2005/06, in a column of periods that has nothing but such years."""
    for top, head in enumerate(grid.rows[:_SEARCHED]):
        declared = column_named(grid, head, period_from) if period_from else None
        for column, cell in enumerate(head):
            is_fiscal = isinstance(cell, str) and year_sort(cell) == "fiscal"
            below = grid.rows[top + 1 :] if is_fiscal or column == declared else []
            if not below or not _is_split_year(below[0][column]):
                continue
            years = {row[column] for row in below if is_number(row[column])}
            if all(map(_is_split_year, years)) and (is_fiscal or len(years) > 1):
                split = {year: f"{written(year)[:4]}/{written(year)[4:]}" for year in years}
                rows = [
                    [*row[:column], split.get(row[column], row[column]), *row[column + 1 :]]
                    for row in below
                ]
                return replace(grid, rows=grid.rows[: top + 1] + rows)
    return grid


def _is_split_year(cell: Cell) -> bool:
    match = re.fullmatch(r"(?:19|20)([0-9]{2})([0-9]{2})", written(cell))
    return match is not None and (int(match[1]) + 1) % 100 == int(match[2])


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
