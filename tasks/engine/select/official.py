"""The administration's own figures that belong to each round."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.interface import Flags, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds
from tasks.engine.select.official_rounds import round_by_budget_year, year_published
from tasks.engine.versions import NONE, Versions, least_among
from tasks.kinds import OFFICIAL_KINDS
from tasks.periods import fiscal_year

OWN_NUMBER = 0.01  # a printed budget this near to an earlier release is that release


def either(first: Ints, second: Ints) -> Ints:
    return np.where(first != NONE, first, second)


class Office:
    """The official figures of a batch, by fiscal year. Picks are series x rounds x columns."""

    def __init__(self, inputs: Inputs, rounds: Rounds, names: Sequence[str]) -> None:
        self.inputs, self.rounds, self.names = inputs, rounds, names
        self.first_month = inputs.settings.project.fiscal_year_start
        self.shape = (len(names), *rounds.columns.shape)
        found = inputs.shelf.of(names)
        found = found.where(found.is_kind(*OFFICIAL_KINDS))
        sums, behind = _whole_years(found.where(found.season > 1), self.first_month)
        self.versions = sums.then(found.where(found.season == 1))  # so an annual figure is better
        self.is_sum = np.arange(len(self.versions)) < len(sums)
        own = np.append(self.versions.row[len(sums) :], NONE)
        self._rows = np.vstack([behind, np.repeat(own[:, None], behind.shape[1], axis=1)])

    def rows(self, picks: Ints) -> Ints:
        return np.asarray(self._rows[picks])

    def pick(
        self, eligible: Flags, round_year: Ints, late: bool = False, live: Flags | None = None
    ) -> Ints:
        """The newest version by the cut-off; if `late`, else the first after it.

        A live round takes the figures of its own round and later ones, or else those in `live`.
        """
        found, rounds = self.versions, self.rounds
        slot = round_year - rounds.start
        past = np.flatnonzero(eligible & (slot >= 0) & (slot < rounds.in_calendar))
        now = np.flatnonzero(
            eligible
            & (rounds.live is not None)
            & (round_year >= (rounds.live or 0) if live is None else live)
        )
        positions, slot = (
            np.append(past, now),
            np.append(slot[past], np.full(len(now), len(rounds) - 1)),
        )
        column = found.ordinal[positions] - rounds.years[slot] + rounds.back
        inside = (column >= 0) & (column < self.shape[-1])
        positions, slot = positions[inside], slot[inside]
        some, size = found.where(positions), int(np.prod(self.shape))
        cells = np.ravel_multi_index((some.series, slot, column[inside]), self.shape)
        limit = rounds.cutoffs[slot]
        if late:  # the office knew its own number before it printed it
            limit = np.maximum(limit, some.earliest_day(cells, size))
        return np.append(positions, NONE)[some.best(cells, size, some.published <= limit)].reshape(
            self.shape
        )

    def newer(self, first: Ints, second: Ints) -> Ints:
        return np.where(
            self.versions.days_at(first) >= self.versions.days_at(second), first, second
        )

    @cached_property
    def in_force(self) -> Ints:
        """Each year's newest budget, as it stands today."""
        found, span = self.versions, self.rounds.span
        year = found.ordinal - self.rounds.start
        eligible = found.is_kind("budget") & (year >= 0) & (year < span)
        best = found.best(found.series * span + year, len(self.names) * span, eligible)
        return np.asarray(best.reshape(-1, span)[:, self.rounds.columns])

    def _per_figure(self, *keys: Ints) -> Ints:
        found = self.versions
        return least_among(found.published, found.series, found.kind, found.ordinal, *keys)

    @cached_property
    def made_on(self) -> Ints:
        """For each version, the day on which its figure first had this value."""
        return self._per_figure(self.versions.value.astype(np.float32).view(np.int32).astype(int))

    @cached_property
    def nearest_release(self) -> dict[int, tuple[str, bool]]:
        """For printed budgets: the nearest release before their printing, and if it is that."""
        found, printed, nearest = self.versions, self._per_figure(), {}
        for i in np.flatnonzero(found.is_kind("budget")).tolist():
            key = self.names[found.series[i]], int(found.ordinal[i])
            misses = [
                ((miss := abs(found.value[i] - value)) > OWN_NUMBER * abs(value), miss, release)
                for release, day, value in self.inputs.released_budgets.get(key, ())
                if day < printed[i]
            ]
            if misses:
                is_other, _, release = min(misses)
                nearest[i] = release, not is_other
        return nearest

    def release_before(self, position: int) -> str:
        """The name of that release, if the version has one."""
        return self.nearest_release.get(position, ("", False))[0]


@dataclass(frozen=True)
class Official:
    member: Ints  # the figures that may enter a forecast
    shown: Ints  # those to compare with, whether they are barred or not
    draft: Ints
    last_budget: Ints  # for the round's own year
    earlier: Ints  # an earlier round's figure for it, which `auto` may bring up to date
    barred: Flags  # by version: it may be our own number


Choose = Callable[[Office], Official]


def by_year_published(office: Office) -> Official:
    """A draft or a plan belongs to the round of the calendar year in which it was published."""
    found, annual = office.versions, ~office.is_sum
    year = year_published(found)
    draft = office.pick(annual & found.is_kind("draft") & (found.ordinal >= year), year)
    own = either(draft, office.pick(annual & found.is_kind("estimate"), found.ordinal))
    budget = annual & found.is_kind("budget")
    printed_in = np.where(budget, found.ordinal - 1, year)
    # Once a release is adopted, the printed budget may be our own number.
    barred = found.is_kind("budget", "plan") & np.isin(printed_in + 1, list(office.inputs.adopted))
    return Official(
        either(own, _printed(office, annual & ~barred, year)),
        either(own, _printed(office, annual, year)),
        draft,
        office.pick(budget, found.ordinal),
        np.full(office.shape, NONE),
        barred,
    )


def by_budget_year(office: Office) -> Official:
    """A draft or a plan belongs to the round before the first year that it budgets."""
    found, everything = office.versions, np.ones(len(office.versions), dtype=bool)
    year = round_by_budget_year(found, office.first_month)
    is_draft, is_budget = found.is_kind("draft"), found.is_kind("budget")
    draft = office.pick(is_draft & (found.ordinal >= year), year)
    own = office.newer(
        draft, office.pick(found.is_kind("estimate"), found.ordinal, live=everything)
    )

    printed_in = np.where(is_budget, found.ordinal - 1, year)
    barred = found.is_kind("budget", "plan") & np.isin(printed_in + 1, list(office.inputs.adopted))
    barred[[i for i, (_, is_own) in office.nearest_release.items() if is_own]] = True
    vintage = found.series * 10**6 + found.published
    barred |= found.is_kind("plan") & np.isin(vintage, vintage[barred & is_budget])

    begun = found.ordinal <= (office.rounds.live or 0)
    old_draft = office.pick(is_draft & (year < found.ordinal), found.ordinal, live=begun)
    return Official(
        either(own, _printed(office, ~barred, year)),
        either(own, _printed(office, everything, year)),
        draft,
        either(office.pick(is_budget, found.ordinal, live=begun), old_draft),
        office.newer(office.pick(is_budget & ~barred, found.ordinal, live=begun), old_draft),
        barred,
    )


def _printed(office: Office, eligible: Flags, round_year: Ints) -> Ints:
    found = office.versions
    plan = eligible & found.is_kind("plan") & (found.ordinal > round_year)
    return either(
        office.pick(eligible & found.is_kind("budget"), found.ordinal - 1, late=True),
        office.pick(plan, round_year, late=True),
    )


def _whole_years(found: Versions, first_month: int) -> tuple[Versions, Ints]:
    """Quarters or months added up to their year, on each day that changed one; and their rows."""
    year = fiscal_year(found.season, found.ordinal, first_month)
    groups: dict[tuple[int, ...], list[int]] = {}
    for i, key in enumerate(zip(found.series, found.kind, found.season, year, strict=True)):
        groups.setdefault(key, []).append(i)
    complete = []
    for (_, _, season, _), members in groups.items():
        for day in np.unique(found.published[members]):
            counting = {found.ordinal[i]: i for i in members if found.published[i] <= day}
            if len(counting) == season:
                complete.append(sorted(counting.values(), key=lambda i: found.published[i]))
    newest = np.array([members[-1] for members in complete], dtype=int)
    sums = replace(
        found.where(newest),
        season=np.ones_like(newest),
        ordinal=year[newest],
        value=np.array([found.value[members].sum() for members in complete], dtype=float),
    )
    width = max(map(len, complete), default=1)
    rows = [np.resize(found.row[members], width) for members in complete]
    return sums, np.array(rows, dtype=int).reshape(-1, width)
