"""Brings a yearly path up to date with the months or quarters that have come in."""

import numpy as np

from models.interface import Floats
from models.years import Years


def shares(years: Years) -> Floats:
    """Rows x season: each period's usual share of the year. Even without a complete year."""
    if years.periods is None:
        return np.ones((len(years.totals), 1))
    past = years.periods[:, : years.totals.shape[1]][:, -5:]
    sums = np.where(np.isfinite(past).all(axis=2, keepdims=True), past, 0).sum(axis=1)
    total = sums.sum(axis=1, keepdims=True)
    return np.asarray(
        np.where(total != 0, sums / np.where(total != 0, total, 1), 1 / sums.shape[1])
    )


def with_months(path: Floats, years: Years) -> Floats:
    """The path, rows x steps, given the open years' periods. Other rows stay as they are."""
    if years.periods is None:
        return path
    share, path = shares(years), path.copy()
    open_years = years.periods[:, years.totals.shape[1] :]
    for step in range(min(open_years.shape[1], path.shape[1])):
        known = np.isfinite(open_years[:, step])
        so_far, due = np.nansum(open_years[:, step], axis=1), (share * known).sum(axis=1)
        before = path[:, step]
        with np.errstate(all="ignore"):
            after = so_far + (1 - due) * (
                before + 0.6 * (so_far - due * before) / known.mean(axis=1)
            )
            ratio = np.where(after * before > 0, after / before, 1)
        rows = known.any(axis=1)
        path[rows, step] = after[rows]
        path[rows, step + 1 :] *= ratio[rows, None]
    return path
