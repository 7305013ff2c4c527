"""Where a series' actuals pass from one publisher to another who defines them differently."""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.units import PERCENT
from tasks.validate.explained import continuous
from tasks.validate.review import Review, actuals, measured

FROM_RULES = 2
# A file that names no publisher has its own name for a source.
_FILE = r"\.(?:csv|tsv|txt|tab|dat|json|xls[xmb]?|ods)$"


def splice(review: Review) -> pd.DataFrame:
    """How far the two differ in the median of their common periods. `usual` has it with its sign.

    A growth rate has no level that could step.
    """
    if review.settings.project.rules < FROM_RULES:
        return measured([], [], [])
    frame = actuals(review.frame)
    sources = pd.Series(frame["source"].unique(), dtype="str")
    named = frame["source"].isin(sources[~sources.str.contains(_FILE, case=False)])
    frame = frame.assign(row=frame.index, publisher=frame["source"].str.casefold())
    used = counting(frame)
    used = used[named[used.index] & (used["unit"] != PERCENT)]
    before = used.groupby(["series", "season"])[["row", "publisher", "new"]].shift().dropna()
    switches = used.join(before.add_suffix("_"), how="inner")
    switches = switches[
        (switches["publisher"] != switches["publisher_"])
        & (switches["new"] | switches["new_"].astype(bool))
        & continuous(review, switches)
    ]

    columns = ["series", "season", "ordinal", "publisher", "value"]
    own = frame[frame["series"].isin(switches["series"]) & (frame["value"] != 0)]
    own = own[~own["corrected"]].drop_duplicates(["figure", "publisher"], keep="last")[columns]
    common = own.merge(own, on=columns[:3], suffixes=("", "_"))
    keys = ["series", "season", "publisher", "publisher_"]
    steps = (
        common.assign(step=common["value"] / common["value_"] - 1).groupby(keys)["step"].median()
    )
    step = switches.join(steps, on=keys)["step"].fillna(0) if len(common) else 0 * switches["value"]
    ends = switches[["row", "row_"]].astype(int).to_numpy().T
    row, other = np.where(switches["new"], ends, ends[::-1])
    return measured(row, step.abs(), other, step)
