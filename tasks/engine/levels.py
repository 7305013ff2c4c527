"""The one rule for the office's own figures.

A level states a year's whole amount: a draft, an estimate, a budget, a plan or a decision. Made on
day d, a level L contains what was known then. With the rate r and the changes C of changes.py:

    net amount         N = L / r(y, d) − C(y, d)
    published value    r(y, today) · (N + C(y, today))

The models forecast net amounts too. Up to the stage `amend`, every amount is r · (N + measures) of
today, so a mean of amounts is a mean of net amounts. `amend` adds today's judgements. In a past
round, "today" is its cut-off.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.auto.months import shares
from models.interface import Flags, Floats, Ints
from tasks.engine.changes import Changes, Name
from tasks.engine.context import Context
from tasks.engine.forecasts import constant
from tasks.engine.moments import Moments
from tasks.engine.samples import Samples
from tasks.engine.select.actuals import last_known, yearly
from tasks.engine.select.information import Gains, GrowthRates, InformationSet
from tasks.engine.update import budget_periods, guesses, news_since
from tasks.engine.versions import NONE
from tasks.kinds import ACTUAL, CHANGES, GROWTH, JUDGEMENT, LEVELS, MEASURE


@dataclass(frozen=True)
class Contents:
    """What some levels contain. Each array has one number for each level."""

    rate: Floats  # r(y, d)
    measures: dict[str, Floats]  # by name, for each unit of the rate
    judgements: dict[str, Floats]
    decisions: Floats  # what lasting decisions on earlier years carry into it

    @property
    def changes(self) -> Floats:
        """C(y, d)."""
        return sum((*self.measures.values(), *self.judgements.values()), self.decisions)


class Ledger:
    """The rate and the changes of a batch's taxes, as they stood at any moment."""

    def __init__(self, context: Context, known: InformationSet) -> None:
        inputs, rounds = context.inputs, known.rounds
        self._known, self._history = known, known.rate.history if known.rate else None
        self._optional = set(inputs.settings.project.optional_measures)
        self._switches = inputs.scenario.measures if inputs.scenario else {}
        stored = inputs.vintage_index.of(known.names)
        self.changes = {
            s: Changes(inputs, rounds, stored.where(stored.series == s), self._history)
            for s in np.unique(stored.series[stored.is_kind(*CHANGES)]).tolist()
        }
        # By round: whether judgements are taken out of its levels and months. A past round leaves
        # them in, or a judgement would live on in the weights and intervals after it has lapsed.
        self.heeds = np.full(len(rounds), known.heeds_past_judgements)
        self.heeds[-1] |= not context.plan.last_round_is_past
        self.rate = np.ones((len(rounds), rounds.span))  # r(y, today): rounds x years
        if known.rate and self._history:
            fallback = self._history.on(Moments.end_of(rounds.cutoffs))
            self.rate = np.where(known.rate.billed > 0, known.rate.billed, fallback)

    @cached_property
    def closed_to(self) -> Ints:
        """Series x rounds: judgements up to this year have lapsed."""
        return last_known(self._known.history.annual)

    def contained(self, s: int, moments: Moments, rounds: Ints) -> Flags:
        """Levels x versions: the changes in levels of these moments and rounds."""
        all_rounds = self._known.rounds
        lapsed_to = np.where(self.heeds[rounds], self.closed_to[s, rounds], all_rounds.span)
        return self.changes[s].contained_at(moments, lapsed_to, all_rounds.cutoffs[rounds])

    def baseline(self, s: int) -> list[str]:
        """The measures that count without a scenario."""
        return [name for name in self.changes[s].names(MEASURE) if name not in self._optional]

    def switched_on(self, s: int) -> list[str]:
        names = self.changes[s].names(MEASURE)
        return [name for name in names if self._switches.get(name, name not in self._optional)]

    def rate_on(self, moments: Moments, rounds: Ints) -> Floats:
        """r(y, d): moments x years, as seen from these rounds."""
        if self._history is None:
            return np.ones((len(moments), self._known.rounds.span))
        all_rounds = self._known.rounds
        is_past = all_rounds.cutoffs[rounds] < all_rounds.today
        return self._history.on(moments, np.where(is_past, all_rounds.years[rounds], 0))

    def contents(self, s: int, moments: Moments, rounds: Ints, years: Ints) -> Contents:
        """Of levels of one series, each with its moment, its round's position and its year."""
        known, at = self._known, (np.arange(len(years)), years)
        measures, judgements, decisions = {}, {}, np.zeros(len(years))
        if changes := self.changes.get(s):
            state = self.contained(s, moments, rounds)
            for name in self.baseline(s) if known.table.measures else ():
                measures[name] = changes.by_year(state, Name(MEASURE, name))[at]
            for name in changes.names(JUDGEMENT):
                judgements[name] = changes.by_year(state, Name(JUDGEMENT, name))[at]
        for carried in known.lasting_decisions.get(s, ()):
            contains = moments.after(carried.moment) & (rounds == len(known.rounds) - 1)
            decisions += np.where(contains, carried.worth[years], 0)
        return Contents(self.rate_on(moments, rounds)[at], measures, judgements, decisions)


def by_the_one_rule(context: Context, known: InformationSet) -> InformationSet:
    """Gives a batch today's changes in money, and its levels as r(today) · (N + measures)."""
    ledger = Ledger(context, known)
    if ledger.changes:
        known = _with_changes(known, ledger)
    known = _with_growth(context, _with_new_taxes(context, known))
    return _with_levels(context, known, ledger) if known.official else known


def _usual_shares(known: InformationSet) -> Floats:
    """Series x rounds x periods a year."""
    if known.actuals.periods is None:
        return constant(1.0, (*known.shape[:2], 1))
    receipts = Samples(
        known.actuals, known.rounds, known.table, known.season, known.origin, known.drivers, None
    )
    return shares(receipts.years()).reshape(*known.shape[:2], -1)


def _with_changes(known: InformationSet, ledger: Ledger) -> InformationSet:
    rounds, season, usual = known.rounds, known.actuals.season, _usual_shares(known)
    rate = ledger.rate.repeat(season, axis=1)
    effect, judged = np.zeros((2, len(known.names), *rate.shape))
    judgement, late = np.zeros((2, *known.shape))
    measures_today, judgements_today = (
        dict[int, dict[str, Floats]](),
        dict[int, dict[str, Floats]](),
    )
    read = list(known.read)
    for s, changes in ledger.changes.items():
        state = changes.known_at(Moments.end_of(rounds.cutoffs), ledger.closed_to[s])
        read.append(
            changes.rows(
                state if known.table.measures else state & changes.versions.is_kind(JUDGEMENT)
            )[None]
        )
        baseline, switched_on = ledger.baseline(s), ledger.switched_on(s)
        if changes.names(MEASURE):
            measures_today[s] = {}
        for name in changes.names(MEASURE) if known.table.measures else ():
            # A scenario switches measures for what is still to come. The past stays as it was.
            counts = np.full(rate.shape, name in baseline)
            counts[-1, known.actuals.end[s, -1] :] = name in switched_on
            amounts = rate * changes.by_period(state, Name(MEASURE, name), usual[s]) * counts
            effect[s] += amounts
            if name in switched_on:
                measures_today[s][name] = yearly(amounts[-1], season)
        for name in changes.names(JUDGEMENT):
            amounts = ledger.rate * changes.by_year(state, Name(JUDGEMENT, name))
            judgement[s] += rounds.by_column(amounts)
            judgements_today.setdefault(s, {})[name] = amounts[-1]
            if season > 1:
                worth = changes.by_period(state, Name(JUDGEMENT, name), usual[s])
                judged[s] += rate * worth * ledger.heeds[:, None]
        late[s] = _too_late(known, ledger, s, Moments.end_of(rounds.cutoffs), True)

    received = known.actuals.periods
    shows = received is not None and judged[..., : received.shape[-1]][np.isfinite(received)].any()
    facts = replace(
        known.facts,
        effect=yearly(effect, season),
        judgement=judgement,
        late=late,
        official_late=late,
    )
    return replace(
        known,
        facts=facts,
        read=read,
        effect=effect,
        judged=judged if shows else None,
        measures_today=measures_today,
        judgements_today=judgements_today,
    )


def _too_late(
    known: InformationSet, ledger: Ledger, s: int, moments: Moments, of_a_model: bool
) -> Floats:
    """Rounds x columns: the measures known today that forecasts of these moments lack.

    There is one moment for each round of a model, and one for each cell of official figures.
    """
    rounds, changes = known.rounds, ledger.changes[s]
    today, none_closed = np.full(len(moments), rounds.today), np.full(len(moments), NONE)
    if of_a_model:
        then = changes.known_at(moments, none_closed)
    else:
        then = changes.contained_at(moments, none_closed, today)
    states = np.vstack([then, np.ones_like(then[:1])])
    worth = np.zeros((len(states), rounds.span))
    for name in ledger.baseline(s):
        worth += changes.by_year(states, Name(MEASURE, name))
    lacking = (worth[-1] - worth[:-1]).reshape(len(rounds), -1, rounds.span)
    by_cell = np.take_along_axis(lacking, rounds.columns[..., None], axis=2)[..., 0]
    return np.asarray(by_cell * rounds.by_column(ledger.rate))


def _with_levels(context: Context, known: InformationSet, ledger: Ledger) -> InformationSet:
    assert known.official
    official, rounds, figures = known.official, known.rounds, known.official.figures
    versions, read, gains = figures.versions, list(known.read), dict[str, dict[int, Gains]]()

    def up_to_date(what: str, picks: Ints, years: Ints) -> Floats:
        values, years = versions.values_at(picks), np.broadcast_to(years, picks.shape)
        read.append(figures.rows(picks))
        gains[what] = {}
        for s in np.flatnonzero((picks != NONE).any(axis=(1, 2))).tolist():
            if known.rate or s in ledger.changes or s in known.lasting_decisions:
                given = picks[s] != NONE
                made = versions.moments[picks[s][given]]
                values[s][given], gains[what][s] = _brought_up(
                    known, ledger, s, values[s], given, made, years[s][given]
                )
        return values

    official_late, days = np.zeros(known.shape), versions.moments_at(official.member).day
    if known.table.measures:  # it has gained those up to the cut-off
        days = np.maximum(days, rounds.cutoffs[:, None])
    for s in ledger.changes:
        official_late[s] = _too_late(known, ledger, s, Moments.end_of(days[s].ravel()), False)
    facts = replace(
        known.facts,
        official=up_to_date("member", official.member, rounds.columns),
        last_budget=up_to_date("last_budget", official.last_budget, rounds.columns),
        official_late=official_late,
    )

    news, made_on = news_since(context, known, versions.day, up_to_date)
    if known.is_new is not None:  # zeros say nothing about a tax that has not begun
        news = replace(news, guessed=np.where(known.is_new[..., None], 0, news.guessed))
    if periods := budget_periods(context, known, made_on):
        budgets, picks, places = periods
        profile = budgets.values_at(picks)
        for s in ledger.changes.keys() & set(np.nonzero(picks != NONE)[0].tolist()):
            made = budgets.moments[picks[s, :, -1]]
            profile[s] -= np.take_along_axis(
                _periods_contain(known, ledger, s, made), places[s], axis=1
            )
        news = replace(news, profile=profile)
        read.append(budgets.rows_at(picks))
    return replace(known, facts=facts, news=news, gains=gains, read=read)


def _brought_up(
    known: InformationSet,
    ledger: Ledger,
    s: int,
    stated: Floats,
    given: Flags,
    made: Moments,
    years: Ints,
) -> tuple[Floats, Gains]:
    """r(today) · (N + measures) for the `given` cells of one series, and what they have gained."""
    rounds = np.nonzero(given)[0]
    cutoff = Moments.end_of(known.rounds.cutoffs[rounds])
    # A figure that stands in for its round, though printed later, counts as made at the cut-off.
    then = ledger.contents(s, cutoff.where(made.after(cutoff), made), rounds, years)
    rate = ledger.rate[rounds, years]
    # In this order of operations, a level that has gained nothing keeps its last digit.
    gained = known.facts.effect[s, rounds, years] - rate * then.changes
    value = stated[given] * (rate / then.rate) + gained

    def by_cell(values: Floats, elsewhere: float = 0) -> Floats:
        cells = np.full(given.shape, elsewhere, dtype=float)
        cells[given] = values
        return cells

    today, by_name = known.measures_today.get(s, {}), {}
    for name in sorted(today.keys() | then.measures.keys()):
        now, before = today[name][years] if name in today else 0, rate * then.measures.get(name, 0)
        by_name[name] = by_cell(np.where(np.isclose(now, before, 1e-9, 0), 0, now - before))
    contained = {name: by_cell(rate * worth) for name, worth in then.judgements.items()}
    return value, Gains(by_name, by_cell(rate / then.rate, 1), contained)


def _periods_contain(known: InformationSet, ledger: Ledger, s: int, made: Moments) -> Floats:
    """Rounds x periods: the changes in a budget's months, which has one moment for each round."""
    changes, rounds, usual = ledger.changes[s], known.rounds, _usual_shares(known)[s]
    state = ledger.contained(s, made, np.arange(len(rounds)))
    names = [Name(JUDGEMENT, name) for name in changes.names(JUDGEMENT)]
    if known.table.measures:
        names += [Name(MEASURE, name) for name in ledger.baseline(s)]
    rate = ledger.rate_on(made, np.arange(len(rounds))).repeat(usual.shape[1], axis=1)
    return np.asarray(rate * sum(changes.by_period(state, name, usual) for name in names))


def _with_new_taxes(context: Context, known: InformationSet) -> InformationSet:
    """A tax is new while it has levels, and no actual but zeros. It takes its newest levels."""
    stored, rounds, history = (
        context.inputs.vintage_index.of(known.names),
        known.rounds,
        known.history,
    )
    levels = stored.where(stored.is_kind(*LEVELS))
    if known.table.sum or not len(levels):
        return known
    is_new = np.zeros(known.shape[:2], dtype=bool)
    np.logical_or.at(is_new, levels.series, levels.published[:, None] <= rounds.cutoffs)
    for amounts in (history.annual, history.periods):
        if amounts is not None:
            is_new &= ~np.nan_to_num(amounts).any(axis=-1)
    # The rounds before an old tax's first actual are not those of a new tax.
    has_actuals = np.isin(np.arange(len(known.names)), stored.series[stored.is_kind(ACTUAL)])
    is_new &= (history.end > 0) | ~has_actuals[:, None]
    if not is_new.any():
        return known
    if official := known.official:
        member = np.where(is_new[..., None], official.figures.newest(), official.member)
        known = replace(known, official=replace(official, member=member))
    return replace(known, is_new=is_new)


def _with_growth(context: Context, known: InformationSet) -> InformationSet:
    """Picks the growth rates that the office has set itself. The stage `assume` applies them."""
    rounds, stored = known.rounds, context.inputs.vintage_index.of(known.names)
    year = stored.ordinal - rounds.start
    is_read = stored.is_kind(GROWTH) & ~stored.is_repeat & (stored.season == 1)
    is_read &= (year >= 0) & (year < rounds.span)
    if known.table.sum or not is_read.any():
        return known
    versions, size = stored.where(is_read), len(known.names) * rounds.span
    by_year = versions.as_of(versions.series * rounds.span + year[is_read], size, rounds.cutoffs)
    by_year = by_year.reshape(len(rounds), -1, rounds.span).swapaxes(0, 1)
    picks = np.where(known.closed, NONE, np.take_along_axis(by_year, rounds.columns[None], axis=-1))
    growth = GrowthRates(versions, picks, *guesses(context, known, versions.days_at(picks)))
    return replace(known, growth=growth, read=[*known.read, versions.rows_at(picks)])
