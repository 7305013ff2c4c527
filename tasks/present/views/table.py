"""A table whose cells keep their numbers, so that a page and a sheet can each format them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Literal, NamedTuple

from tasks.words.language import Words

# Letters across a sheet of paper: in ordinary and in small print, and those of a row's label.
ACROSS, ACROSS_DENSE, LABEL = 112, 145, 20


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


class Marked(NamedTuple):
    """A number with the sign of a footnote."""

    number: Number
    mark: str


Cell = str | date | Number | Span | Lacking | Noted | Marked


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

    def without_empty(self, *columns: int) -> "Table":
        """Less those of these columns in which no row has a number."""
        empty = {c for c in columns if not any(_is_known(row.cells[c]) for row in self.rows)}
        return self._with([c for c in range(len(self.head)) if c not in empty])

    def without(self, head: str) -> "Table":
        return self._with([c for c, text in enumerate(self.head) if text != head])

    def _with(self, kept: Sequence[int]) -> "Table":
        rows = [row._replace(cells=[row.cells[c] for c in kept]) for row in self.rows]
        stress = kept.index(self.stress) if self.stress in kept else None
        return replace(self, head=[self.head[c] for c in kept], rows=rows, stress=stress)

    def with_unit_noted(self, words: Words) -> "Table":
        """Its column of units becomes a note, if all rows have the same."""
        if words("word.unit") not in self.head:
            return self
        column = self.head.index(words("word.unit"))
        if len(units := {str(row.cells[column]) for row in self.rows} - {""}) != 1:
            return self
        table = self._with([c for c in range(len(self.head)) if c != column])
        return replace(table, note=f"{words('text.amounts', unit=units.pop())} {self.note}".strip())

    def with_even_decimals(self) -> "Table":
        """Each column's numbers get as many decimals as the most exact of them."""
        most = [
            max((cell.decimals for cell in column if isinstance(cell, Number)), default=0)
            for column in zip(*(row.cells for row in self.rows), strict=True)
        ]

        def even(cell: Cell, decimals: int) -> Cell:
            return cell._replace(decimals=decimals) if isinstance(cell, Number) else cell

        rows = [row._replace(cells=list(map(even, row.cells, most))) for row in self.rows]
        return replace(self, rows=rows)

    def cut(self, words: Words, most: int, where: str) -> "Table":
        """Its first rows, with a note that says where the others are."""
        rows, more = capped(words, self.rows, len(self.rows), most, where)
        return replace(self, rows=rows).noting(more)

    def noting(self, remark: str) -> "Table":
        return replace(self, note=f"{self.note} {remark}".strip())

    @property
    def dense(self) -> bool:
        """Whether its numbers need small print to fit across a sheet of paper."""
        return sum(self._widths()) > ACROSS

    def folded(self) -> list["Table"]:
        """Halved until each piece fits on paper. Each repeats the columns before the numbers."""
        columns = range(len(self.head))
        first = next(filter(self.holds_numbers, columns), len(columns))
        if sum(self._widths()) <= ACROSS_DENSE or len(columns) - first < 2:
            return [self]
        middle = (first + len(columns) + 1) // 2
        left, right = (
            self._with(columns[:middle]),
            self._with([*columns[:first], *columns[middle:]]),
        )
        return [*replace(left, note="").folded(), *replace(right, title="").folded()]

    def _widths(self) -> list[int]:
        return [LABEL] + [
            2 + max(map(_letters, [text, *(row.cells[column] for row in self.rows)]))
            for column, text in enumerate(self.head)
            if column
        ]

    def holds_numbers(self, column: int) -> bool:
        cells = (row.cells[column] for row in self.rows)
        plain = (cell.cell if isinstance(cell, Noted) else cell for cell in cells)
        return any(isinstance(cell, Number | Span | Lacking | Marked) for cell in plain)


def _letters(cell: Cell) -> int:
    """Of a cell's longest piece that does not wrap."""
    match cell:
        case Number(value, decimals, signed, percent):
            return len(f"{value:,.{decimals}f}") + signed + percent
        case Span(low, high):
            return _letters(low) + 3 + _letters(high)
        case Noted() | Marked() | Lacking():
            return _letters(cell[0])
    return min(max(map(len, str(cell).split()), default=0), LABEL)


def _is_known(cell: Cell) -> bool:
    return math.isfinite(cell.value) if isinstance(cell, Number) else bool(cell)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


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
    more = words("text.more_rows", n=count - most, where=where)
    return list(islice(rows, most)), more if count > most else ""
