"""Rules 1 and 2: a judgement is added to its year, and a lasting opinion goes on in per cent."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.interface import Floats, Ints
from models.method import PROJECT
from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.decisions import AGREE, Opinion, disagreement, opinions_in, shares_of
from tasks.engine.result import Amended, BatchResult
from tasks.explanation import Amendments, Decision
from tasks.kinds import MEASURE
from tasks.legacy.gains import Measures, Rates, Since, since
from tasks.project.resolve import leaves, sums_in_order


@dataclass(frozen=True)
class Opinions:
    judgements: list[Opinion]
    decisions: list[Opinion]
    since: dict[tuple[str, int], Since]  # by part and by the day of a decision over it
    read: list[Ints]


def _select(context: Context) -> Opinions:
    judgements, decisions, rows = opinions_in(context)
    wanted = {(leaf, d.day) for d in decisions for leaf in leaves(context.settings, d.series)}
    gains = {(leaf, day): _since(context, leaf, day) for leaf, day in sorted(wanted)}
    rows += [read for gained in gains.values() for read in gained.read]
    return Opinions(judgements, decisions, gains, rows)


def _since(context: Context, name: str, day: int) -> Since:
    inputs, frame, table = context.inputs, context.frame, context.settings.series[name]
    figures = inputs.vintage_index.of([name])
    has_measures = table.measures and figures.is_kind(MEASURE).any()
    measures = Measures(inputs, frame, figures) if has_measures else None
    rates = Rates(inputs, frame, table.rate) if table.rate else None
    # Past rounds have no decision, so they read what they read anyway.
    days = np.append(frame.cutoffs[:-1], day)[:, None] + np.zeros_like(frame.columns)
    return since(context, days, frame.cutoffs, frame.columns, measures, rates)


def read_by_amend(context: Context) -> Iterator[tuple[Floats, list[Ints]]]:
    opinions = _select(context)
    stated = (*opinions.judgements, *opinions.decisions)
    yield np.array([(each.round, each.column, each.value) for each in stated]), opinions.read
    for gained in opinions.since.values():
        yield np.stack([gained.contained, gained.gained, gained.factor]), []


def amend(context: Context, batches: Sequence[Combined]) -> Amended:
    frame, opinions = context.frame, _select(context)
    results = [BatchResult.of(batch, frame) for batch in batches if not batch.known.table.sum]
    if not (opinions.judgements or opinions.decisions) or PROJECT not in results[0].choices:
        return Amended(results)
    shown, movable = dict[str, Floats](), dict[str, Floats]()
    for result in results:
        value = result.choices[PROJECT].forecasts.value
        shown |= dict(zip(result.names, value[:, -1], strict=True))
        # A year that needs no forecast takes no opinion.
        movable |= dict(zip(result.names, np.where(result.lead > 0, value, np.nan), strict=True))

    counting = [
        o
        for o in opinions.judgements
        if o.series in movable and np.isfinite(movable[o.series][o.round, o.column])
    ]
    judgement = {
        name: _judged(movable[name], [o for o in counting if o.series == name])
        for name in {o.series for o in counting}
    }
    today = {
        name: value[-1] + (judgement[name][-1] if name in judgement else 0)
        for name, value in movable.items()
    }
    outcome = _decided(context, today, shown, opinions)

    current = [o for o in counting if o.round == len(frame) - 1]
    explained = {
        name: Amendments(
            judgements=[o.explained(frame) for o in current if o.series == name],
            decisions=[
                _with_gains(context, o, opinions) for o in outcome.counting if o.series == name
            ],
            decided_by=outcome.passed_down.get(name, {}),
        )
        for name in {o.series for o in (*current, *outcome.counting)} | outcome.passed_down.keys()
    }
    return Amended(
        [result.amended(judgement, outcome.differences) for result in results], explained
    )


def _judged(value: Floats, judgements: Sequence[Opinion]) -> Floats:
    """Rounds x columns. A lasting judgement changes the later years by the same per cent."""
    added, carried = np.zeros(value.shape), np.ones(len(value))
    for column in range(value.shape[1]):
        level = np.nan_to_num(value[:, column]) * carried
        added[:, column] = level - np.nan_to_num(value[:, column])
        before = carried.copy()
        for judgement in (o for o in judgements if o.column == column):
            r = judgement.round
            added[r, column] += judgement.value
            if judgement.lasting and level[r]:
                carried[r] += before[r] * judgement.value / level[r]
    return added


@dataclass
class _Decided:
    differences: dict[str, Floats] = field(default_factory=dict)  # by part and column
    counting: list[Opinion] = field(default_factory=list)
    passed_down: dict[str, dict[str, str]] = field(default_factory=dict)  # part, year: the sum


def _decided(
    context: Context, movable: Mapping[str, Floats], shown: Mapping[str, Floats], opinions: Opinions
) -> _Decided:
    """`movable` are today's values of the years that can move, `shown` those of all years."""
    settings, frame = context.settings, context.frame
    order = {name: i for i, name in enumerate(sums_in_order(settings))}
    touched = {leaf for leaf, _ in opinions.since}
    value = {
        leaf: np.where(np.isnan(movable[leaf]), shown[leaf], movable[leaf]) for leaf in touched
    }
    before, result = {leaf: path.copy() for leaf, path in value.items()}, _Decided()
    fixed: dict[tuple[str, int], Opinion] = {}
    for decision in sorted(opinions.decisions, key=lambda d: (d.column, order.get(d.series, -1))):
        weights, at = leaves(settings, decision.series), decision.column
        open_parts = {leaf for leaf in weights if np.isfinite(movable[leaf][at])}
        if not open_parts or any(np.isnan(value[leaf][at]) for leaf in weights):
            continue
        # It is compared with the parts as they stood on its date, and gains what they have since.
        gained = {leaf: opinions.since[leaf, decision.day] for leaf in weights}
        then = {leaf: float(gained[leaf].taken_back(value[leaf])[-1, at]) for leaf in weights}
        gap = decision.value - sum(weight * then[leaf] for leaf, weight in weights.items())
        free = {leaf for leaf in open_parts if (leaf, at) not in fixed}
        shares = shares_of(settings, decision.series, then, free)
        reach = sum(weights[leaf] * share for leaf, share in shares.items())
        if abs(reach) < AGREE:
            if abs(gap) > AGREE * sum(abs(w * then[leaf]) for leaf, w in weights.items()):
                others = [fixed[leaf, at] for leaf in sorted(open_parts - free)]
                raise disagreement(context, decision, others, gap)
            shares = {}
        for leaf, share in shares.items():
            old = value[leaf][at]
            value[leaf][at] += gap * share / reach * gained[leaf].factor[-1, at]
            if decision.lasting and old:
                is_closed = np.isnan(movable[leaf][at + 1 :])
                value[leaf][at + 1 :] *= np.where(is_closed, 1, value[leaf][at] / old)
            if leaf != decision.series:
                result.passed_down.setdefault(leaf, {})[frame.periods[at]] = decision.series
        fixed |= {(leaf, at): decision for leaf in free}
        result.counting.append(decision)
    result.differences = {leaf: np.nan_to_num(value[leaf] - before[leaf]) for leaf in touched}
    return result


def _with_gains(context: Context, decision: Opinion, opinions: Opinions) -> Decision:
    gains: dict[str, float] = {}
    factors, at = set(), (-1, decision.column)
    for leaf, weight in leaves(context.settings, decision.series).items():
        gained = opinions.since[leaf, decision.day]
        factors.add(float(gained.factor[at]))
        for name, amounts in gained.by_measure.items():
            gains[name] = gains.get(name, 0) + weight * float(amounts[at])
    return Decision(
        **vars(decision.explained(context.frame)),
        gains={name: gain for name, gain in gains.items() if gain},
        rate_changed=factors != {1},
    )
