"""Rules 1 and 2: every scenario is a factor on the forecast before measures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.forecasts import Forecasts, each
from tasks.engine.scenario import base_factor, scale_factor
from tasks.engine.select.drivers import supposed
from tasks.project.scenario import Scenario


def assume(context: Context, batches: Sequence[Combined]) -> list[Combined]:
    if (scenario := context.inputs.scenario) is None:
        return list(batches)
    return [_under_scenario(batch, scenario) for batch in batches]


def _under_scenario(batch: Combined, scenario: Scenario) -> Combined:
    known, rounds = batch.known, batch.known.rounds
    if known.table.sum:
        return batch
    factor = scale_factor(known, scenario)
    if known.rate:
        rate = known.rate.billed[-1, rounds.columns[-1]]
        changed = supposed(scenario, known.table.rate, rounds.periods, rate, 1)
        factor *= np.nan_to_num(changed / rate, nan=1)
    factor = np.where(known.closed[:, -1], 1, factor * base_factor(batch.members.net, scenario))

    def moved(forecasts: Forecasts) -> Forecasts:
        value = forecasts.value.copy()
        value[:, -1] += (value - known.measures)[:, -1] * (factor - 1)
        return replace(forecasts, value=value)

    return replace(batch, choices=each(batch.choices, lambda choice: choice.changed(moved)))
