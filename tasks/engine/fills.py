"""Years that a sum's total has and its parts lack: retropolated, or split provisionally."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.actuals import actuals_by_round, yearly
from tasks.engine.batches import in_batches
from tasks.engine.inputs import Inputs
from tasks.engine.known import Fill
from tasks.engine.rounds import NEVER


@dataclass
class Fills:
    by_series: dict[str, Fill] = field(default_factory=dict)
    # By sum, for the current round: the regression, or why there is none.
    regressions: dict[str, dict[str, Any]] = field(default_factory=dict)

    def add(self, name: str, kind: str, values: Floats, latest: Ints) -> None:
        blank = np.full_like(values, np.nan)
        fill = self.by_series.get(name, Fill(blank, blank, np.full(len(values), NEVER)))
        old = getattr(fill, kind)
        latest = np.maximum(fill.latest, latest)
        changes: dict[str, Any] = {kind: np.where(np.isfinite(old), old, values)}
        self.by_series[name] = replace(fill, latest=latest, **changes)


def annual_actuals(inputs: Inputs, names: list[str]) -> tuple[Floats, Ints]:
    """Series x rounds x years, and the day of the newest figure in each round."""
    rounds, position = len(inputs.rounds), {name: i for i, name in enumerate(names)}
    values, latest = np.empty((len(names), rounds, rounds)), np.full(rounds, NEVER)
    for batch in in_batches(inputs, names):
        season, table = inputs.seasons[batch[0]], inputs.settings.series[batch[0]]
        actuals = actuals_by_round(inputs, batch, season, table.publication_lag)
        values[[position[name] for name in batch]] = yearly(actuals.values, season)
        latest = np.maximum(latest, actuals.latest.max(axis=0))
    return values, latest
