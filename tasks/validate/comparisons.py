"""Measures figures against their neighbours, their other versions and their parts.

Each function takes ranked versions and a mask of those under review. It returns, for some of these,
a `size` and the row or number that the figure was compared with.
"""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.kinds import ACTUAL, OFFICIAL_KINDS
from tasks.project.resolve import leaves
from tasks.project.settings import Settings

PERIOD = ["series", "season", "ordinal"]


def _measured(rows: object, size: object, other: object) -> pd.DataFrame:
    frame = pd.DataFrame({"size": np.asarray(size, dtype=float), "other": np.asarray(other)})
    frame.index = pd.Index(np.asarray(rows, dtype=int))
    frame["size"] = frame["size"].round(9)  # 110 on 100 is exactly 10%
    frame = frame[frame["size"] > 0].sort_values("size", kind="stable")
    return frame[~frame.index.duplicated(keep="last")]


def _actuals(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["kind"] == ACTUAL]


def _factor(a: pd.Series, b: pd.Series) -> np.ndarray:
    """How many times larger one is than the other. Zero says nothing about a unit."""
    with np.errstate(all="ignore"):
        ratio = np.abs(a.to_numpy() / b.to_numpy())
        return np.asarray(np.nan_to_num(np.maximum(ratio, 1 / ratio), nan=0, posinf=0))


def conflict(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    """Versions of equal rank and date that differ by more than rounding."""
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
    return _measured(pairs["index"], differ, pairs["index_"])


def _year_on_year(frame: pd.DataFrame, reviewed: pd.Series) -> pd.DataFrame:
    """Actual amounts under review, each with the one that counts a year before or after."""
    amounts = _actuals(frame[frame["money"]])[[*PERIOD, "value", "figure"]]
    own, others = amounts[reviewed[amounts.index]].reset_index(), counting(amounts).reset_index()
    pairs = pd.concat(
        own.assign(ordinal=own["ordinal"] + step * own["season"], step=step).merge(
            others, on=PERIOD, suffixes=("", "_")
        )
        for step in (-1, 1)
    )
    return pairs.assign(size=_factor(pairs["value"], pairs["value_"]))


def jump(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    pairs = _year_on_year(frame, reviewed)
    # A jump belongs to its later year, unless only the earlier is under review.
    pairs = pairs[(pairs["step"] == -1).to_numpy() | ~reviewed[pairs["index_"]].to_numpy()]
    return _measured(pairs["index"], pairs["size"], pairs["index_"])


def magnitude(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    """An amount against the nearest actuals, and against the stored version of itself."""
    amounts = frame[frame["money"] & (frame["value"] != 0)]
    amounts = amounts.assign(row=amounts.index, new=reviewed[amounts.index])
    actuals = _actuals(amounts)
    own = amounts[amounts["new"] & amounts["kind"].isin([ACTUAL, *OFFICIAL_KINDS])]
    own, group = own.sort_values("ordinal"), ["series", "season"]
    nearest = [
        pd.merge_asof(
            own,
            counting(others)[[*PERIOD, "value", "row", "new"]].sort_values("ordinal"),
            on="ordinal",
            by=group,
            direction=direction,  # type: ignore[arg-type]
            allow_exact_matches=direction == "nearest",
            suffixes=("", "_"),
        )
        for others, direction in (
            (actuals, "backward"),
            (actuals, "forward"),
            (actuals[~actuals["new"]], "nearest"),
        )
    ]
    pairs = pd.concat(nearest).dropna(subset="row_")
    # Of two amounts that do not fit, the one further from the series' usual size is at fault.
    sizes = actuals.assign(usual=actuals["value"].abs()).groupby([*group, "new"])["usual"]
    medians = sizes.quantile(0.5, interpolation="lower").reset_index()
    usual = medians.drop_duplicates(group)  # that of the stored actuals, if there are any
    pairs = pairs.merge(usual[[*group, "usual"]], on=group)
    at_fault = _factor(pairs["value"], pairs["usual"]) >= _factor(pairs["value_"], pairs["usual"])
    size = _factor(pairs["value"], pairs["value_"]) * at_fault
    return _measured(pairs["row"], size, pairs["row_"].astype(int))


def sort_of_unit(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    """Money in a series that is stored in per cent or as an index, or the other way round."""
    order = frame.assign(new=reviewed, row=frame.index).sort_values("new", kind="stable")
    first = order.groupby("series")[["money", "row"]].transform("first")[order["new"]]
    return _measured(first.index, first["money"] != frame["money"][first.index], first["row"])


def gap(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    """The periods missing before an actual, or after it where the next is not under review."""
    actuals = _actuals(frame).assign(new=reviewed).sort_values(["figure", "new"], kind="stable")
    actuals = counting(actuals).reset_index()
    before = actuals.groupby(["series", "season"])[["ordinal", "index", "new"]].shift().dropna()
    after = actuals.loc[before.index]
    size = (after["ordinal"] - before["ordinal"] - 1) * (after["new"] | before["new"].astype(bool))
    ends = np.array([after["index"], before["index"].astype(int)], dtype=int)
    own, other = np.where(after["new"], ends, ends[::-1])
    return _measured(own, size, other)


def revision(frame: pd.DataFrame, reviewed: pd.Series, _: Settings) -> pd.DataFrame:
    """An actual against its last different version of the same rank, as a fraction of that."""
    actuals = _actuals(frame[frame["money"] & ~frame["corrected"]])
    actuals = actuals[actuals.duplicated("figure", keep=False)]
    value, position = actuals["value"].to_numpy(), np.arange(len(actuals))
    same = (actuals[["figure", "rank"]].diff() == 0).all(axis=1).to_numpy()
    rounding = actuals["resolution"].rolling(2).max().to_numpy() / 2
    repeated = same & (np.abs(value - np.roll(value, 1)) <= np.minimum(rounding, 0.01 * abs(value)))
    begin = np.maximum.accumulate(np.where(repeated, 0, position))  # a repeat does not clear it
    keep = same[begin] & reviewed[actuals.index].to_numpy()
    with np.errstate(all="ignore"):
        size = np.nan_to_num(np.abs(value / value[begin - 1] - 1), posinf=1)
    return _measured(actuals.index[keep], size[keep], actuals.index[begin - 1][keep])


def parts(frame: pd.DataFrame, reviewed: pd.Series, settings: Settings) -> pd.DataFrame:
    """A total against the sum of its parts. `other` is the total's row, `added` the sum."""
    actuals = counting(_actuals(frame)).reset_index()
    stored = set(actuals["series"].unique())
    links = []
    for name, table in settings.series.items():
        if table.sum and name in stored and table.parts.keys() <= settings.series.keys():
            signs = table.parts if table.parts.keys() <= stored else leaves(settings, name)
            links += [(name, part, sign, len(signs)) for part, sign in signs.items()]
    if not links:
        return _measured([], [], []).assign(added=0.0)
    terms = pd.DataFrame(links, columns=["total", "series", "sign", "needed"]).merge(actuals)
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
    sums = sums[sums["found"] == sums["needed"]].rename(columns={"total": "series"}).merge(actuals)
    sums["own"] = sums["index"].where(reviewed[sums["index"]].to_numpy(), sums["own"])
    sums = sums.dropna(subset="own").drop_duplicates("own").set_index("own")
    difference, size = (
        (sums["added"] - sums["value"]).abs(),
        sums[["added", "value"]].abs().max(axis=1),
    )
    rounding = np.minimum((sums["step"] + sums["resolution"]) / 2, 0.01 * size)
    found = _measured(
        sums.index, (difference / size).where(difference > rounding, 0), sums["index"]
    )
    return found.assign(added=sums["added"].reindex(found.index).to_numpy())
