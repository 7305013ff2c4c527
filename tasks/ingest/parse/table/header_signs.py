"""Signs that a row is a header."""

from collections.abc import Iterable

from tasks.ingest.parse.grid import Cell, Grid, Row, written
from tasks.ingest.parse.numbers import MISSING, is_number
from tasks.ingest.parse.period_cells import PeriodCell, parse_period
from tasks.ingest.parse.unit_words import parse_unit, split_unit
from tasks.ingest.parse.words import header_word

PERIOD_WORDS = ("year", "period", "quarter", "month")


def period_heading(cell: Cell) -> PeriodCell | None:
    """A period at the head of a column, where it may have a unit: "2024 (Mio. CHF)"."""
    if isinstance(cell, str):
        return parse_period(cell) or parse_period(split_unit(cell, "CHF")[0])
    return parse_period(cell)


def named_period_column(row: Row) -> int | None:
    words = [header_word(cell) for cell in row]
    column = next((words.index(word) for word in PERIOD_WORDS if word in words), None)
    if column is None or len(row) - row.count("") < 2 or any(map(parse_period, row)):
        return None
    return column


def is_long(row: Row) -> bool:
    return any(header_word(cell) == "value" for cell in row)


def periods_below(grid: Grid, index: int, column: int, reach: int = 5) -> bool:
    return any(parse_period(row[column]) for row in grid.rows[index + 1 : index + 1 + reach])


def count_values(row: Row) -> int:
    return sum(cell != "" and (cell in MISSING or is_number(cell)) for cell in row)


def period_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell != "" and period_heading(cell)]


def numbers_besides(row: Row, columns: list[int]) -> bool:
    taken = set(columns)
    others = (cell for column, cell in enumerate(row) if column not in taken and is_number(cell))
    return any(cell is not row[0] or not parse_unit(written(cell), "CHF") for cell in others)


def runs_across(row: Row) -> bool:
    if not any(cell not in MISSING and period_heading(cell) for cell in row[:30]):
        return False
    columns = period_columns(row)
    if len(columns) < 2:
        return False
    return not numbers_besides(row, columns) or (len(columns) > 2 and in_sequence(row))


def in_sequence(row: Iterable[Cell]) -> bool:
    """Whether the periods follow each other, as amounts near 2000 hardly do."""
    cells = [parsed for cell in row if cell != "" and (parsed := period_heading(cell))]
    if any(len(cell.period) != 4 or cell.kind or cell.fiscal for cell in cells):
        return len(cells) > 1
    years = sorted({int(cell.period) for cell in cells})
    return len(years) > 1 and years[-1] - years[0] == len(years) - 1
