"""Arrays by series and round: what was known, and what a method made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from models.interface import Flags, Floats, Ints, Texts, texts
from tasks.engine.rounds import NEVER


@dataclass
class BySeries:
    """Every field has the series on its first axis and the rounds on its second."""

    def arrays(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: Sequence[int] | Ints) -> Self:
        return type(self)(*(array[rows] for array in self.arrays()))

    def where(self, mask: Flags, other: Self) -> Self:
        """This where the mask, series x rounds, is true; else the other."""
        return type(self)(
            *(
                np.where(mask.reshape(mask.shape + (1,) * (a.ndim - 2)), a, b)
                for a, b in zip(self.arrays(), other.arrays(), strict=True)
            )
        )

    @classmethod
    def stack(cls, pieces: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(piece.arrays() for piece in pieces), strict=True)))


@dataclass
class Facts(BySeries):
    """By fiscal year, whatever the series' frequency."""

    actual: Floats  # x years: what the round knew
    newest: Floats  # the actual for the round's own year, as it stands today
    first: Floats  # the same, as first published
    effect: Floats  # x years, into the plan: the measures known in the round
    late: Floats  # x horizons: the effects published after the cut-off
    official: Floats  # x horizons, with the measures that it has gained since
    official_late: Floats
    official_shown: Floats  # as published, to compare with
    last_budget: Floats
    latest: Ints  # the publication day of the newest actual behind the round
    official_latest: Ints


@dataclass
class Track(BySeries):
    """A method's forecasts. Where it failed, it has a reason and no numbers."""

    value: Floats  # x horizons
    late: Floats  # x horizons: the effects of measures published too late for it
    bounds: Floats  # x horizons x (lower80, upper80, lower95, upper95)
    errors: Ints  # x horizons: how many past errors are behind the bounds
    label: Texts  # what produced the number
    chosen: Texts  # what `auto` chose
    failure: Texts
    latest: Ints  # the publication day of the newest figure that it read

    @classmethod
    def of(cls, label: str, value: Floats, late: Floats, failure: Texts, latest: Ints) -> Self:
        failed = (failure != "")[..., None]
        return cls(
            np.where(failed, np.nan, value),
            late,
            np.broadcast_to(np.nan, (*value.shape, 4)),
            np.broadcast_to(np.int64(0), value.shape),
            texts(failure.shape, label),
            texts(failure.shape),
            failure,
            latest,
        )

    @classmethod
    def failed(cls, label: str, shape: tuple[int, ...], reason: str) -> Self:
        failure = texts(shape[:2], reason)
        return cls.of(label, np.zeros(shape), np.zeros(shape), failure, np.full(shape[:2], NEVER))

    @property
    def ok(self) -> Flags:
        return np.asarray(self.failure == "")
