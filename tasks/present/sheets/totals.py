"""Writes sums as formulas, within Excel's limits of 8,192 characters and 255 arguments.

The parts of a scattered sum are gathered on a sheet of their own.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from tasks.engine.rounds import BUDGET
from tasks.present.sheets.book import HEAD_ROW, TINT, Book, Sheet
from tasks.present.views.outline import Item
from tasks.present.views.table import Number, Row, Table

MOST_RUNS = 60  # a sum with more gets its parts listed on a sheet of their own
TERMS_COLUMN = 3  # of the first year, after the sum, the part and its weight


class Run(NamedTuple):
    """Neighbouring rows with one weight, numbered from 0."""

    first: int
    last: int
    weight: float

    def cells(self, column: str, sheet: str) -> str:
        end = f":{column}{self.last + 1}" if self.last > self.first else ""
        return f"{sheet}{column}{self.first + 1}{end}"

    def term(self, cells: str) -> str:
        factor = f"{abs(self.weight)!r}*" if abs(self.weight) != 1 else ""
        added = f"SUM({cells})" if self.last > self.first else cells
        return f"{'-' if self.weight < 0 else '+'}{factor}{added}"


def runs_of(weights: Mapping[int, float]) -> list[Run]:
    """From each part's row and weight."""
    runs: list[Run] = []
    for row, weight in sorted(weights.items()):
        if runs and (runs[-1].last + 1, runs[-1].weight) == (row, weight):
            runs[-1] = runs[-1]._replace(last=row)
        else:
            runs.append(Run(row, row, weight))
    return runs


def total_formula(runs: list[Run], column: str, missing: str, sheet: str = "") -> str:
    """SUM skips text and blanks, so the parts are counted first: a gap must not pass for zero."""
    cells = [run.cells(column, sheet) for run in runs]
    terms = "".join(run.term(reference) for run, reference in zip(runs, cells, strict=True))
    parts = sum(run.last - run.first + 1 for run in runs)
    return f'=IF(COUNT({",".join(cells)})={parts},{terms.removeprefix("+")},"{missing}")'


@dataclass(frozen=True)
class Grid:
    """Where a sheet has its forecasts."""

    sheet: Sheet
    column: int  # of the first year
    row_of: Mapping[str, int]


class Totals:
    def __init__(self, book: Book) -> None:
        self.book, self.outline, self.words = book, book.outline, book.words
        self._terms: list[tuple[Grid, Item, Item, float]] = []

    def write(self, grid: Grid, item: Item, fixed: Collection[str] = ()) -> None:
        """Of one sum, for all its years but the `fixed` ones."""
        runs = runs_of({grid.row_of[part]: weight for part, weight in item.parts.items()})
        source, column = "", grid.column
        if len(runs) > MOST_RUNS:
            first = HEAD_ROW + 1 + len(self._terms)
            runs = [Run(first, first + len(item.parts) - 1, 1)]
            source, column = f"{quote_sheetname(self.words('sheet.terms'))}!", TERMS_COLUMN
            self._terms += [(grid, item, self.outline.items[n], w) for n, w in item.parts.items()]
        for h, number in enumerate(item.numbers(item.paths["value"])):
            if self.outline.periods[h] not in fixed:
                formula = self._formula(runs, column + h, source)
                style = {"bold": True} | ({"bg_color": TINT} if h == BUDGET else {})
                self.book.formula(
                    grid.sheet, grid.row_of[item.name], grid.column + h, formula, number, style
                )

    def write_terms(self) -> None:
        words = self.words
        head = [*words.heads("series", "line", "weight"), *self.outline.year_heads]
        rows = [
            Row(
                [
                    total.label,
                    part.label,
                    Number(weight, 3, True),
                    *part.numbers(part.paths["value"]),
                ]
            )
            for _, total, part, weight in self._terms
        ]
        sheet = self.book.tables("terms", [Table(head, rows, words("title.terms"))])
        for row, (grid, _, part, weight) in enumerate(self._terms, HEAD_ROW + 1):
            run = Run(grid.row_of[part.name], grid.row_of[part.name], weight)
            for h, number in enumerate(part.numbers(weight * part.paths["value"])):
                formula = self._formula(
                    [run], grid.column + h, f"{quote_sheetname(grid.sheet.name)}!"
                )
                self.book.formula(sheet, row, TERMS_COLUMN + h, formula, number, {})

    def _formula(self, runs: list[Run], column: int, source: str) -> str:
        return total_formula(runs, xl_col_to_name(column), self.words("word.missing"), source)
