"""Formulas for totals, within Excel's limits of 8,192 characters and 255 arguments."""

from collections.abc import Mapping
from typing import NamedTuple

MOST_RUNS = 60  # a sum with more gets its parts listed on a sheet of their own


class Run(NamedTuple):
    """Neighbouring rows with one sign, numbered from 0."""

    first: int
    last: int
    sign: int

    def cells(self, column: str, sheet: str) -> str:
        end = f":{column}{self.last + 1}" if self.last > self.first else ""
        return f"{sheet}{column}{self.first + 1}{end}"


def runs_of(signs: Mapping[int, int]) -> list[Run]:
    """From each part's row and sign."""
    runs: list[Run] = []
    for row, sign in sorted(signs.items()):
        if runs and (runs[-1].last + 1, runs[-1].sign) == (row, sign):
            runs[-1] = runs[-1]._replace(last=row)
        else:
            runs.append(Run(row, row, sign))
    return runs


def total_formula(runs: list[Run], column: str, missing: str, sheet: str = "") -> str:
    """SUM skips text and blanks, so the parts are counted first: a gap must not pass for zero."""
    cells = [run.cells(column, sheet) for run in runs]
    terms = "".join(
        ("+" if run.sign > 0 else "-") + (f"SUM({own})" if run.last > run.first else own)
        for run, own in zip(runs, cells, strict=True)
    )
    parts = sum(run.last - run.first + 1 for run in runs)
    return f'=IF(COUNT({",".join(cells)})={parts},{terms.removeprefix("+")},"{missing}")'
