"""The rounds of a replay. Arrays of rounds and of years share one axis: round i is in year i."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from models.interface import Floats, Ints

HORIZONS = ("nowcast", "budget", "plan1", "plan2", "plan3")
ROLES = ("nowcast", "budget", "plan", "plan", "plan")
BUDGET = 1
NEVER = -(10**6)  # the publication day of no figure
EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - EPOCH).days


@dataclass(frozen=True)
class Rounds:
    years: Ints  # the last is the current round
    cutoffs: Ints  # as day numbers

    def __len__(self) -> int:
        return len(self.years)

    @property
    def start(self) -> int:
        return int(self.years[0])

    @property
    def span(self) -> int:
        """The years from the first round to the current round's last plan year."""
        return len(self) + len(HORIZONS) - 1


def by_horizon(values: Floats, back: int = 0) -> Floats:
    """From … x rounds x years to each round's own years, from `back` before its nowcast."""
    rounds = np.arange(values.shape[-2])[:, None]
    return values[..., rounds, np.maximum(rounds + np.arange(-back, len(HORIZONS)), 0)]


def by_target_year(values: Floats, horizon: int) -> Floats:
    """From … x rounds, each forecasting `horizon` years ahead, to … x 1 x the years forecast."""
    moved = np.full_like(values, np.nan)
    moved[..., horizon:] = values[..., : max(values.shape[-1] - horizon, 0)]
    return moved[..., None, :]
