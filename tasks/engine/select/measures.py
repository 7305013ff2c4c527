"""The effects of one series' measures, as they were known on any day."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds
from tasks.engine.select.actuals import first_period, yearly
from tasks.engine.versions import NONE, Versions
from tasks.kinds import ACTUAL, MEASURE
from tasks.periods import period_end

DAYS_TO_ACCOUNTS = 365  # by then an office knows a period's actual, whatever the date of our copy


class Measures:
    def __init__(self, inputs: Inputs, rounds: Rounds, own: Versions) -> None:
        """`own` are all figures of the series."""
        self.versions = versions = own.where(own.is_kind(MEASURE))
        self._inputs, self._rounds, self._own = inputs, rounds, own
        keys = list(
            zip(versions.name, versions.season.tolist(), versions.ordinal.tolist(), strict=True)
        )
        cell_of = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        self._cells, self._size = np.array([cell_of[key] for key in keys]), len(cell_of)
        self._entries: dict[str, list[tuple[int, int, int]]] = {}
        for (name, season, ordinal), cell in cell_of.items():
            self._entries.setdefault(name, []).append((season, ordinal, cell))
        self.baseline = self._entries.keys() - set(inputs.settings.project.optional_measures)
        switches = inputs.scenario.measures if inputs.scenario else {}
        self.switched_on = {n for n in self._entries if switches.get(n, n in self.baseline)}

    def rows(self, days: Ints) -> Ints:
        """Those that counted on these days, on one more axis."""
        picks = self.versions.as_of(self._cells, self._size, days.ravel())
        return self.versions.rows_at(picks).reshape(*days.shape, -1)

    def effects(self, days: Ints, names: Collection[str], season: int = 1) -> Floats:
        """Days x periods."""
        none = np.zeros((len(days), self._rounds.span * season))
        return sum((effect for _, effect in self.each(days, names, season)), none)

    def each(
        self, days: Ints, names: Collection[str], season: int = 1
    ) -> Iterator[tuple[str, Floats]]:
        """A year's effect is spread evenly, over and above what is given for its periods."""
        picks = self.versions.as_of(self._cells, self._size, days)
        values, lasting = (
            self.versions.values_at(picks),
            np.append(self.versions.lasting, False)[picks],
        )
        for name in sorted(names):
            grid = max(season, *(own for own, _, _ in self._entries[name]))
            origin, effect = (
                first_period(self._inputs, grid),
                np.zeros((len(days), self._rounds.span * grid)),
            )
            end, carried = np.full(len(days), -(10**6)), np.zeros(len(days))
            for own, ordinal, cell in sorted(self._entries[name], reverse=True):  # the finest first
                width, given = grid // own, picks[:, cell] != NONE
                begin = (
                    (ordinal - self._inputs.start) * width if own == 1 else ordinal * width - origin
                )
                block = effect[:, max(begin, 0) : max(begin + width, 0)]
                block += np.where(given, values[:, cell] - block.sum(axis=1), 0)[:, None] / width
                last = given & (begin + width >= end)
                end[last] = begin + width
                carried[last] = (values[:, cell] * lasting[:, cell] / width)[last]
            effect += np.where(np.arange(effect.shape[1]) >= end[:, None], carried[:, None], 0)
            yield name, yearly(effect, grid // season)

    @cached_property
    def _actuals(self) -> tuple[Ints, Ints]:
        """For each actual: the day from which the office knew it, and its last day."""
        actuals = self._own.where(self._own.is_kind(ACTUAL))
        ends = self._ends(actuals)
        return np.minimum(actuals.published, ends + DAYS_TO_ACCOUNTS), ends

    def _ends(self, found: Versions) -> Ints:
        first_month = self._inputs.settings.project.fiscal_year_start
        days = [
            period_end(s, o, first_month)
            for s, o in zip(found.season.tolist(), found.ordinal, strict=True)
        ]
        return np.array(days, dtype="datetime64[D]").astype(int)

    def shows(self, name: str, days: Ints, until: Ints) -> Flags:
        """Whether the measure, as known by `until`, shows in an actual known on the day."""
        own = self.versions.where((self.versions.name == name) & (self.versions.value != 0))
        (known, ends), shown = self._actuals, np.zeros(days.shape, dtype=bool)
        for published, end in set(
            zip(own.published.tolist(), self._ends(own).tolist(), strict=True)
        ):
            if (ends >= end).any():
                shown |= (published <= until) & (known[ends >= end].min() <= days)
        return shown


# Whether a figure of some days contains a measure as that is known on later days.
Contains = Callable[[Measures, str, Ints, Ints], Flags]


def only_as_published(measures: Measures, name: str, days: Ints, until: Ints) -> Flags:
    return np.zeros(days.shape, dtype=bool)


def also_through_the_actuals(measures: Measures, name: str, days: Ints, until: Ints) -> Flags:
    return measures.shows(name, days, until)
