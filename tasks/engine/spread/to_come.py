"""How much of a running year is still open, in money rather than in time."""

import numpy as np

from models.fitting.rows import ratio
from models.interface import Floats
from tasks.engine.select.actuals import Receipts

YEARS = 5
BY_MONEY = 0.75  # the rest goes by time, so that even a month without a due date tells something


def uneven(history: Receipts) -> Floats:
    """Series x rounds: what the usual weight of the periods still to come adds to the lead."""
    season, end = history.season, history.end
    if history.periods is None:
        return np.zeros(end.shape)
    by_year = history.periods.reshape(*end.shape, -1, season)
    years = (end // season)[..., None] - np.arange(1, YEARS + 1)
    past = np.abs(np.take_along_axis(by_year, years.clip(0)[..., None], axis=2))
    whole = (years >= 0) & np.isfinite(past).all(axis=-1)
    usual = np.where(whole[..., None], past, 0).sum(axis=2)
    open_ = np.arange(season) >= (end % season)[..., None]
    by_time = open_.mean(axis=-1)
    by_money = ratio((usual * open_).sum(axis=-1), usual.sum(axis=-1), by_time)
    return np.asarray(BY_MONEY * (by_money - by_time))
