"""Splits a total provisionally where it is newer than its parts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from models.interface import Flags, Floats
from models.method import PROJECT
from tasks.engine.batches import in_batches
from tasks.engine.fill.fills import Fill, Fills, annual_actuals
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Calendar, Rounds
from tasks.engine.select.actuals import last_known
from tasks.engine.track import Track
from tasks.project.resolve import leaves

# The forecasts of some series by their own methods, given the years filled so far.
Forecasting = Callable[[Rounds, Sequence[str], Mapping[str, Fill]], Track]


def with_split(
    inputs: Inputs, calendar: Calendar, name: str, fills: Fills, forecasting: Forecasting
) -> Fills:
    """The forecasts of the parts that lag are moved so that all parts add up to the total."""
    (total,), total_latest = annual_actuals(inputs, calendar, [name])
    if np.isnan(total).all():
        return fills
    weights = leaves(inputs.settings, name)
    position = {part: i for i, part in enumerate(weights)}
    values, latest = annual_actuals(inputs, calendar, list(weights))
    for part in position.keys() & fills.by_series.keys():
        own = values[position[part]]
        values[position[part]] = np.where(np.isfinite(own), own, fills.by_series[part].split)
    last, year = last_known(values)[..., None], np.arange(total.shape[-1])
    lacking = (year > last) & (last >= 0) & np.isfinite(total)
    lacking[[inputs.seasons[part] > 1 for part in weights]] = False

    lagging = [part for part, i in position.items() if lacking[i].any()]
    for batch in in_batches(inputs, calendar, lagging, [PROJECT]):
        rows, rounds = [position[part] for part in batch], calendar.rounds_of(batch[0])
        back = int(np.where(lacking[rows], rounds.index[:, None] - year, 0).max())
        rounds = replace(rounds, back=max(back, rounds.back))
        track = forecasting(rounds, batch, fills.by_series)
        values[rows] = np.where(lacking[rows], rounds.by_year(track.value), values[rows])
        latest = np.maximum(latest, track.latest.max(axis=0))

    split = _adding_up(total, values, np.array(list(weights.values()))[:, None, None], lacking)
    read = np.where(lacking.any(axis=2), np.maximum(latest, total_latest), NEVER)
    return fills.plus(name, "split", {p: (split[position[p]], read[position[p]]) for p in lagging})


def _adding_up(total: Floats, values: Floats, weights: Floats, lacking: Flags) -> Floats:
    """The lacking parts share the residual by their absolute size. None may change its sign."""
    adds = values * weights
    with np.errstate(all="ignore"):
        share = (total - adds.sum(axis=0)) / np.where(lacking, np.abs(adds), 0).sum(axis=0)
    factor = 1 + np.sign(adds) * share
    sound = (~lacking | (np.isfinite(factor) & (factor > 0))).all(axis=0)
    # After a year that cannot be split, a later one would break the history.
    broken = (lacking & ~sound).cumsum(axis=-1) > 0
    return np.where(lacking & ~broken, values * factor, np.nan)
