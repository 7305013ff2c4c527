"""The office's drafts, estimates, budgets and plans, and the round to which each belongs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.interface import Flags, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds, month_of
from tasks.engine.versions import NONE, Versions, either, least_among
from tasks.kinds import OFFICIAL_KINDS
from tasks.periods import fiscal_year

SAME_AS_RELEASE = 0.01  # a printed budget this near to an earlier release is that release
NONE_AHEAD = 10**6  # the budget year of a vintage that budgets no year to come


class OfficialFigures:
    """Those of a batch, by fiscal year. A pick is series x rounds x columns of their positions."""

    def __init__(
        self, inputs: Inputs, rounds: Rounds, names: Sequence[str], stored: Versions
    ) -> None:
        self.inputs, self.rounds, self.names = inputs, rounds, names
        self.first_month = inputs.settings.project.fiscal_year_start
        self.shape = (len(names), *rounds.columns.shape)
        sums, behind = _whole_years(stored.where(stored.season > 1), self.first_month)
        self.versions = sums.then(stored.where(stored.season == 1))  # so an annual one is better
        self.is_sum = np.arange(len(self.versions)) < len(sums)  # of quarters or months
        annual = np.append(self.versions.row[len(sums) :], NONE)
        self._rows = np.vstack([behind, np.repeat(annual[:, None], behind.shape[1], axis=1)])

    def rows(self, picks: Ints) -> Ints:
        return np.asarray(self._rows[picks])

    def pick(
        self, eligible: Flags, round_year: Ints, late: bool = False, live: Flags | None = None
    ) -> Ints:
        """In each version's round, the newest by the cut-off; if `late`, else the first after it.

        A live round takes the figures of its year and later ones, or else those in `live`.
        """
        versions, rounds = self.versions, self.rounds
        slot = round_year - rounds.start
        past = np.flatnonzero(eligible & (slot >= 0) & (slot < rounds.in_calendar))
        today = past[:0]
        if rounds.live is not None:
            today = np.flatnonzero(eligible & (round_year >= rounds.live if live is None else live))
        positions = np.append(past, today)
        slot = np.append(slot[past], np.full(len(today), len(rounds) - 1))
        column = versions.ordinal[positions] - rounds.years[slot] + rounds.back
        inside = (column >= 0) & (column < self.shape[-1])
        positions, slot = positions[inside], slot[inside]
        candidates, size = versions.where(positions), int(np.prod(self.shape))
        cells = np.ravel_multi_index((candidates.series, slot, column[inside]), self.shape)
        limit = rounds.cutoffs[slot]
        if late:  # the office knew its number before it printed it
            limit = np.maximum(limit, candidates.earliest_day(cells, size))
        best = candidates.best(cells, size, candidates.published <= limit)
        return np.append(positions, NONE)[best].reshape(self.shape)

    def printed(self, eligible: Flags, round_year: Ints) -> Ints:
        """Each round's budget, and the plan that belongs to it."""
        versions = self.versions
        plan = eligible & versions.is_kind("plan") & (versions.ordinal > round_year)
        return either(
            self.pick(eligible & versions.is_kind("budget"), versions.ordinal - 1, late=True),
            self.pick(plan, round_year, late=True),
        )

    def newer(self, first: Ints, second: Ints) -> Ints:
        made = self.versions.moments_at
        return np.where(made(second).after(made(first)), second, first)

    def newest(self) -> Ints:
        """Each year's newest figure by the cut-off, of whatever kind and round."""
        rounds, versions, newest = self.rounds, self.versions, np.full(self.shape, NONE)
        year, size = versions.ordinal - rounds.start, len(self.names) * rounds.span
        for kind in OFFICIAL_KINDS:
            of_kind = np.flatnonzero(versions.is_kind(kind) & (year >= 0) & (year < rounds.span))
            cells = versions.series[of_kind] * rounds.span + year[of_kind]
            picks = np.append(of_kind, NONE)[
                versions.where(of_kind).as_of(cells, size, rounds.cutoffs)
            ]
            picks = picks.reshape(len(rounds), -1, rounds.span).swapaxes(0, 1)
            newest = self.newer(newest, np.take_along_axis(picks, rounds.columns[None], axis=-1))
        return newest

    @cached_property
    def in_force(self) -> Ints:
        """Each year's newest budget, as it stands today."""
        versions, span = self.versions, self.rounds.span
        year = versions.ordinal - self.rounds.start
        eligible = versions.is_kind("budget") & (year >= 0) & (year < span)
        best = versions.best(versions.series * span + year, len(self.names) * span, eligible)
        return np.asarray(best.reshape(-1, span)[:, self.rounds.columns])

    def first_published(self, *keys: Ints) -> Ints:
        """For each version, the first day of its figure; with keys, among those that share them."""
        versions = self.versions
        return least_among(
            versions.published, versions.series, versions.kind, versions.ordinal, *keys
        )

    @cached_property
    def nearest_release(self) -> dict[int, tuple[str, bool]]:
        """For printed budgets: the nearest release before their printing, and if it is that."""
        versions, printed, nearest = self.versions, self.first_published(), {}
        for i in np.flatnonzero(versions.is_kind("budget")).tolist():
            key = self.names[versions.series[i]], int(versions.ordinal[i])
            misses = [
                (
                    (miss := abs(versions.value[i] - value)) > SAME_AS_RELEASE * abs(value),
                    miss,
                    name,
                )
                for name, day, value in self.inputs.released_budgets.get(key, ())
                if day < printed[i]
            ]
            if misses:
                differs, _, release = min(misses)
                nearest[i] = release, not differs
        return nearest

    def release_before(self, position: int) -> str:
        """The name of that release, if the version has one."""
        return self.nearest_release.get(position, ("", False))[0]


@dataclass(frozen=True)
class OfficialPicks:
    """Positions in `figures.versions`: series x rounds x columns."""

    figures: OfficialFigures
    member: Ints  # the figures that may enter a forecast
    shown: Ints  # those to compare with, whether they are barred or not
    draft: Ints
    last_budget: Ints  # for the round's own year
    earlier: Ints  # an earlier round's figure for it, which `auto` may bring up to date
    barred: Flags  # by version: it may be our own number


def without_repeats(inputs: Inputs, names: Sequence[str]) -> Versions:
    """The official figures, but for tables that only repeat what was stored.

    Such a table opens no round. A repeated figure beside a new one joins that one's round.
    """
    stored = inputs.vintage_index.of(names)
    stored = stored.where(stored.is_kind(*OFFICIAL_KINDS))
    if not stored.is_repeat.any():
        return stored
    table = stored.is_kind("draft") + 2 * stored.is_kind("budget", "plan")
    only_repeats = least_among(stored.is_repeat.astype(int), stored.series, stored.published, table)
    return stored.where((only_repeats == 0) & ~(stored.is_repeat & stored.is_kind("estimate")))


def by_budget_in_vintage(figures: OfficialFigures) -> OfficialPicks:
    """A plan belongs to the round of the latest budget in its vintage, whatever the date."""
    versions = figures.versions
    budgets = np.where(versions.is_kind("budget"), versions.ordinal, 0)
    latest = -least_among(-budgets, versions.series, versions.published)
    by_date = round_before_budget_year(versions, figures.first_month)
    round_year = np.where(versions.is_kind("plan") & (latest > 0), latest - 1, by_date)
    return picks_by_round(figures, round_year, figures.newer)


def picks_by_round(
    figures: OfficialFigures, round_year: Ints, newer: Callable[[Ints, Ints], Ints]
) -> OfficialPicks:
    """A round takes its draft or estimate, or else its printed budget and plan.

    `round_year` gives each draft's and plan's round. A budget that may be our own number coming
    back is barred, with its plan: a combination would average the forecast with itself.
    """
    versions, everything = figures.versions, np.ones(len(figures.versions), dtype=bool)
    is_draft, is_budget = versions.is_kind("draft"), versions.is_kind("budget")
    draft = figures.pick(is_draft & (versions.ordinal >= round_year), round_year)
    estimate = figures.pick(versions.is_kind("estimate"), versions.ordinal, live=everything)
    internal = newer(draft, estimate)

    budget_year = np.where(is_budget, versions.ordinal, round_year + 1)
    barred = versions.is_kind("budget", "plan") & np.isin(budget_year, list(figures.inputs.adopted))
    barred[[i for i, (_, is_ours) in figures.nearest_release.items() if is_ours]] = True
    vintage = versions.series * 10**6 + versions.published
    barred |= versions.is_kind("plan") & np.isin(vintage, vintage[barred & is_budget])

    def for_years_begun(eligible: Flags) -> Ints:
        begun = versions.ordinal <= (figures.rounds.live or 0)
        return figures.pick(eligible, versions.ordinal, live=begun)

    old_draft = for_years_begun(is_draft & (round_year < versions.ordinal))
    return OfficialPicks(
        figures,
        member=either(internal, figures.printed(~barred, round_year)),
        shown=either(internal, figures.printed(everything, round_year)),
        draft=draft,
        last_budget=either(for_years_begun(is_budget), old_draft),
        earlier=newer(for_years_begun(is_budget & ~barred), old_draft),
        barred=barred,
    )


def year_published(versions: Versions, first_month: int = 1) -> Ints:
    return fiscal_year(12, month_of(versions.published), first_month)


def first_year_ahead(versions: Versions, first_month: int) -> Ints:
    """For each version: the first year of its vintage's draft or budget that had not begun.

    The drafts of one fiscal year count as one, so that amending a plan year opens no new round.
    """
    now = year_published(versions, first_month)
    year = fiscal_year(versions.season, versions.ordinal, first_month)
    ahead = np.where(versions.is_kind("draft", "budget") & (year > now), year, NONE_AHEAD)
    first = least_among(ahead, versions.series, versions.published)
    drafts = np.flatnonzero(versions.is_kind("draft"))
    earliest: dict[tuple[int, int], int] = {}
    for i in drafts[np.argsort(versions.published[drafts], kind="stable")].tolist():
        key = versions.series[i], now[i]
        first[i] = earliest[key] = min(first[i], earliest.get(key, NONE_AHEAD))
    return first


def round_before_budget_year(versions: Versions, first_month: int) -> Ints:
    """For drafts and plans: the round before that year, or else that of their date."""
    year = first_year_ahead(versions, first_month)
    return np.where(year == NONE_AHEAD, year_published(versions, first_month), year - 1)


def newest_budget_year(versions: Versions, series: int, first_month: int) -> Ints:
    """By series: that year for its newest draft or budget that has one, or else 0."""
    year = first_year_ahead(versions, first_month)
    ahead = np.flatnonzero(versions.is_kind("draft", "budget") & (year != NONE_AHEAD))
    ahead = ahead[np.lexsort([year[ahead], versions.published[ahead]])]
    newest = np.zeros(series, dtype=int)
    newest[versions.series[ahead]] = year[ahead]  # the last one stands
    return newest


def _whole_years(periods: Versions, first_month: int) -> tuple[Versions, Ints]:
    """Quarters or months added up to their year, on each day that changed one; and their rows."""
    year = fiscal_year(periods.season, periods.ordinal, first_month)
    groups: dict[tuple[int, ...], list[int]] = {}
    for i, key in enumerate(zip(periods.series, periods.kind, periods.season, year, strict=True)):
        groups.setdefault(key, []).append(i)
    complete = []
    for (_, _, season, _), members in groups.items():
        for day in np.unique(periods.published[members]):
            counting = {periods.ordinal[i]: i for i in members if periods.published[i] <= day}
            if len(counting) == season:
                complete.append(sorted(counting.values(), key=lambda i: periods.published[i]))
    newest = np.array([members[-1] for members in complete], dtype=int)
    changed = [
        max(members, key=lambda i: (periods.day[i], periods.sequence[i])) for members in complete
    ]
    sums = replace(
        periods.where(newest),
        **vars(periods.moments[np.array(changed, dtype=int)]),
        season=np.ones_like(newest),
        ordinal=year[newest],
        value=np.array([periods.value[members].sum() for members in complete], dtype=float),
    )
    width = max(map(len, complete), default=1)
    rows = [np.resize(periods.row[members], width) for members in complete]
    return sums, np.array(rows, dtype=int).reshape(-1, width)
