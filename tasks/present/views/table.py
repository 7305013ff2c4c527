"""A table whose cells keep their numbers, so that a page and a sheet can each format them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Literal, NamedTuple

from tasks.words.language import Words


class Number(NamedTuple):
    value: float  # NaN where there is none
    decimals: int = 0
    signed: bool = False
    percent: bool = False  # the value is in per cent


class Span(NamedTuple):
    low: Number
    high: Number


class Lacking(NamedTuple):
    """Words where a number should be."""

    text: str


class Noted(NamedTuple):
    cell: "Cell"
    note: str


Cell = str | date | Number | Span | Lacking | Noted


class Row(NamedTuple):
    cells: Sequence[Cell]
    style: Literal["", "total", "detail"] = ""
    depth: int = 0


@dataclass(frozen=True)
class Table:
    head: Sequence[str]
    rows: Sequence[Row]
    title: str = ""
    note: str = ""
    stress: int | None = None  # the column that matters most

    def without(self, columns: int) -> "Table":
        """Less its first columns."""
        rows = [row._replace(cells=row.cells[columns:]) for row in self.rows]
        return replace(self, head=self.head[columns:], rows=rows, stress=None)

    def noting(self, remark: str) -> "Table":
        return replace(self, note=f"{self.note} {remark}".strip())

    @property
    def largest(self) -> float:
        numbers = (cell for row in self.rows for cell in row.cells if isinstance(cell, Number))
        return max((abs(n.value) for n in numbers if math.isfinite(n.value)), default=0)

    def holds_numbers(self, column: int) -> bool:
        cells = (row.cells[column] for row in self.rows)
        plain = (cell.cell if isinstance(cell, Noted) else cell for cell in cells)
        return any(isinstance(cell, Number | Span | Lacking) for cell in plain)


def percent(value: float, signed: bool = False, decimals: int = 1) -> Number:
    return Number(value, decimals, signed, percent=True)


def decimals_for(values: Iterable[float]) -> int:
    """Enough for the largest to show three digits, and one for all but the very large."""
    size = max((abs(value) for value in values if math.isfinite(value)), default=0)
    if size >= 1e6:
        return 0
    return min(max(2 - math.floor(math.log10(size)), 1), 9) if size else 1


def capped(
    words: Words, rows: Iterable[Row], count: int, most: int, where: str
) -> tuple[list[Row], str]:
    """The first of `count` rows, and a sentence that says where the others are."""
    more = words("text.more_rows", n=words.number(count - most), where=where)
    return list(islice(rows, most)), more if count > most else ""
