"""Years that a sum's total has and its parts lack: retropolated, or split provisionally."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from models.interface import Floats, Ints
from models.retropolation import Retropolation, open_years, retropolate
from tasks.forecast.actuals import Actuals, actuals_by_round, last_known, yearly
from tasks.forecast.batches import in_batches
from tasks.forecast.inputs import Inputs
from tasks.forecast.known import Fill, gather
from tasks.forecast.methods import Forecaster
from tasks.forecast.rounds import NEVER
from tasks.project.resolve import leaves, sums_in_order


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


def find_fills(inputs: Inputs) -> Fills:
    fills, sums = Fills(), sums_in_order(inputs.settings)
    for name in sums:
        if indicators := indicators_needed(inputs, name):
            _retropolate(inputs, name, indicators, fills)
    for name in sums:
        _split(inputs, name, fills)
    return fills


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


def indicators_needed(inputs: Inputs, name: str) -> Actuals | None:
    """The sum's indicators, if its total reaches further back than its split."""
    rule = inputs.settings.series[name].retropolate
    if rule is None or (inputs.seasons[rule.part], inputs.seasons[rule.rest]) != (1, 1):
        return None
    (total, part), _ = annual_actuals(inputs, [name, rule.part])
    if not open_years(part, total).any():
        return None
    return actuals_by_round(inputs, rule.indicators)


def extend_split(
    inputs: Inputs, name: str, values: dict[str, Floats], indicators: Floats
) -> tuple[Retropolation, Floats]:
    """One round's regression for the part, and the rest that follows. `values` are by year."""
    table = inputs.settings.series[name]
    rule, signs = table.retropolate, leaves(inputs.settings, name)
    assert rule
    fit = retropolate(values[rule.part], values[name], indicators, rule.logs)
    filled = values | {rule.part: fit.values}
    others = sum(sign * filled[part] for part, sign in signs.items() if part != rule.rest)
    return fit, (values[name] - others) * signs[rule.rest]


def _retropolate(inputs: Inputs, name: str, indicators: Actuals, fills: Fills) -> None:
    rule, years = inputs.settings.series[name].retropolate, inputs.rounds.years
    assert rule
    names = [name, *leaves(inputs.settings, name)]
    values, latest = annual_actuals(inputs, names)
    regressors = indicators.values
    part, rest = np.full((2, *values.shape[1:]), np.nan)
    for r in range(len(years)):
        known = dict(zip(names, values[:, r], strict=True))
        fit, rest[r] = extend_split(inputs, name, known, regressors[:, r])
        part[r] = fit.values
        rest[r, np.isfinite(known[rule.rest])] = np.nan
    tried = np.asarray(open_years(values[names.index(rule.part)], values[0]).any(axis=-1))
    latest = np.where(tried, np.maximum(latest, indicators.latest.max(axis=0)), NEVER)
    fills.add(rule.part, "retropolated", part, latest)
    fills.add(rule.rest, "retropolated", rest, latest)
    if tried[-1]:
        fills.regressions[name] = {
            "part": rule.part,
            "rest": rule.rest,
            "failure": fit.failure,
            "coefficients": dict(
                zip((*rule.indicators, "intercept"), fit.coefficients, strict=False)
            ),
            "r_squared": fit.r_squared,
            "fitted_on": years[fit.fitted_on],
        }


def _split(inputs: Inputs, name: str, fills: Fills) -> None:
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
