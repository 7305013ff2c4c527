"""The drivers' growth as each round knew it: actuals, then published forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.interface import Flags, Floats, Ints, lagged
from tasks.engine.actuals import actuals_by_round, first_period
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER
from tasks.engine.versions import NONE
from tasks.kinds import FORECAST
from tasks.periods import period_text


@dataclass(frozen=True)
class Drivers:
    names: tuple[str, ...]
    growth: Floats  # drivers x rounds x periods, as fractions
    assumed: Flags  # true where the figure is a forecast
    rows: Ints  # of the figures used, shaped like `growth`
    latest: Ints  # rounds

    def lack_forecast(self, season: int) -> Flags:
        """The rounds in which some driver has no forecast for the round's year or later."""
        _, rounds, periods = self.growth.shape
        ahead = np.arange(periods) >= np.arange(rounds)[:, None] * season
        return np.asarray(~(self.assumed & ahead).any(axis=2).all(axis=0))


def drivers_by_round(inputs: Inputs, names: Sequence[str], season: int, lag: int) -> Drivers:
    rounds, origin = inputs.rounds, first_period(inputs, season)
    periods = rounds.span * season
    shape = (len(names), len(rounds), periods)
    actuals = actuals_by_round(inputs, names, season, lag)
    past = np.full(shape, NONE)
    past[..., : actuals.picks.shape[-1]] = actuals.picks

    found = inputs.shelf.of(names)
    column = found.ordinal - origin
    keep = found.is_kind(FORECAST) & (found.season == season) & (column >= 0) & (column < periods)
    found = found.where(keep)
    ahead = found.as_of(found.series * periods + column[keep], len(names) * periods, rounds.cutoffs)
    ahead = ahead.reshape(len(rounds), len(names), periods).swapaxes(0, 1)
    assumed = (past == NONE) & (ahead != NONE)

    def combined(of_actuals: np.ndarray, of_forecasts: np.ndarray, missing: object) -> np.ndarray:
        forecast = np.append(of_forecasts, np.array([missing]))[ahead]
        return np.where(assumed, forecast, np.append(of_actuals, np.array([missing]))[past])

    value = combined(actuals.versions.value, found.value, np.nan)
    percent = combined(actuals.versions.percent, found.percent, False)
    level = np.where(percent | (value == 0), np.nan, value).reshape(-1, periods)
    growth = np.where(percent, value / 100, (level / lagged(level) - 1).reshape(shape))
    if inputs.scenario:
        texts = [period_text(season, origin + p) for p in range(periods)]
        for i, name in enumerate(names):
            _apply_scenario(inputs, name, texts, past[i, -1] == NONE, growth[i, -1], assumed[i, -1])
    days = combined(actuals.versions.published, found.published, NEVER)
    rows = combined(actuals.versions.row, found.row, NONE)
    return Drivers(tuple(names), growth, assumed, rows, days.max(axis=(0, 2), initial=NEVER))


def _apply_scenario(
    inputs: Inputs, name: str, periods: list[str], open_: Flags, growth: Floats, assumed: Flags
) -> None:
    """Change the current round's forecasts in place. An actual is never changed."""
    assert inputs.scenario
    replacements, shift = inputs.scenario.replace.get(name, {}), inputs.scenario.shift.get(name, 0)
    for p in np.flatnonzero(open_):
        if periods[p] in replacements:
            growth[p], assumed[p] = replacements[periods[p]] / 100, True
        growth[p] += (shift.get(periods[p], 0) if isinstance(shift, dict) else shift) / 100
