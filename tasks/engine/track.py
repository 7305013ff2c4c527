"""Arrays by series and round: what was known, and what a method made of it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from models.fitting.parameter_cache import Kept
from models.interface import Flags, Floats, Ints, Texts, texts
from tasks.engine.rounds import NEVER, Rounds


def constant(value: float, shape: tuple[int, ...]) -> NDArray[Any]:
    """An array that takes no memory. Most series have no measure and no official figure."""
    return np.broadcast_to(value, shape)


def is_constant(array: NDArray[Any]) -> bool:
    return array.size > 1 and not any(
        s for s, n in zip(array.strides, array.shape, strict=True) if n > 1
    )


def _joined(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    if all(map(is_constant, arrays)) and len({repr(a.flat[0]) for a in arrays}) == 1:
        return constant(arrays[0].flat[0], (sum(map(len, arrays)), *arrays[0].shape[1:]))
    return np.concatenate(arrays)


@dataclass(frozen=True)
class BySeries:
    """Every field has the series on its first axis."""

    BY_COLUMN: ClassVar[tuple[str, ...]]

    def arrays(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: Sequence[int] | Ints) -> Self:
        return type(self)(
            *(
                constant(a.flat[0], (len(rows), *a.shape[1:])) if is_constant(a) else a[rows]
                for a in self.arrays()
            )
        )

    def where(self, mask: Flags, other: Self) -> Self:
        """This where the mask, series x rounds, is true; else the other."""
        return type(self)(
            *(
                a if a is b else np.where(mask.reshape(mask.shape + (1,) * (a.ndim - 2)), a, b)
                for a, b in zip(self.arrays(), other.arrays(), strict=True)
            )
        )

    def with_columns(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, **{name: change(getattr(self, name)) for name in self.BY_COLUMN})

    def framed(self, rounds: Rounds, frame: Rounds) -> Self:
        def cut(array: NDArray[Any]) -> NDArray[Any]:
            return array[:, :, : frame.width] if is_constant(array) else rounds.framed(array, frame)

        return self.with_columns(cut)

    @classmethod
    def stack(cls, pieces: Sequence[Self]) -> Self:
        return cls(*map(_joined, zip(*(piece.arrays() for piece in pieces), strict=True)))


@dataclass(frozen=True)
class Facts(BySeries):
    """By fiscal year, whatever the series' frequency."""

    actual: Floats  # x rounds x years: what the round knew
    newest: Floats  # x years: the actuals as they stand today
    first: Floats  # the same, as first published
    effect: Floats  # x rounds x years, into the plan: the measures known in the round
    latest: Ints  # x rounds: the publication day of the newest actual behind the round
    official_latest: Ints
    # The rest are x rounds x columns.
    late: Floats  # the effects of measures published after the cut-off
    official: Floats  # with the measures and changes of rate that it has gained since
    official_late: Floats
    official_shown: Floats  # as published, to compare with
    last_budget: Floats  # for the round's own year, and earlier ones
    draft: Floats  # as published
    in_force: Floats  # the budget in force
    judgement: Floats  # what the stage `amend` adds
    decision: Floats

    BY_COLUMN = (
        *("late", "official", "official_late", "official_shown", "last_budget"),
        *("draft", "in_force", "judgement", "decision"),
    )

    def framed(self, rounds: Rounds, frame: Rounds) -> Self:
        return replace(super().framed(rounds, frame), effect=self.effect[..., : frame.span])


@dataclass(frozen=True)
class Track(BySeries):
    """A method's forecasts, before any opinion. Where it failed, it has a reason and no numbers."""

    # x rounds x columns
    value: Floats
    late: Floats  # the effects of measures published too late for it
    relinked: Floats  # what brings it into the definition of its actual, after a break
    office: Floats  # the weight of the official figure in it
    bounds: Floats  # x (lower80, upper80, lower95, upper95)
    lean: Floats  # how far the median lies above the value
    errors: Ints  # how many past errors are behind the bounds
    # x rounds
    label: Texts  # what produced the number
    chosen: Texts  # what `auto` chose
    failure: Texts
    latest: Ints  # the publication day of the newest figure that it read

    BY_COLUMN = ("value", "late", "relinked", "office", "bounds", "lean", "errors")

    @classmethod
    def of(cls, label: str, value: Floats, late: Floats, failure: Texts, latest: Ints) -> Self:
        return cls(
            value=np.where((failure != "")[..., None], np.nan, value),
            late=late,
            relinked=constant(0.0, value.shape),
            office=constant(0.0, value.shape),
            bounds=constant(np.nan, (*value.shape, 4)),
            lean=constant(0.0, value.shape),
            errors=constant(0, value.shape),
            label=texts(failure.shape, label),
            chosen=texts(failure.shape),
            failure=failure,
            latest=latest,
        )

    @classmethod
    def failed(cls, label: str, shape: tuple[int, ...], reason: str) -> Self:
        failure = texts(shape[:2], reason)
        return cls.of(label, np.zeros(shape), np.zeros(shape), failure, np.full(shape[:2], NEVER))

    @property
    def ok(self) -> Flags:
        return np.asarray(self.failure == "")

    @property
    def judged(self) -> Floats:
        """The forecasts as they are set beside their actuals."""
        return self.value + self.relinked


@dataclass(frozen=True)
class Choice:
    """Of a list of methods, the first that has a forecast in each round."""

    track: Track
    entries: Sequence[Track]
    taken: Ints  # series x rounds: which entry

    @classmethod
    def among(cls, entries: Sequence[Track]) -> Self:
        track, taken = entries[0], np.zeros(entries[0].failure.shape, dtype=int)
        for other in entries[1:]:
            failure = np.where(other.ok, "", track.failure + "; " + other.failure)
            # A method that was passed over has read its figures too.
            other = replace(other, failure=failure, latest=np.maximum(other.latest, track.latest))
            track, taken = track.where(track.ok, other), taken + ~track.ok
        return cls(track, entries, taken)

    def framed(self, rounds: Rounds, frame: Rounds) -> Self:
        entries = [entry.framed(rounds, frame) for entry in self.entries]
        track = entries[0] if len(entries) == 1 else self.track.framed(rounds, frame)
        return replace(self, track=track, entries=entries)

    def changed(self, change: Callable[[Track], Track]) -> Self:
        return self.among([change(entry) for entry in self.entries])


@dataclass(frozen=True)
class Piece:
    """Some series' results in the frame's columns, as they pass from `combine` to `spread`."""

    names: Sequence[str]
    facts: Facts
    choices: dict[str, Choice]  # by method
    lag: Floats  # series x rounds: the years by which the history falls short of last year's end
    lead: Floats  # x columns: the years still unknown up to the end of each; 0 if it has its actual
    uneven: Floats  # series x rounds: what the running year's due dates add to the lead
    drafted: Flags  # series x rounds: whether the office has a figure for the round's budget year
    stories: dict[str, dict[str, Any]]
    kept: Collection[Kept] = ()  # handed back, as it may have been fitted in another process

    def changed(self, change: Callable[[Choice], Choice]) -> "Piece":
        return replace(self, choices=each(self.choices, change))


def each(choices: Mapping[str, Choice], change: Callable[[Choice], Choice]) -> dict[str, Choice]:
    """Methods that share one choice go on sharing it, so that it is worked on once."""
    changed = {
        id(choice): change(choice) for choice in {id(c): c for c in choices.values()}.values()
    }
    return {method: changed[id(choice)] for method, choice in choices.items()}
