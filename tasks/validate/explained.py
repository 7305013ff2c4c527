"""Steps between years that the project file accounts for."""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.kinds import ACTUAL, FORECAST
from tasks.validate.review import LEVELS, Review


def continuous(review: Review, later: pd.DataFrame) -> np.ndarray:
    """False where the project file explains a step into that year: by `link`, or by `start`."""
    keep = np.ones(len(later), dtype=bool)
    for name, table in review.settings.series.items():
        if table.link or table.start:
            explained = later["year"].isin(table.link_years) | (later["year"] <= (table.start or 0))
            keep &= ~((later["series"] == name) & explained).to_numpy()
    return keep


def rate_change(review: Review, later: pd.DataFrame) -> np.ndarray:
    """The series' rate in that year over that of the year before; 1 where it has none."""
    tables = review.settings.series
    named = {name: table.rate for name, table in tables.items() if table.rate}
    if not named:
        return np.ones(len(later))
    frame = review.frame[review.frame["series"].isin(named.values())]
    frame = frame[frame["kind"].isin([*LEVELS, FORECAST]) & (frame["season"] == 1)]
    frame = counting(frame).assign(settled=lambda own: own["kind"] == ACTUAL)
    frame = frame.sort_values(["series", "year", "settled", "published"])
    rates = frame.drop_duplicates(["series", "year"], keep="last").set_index(["series", "year"])
    # A rate holds until the next one.
    changes = rates["value"] / rates.groupby("series")["value"].shift()
    wanted = pd.MultiIndex.from_arrays([later["series"].map(named).fillna(""), later["year"]])
    found = changes.reindex(wanted).to_numpy(dtype=float)
    return np.where(np.isfinite(found) & (found > 0), found, 1)
