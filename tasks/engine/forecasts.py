"""Arrays by series and round: what was known, and what a method made of it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from models.interface import Flags, Floats, Ints, Texts, texts
from tasks.engine.rounds import NEVER, Rounds
from tasks.words.messages import joined


def constant(value: float, shape: tuple[int, ...]) -> NDArray[Any]:
    """An array that takes no memory. Most series have no measure and no official figure."""
    return np.broadcast_to(value, shape)


def is_constant(array: NDArray[Any]) -> bool:
    return array.size > 1 and not any(
        s for s, n in zip(array.strides, array.shape, strict=True) if n > 1
    )


def _rows(array: NDArray[Any], rows: Sequence[int] | Ints) -> NDArray[Any]:
    if is_constant(array):
        return constant(array.flat[0], (len(rows), *array.shape[1:]))
    return array[rows]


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
        return type(self)(*(_rows(array, rows) for array in self.arrays()))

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
    def stack(cls, batches: Sequence[Self]) -> Self:
        return cls(*map(_joined, zip(*(batch.arrays() for batch in batches), strict=True)))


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

    @classmethod
    def of(cls, actual: Floats, rounds: Rounds) -> Self:
        """Actuals alone."""
        shape = (len(actual), *rounds.columns.shape)
        missing, zero, never = (
            constant(np.nan, shape),
            constant(0.0, shape),
            np.full(shape[:2], NEVER),
        )
        return cls(
            actual=actual,
            newest=actual[:, -1],
            first=actual[:, -1],
            effect=constant(0.0, (*shape[:2], rounds.span)),
            latest=never,
            official_latest=never,
            **dict.fromkeys(("late", "official_late", "judgement", "decision"), zero),
            **dict.fromkeys(
                ("official", "official_shown", "last_budget", "draft", "in_force"), missing
            ),
        )

    def framed(self, rounds: Rounds, frame: Rounds) -> Self:
        return replace(super().framed(rounds, frame), effect=self.effect[..., : frame.span])


@dataclass(frozen=True)
class Forecasts(BySeries):
    """Of one method, before judgements and decisions. Where it failed, it has only a reason."""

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
    failure: Texts  # a `Message`, or "" for none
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

    forecasts: Forecasts
    entries: Sequence[Forecasts]
    taken: Ints  # series x rounds: which entry

    @classmethod
    def among(cls, entries: Sequence[Forecasts]) -> Self:
        forecasts, taken = entries[0], np.zeros(entries[0].failure.shape, dtype=int)
        for other in entries[1:]:
            failure = _both_reasons(forecasts.failure, other.failure)
            # A method that was passed over has read its figures too.
            other = replace(
                other, failure=failure, latest=np.maximum(other.latest, forecasts.latest)
            )
            taken = taken + ~forecasts.ok
            forecasts = forecasts.where(forecasts.ok, other)
        return cls(forecasts, entries, taken)

    def framed(self, rounds: Rounds, frame: Rounds) -> Self:
        entries = [entry.framed(rounds, frame) for entry in self.entries]
        forecasts = entries[0] if len(entries) == 1 else self.forecasts.framed(rounds, frame)
        return replace(self, forecasts=forecasts, entries=entries)

    def changed(self, change: Callable[[Forecasts], Forecasts]) -> Self:
        return self.among([change(entry) for entry in self.entries])


def _both_reasons(first: Texts, second: Texts) -> Texts:
    """Where the second has failed, why both did."""
    reasons, failed = texts(second.shape), second != ""
    pairs = list(zip(first[failed].tolist(), second[failed].tolist(), strict=True))
    both = {pair: joined(pair) for pair in set(pairs)}
    reasons[failed] = np.array([both[pair] for pair in pairs], dtype=object)
    return reasons


def each(choices: Mapping[str, Choice], change: Callable[[Choice], Choice]) -> dict[str, Choice]:
    """Methods that share one choice go on sharing it, so that it is worked on once."""
    distinct = {id(choice): choice for choice in choices.values()}
    changed = {key: change(choice) for key, choice in distinct.items()}
    return {method: changed[id(choice)] for method, choice in choices.items()}


@dataclass(frozen=True)
class Parts:
    """Where the parts of one sum stand among the batches."""

    rows: dict[int, list[int]]  # by the position of a batch: those of the parts in it
    names: list[str]  # in that order
    weights: Floats

    @classmethod
    def among(
        cls, batches: Sequence[Sequence[str]], sums: Iterable[Mapping[str, float]]
    ) -> Iterator[Self]:
        """For each sum, given as its parts' weights."""
        place = {name: (b, s) for b, names in enumerate(batches) for s, name in enumerate(names)}
        for parts in sums:
            rows: dict[int, list[int]] = {}
            for part in parts:
                rows.setdefault(place[part][0], []).append(place[part][1])
            names = [batches[b][s] for b, positions in rows.items() for s in positions]
            yield cls(rows, names, np.array([parts[name] for name in names]))

    def of(self, arrays: Sequence[NDArray[Any]] | Mapping[int, NDArray[Any]]) -> NDArray[Any]:
        """The parts' rows, from one array for each batch."""
        return _joined([_rows(arrays[b], positions) for b, positions in self.rows.items()])

    def add(self, values: NDArray[Any]) -> NDArray[Any]:
        """Σ weight · part, as one row. It is missing wherever a part is."""
        if is_constant(values):
            return constant(values.flat[0] * self.weights.sum(), (1, *values.shape[1:]))
        return np.asarray((values.T * self.weights).T.sum(axis=0, keepdims=True))

    def add_facts(self, batches: Sequence[Facts]) -> Facts:
        added = {}
        for key in (field.name for field in fields(Facts)):
            values = self.of({b: getattr(batches[b], key) for b in self.rows})
            is_day = key.endswith("latest")
            added[key] = values.max(axis=0, keepdims=True) if is_day else self.add(values)
        return Facts(**added)
