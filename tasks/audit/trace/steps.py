"""What the working of a model starts from, and the steps that it gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Cell = str | float | None
DIGITS = 12


@dataclass(frozen=True)
class Step:
    """A formula in words, and the numbers that it gives."""

    text: str
    heads: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    totals: bool = False  # the last row is what the others add up to

    def is_numeric(self, column: int) -> bool:
        return not all(isinstance(row[column], str) for row in self.rows)


@dataclass(frozen=True)
class Fitted:
    """What one model was given in the release's round, and what it returned."""

    periods: list[str]  # of the history
    history: list[float]  # net of measures, rate and breaks
    ahead: list[str]
    path: list[float]
    details: Mapping[str, Any]  # its parameters
    options: Mapping[str, Any]
    drivers: Mapping[str, list[float]]  # growth in the last period and ahead; NaN if unknown
    base: list[float]  # the log growth that acts on each period ahead
    base_before: list[float]  # and on each period of the history
    given_elasticity: float  # the one that `auto` takes from the settings


Working = tuple[list[Step], list[float]]  # the steps, and the forecasts that they end in


def number(value: Cell) -> str:
    """Without separators, as a calculator or a spreadsheet takes it."""
    if isinstance(value, str):
        return value
    return "" if value is None or math.isnan(value) else f"{value + 0.0:.{DIGITS}g}"
