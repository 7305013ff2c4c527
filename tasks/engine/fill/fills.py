"""Years that a sum's total has and its parts lack: retropolated, or split provisionally."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.batches import in_batches
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Calendar
from tasks.engine.rules import rules_of
from tasks.engine.select import select_actuals
from tasks.engine.select.known import Known


@dataclass(frozen=True)
class Fill:
    """Years of one series that are computed, not published: rounds x years, NaN elsewhere."""

    retropolated: Floats
    split: Floats
    latest: Ints
    totals: tuple[str, ...] = ()  # the sums that they come from


@dataclass(frozen=True)
class Fills:
    by_series: Mapping[str, Fill] = field(default_factory=dict)
    # By sum, for the current round: the regression, or why there is none.
    regressions: Mapping[str, dict[str, Any]] = field(default_factory=dict)

    def plus(
        self,
        total: str,
        kind: Literal["retropolated", "split"],
        parts: Mapping[str, tuple[Floats, Ints]],
    ) -> "Fills":
        """With these years and the days behind them. What an inner sum has filled stays."""
        found = dict(self.by_series)
        for name, (values, latest) in parts.items():
            blank = np.full_like(values, np.nan)
            fill = found.get(name, Fill(blank, blank, np.full(len(values), NEVER)))
            old = getattr(fill, kind)
            years: dict[str, Any] = {kind: np.where(np.isfinite(old), old, values)}
            totals = tuple(dict.fromkeys([*fill.totals, total]))
            found[name] = replace(
                fill, latest=np.maximum(fill.latest, latest), totals=totals, **years
            )
        return replace(self, by_series=found)


def filled(known: Known, fills: Mapping[str, Fill]) -> Known:
    """With the computed years in its history. They are never among its actuals."""
    own = {s: fills[name] for s, name in enumerate(known.names) if name in fills}
    if not own:
        return known
    annual, latest = known.history.annual.copy(), known.facts.latest.copy()
    for s, fill in own.items():
        for values in (fill.retropolated, fill.split):
            annual[s] = np.where(np.isfinite(annual[s]), annual[s], values)
        latest[s] = np.maximum(latest[s], fill.latest)
    history = replace(known.history, annual=annual)
    return replace(known, history=history, facts=replace(known.facts, latest=latest))


def annual_actuals(inputs: Inputs, calendar: Calendar, names: Sequence[str]) -> tuple[Floats, Ints]:
    """Series x rounds x years, and the day of the newest figure in each round."""
    frame, position = calendar.frame, {name: i for i, name in enumerate(names)}
    values, latest = np.empty((len(names), len(frame), frame.known)), np.full(len(frame), NEVER)
    for batch in in_batches(inputs, calendar, names):
        actuals = select_actuals(inputs, frame, batch, rules_of(inputs).select)
        values[[position[name] for name in batch]] = actuals.receipts.annual
        latest = np.maximum(latest, actuals.latest.max(axis=0))
    return values, latest
