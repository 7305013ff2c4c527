"""Corrects an official figure by the actuals that have become known since it was made."""

from dataclasses import dataclass

import numpy as np

from models.interface import Floats
from models.months import with_months
from models.years import Years


@dataclass(frozen=True)
class Official:
    """The office's figures and what their vintages knew. Each is rows x steps."""

    value: Floats  # NaN where there is none
    guessed: Floats  # how many years' worth of actuals that are now known it had to guess
    last_guess: Floats  # its vintage's figure for the last complete year, or NaN
    running_guess: Floats  # and for the first open year


def meet_news(official: Official, models: Floats, years: Years) -> Floats:
    """Rows x steps. A figure that had nothing to guess stands."""
    with np.errstate(all="ignore"):
        miss = years.totals[:, -1:] / official.last_guess
    scaled = official.value * np.where(np.isfinite(miss) & (miss > 0), miss, 1)
    updated = with_months(np.where(official.guessed >= 1, scaled, official.value), years)
    blend = np.where(np.isfinite(models), (updated + models) / 2, updated)
    return np.where(official.guessed > 0, blend, official.value)
