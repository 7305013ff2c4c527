"""Formulas for totals, within Excel's limits of 8,192 characters and 255 arguments."""

from collections.abc import Mapping
from typing import NamedTuple

MOST_RUNS = 60  # a sum with more gets its parts listed on a sheet of their own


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
