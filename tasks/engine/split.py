"""Splits a total provisionally where it is newer than its parts."""

import numpy as np

from tasks.engine.actuals import last_known
from tasks.engine.batches import in_batches
from tasks.engine.fills import Fills, annual_actuals
from tasks.engine.gather import gather
from tasks.engine.inputs import Inputs
from tasks.engine.methods import Forecaster
from tasks.engine.rounds import NEVER
from tasks.project.resolve import leaves


def add_split(inputs: Inputs, name: str, fills: Fills) -> None:
    """Scale the forecasts of the parts that lag, so that all parts add up to the total."""
    (total,), total_latest = annual_actuals(inputs, [name])
    if np.isnan(total).all():
        return
    signs = leaves(inputs.settings, name)
    names = list(signs)
    values, latest = annual_actuals(inputs, names)
    for i, part in enumerate(names):
        if part in fills.by_series:
            values[i] = np.where(np.isfinite(values[i]), values[i], fills.by_series[part].split)
    last, year = last_known(values)[..., None], np.arange(len(total))
    lacking = (year > last) & (last >= 0) & np.isfinite(total)
    lacking[[inputs.seasons[part] > 1 for part in names]] = False
    if not lacking.any():
        return

    distance = year[:, None] - year  # rounds x years
    back = int(np.where(lacking, distance, 0).max())
    columns = (back - distance).clip(0, back)
    lagging = [part for i, part in enumerate(names) if lacking[i].any()]
    for batch in in_batches(inputs, lagging):
        known = gather(inputs, batch, fills.by_series)
        track = Forecaster(known, back=back).preferred(known.table.method)
        for s, part in enumerate(batch):
            i = names.index(part)
            forecasts = np.take_along_axis(track.value[s], columns, axis=1)
            values[i] = np.where(lacking[i], forecasts, values[i])
            latest = np.maximum(latest, track.latest[s])

    signed = values * np.array(list(signs.values()))[:, None, None]
    with np.errstate(all="ignore"):
        factor = (total - np.where(lacking, 0, signed).sum(0)) / np.where(lacking, signed, 0).sum(0)
    factor[~(np.isfinite(factor) & (factor > 0))] = np.nan
    for part in lagging:
        i = names.index(part)
        split = np.where(lacking[i], values[i] * factor, np.nan)
        # After a year that cannot be split, a later one would break the history.
        split[(lacking[i] & np.isnan(split)).cumsum(axis=1) > 0] = np.nan
        read = np.where(lacking[i].any(axis=1), np.maximum(latest, total_latest), NEVER)
        fills.add(part, "split", split, read)
