"""Reads a file of periods and values, for an analysis with no project."""

import math
import re
from pathlib import Path

import pandas as pd

from tasks.errors import DataError, in_plain_words, listed
from tasks.ingest.parse.date_periods import period_days, season_of_days
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import Cell, Grid, written
from tasks.ingest.parse.numbers import MISSING, Numbers, is_number
from tasks.ingest.parse.period_cells import parse_period, period_of_day
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.kinds import ACTUAL

_COUNTER = re.compile(r"[0-9]{1,4}")


def read_two_columns(
    path: Path, *, decimal: str | None = None, sheet: str | None = None
) -> pd.Series:
    """Values by period as text, named after the file. `attrs["notes"]` says what was assumed."""
    try:
        with in_plain_words():
            grids = [grid for grid in Document(path, sheet).grids() if grid.rows]
        if len(grids) > 1:
            sheets = listed(grid.sheet for grid in grids)
            raise Refusal(f"it has several sheets. Give --sheet one of {sheets}.")
        if not grids:
            raise Refusal("it holds no table. Give periods and values as CSV or xlsx.")
        return _series(grids[0], decimal).rename(path.stem)
    except Refusal as refusal:
        place = f", {refusal.place}" if refusal.place else ""
        text = refusal.text.replace("fiskal ingest", "fiskal analyse")
        raise DataError(f"{path.name}{place}: {text}") from None


def _series(grid: Grid, decimal: str | None) -> pd.Series:
    columns = [i for i in range(len(grid.rows[0])) if any(row[i] != "" for row in grid.rows)]
    if len(columns) != 2:
        raise Refusal(
            f"it needs two columns, periods and values, and has {len(columns)}. "
            "Keep those two, or ingest the file into a project and analyse a series by its name."
        )
    left, right = columns
    labels = {row: cells[left] for row, cells in enumerate(grid.rows)}
    values = {row: cells[right] for row, cells in enumerate(grid.rows)}
    for row, label in list(labels.items()):  # titles and the header
        if _COUNTER.fullmatch(written(label)) or parse_period(label) or is_number(values[row]):
            break
        del labels[row], values[row]
    if not labels:
        raise Refusal("it has no values. Put periods in one column and numbers in the next.")

    numbers = Numbers(
        (cell for cell in values.values() if isinstance(cell, str)),
        decimal,
        grid.delimiter,
        lambda text: next(grid.place(row, right) for row in values if values[row] == text),
    )
    periods, amounts = _periods(labels, grid, left), []
    for row, cell in values.items():
        amounts.append(numbers.of(cell).value)
        if math.isnan(amounts[-1]) and cell not in MISSING:
            raise Refusal(f"{quoted(cell)} is not a number. Correct it.", grid.place(row, right))
    series = pd.Series(amounts, pd.Index(periods, name="period"))
    series.attrs["notes"] = tuple(numbers.notes)
    return series


def _periods(labels: dict[int, Cell], grid: Grid, column: int) -> list[str]:
    days = period_days(labels.values())
    season = season_of_days(list(days.values()))
    periods = []
    for row, cell in labels.items():
        parsed = parse_period(cell)
        if parsed and parsed.kind not in ("", ACTUAL):
            raise Refusal(f"{quoted(cell)} is not an actual. Remove it.", grid.place(row, column))
        if parsed and parsed.period and not (parsed.split or parsed.part):
            periods.append(parsed.period)
        elif cell in days and season:
            periods.append(period_of_day(days[cell], season))
        elif _COUNTER.fullmatch(written(cell)):
            periods.append(written(cell))
        else:
            raise Refusal(
                f"{quoted(cell)} does not name a year, quarter or month. Write periods like 2025, "
                "2025Q3 or 2025-09, or number the rows 1, 2, 3 and so on.",
                grid.place(row, column),
            )
    return periods
