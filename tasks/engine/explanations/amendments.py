"""The judgements, decisions and growth rates that count today, and those that do not."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.decisions import Decided, Opinion
from tasks.engine.versions import NONE
from tasks.explanation import Amendments, Decision, Growth, UnusedFigure
from tasks.kinds import DECISION, GROWTH


def amendments_of(
    context: Context,
    batches: Sequence[Combined],
    judgements: Iterable[Opinion],
    decided: Iterable[Decided],
    ended: Iterable[Opinion],
) -> dict[str, Amendments]:
    frame, amendments = context.frame, dict[str, Amendments]()

    def of(series: str) -> Amendments:
        return amendments.setdefault(series, Amendments())

    for judgement in judgements:
        of(judgement.series).judgements.append(judgement.explained(frame))
    for outcome in decided:
        series, stated = outcome.decision.series, outcome.decision.explained(frame)
        decision = Decision(**vars(stated), gains=outcome.gains, rate_changed=outcome.rate_changed)
        of(series).decisions.append(decision)
        for tax in outcome.carriers:
            if tax != series:
                of(tax).decided_by[stated.period] = series
    for opinion in ended:
        period = frame.periods[opinion.column]
        unused = UnusedFigure(period=period, kind=DECISION, why="ended", name=opinion.reason)
        of(opinion.series).unused.append(unused)
    for batch in batches:
        for series, period, growth, applied in _growth_rates(batch):
            if applied:
                of(series).growth[period] = growth
            else:
                of(series).unused.append(UnusedFigure(period=period, kind=GROWTH, why="superseded"))
    return amendments


def _growth_rates(batch: Combined) -> Iterator[tuple[str, str, Growth, bool]]:
    known, rates = batch.known, batch.known.growth
    if rates is None or batch.by_growth is None:
        return
    for s, column in np.argwhere(rates.picks[:, -1] != NONE).tolist():
        i = rates.picks[s, -1, column]
        growth = Growth(**vars(rates.versions.origin(i)), value=float(rates.versions.value[i]))
        applied = bool(batch.by_growth[s, -1, column])
        yield known.names[s], known.rounds.periods[column], growth, applied
