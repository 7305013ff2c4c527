"""The stage `amend`: judgements, then decisions. Both stay beside the forecast, as differences."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from models.interface import Floats, Ints
from models.method import PROJECT, WITH_JUDGEMENT
from tasks.engine.assume import assume_batch
from tasks.engine.combine import Combined, combine_batch, forecast_alone
from tasks.engine.context import Context
from tasks.engine.decisions import AGREE, Decided, Opinion, disagreement, opinions_in, shares_of
from tasks.engine.explanations.amendments import amendments_of
from tasks.engine.family import with_parts
from tasks.engine.levels import Contents, Ledger
from tasks.engine.result import Amended, BatchResult
from tasks.engine.select import select_batch
from tasks.engine.select.information import LastingDecision
from tasks.errors import DataError
from tasks.kinds import ACTUAL, GROWTH
from tasks.periods import fiscal_year
from tasks.project.resolve import leaves, sums_in_order


def amend(context: Context, batches: Sequence[Combined]) -> Amended:
    """Adds today's judgements, r(y, today) · C(y, today). A decision then replaces the value:

        value = r(y, today) · (decision / r(y, d) − measures(y, d) + measures(y, today))

    It gains later measures and rates, and nothing else. One on a sum is shared out among the parts
    as they would have stood on its day d, and each share is a decision on that part. Judgements are
    series x rounds x the frame's columns; only the current round has decisions.
    """
    judgements, decisions, ended = _in_force(context)
    taxes = [batch for batch in batches if not batch.known.table.sum]
    if PROJECT not in taxes[0].choices:
        return Amended([BatchResult.of(batch, context.frame) for batch in taxes])
    book = DecisionBook(context, taxes)
    order = {name: i for i, name in enumerate(sums_in_order(context.settings))}
    for column in sorted({decision.column for decision in decisions}):
        of_the_year = [decision for decision in decisions if decision.column == column]
        for decision in sorted(of_the_year, key=lambda decision: order.get(decision.series, -1)):
            book.decide(decision)
        book.carry_on()
    results = [book.result(b) for b in range(len(taxes))]
    counting = [judgement for judgement in judgements if book.takes(judgement)]
    return Amended(results, amendments_of(context, book.batches, counting, book.counting, ended))


@dataclass
class DecisionBook:
    """The taxes' values in the current round, while the decisions are applied year by year."""

    context: Context
    batches: list[Combined]
    counting: list[Decided] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._place = {
            name: (b, s)
            for b, batch in enumerate(self.batches)
            for s, name in enumerate(batch.known.names)
        }
        self._decided: dict[tuple[str, int], float] = {}  # by tax and year, counted from the start
        self._fixed_by: dict[tuple[str, int], Opinion] = {}
        self._lasting: dict[str, list[LastingDecision]] = {}
        self._outdated: set[int] = set()  # batches with a lasting decision that they do not know
        self._ledgers: dict[int, Ledger] = {}

    def decide(self, decision: Opinion) -> None:
        settings, frame = self.context.settings, self.context.frame
        weights, year = leaves(settings, decision.series), int(frame.columns[-1, decision.column])
        movable = {tax for tax in weights if not self._is_closed(tax, year)}
        if not movable or any(np.isnan(self._value(tax, year)) for tax in weights):
            return
        for tax in weights:  # like a judgement, it lasts until the next figure of the same name
            self._end_lasting(tax, decision, year)
        free = {tax for tax in movable if (tax, year) not in self._fixed_by}
        carriers = shares_of(settings, decision.series, dict.fromkeys(weights, 1.0), free).keys()

        then = {tax: self._contents(tax, decision, year) for tax in weights}
        on_its_day = {tax: self._restored(tax, year, then[tax], tax in carriers) for tax in weights}
        gap = decision.value - sum(weight * on_its_day[tax] for tax, weight in weights.items())
        shares = shares_of(settings, decision.series, on_its_day, free)
        reach = sum(weights[tax] * share for tax, share in shares.items())
        if abs(reach) < AGREE:
            if abs(gap) > AGREE * sum(abs(w * on_its_day[tax]) for tax, w in weights.items()):
                others = [self._fixed_by[tax, year] for tax in sorted(movable - free)]
                raise disagreement(self.context, decision, others, gap)
            shares = {}
        for tax, share in shares.items():
            self._replace(tax, year, decision, on_its_day[tax] + gap * share / reach, then[tax])
        self._fixed_by |= {(tax, year): decision for tax in free}
        self.counting.append(self._decided_as(decision, year, list(shares), then))

    def takes(self, judgement: Opinion) -> bool:
        tax, year = judgement.series, int(self.context.frame.columns[-1, judgement.column])
        return not self._is_closed(tax, year) and bool(np.isfinite(self._forecast(tax, year)))

    def carry_on(self) -> None:
        """A level made after a lasting decision contains it, so such a batch is combined anew."""
        context = self.context
        for b in sorted(self._outdated):
            members = self.batches[b].members
            names = enumerate(members.known.names)
            lasting = {s: self._lasting[name] for s, name in names if name in self._lasting}
            known = context.rules.update(context, replace(members.known, lasting_decisions=lasting))
            members = replace(members, known=known, net=replace(members.net, known=known))
            combined = combine_batch(members, context.plan.combined, context.rules)
            self.batches[b] = assume_batch(context, combined)
            self._ledgers.pop(b, None)
        self._outdated.clear()

    def result(self, b: int) -> BatchResult:
        """A year that needs no forecast, or has none, takes no judgement."""
        frame = self.context.frame
        result = BatchResult.of(self.batches[b], frame)
        known = result.combined.known
        decided = {tax for tax, _ in self._decided}.intersection(known.names)
        if not known.judgements_today and not decided:
            return result
        is_open = (result.lead > 0) & np.isfinite(result.choices[PROJECT].forecasts.value)
        judgement, decision = result.facts.judgement, np.zeros(is_open.shape)
        if known.judgements_today and WITH_JUDGEMENT in self.context.plan.methods:
            judgement = judgement - _already_judged(self.context, result)
        judgement = np.where(is_open, judgement, 0)
        for tax in decided:
            s = self._place[tax][1]
            for column in np.flatnonzero(is_open[s, -1]).tolist():
                year = int(frame.columns[-1, column])
                decision[s, -1, column] = self._value(tax, year) - self._undecided(tax, year)
        return replace(result, facts=replace(result.facts, judgement=judgement, decision=decision))

    # One tax in one year, counted from the start

    def _cell(self, tax: str, year: int) -> tuple[Combined, tuple[int, int, int]]:
        b, s = self._place[tax]
        rounds = self.batches[b].known.rounds
        return self.batches[b], (s, -1, year - int(rounds.index[-1]) + rounds.back)

    def _is_closed(self, tax: str, year: int) -> bool:
        batch, cell = self._cell(tax, year)
        return bool(batch.known.closed[cell])

    def _forecast(self, tax: str, year: int) -> float:
        batch, cell = self._cell(tax, year)
        return float(batch.choices[PROJECT].forecasts.value[cell])

    def _undecided(self, tax: str, year: int) -> float:
        """With its judgements."""
        batch, cell = self._cell(tax, year)
        judgement = 0 if batch.known.closed[cell] else batch.known.facts.judgement[cell]
        return self._forecast(tax, year) + float(judgement)

    def _value(self, tax: str, year: int) -> float:
        """With the decisions so far."""
        if (tax, year) in self._decided:
            return self._decided[tax, year]
        if self._is_closed(tax, year):
            return self._forecast(tax, year)
        carried = sum(float(lasting.worth[year]) for lasting in self._lasting.get(tax, ()))
        return self._undecided(tax, year) + self._rate(tax, year) * carried

    def _ledger(self, tax: str) -> Ledger:
        b = self._place[tax][0]
        if b not in self._ledgers:
            self._ledgers[b] = Ledger(self.context, self.batches[b].known)
        return self._ledgers[b]

    def _rate(self, tax: str, year: int) -> float:
        return float(self._ledger(tax).rate[-1, year])

    def _measures(self, tax: str, year: int) -> float:
        batch, cell = self._cell(tax, year)
        return float(batch.known.measures[cell])

    def _contents(self, tax: str, decision: Opinion, year: int) -> Contents:
        current, s = np.array([len(self.context.frame) - 1]), self._place[tax][1]
        return self._ledger(tax).contents(s, decision.moment, current, np.array([year]))

    def _restored(self, tax: str, year: int, then: Contents, carries: bool) -> float:
        """Today's net amount with the rate and the changes of the decision's day.

        A part that carries none of the decision keeps all that it has today but later measures.
        """
        if carries:
            today, contained = self._forecast(tax, year), then.changes
        else:
            today, contained = self._value(tax, year), sum(then.measures.values(), np.zeros(1))
        net = (today - self._measures(tax, year)) / self._rate(tax, year)
        return float((then.rate * (net + contained))[0])

    def _replace(
        self, tax: str, year: int, decision: Opinion, stated: float, then: Contents
    ) -> None:
        rate, contained = self._rate(tax, year), sum(float(w[0]) for w in then.measures.values())
        value = stated * (rate / float(then.rate[0])) + (
            self._measures(tax, year) - rate * contained
        )
        if decision.lasting:
            known = self._cell(tax, year)[0].known
            later = np.arange(known.rounds.span) > year
            worth = np.where(later, (value - self._value(tax, year)) / rate, 0)
            lasting = LastingDecision(decision.series, decision.reason, decision.moment, worth)
            self._lasting.setdefault(tax, []).append(lasting)
            self._outdated.add(self._place[tax][0])
        self._decided[tax, year] = value

    def _end_lasting(self, tax: str, decision: Opinion, year: int) -> None:
        for i, lasting in enumerate(self._lasting.get(tax, ())):
            if (lasting.series, lasting.reason) == (decision.series, decision.reason):
                worth = np.where(np.arange(len(lasting.worth)) < year, lasting.worth, 0)
                self._lasting[tax][i] = replace(lasting, worth=worth)
                self._outdated.add(self._place[tax][0])
                self.carry_on()

    def _decided_as(
        self, decision: Opinion, year: int, carriers: list[str], then: Mapping[str, Contents]
    ) -> Decided:
        gains: dict[str, float] = {}
        for tax, weight in leaves(self.context.settings, decision.series).items():
            batch, (s, _, _) = self._cell(tax, year)
            for name, amounts in batch.known.measures_today.get(s, {}).items():
                gains[name] = gains.get(name, 0) + weight * float(amounts[year])
            for name, worth in then[tax].measures.items():
                gains[name] = gains.get(name, 0) - weight * self._rate(tax, year) * float(worth[0])
        gains = {
            name: gain for name, gain in gains.items() if abs(gain) > AGREE * abs(decision.value)
        }
        rate_changed = any(self._rate(tax, year) != then[tax].rate[0] for tax in then)
        return Decided(decision, carriers, gains, rate_changed)


def _already_judged(context: Context, result: BatchResult) -> Floats:
    """Series x rounds x columns: how much of their judgements the past rounds' forecasts have
    through their levels and months. A backtest that scores the judgements adds only the rest.
    """
    known = context.rules.update(
        context, replace(result.combined.known, heeds_past_judgements=True)
    )
    heeding = assume_batch(context, forecast_alone(known, [PROJECT], context.rules))
    without = known.rounds.framed(heeding.choices[PROJECT].forecasts.value, context.frame)
    contained = np.nan_to_num(result.choices[PROJECT].forecasts.value - without)
    if not context.plan.last_round_is_past:
        contained[:, -1] = 0
    return np.asarray(contained)


def _in_force(context: Context) -> tuple[list[Opinion], list[Opinion], list[Opinion]]:
    """Today's judgements, its decisions, and the decisions that news have ended."""
    judgements, decisions, _ = opinions_in(context)
    _refuse_growth_of_sums(context)
    judgements = [
        judgement for judgement in judgements if judgement.round == len(context.frame) - 1
    ]
    ended = [decision for decision in decisions if _has_news(context, decision)]
    return judgements, [d for d in decisions if not any(d is other for other in ended)], ended


def _has_news(context: Context, decision: Opinion) -> bool:
    """Whether an estimate or an actual of its year has come since, for its series or a part."""
    inputs, frame = context.inputs, context.frame
    figures = inputs.vintage_index.of(sorted(with_parts(context.settings, [decision.series])))
    year = fiscal_year(figures.season, figures.ordinal, context.settings.project.fiscal_year_start)
    is_news = figures.is_kind("estimate", ACTUAL) & (year == frame.years[-1] + decision.column)
    is_news &= figures.published <= frame.cutoffs[-1]
    return bool((is_news & figures.moments.after(decision.moment)).any())


def _refuse_growth_of_sums(context: Context) -> None:
    sums = sums_in_order(context.settings)
    figures = context.inputs.vintage_index.of(sums)
    is_wrong = figures.is_kind(GROWTH) & (figures.ordinal >= context.frame.years[-1])
    for i in np.flatnonzero(is_wrong).tolist():
        raise DataError(
            f"{sums[figures.series[i]]} is a sum, so it can have no growth rate, but vintage "
            f"{figures.vintage[i]} gives one for {figures.ordinal[i]}. Withdraw that vintage, and "
            "enter a growth rate for each part."
        )


def read_by_amend(context: Context) -> Iterator[tuple[Floats, list[Ints]]]:
    """For the lineage: each decision in force, and what it contains of each part."""
    _, decisions, rows = opinions_in(context)
    yield np.zeros(0), rows
    current = np.array([len(context.frame) - 1])
    for decision in decisions:
        yield np.array([decision.column, decision.value, _has_news(context, decision)]), []
        year = context.frame.columns[-1, [decision.column]]
        for tax in leaves(context.settings, decision.series):
            known = select_batch(context, [tax])
            then = Ledger(context, known).contents(0, decision.moment, current, year)
            yield (
                np.concatenate([then.rate, *then.measures.values(), *then.judgements.values()]),
                [],
            )
            if decision.lasting and known.official:  # which levels contain it
                made = known.official.figures.versions.moments_at(known.official.member[0, -1])
                yield made.after(decision.moment).astype(float), []
