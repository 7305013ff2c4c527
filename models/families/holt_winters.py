"""The one recursion behind `ses`, `holt`, `hw_add`, `hw_mul` and `hw_exp`, and its errors.

statsmodels cannot serve: it updates the season from the old level and keeps β ≤ α and γ ≤ 1 − α.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.fitting.dual import Dual
from models.interface import Floats


@dataclass(frozen=True)
class State:
    """Of one history in numbers, or of many in arrays."""

    level: Any
    slope: Any = 0.0
    season: tuple[Any, ...] = (0.0,)  # oldest first, so the first entry is the next period's
    multiplies: bool = False  # the season is a factor
    compounds: bool = False  # the slope is a factor

    def forecast(self, steps: int) -> Floats:
        h = np.arange(1, steps + 1)
        trend = self.level * self.slope**h if self.compounds else self.level + h * self.slope
        season = np.resize(self.season, steps)
        return np.asarray(trend * season if self.multiplies else trend + season)


def smooth(
    y: Iterable[Any], start: State, alpha: Any, beta: Any = 0, gamma: Any = 0
) -> tuple[list[Any], State]:
    """The one-step forecast of each value, and the state after the last."""
    level, b, season = start.level, start.slope, list(start.season)
    multiplies, compounds = start.multiplies, start.compounds
    old_level, old_slope, old_season = 1 - alpha, 1 - beta, 1 - gamma
    fitted = []
    for value in y:
        s = season.pop(0)
        expected = level * b if compounds else level + b
        fitted.append(expected * s if multiplies else expected + s)
        new = alpha * (value / s if multiplies else value - s) + old_level * expected
        b = beta * (new / level if compounds else new - level) + old_slope * b
        season.append(gamma * (value / new if multiplies else value - new) + old_season * s)
        level = new
    return fitted, replace(start, level=level, slope=b, season=tuple(season))


class Histories:
    """The sums of squared one-step errors of many histories, for any values of `free`."""

    def __init__(
        self, ys: Sequence[Floats], starts: Sequence[State], given: dict[str, float | None]
    ) -> None:
        self.ys, self.starts = ys, starts
        self.free = [name for name, value in given.items() if value is None]
        self.given: dict[str, Any] = given
        self.lengths = np.array([len(y) for y in ys])
        self.y = np.ones((self.lengths.max(), len(ys)))
        for row, y in enumerate(ys):
            self.y[: len(y), row] = y
        self.states = np.array([(s.level, s.slope, *s.season) for s in starts]).T

    def squares_of(self, row: int, values: Sequence[complex]) -> complex:
        y = self.ys[row].tolist()
        try:
            fitted, _ = smooth(y, self.starts[row], **self.parameters(values))
        except ArithmeticError:
            return np.nan
        squares: complex = 0
        for actual, forecast in zip(y, fitted, strict=True):
            error = actual - forecast
            squares += error * error
        return squares

    def squares(self, rows: list[int], values: Iterable[Floats | Dual]) -> Dual:
        """The same for many rows, with an array or a `Dual` for each free parameter."""
        level, slope, *season = self.states.take(rows, axis=1)
        start = replace(self.starts[0], level=level, slope=slope, season=tuple(season))
        lengths = self.lengths[rows]
        y = self.y[: lengths.max()].take(rows, axis=1)
        fitted, _ = smooth(y, start, **self.parameters(values))
        real, imag = np.zeros(len(rows)), np.zeros((len(self.free), len(rows)))
        for t, (actual, forecast) in enumerate(zip(y, fitted, strict=True)):
            error = actual - forecast
            square, inside = error * error, t < lengths
            real += np.where(inside, square.real, 0)
            if isinstance(square, Dual):
                imag += np.where(inside, square.imag, 0)
        return Dual(real, imag)

    def parameters(self, values: Iterable[Any]) -> dict[str, Any]:
        return self.given | dict(zip(self.free, values, strict=True))
