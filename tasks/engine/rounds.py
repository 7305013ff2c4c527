"""The rounds of a replay: the past ones, each in its own year, and then the current one.

Arrays have the series on their first axis and the rounds on their second. A third axis holds
either years, counted from `start`, or columns: the years around each round's own. In the round of
2026 the columns are 2026 (the nowcast), 2027 (the budget) and 2028 to 2030 (the plan).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.interface import Floats, Ints

HORIZONS = ("nowcast", "budget", "plan1", "plan2", "plan3")  # those that a method must deliver
BUDGET = 1
NEVER = -(10**6)  # the publication day of no figure
EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - EPOCH).days


def month_of(days: Ints) -> Ints:
    """Day numbers as the ordinals of their months."""
    return np.asarray(days.astype("datetime64[D]").astype("datetime64[M]").astype(int) + 1970 * 12)


def roles(count: int) -> list[str]:
    return [*HORIZONS[: BUDGET + 1], *["plan"] * count][:count]


@dataclass(frozen=True)
class Rounds:
    start: int
    years: Ints
    cutoffs: Ints  # as day numbers
    today: int  # the as-of day
    known: int  # how many years from `start` can have actuals
    width: int  # columns from a round's own year on
    back: int = 0  # columns before it
    # The year of today's round, which sees all figures and follows the calendar's rounds as one
    # more. None if the last round is itself one of the calendar, as for a budget year that is over.
    live: int | None = None

    def __len__(self) -> int:
        return len(self.years)

    @property
    def in_calendar(self) -> int:
        """How many rounds follow each other year by year. Only those are ever judged."""
        return len(self) - (self.live is not None)

    @property
    def index(self) -> Ints:
        return self.years - self.start

    @property
    def span(self) -> int:
        """How many years from `start` some round knows or forecasts."""
        return max(int(self.index.max()) + self.width, self.known)

    @property
    def reach(self) -> Ints:
        """By round: how many years from `start` may have their annual actual."""
        return self.index if self.live is None else np.append(self.index[:-1], self.span)

    @cached_property
    def columns(self) -> Ints:
        """Rounds x columns: each one's year, counted from `start`."""
        return np.asarray((self.index[:, None] + np.arange(-self.back, self.width)).clip(0))

    @cached_property
    def periods(self) -> list[str]:
        """The years of the current round's columns."""
        return [str(self.years[-1] + h) for h in range(-self.back, self.width)]

    def by_column(self, values: Floats) -> Floats:
        """From … x rounds x years to columns. Years beyond the array are missing."""
        picked = values[
            ..., np.arange(len(self))[:, None], self.columns.clip(max=values.shape[-1] - 1)
        ]
        return np.where(self.columns < values.shape[-1], picked, np.nan)

    def by_year(self, values: Floats) -> Floats:
        """From … x rounds x columns to the years that can have actuals."""
        column = np.arange(self.known) - self.index[:, None] + self.back
        inside = (column >= 0) & (column < values.shape[-1])
        picked = values[..., np.arange(len(self))[:, None], np.where(inside, column, 0)]
        return np.where(inside, picked, np.nan)

    def by_target_year(self, values: Floats, horizon: int) -> Floats:
        """From … x rounds, each forecasting `horizon` years ahead, to … x 1 x years forecast."""
        target = self.index[: self.in_calendar] + horizon
        rounds = np.flatnonzero(target < self.known)
        moved = np.full((*values.shape[:-1], self.known), np.nan)
        moved[..., target[rounds]] = values[..., rounds]
        return moved[..., None, :]

    def framed(self, values: NDArray[Any], frame: "Rounds") -> NDArray[Any]:
        """Series x rounds x columns, cut to those that all series share."""
        first = self.back + int(frame.years[-1] - self.years[-1])
        past = values[:, :, self.back : self.back + frame.width]
        if first == self.back:
            return past
        return np.concatenate([past[:, :-1], values[:, -1:, first : first + frame.width]], axis=1)


@dataclass(frozen=True)
class Calendar:
    """`frame` has the columns in which all series' results meet, so that sums add by year."""

    frame: Rounds
    # By series, if today's round is live: its first year without an actual, and its round's year.
    current: Mapping[str, tuple[int, int]] = field(default_factory=dict)

    def rounds_of_tax(self, name: str) -> Rounds:
        """Columns around the series' own round, which cover the frame and all its open years."""
        if name not in self.current:
            return self.frame
        frame, (first_open, year) = self.frame, self.current[name]
        first = int(frame.years[-1])
        return replace(
            frame,
            years=np.append(frame.years[:-1], year),
            back=max(year - min(first, first_open), 0),
            width=frame.width + max(first - year, 0),
            live=year,
        )

    def rounds_of_sum(self, name: str) -> Rounds:
        """A sum's parts come in the frame's columns."""
        if name not in self.current:
            return self.frame
        return replace(self.frame, live=self.current[name][1])
