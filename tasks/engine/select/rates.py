"""A tax's rate in each year, as it was known at any moment: r(y, d) in the formulas."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.moments import Moments
from tasks.engine.rounds import Rounds, month_of
from tasks.engine.select.calendar import years_with_actuals
from tasks.engine.versions import NONE, Versions, either
from tasks.kinds import ACTUAL, DECISION, FORECAST, KINDS
from tasks.periods import fiscal_year
from tasks.project.scenario import in_period
from tasks.project.series import Series

# Of figures with one date, the later in this list counts.
RATE_KINDS = (FORECAST, "plan", "estimate", "draft", "budget", DECISION, ACTUAL)
NO_COPIES = np.array(0)


@dataclass(frozen=True)
class PickedRate:
    """The rate as each round knew it. Arrays are rounds x years."""

    name: str
    versions: Versions
    picks: Ints  # the version that gives each year's rate
    stated: Floats  # that rate
    billed: Floats  # the rate that the year's revenue is billed at: r in the formulas
    rows: Ints  # all that were read
    history: "RateHistory | None" = None  # for other days than the cut-offs

    @property
    def latest(self) -> Ints:
        """By round: the publication day of the newest figure."""
        days: Ints = self.versions.days_at(self.picks).max(axis=1)
        return days


class RateHistory:
    """A year's rate is its newest figure of any kind, or else the rate of the year before.

    A draft, budget or plan that says "unchanged" counts as no figure, so it follows that year.
    Arrays are moments x years from `_first`, which lies before the rounds' start if need be.
    """

    def __init__(self, inputs: Inputs, rounds: Rounds, table: Series) -> None:
        stored, end = inputs.vintage_index.of([table.rate]), rounds.start + rounds.span
        is_read = stored.is_kind(*RATE_KINDS) & (stored.season == 1) & (stored.ordinal < end)
        self.versions = versions = stored.where(is_read)
        self._lags, self._first_month = (
            table.rate_lags,
            inputs.settings.project.fiscal_year_start,
        )
        self._first = int(versions.ordinal.min(initial=rounds.start - len(self._lags)))
        self.years, self._early = np.arange(self._first, end), rounds.start - self._first
        self._year = versions.ordinal - self._first
        self._precedence = self._in_order_of_precedence()
        self._today = self._newest(Moments.end_of(np.array([rounds.today])))
        self._unchanged = np.zeros(len(versions) + 1, dtype=bool)
        self._mark_unchanged()

    def on(self, moments: Moments, copies_before: Ints = NO_COPIES) -> Floats:
        """r(y, d) for a figure of each moment: moments x the rounds' years.

        A year that had no rate then takes today's, and one that has none at all the nearest year's,
        since an amount has to be divided by something.
        """
        stated = self.stated(self.figures(moments, copies_before))
        today = self.stated(self._today)
        stated = _backwards(np.where(stated > 0, stated, np.where(today > 0, today, np.nan)))
        return np.nan_to_num(self.billed(stated), nan=1)

    def figures(self, moments: Moments, copies_before: Ints = NO_COPIES) -> Ints:
        """Each year's own figure. If no rate was stored yet, as they were first stored.

        A past round's office knew the rates of its past years, so before `copies_before` today's
        figure stands in where we have no copy of that time.
        """
        if len(self.versions):
            stored = self.versions.moments
            first = stored[np.lexsort([stored.sequence, stored.day])[:1]]
            moments = first.where(first.after(moments), moments)
        is_past = self.years < copies_before[..., None]
        return either(self._newest(moments), np.where(is_past, self._today, NONE))

    def giving(self, figures: Ints) -> Ints:
        """For each year, the figure that gives its rate: its own, or an earlier year's."""
        changes = (figures != NONE) & ~self._unchanged[figures]
        changes |= (figures != NONE) & ~np.logical_or.accumulate(changes, axis=1)
        return np.take_along_axis(figures, _last_true(changes), axis=1)

    def stated(self, figures: Ints, supposed: Floats | None = None) -> Floats:
        """`supposed` are a scenario's rates, NaN elsewhere. Later years follow them as usual."""
        giving = self.giving(figures)
        values = self.versions.values_at(giving)
        if supposed is None:
            return values
        changes = ((giving == figures) & (figures != NONE)) | np.isfinite(supposed)
        values = np.where(np.isfinite(supposed), supposed, values)
        return np.take_along_axis(values, _last_true(changes), axis=1)

    def billed(self, stated: Floats) -> Floats:
        """r(y) = Σ rate_lags[k] · rate(y − k), for the rounds' years."""
        if not self._lags:
            return self.in_rounds(stated)
        stated, shares = _backwards(stated), np.array(self._lags) / sum(self._lags)
        lagged = [self.in_rounds(np.roll(stated, lag, axis=1)) for lag in range(len(shares))]
        return np.asarray(np.tensordot(shares, lagged, axes=1))

    def in_rounds(self, by_year: np.ndarray) -> np.ndarray:
        """Without the years before the rounds' start."""
        return by_year[:, self._early :]

    def _newest(self, moments: Moments) -> Ints:
        versions = self.versions
        known = moments.know(versions.moments)
        known &= ~versions.is_repeat | (versions.published <= moments.day[:, None])
        # A year that is over has had its actual rate, whatever an old plan says that comes later.
        is_over = (
            versions.ordinal < fiscal_year(12, month_of(moments.day), self._first_month)[:, None]
        )
        rank = self._precedence + len(versions) * (is_over & versions.is_kind(ACTUAL))
        best = np.full((len(moments), len(self.years)), NONE)
        rows, positions = np.nonzero(known)
        np.maximum.at(best, (rows, self._year[positions]), rank[known])
        position_of = np.append(np.tile(np.argsort(self._precedence), 2), NONE)
        return np.asarray(position_of[best])

    def _in_order_of_precedence(self) -> Ints:
        """By version: of two for one year, the one with the higher number counts."""
        versions = self.versions
        kind = np.array([RATE_KINDS.index(KINDS[kind]) for kind in versions.kind], dtype=int)
        year_and_day = versions.ordinal * 10**6 + versions.day
        is_ordered = np.isin(year_and_day, year_and_day[versions.entered])
        order = np.lexsort([kind, np.where(is_ordered, versions.sequence, 0), versions.day])
        return np.argsort(order)

    def _mark_unchanged(self) -> None:
        """Those that equal the year before in their vintage, or else as known on their day."""
        versions = self.versions
        in_vintage = {
            (versions.vintage[i], versions.ordinal[i]): versions.value[i]
            for i in np.argsort(self._precedence).tolist()
        }
        keys = zip(versions.vintage, versions.ordinal - 1, strict=True)
        before = np.array([in_vintage.get(key, np.nan) for key in keys])
        is_proposed = versions.is_kind("draft", "budget", "plan") & (self._year > 0)
        for year in np.unique(self._year[is_proposed]).tolist():  # each builds on the earlier ones
            proposed = np.flatnonzero(is_proposed & (self._year == year))
            if (alone := proposed[np.isnan(before[proposed])]).size:
                before[alone] = self.stated(self._newest(versions.moments[alone]))[:, year - 1]
            self._unchanged[proposed] = np.isclose(
                versions.value[proposed], before[proposed], 1e-12, 0
            )


def _last_true(flags: Flags) -> Ints:
    """For each year, the last one up to it that is flagged, or else the first of all."""
    return np.maximum.accumulate(np.where(flags, np.arange(flags.shape[1]), 0), axis=1)


def _backwards(rates: Floats) -> Floats:
    """The first rate stands for the years before it."""
    first = np.take_along_axis(rates, np.isfinite(rates).argmax(axis=1)[:, None], axis=1)
    return np.where(np.isnan(rates), first, rates)


def select_rate(inputs: Inputs, rounds: Rounds, names: Sequence[str]) -> PickedRate:
    table = inputs.settings.series[names[0]]
    history = RateHistory(inputs, rounds, table)
    versions, figures = (
        history.versions,
        history.figures(Moments.end_of(rounds.cutoffs), rounds.years),
    )
    giving, stated = history.giving(figures), history.stated(figures)
    # A figure that says "unchanged" is the source of its year for as long as that is true.
    picks = np.where(versions.values_at(figures) == stated, figures, giving)
    if inputs.scenario and table.rate in inputs.scenario.series:
        supposed = _supposed(inputs, names, history.years, stated[-1])
        stated[-1] = history.stated(figures[-1:], supposed[None])[0]
    # Older versions count too: they say what a figure of their time is worth.
    read = np.where(versions.published <= rounds.cutoffs[:, None], versions.row, NONE)
    read = np.hstack([np.where(versions.is_repeat, NONE, read), versions.rows_at(figures)])
    return PickedRate(
        name=table.rate,
        versions=versions,
        picks=history.in_rounds(picks),
        stated=history.in_rounds(stated),
        billed=history.billed(stated),
        rows=read[None],
        history=history,
    )


def _supposed(inputs: Inputs, names: Sequence[str], years: Ints, stated: Floats) -> Floats:
    """By year, the rates that the scenario would store. Without years, from the budget year on."""
    scenario, name = inputs.scenario, inputs.settings.series[names[0]].rate
    assert scenario

    def by_year(given: float | dict[str, float] | None) -> Floats:
        values = np.array([in_period(given, str(year)) for year in years], dtype=float)
        return values if isinstance(given, dict) else np.where(years < inputs.year, np.nan, values)

    fixed, shift = by_year(scenario.set.get(name)), by_year(scenario.shift.get(name))
    fixed = np.where(np.isnan(fixed), by_year(scenario.replace.get(name)), fixed)
    supposed = np.where(np.isnan(shift), fixed, np.where(np.isnan(fixed), stated, fixed) + shift)
    last_complete = (
        inputs.year - 2 if inputs.has_accounts else years_with_actuals(inputs, names)[0].min()
    )
    return np.where(years > last_complete, supposed, np.nan)
