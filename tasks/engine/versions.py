"""Ranked versions of figures as arrays, to pick the one that counted on any day."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Ints, Texts
from tasks.engine.moments import Moments, first_with_its_value
from tasks.engine.rounds import EPOCH, NEVER
from tasks.explanation import Origin
from tasks.kinds import KINDS
from tasks.units import PERCENT

NONE = -1  # the position of no version


@dataclass(frozen=True)
class Versions:
    """Of one figure's versions, the better comes later."""

    row: Ints  # in the table of figures
    series: Ints  # position in the names asked for
    kind: Ints
    season: Ints
    ordinal: Ints
    published: Ints
    # The moment from which the figure has had this value. A repeat has that of an earlier version.
    day: Ints
    sequence: Ints
    entered: Flags
    is_repeat: Flags
    value: Floats
    percent: Flags
    lasting: Flags
    name: Texts
    source: Texts
    vintage: Texts

    def __len__(self) -> int:
        return len(self.row)

    def where(self, rows: Flags | Ints | slice) -> "Versions":
        if not isinstance(rows, slice) and rows.dtype == bool and rows.all():
            return self
        return Versions(*(getattr(self, field.name)[rows] for field in fields(self)))

    def is_kind(self, *kinds: str) -> Flags:
        return np.array([kind in kinds for kind in KINDS])[self.kind]

    @property
    def moments(self) -> Moments:
        return Moments(self.day, self.sequence, self.entered)

    def then(self, more: "Versions") -> "Versions":
        pairs = ((getattr(self, f.name), getattr(more, f.name)) for f in fields(self))
        return Versions(*map(np.concatenate, pairs))

    def best(self, cells: Ints, size: int, eligible: Flags) -> Ints:
        """For each cell, the position of its best eligible version."""
        best, positions = np.full(size, NONE), np.flatnonzero(eligible)
        np.maximum.at(best, cells[positions], positions)
        return best

    def as_of(self, cells: Ints, size: int, days: Ints) -> Ints:
        """Days x cells: the position of the version that counted."""
        states = np.searchsorted(np.unique(self.published), days, side="right")
        _, first, which = np.unique(states, return_index=True, return_inverse=True)
        return np.stack([self.best(cells, size, self.published <= days[i]) for i in first])[which]

    def earliest_day(self, cells: Ints, size: int) -> Ints:
        """For each version, the day on which its cell was first published."""
        days = np.full(size, -NEVER)
        np.minimum.at(days, cells, self.published)
        return days[cells]

    def values_at(self, positions: Ints) -> Floats:
        return np.append(self.value, np.nan)[positions]

    def days_at(self, positions: Ints) -> Ints:
        return np.append(self.published, NEVER)[positions]

    def moments_at(self, positions: Ints) -> Moments:
        arrays = (
            np.append(self.day, NEVER),
            np.append(self.sequence, 0),
            np.append(self.entered, False),
        )
        return Moments(*arrays)[positions]

    def rows_at(self, positions: Ints) -> Ints:
        return np.append(self.row, NONE)[positions]

    def origin(self, position: int) -> Origin:
        return Origin(
            kind=KINDS[self.kind[position]],
            published=EPOCH + timedelta(days=int(self.published[position])),
            source=self.source[position],
            vintage=self.vintage[position],
        )


def either(first: Ints, second: Ints) -> Ints:
    """The first of two picks, or else the second."""
    return np.where(first != NONE, first, second)


def least_among(values: Ints, *keys: Ints) -> Ints:
    """For each value, the least of those that share its keys."""
    order = np.lexsort([values, *keys])
    heads = np.ones(len(order), dtype=bool)
    heads[1:] = np.diff(np.array(keys)[:, order]).any(axis=0)
    least = np.empty_like(values)
    least[order] = values[order][heads][heads.cumsum() - 1]
    return least


class VintageIndex:
    """All versions, to be taken out by series."""

    def __init__(self, figures: pd.DataFrame) -> None:
        codes, names = pd.factorize(figures["series"])
        edges = np.searchsorted(codes, np.arange(len(names) + 1)).tolist()
        self._ranges = dict(zip(names.tolist(), zip(edges, edges[1:], strict=False), strict=True))  # noqa: RUF007
        published = figures["published"].to_numpy("datetime64[D]").astype(np.int64)
        first = first_with_its_value(figures)
        self._all = Versions(
            row=figures.index.to_numpy(),
            series=codes,
            kind=pd.Index(KINDS).get_indexer(pd.Index(figures["kind"])),
            season=figures["season"].to_numpy(),
            ordinal=figures["ordinal"].to_numpy(),
            published=published,
            day=published[first],
            sequence=figures["sequence"].to_numpy()[first],
            entered=figures["entered"].to_numpy()[first],
            is_repeat=first != np.arange(len(first)),
            value=figures["value"].to_numpy(),
            percent=(figures["unit"] == PERCENT).to_numpy(),
            lasting=figures["lasting"].to_numpy(),
            name=figures["name"].to_numpy(object),
            source=figures["source"].to_numpy(object),
            vintage=figures["vintage"].to_numpy(object),
        )

    def of(self, names: Sequence[str]) -> Versions:
        ranges = np.array([self._ranges.get(name, (0, 0)) for name in names], dtype=int)
        first, end = ranges.reshape(-1, 2).T
        counts = end - first
        series = np.repeat(np.arange(len(names)), counts)
        if len(names) and (first[1:] == end[:-1]).all():  # neighbours need no copy
            versions = self._all.where(slice(first[0], end[-1]))
        else:
            versions = self._all.where(np.arange(len(series)) + (end - counts.cumsum())[series])
        return replace(versions, series=series)
