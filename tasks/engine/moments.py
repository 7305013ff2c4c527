"""When a figure got its value, and so what it can have known."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from models.interface import Flags, Ints

LAST = np.iinfo(np.int64).max
SAME_VALUE = 1e-12  # relative; converting a unit may cost the last digits


@dataclass(frozen=True)
class Moments:
    """Days, each with a place in the order of that day. All three arrays have one shape."""

    day: Ints
    sequence: Ints  # the order of storing
    entered: Flags  # by a person, and not in a file

    @classmethod
    def end_of(cls, days: Ints) -> Self:
        return cls(days, np.full(days.shape, LAST), np.ones(days.shape, dtype=bool))

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.day[index], self.sequence[index], self.entered[index])

    def where(self, mask: Flags, other: "Moments") -> Self:
        """These where the mask is true; else the others."""
        return type(self)(
            np.where(mask, self.day, other.day),
            np.where(mask, self.sequence, other.sequence),
            np.where(mask, self.entered, other.entered),
        )

    def after(self, other: "Moments", if_unordered: Flags | bool = False) -> Flags:
        """On one day, the order of storing counts if a person entered either of the two.

        Nothing orders two files of one day, so the caller says what holds then.
        """
        is_ordered = (self.entered | other.entered) & (self.sequence != other.sequence)
        on_the_day = np.where(is_ordered, self.sequence > other.sequence, if_unordered)
        return np.asarray(np.where(self.day == other.day, on_the_day, self.day > other.day))

    def know(self, others: "Moments", if_unordered: Flags | bool = True) -> Flags:
        """These x the others: whether the other was known by then."""
        return self[:, None].after(others, if_unordered)


def first_with_its_value(figures: pd.DataFrame) -> Ints:
    """For each ranked version, the row from which its figure has had this value.

    That is its own row, unless it came in a file and repeats the version before it.
    """
    figure, rank, lasting, value, published = (
        figures[column].to_numpy() for column in ("figure", "rank", "lasting", "value", "published")
    )
    repeats = np.zeros(len(figures), dtype=bool)
    later = np.flatnonzero(figure[1:] == figure[:-1]) + 1
    repeats[later] = (
        np.isclose(value[later], value[later - 1], rtol=SAME_VALUE, atol=0)
        & (lasting[later] == lasting[later - 1])
        & (rank[later] == rank[later - 1])
        & (published[later] >= published[later - 1])
        & ~figures["entered"].to_numpy()[later]
    )
    return np.maximum.accumulate(np.where(repeats, 0, np.arange(len(figures))))
