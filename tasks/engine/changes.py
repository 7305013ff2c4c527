"""Changes: the measures and judgements of one tax, and what they are worth.

A change of amount a for year y, made on day d, is worth a / r(y, d) for each unit of the rate. So a
tax cut costs less if the rate falls later. A lasting change keeps that worth until the next figure
of the same name. C(y, d) is the worth of all changes for year y as they stood on day d.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.moments import Moments
from tasks.engine.rounds import Rounds, month_of
from tasks.engine.select.actuals import first_period, first_shown, yearly
from tasks.engine.select.rates import RateHistory
from tasks.engine.versions import NONE, Versions
from tasks.kinds import JUDGEMENT, MEASURE
from tasks.periods import fiscal_year, months_ahead

SOLID = 0.2  # periods whose shares net to less of their absolute sum get equal parts instead


class Name(NamedTuple):
    kind: str
    name: str


class Changes:
    """A state of knowledge is a row of flags, one for each version."""

    def __init__(
        self, inputs: Inputs, rounds: Rounds, figures: Versions, rates: RateHistory | None
    ) -> None:
        """`figures` are all of the tax."""
        is_change = figures.is_kind(MEASURE) | (figures.is_kind(JUDGEMENT) & (figures.season == 1))
        self.versions = versions = figures.where(is_change & ~figures.is_repeat)
        self._inputs, self._rounds, self._figures = inputs, rounds, figures
        self._first_month = inputs.settings.project.fiscal_year_start
        self._year = (
            fiscal_year(versions.season, versions.ordinal, self._first_month) - rounds.start
        )
        self._is_judgement = versions.is_kind(JUDGEMENT)
        self._worth = versions.value
        if rates:
            years = self._year.clip(0, rounds.span - 1)
            self._worth = versions.value / rates.on(versions.moments)[np.arange(len(years)), years]

        # By name, and then by season and period: the positions of that figure's versions.
        self._named: dict[Name, dict[tuple[int, int], list[int]]] = {}
        for i, name in enumerate(versions.name):
            figures_of = self._named.setdefault(
                Name(JUDGEMENT if self._is_judgement[i] else MEASURE, name), {}
            )
            figures_of.setdefault((int(versions.season[i]), int(versions.ordinal[i])), []).append(i)
        self._positions = {
            name: np.concatenate(list(figures.values())) for name, figures in self._named.items()
        }

    def names(self, kind: str) -> list[str]:
        return sorted(name.name for name in self._named if name.kind == kind)

    def known_at(self, moments: Moments, closed_to: Ints) -> Flags:
        """Moments x versions. Judgements on the years up to `closed_to` have lapsed.

        Where nothing gives the order within a day, its measures are known and its judgements not.
        """
        known = moments.know(self.versions.moments, if_unordered=~self._is_judgement)
        return known & ~(self._is_judgement & (self._year <= closed_to[:, None]))

    def contained_at(self, moments: Moments, closed_to: Ints, stored_by: Ints) -> Flags:
        """What levels of these moments contain, as seen on the days `stored_by`.

        An office that has seen a measure in its actuals reckons with it, even if nobody has entered
        it yet. Its level contains that measure's first version.
        """
        known = self.known_at(moments, closed_to)
        for of_name, first, shown in self._first_versions:
            late = ~known[:, of_name].any(axis=1) & (shown <= moments.day)
            late &= self.versions.day[first[0]] <= stored_by
            known[np.ix_(late, first)] = True
        return known

    def rows(self, known: Flags) -> Ints:
        return np.where(known, self.versions.row, NONE)

    def by_year(self, known: Flags, name: Name) -> Floats:
        """States x years: the worth of one change."""
        if not self._is_annual(name):
            return self.by_period(known, name, np.ones((len(known), 1)))
        positions, span = self._positions[name], self._rounds.span
        positions = positions[self._year[positions] < span]
        early = -int(
            self._year[positions].min(initial=0)
        )  # a lasting one may begin before the start
        stated = np.full((len(known), early + span), NONE)
        states, i = np.nonzero(known[:, positions])
        np.maximum.at(stated, (states, early + self._year[positions[i]]), positions[i])
        last_year = np.maximum.accumulate(
            np.where(stated != NONE, np.arange(early + span), 0), axis=1
        )
        last = np.take_along_axis(stated, last_year, axis=1)
        acts = (last != NONE) & ((stated != NONE) | self.versions.lasting[last])
        return np.where(acts, self._worth[last], 0)[:, early:]

    def _is_annual(self, name: Name) -> bool:
        return all(per_year == 1 for per_year, _ in self._named[name])

    def by_period(self, known: Flags, name: Name, usual: Floats) -> Floats:
        """States x periods: the worth of one change. `usual` are shares, states x periods a year.

        A year's figure is spread by those shares, over and above what is given for its periods.
        """
        figures, season = self._named[name], usual.shape[1]
        if season == 1 and self._is_annual(name):
            return self.by_year(known, name)
        grid = max(season, *(per_year for per_year, _ in figures))
        usual = usual.repeat(grid // season, axis=1)
        stated, carried = np.zeros((2, len(known), self._rounds.span * grid))
        place = np.arange(stated.shape[1])

        def periods_of(figure: tuple[int, int]) -> tuple[int, int]:
            per_year, ordinal = figure
            origin = (
                self._rounds.start * grid if per_year == 1 else first_period(self._inputs, grid)
            )
            begin = ordinal * (grid // per_year) - origin
            return begin, begin + grid // per_year

        for figure in sorted(figures, key=lambda figure: (periods_of(figure)[1], -figure[0])):
            begin, end = periods_of(figure)
            inside = (place >= begin) & (place < end)
            for i, states in self._counting(known, figures[figure]):
                if figure[0] == 1:
                    shares = self._shares(i, usual[states])
                else:
                    shares = np.full((len(states), len(place)), 1 / (end - begin))
                rest = self._worth[i] - stated[states][:, inside].sum(axis=1, keepdims=True)
                stated[states] += np.where(inside, rest * shares, 0)
                lasts = np.where(
                    self.versions.lasting[i] & (place >= end), self._worth[i] * shares, 0
                )
                carried[states] = np.where(place >= begin, lasts, carried[states])
        return yearly(stated + carried, grid // season)

    @staticmethod
    def _counting(known: Flags, versions: list[int]) -> Iterator[tuple[int, Ints]]:
        """Each version of a figure, with the states in which it is the one that counts."""
        best = np.where(known[:, versions], versions, NONE).max(axis=1, initial=NONE)
        for i in versions:
            if (states := np.flatnonzero(best == i)).size:
                yield i, states

    def _shares(self, i: int, usual: Floats) -> Floats:
        """States x all periods: each one's share in its year's change.

        A judgement has no share in the periods that had ended on its day.
        """
        season, span = usual.shape[1], self._rounds.span
        is_open = np.ones((span, season), dtype=bool)
        if self._is_judgement[i] and season > 1:
            month = month_of(self.versions.day[i : i + 1] + 1) + months_ahead(self._first_month)
            ended = (month - 12 * self._rounds.start) * season // 12
            is_open = (np.arange(span * season) >= ended).reshape(span, season)
        shares = usual[:, None] * is_open
        total = shares.sum(axis=2, keepdims=True)
        is_solid = np.abs(total) > SOLID * np.abs(shares).sum(axis=2, keepdims=True)
        even = is_open / is_open.sum(axis=1, keepdims=True).clip(1)
        return np.where(is_solid, shares / np.where(is_solid, total, 1), even).reshape(
            len(usual), -1
        )

    @cached_property
    def _first_versions(self) -> list[tuple[Ints, Ints, int]]:
        """For each measure: its versions, those of its first version, and the day from which an
        actual has shown that. The first is what came on its first day and replaced nothing.
        """
        versions, measures = self.versions, []
        for name, of_name in self._positions.items():
            if name.kind != MEASURE:
                continue
            first = of_name[versions.day[of_name] == versions.day[of_name].min()]
            year, period, moments = (
                self._year[first],
                versions.ordinal[first],
                versions.moments[first],
            )
            covers = (period[:, None] == period) | (
                versions.lasting[first] & (year[:, None] > year)
            )
            first = first[~(moments.know(moments, if_unordered=False) & covers).any(axis=1)]
            effects = versions.where(first[versions.value[first] != 0])
            if len(effects):
                shown = first_shown(self._inputs, self._figures, effects)
                measures.append((of_name, first, int(shown.min())))
        return measures
