"""Measures figures against their other versions, their neighbours in time and their parts."""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.kinds import DECISION, GROWTH
from tasks.project.resolve import leaves
from tasks.validate.review import BY_HAND, LEVELS, Review, actuals, factor, measured, rates


def conflict(review: Review) -> pd.DataFrame:
    """Versions of equal rank and date that differ by more than rounding."""
    frame, reviewed = review.frame, review.frame["new"]
    tie = ["figure", "rank", "published"]
    rivals = frame[frame.duplicated(tie, keep=False)].reset_index()
    rivals = rivals.drop_duplicates([*tie, "value", "resolution", "unit", "vintage", "lasting"])
    pairs = rivals[reviewed[rivals["index"]].to_numpy()].merge(
        rivals.groupby(tie).head(20), on=tie, suffixes=("", "_")
    )
    size = np.maximum(pairs["value"].abs(), pairs["value_"].abs())
    rounding = np.maximum(pairs["resolution"], pairs["resolution_"]) / 2
    rounding = np.minimum(rounding, np.maximum(0.05 * size, 0.005))  # "2" does not stand for 1.6
    rounding = np.where(pairs["vintage"] == pairs["vintage_"], 0, rounding) + 1e-12 * size
    differ = (pairs["value"] - pairs["value_"]).abs() > rounding
    differ |= (pairs["unit"] != pairs["unit_"]) | (pairs["lasting"] != pairs["lasting_"])
    return measured(pairs["index"], differ, pairs["index_"])


def decisions(review: Review) -> pd.DataFrame:
    """Decisions of one day for one year that have different reasons, so that neither is newer."""
    frame = review.frame[review.frame["kind"] == DECISION].reset_index()
    pairs = frame[frame["new"]].merge(
        frame, on=["series", "period", "published"], suffixes=("", "_")
    )
    differ = (pairs["value"] != pairs["value_"]) | (pairs["lasting"] != pairs["lasting_"])
    replaces = pairs["source"].str.startswith(BY_HAND) & pairs["entered_"] & ~pairs["new_"]
    differ &= (pairs["name"] != pairs["name_"]) & ~replaces
    return measured(pairs["index"], differ, pairs["index_"])


def sort_of_unit(review: Review) -> pd.DataFrame:
    """Money in a series that is stored in per cent or as an index, or the other way round."""
    frame = review.frame[review.frame["kind"] != GROWTH]
    order = frame.assign(row=frame.index).sort_values("new", kind="stable")
    first = order.groupby("series")[["money", "row"]].transform("first")[order["new"]]
    return measured(first.index, first["money"] != frame["money"][first.index], first["row"])


def rate(review: Review) -> pd.DataFrame:
    """A rate against its usual value, since 108 and 1.08 must not meet in one series."""
    frame = review.frame[review.frame["series"].isin(rates(review.settings))]
    frame = frame[frame["kind"].isin([*LEVELS, "forecast"]) & (frame["value"] != 0)]
    frame = frame.assign(row=frame.index).sort_values(["new", "value"])
    alike = frame.groupby(["series", "new"])["value"]
    middle = frame[alike.cumcount() == alike.transform("size") // 2]
    usual = middle.drop_duplicates("series")  # of the stored, if there are any
    pairs = frame[frame["new"]].merge(usual, on="series", suffixes=("", "_"))
    return measured(pairs["row"], factor(pairs["value"], pairs["value_"]), pairs["row_"])


def growth(review: Review) -> pd.DataFrame:
    """A file's growth rates, which may be amounts or an index. `fiskal set` warns by itself."""
    frame = review.frame[review.frame["new"] & (review.frame["kind"] == GROWTH)]
    frame = frame[~frame["source"].str.startswith(BY_HAND)]
    return measured(frame.index, frame["value"], frame.index)


def gap(review: Review) -> pd.DataFrame:
    """The periods missing before an actual, or after it where the next is not under review."""
    frame = review.frame
    past = actuals(frame).sort_values(["figure", "new"], kind="stable")
    past = counting(past).reset_index()
    before = past.groupby(["series", "season"])[["ordinal", "index", "new"]].shift().dropna()
    after = past.loc[before.index]
    size = (after["ordinal"] - before["ordinal"] - 1) * (after["new"] | before["new"].astype(bool))
    starts = {name: table.start or 0 for name, table in review.settings.series.items()}
    missing = (after["year"] * after["season"] + after["position"] - 1) // after["season"]
    size *= ~(missing < after["series"].map(starts))  # the last one missing is not fitted
    ends = np.array([after["index"], before["index"].astype(int)], dtype=int)
    own, other = np.where(after["new"], ends, ends[::-1])
    return measured(own, size, other)


def revision(review: Review) -> pd.DataFrame:
    """An actual against its last different version of the same rank, as a fraction of that."""
    frame, reviewed = review.frame, review.frame["new"]
    past = actuals(frame[frame["money"] & ~frame["corrected"]])
    past = past[past.duplicated("figure", keep=False)]
    value, position = past["value"].to_numpy(), np.arange(len(past))
    same = (past[["figure", "rank"]].diff() == 0).all(axis=1).to_numpy()
    rounding = past["resolution"].rolling(2).max().to_numpy() / 2
    repeated = same & (np.abs(value - np.roll(value, 1)) <= np.minimum(rounding, 0.01 * abs(value)))
    begin = np.maximum.accumulate(np.where(repeated, 0, position))  # a repeat does not clear it
    keep = same[begin] & reviewed[past.index].to_numpy()
    with np.errstate(all="ignore"):
        size = np.nan_to_num(np.abs(value / value[begin - 1] - 1), posinf=1)
    return measured(past.index[keep], size[keep], past.index[begin - 1][keep])


def parts(review: Review) -> pd.DataFrame:
    """A total against the sum of its parts. `other` is the total's row, `usual` the sum."""
    frame, reviewed = review.frame, review.frame["new"]
    settings = review.settings
    past = counting(actuals(frame)).drop(columns="added").reset_index()
    stored = set(past["series"].unique())
    links = []
    for name, table in settings.series.items():
        if table.sum and name in stored and table.parts.keys() <= settings.series.keys():
            signs = table.parts if table.parts.keys() <= stored else leaves(settings, name)
            links += [(name, part, sign, len(signs)) for part, sign in signs.items()]
    if not links:
        return measured([], [], [])
    terms = pd.DataFrame(links, columns=["total", "series", "sign", "needed"]).merge(past)
    terms = terms.assign(
        added=terms["value"] * terms["sign"],
        own=terms["index"].where(reviewed[terms["index"]].to_numpy()),
    )
    sums = terms.groupby(["total", "period", "needed"], as_index=False).agg(
        added=("added", "sum"),
        found=("added", "size"),
        own=("own", "first"),
        step=("resolution", "sum"),
    )
    sums = sums[sums["found"] == sums["needed"]].rename(columns={"total": "series"}).merge(past)
    sums["own"] = sums["index"].where(reviewed[sums["index"]].to_numpy(), sums["own"])
    sums = sums.dropna(subset="own").drop_duplicates("own").set_index("own")
    difference, size = (
        (sums["added"] - sums["value"]).abs(),
        sums[["added", "value"]].abs().max(axis=1),
    )
    rounding = np.minimum((sums["step"] + sums["resolution"]) / 2, 0.01 * size)
    off = (difference / size).where(difference > rounding, 0)
    return measured(sums.index, off, sums["index"], sums["added"])
