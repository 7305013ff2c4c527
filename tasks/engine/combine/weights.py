"""The errors of past budgets that each round knew, from which its weights come."""

from collections.abc import Callable

import numpy as np

from models.interface import Flags, Floats
from tasks.engine.rounds import BUDGET
from tasks.engine.select.known import Known

# Series x rounds x years: those that count in a window of so many years.
Window = Callable[[Known, int], Flags]


def last_years(known: Known, years: int) -> Flags:
    return np.asarray(np.arange(known.rounds.known) >= known.rounds.index[:, None] - years)[None]


def last_years_with_actuals(known: Known, years: int) -> Flags:
    return np.asarray(
        np.isfinite(known.facts.actual)[..., ::-1].cumsum(axis=-1)[..., ::-1] <= years
    )


def budget_errors(known: Known, forecasts: Floats) -> Floats:
    """… x series x rounds x years, as fractions of the actual. An actual of zero has none."""
    rounds, actual = known.rounds, known.facts.actual
    past = rounds.by_target_year(forecasts[..., rounds.back + BUDGET], BUDGET)
    return np.asarray((actual - past) / np.where(actual == 0, np.nan, actual))
