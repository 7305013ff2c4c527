"""Yearly amounts against the years around them. Quarters and months count by their total."""

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.kinds import ACTUAL, JUDGEMENT, MEASURE
from tasks.validate.explained import continuous, rate_change
from tasks.validate.review import (
    LEVELS,
    Review,
    actuals,
    factor,
    measured,
    shared,
)

SLIP = 200  # a factor that speaks of another unit
JUMP = 5
SHORT = 10  # actuals; fewer do not show how far a series can swing
FEW = 0.1  # of a table's series
RECENT = 10  # years


def magnitude(review: Review) -> pd.DataFrame:
    """An amount against the nearest actuals, and against the stored version of itself."""
    pairs = _nearest(review)
    pairs = pairs[~_swings(review, pairs)]
    return measured(pairs["row"], pairs["size"], pairs["row_"])


@shared
def _nearest(review: Review) -> pd.DataFrame:
    amounts = review.amounts[(review.amounts["season"] == 1) & (review.amounts["value"] != 0)]
    amounts = amounts.assign(row=amounts.index)
    past = actuals(amounts)
    own = amounts[amounts["new"] & amounts["kind"].isin([*LEVELS, JUDGEMENT])].sort_values("year")
    columns = ["series", "year", "value", "row", "added"]
    nearest = [
        pd.merge_asof(
            own,
            counting(others)[columns].assign(when=others["year"]).sort_values("year"),
            on="year",
            by="series",
            direction=direction,  # type: ignore[arg-type]
            allow_exact_matches=direction == "nearest",
            suffixes=("", "_"),
        )
        for others, direction in (
            (past, "backward"),
            (past, "forward"),
            (past[~past["new"]], "nearest"),
        )
    ]
    pairs = pd.concat(nearest).dropna(subset="row_")
    # Periods are measured against periods elsewhere, and a judgement may be as small as it likes.
    pairs = pairs[(pairs["added"] == "") | (pairs["added_"] == "")]
    pairs = pairs[(pairs["kind"] != JUDGEMENT) | (pairs["value"].abs() > pairs["value_"].abs())]
    # Of two amounts that do not fit, the one further from the series' usual size is at fault.
    sizes = past.assign(usual=past["value"].abs()).groupby(["series", "new"])["usual"]
    medians = sizes.quantile(0.5, interpolation="lower").reset_index()
    usual = medians.drop_duplicates("series")  # that of the stored actuals, if there are any
    pairs = pairs.merge(usual[["series", "usual"]], on="series")
    at_fault = factor(pairs["value"], pairs["usual"]) >= factor(pairs["value_"], pairs["usual"])
    return pairs.assign(size=factor(pairs["value"], pairs["value_"]) * at_fault)


def _swings(review: Review, pairs: pd.DataFrame) -> pd.Series:
    """In a table of many young accounts, a few do swing as if by a unit. They only get a warning.

    Not so a figure that is restated, or about a thousand times all the others of its series.
    """
    far = pairs["size"] >= SLIP
    if pairs.loc[far, "series"].nunique() > FEW * pairs["series"].nunique():
        return far & False
    years = review.years
    level = years["series"].map(pairs.groupby("series")["usual"].first())
    near = pd.Series(factor(years["value"], level), years.index).between(1, 2)
    history = near.groupby(years["series"]).agg(["size", "sum"]).reindex(pairs["series"])
    count, alike = history.to_numpy(dtype=float).T
    steady = (alike >= 3) & (alike >= count - 1)
    slipped = steady & (pairs["value"] / pairs["usual"]).between(500, 2000)
    restated = (pairs["year"] == pairs["when"]) & (pairs["kind"] == ACTUAL)
    return pd.Series(far & (count < SHORT) & ~slipped & ~restated)


@shared
def _changes(review: Review) -> pd.DataFrame:
    """Each yearly actual beside that of the year before, whose columns end in an underscore.

    That one is put at the later year's rate, where this brings it nearer.
    """
    years = review.years.assign(row=review.years.index)
    before = years[["series", "year", "value", "row", "new"]].assign(year=years["year"] + 1)
    pairs = years.merge(before, on=["series", "year"], suffixes=("", "_"))
    pairs = pairs[continuous(review, pairs)]
    rated = pairs["value_"] * rate_change(review, pairs)
    nearer = factor(pairs["value"], rated) < factor(pairs["value"], pairs["value_"])
    pairs = pairs.assign(value_=pairs["value_"].mask(nearer, rated))
    return pairs.assign(size=factor(pairs["value"], pairs["value_"]))


def jump(review: Review) -> pd.DataFrame:
    """The factor from the year before, unless the series mostly doubles or halves anyway."""
    pairs = _changes(review)
    wide = (pairs["size"] >= 2) | (pairs["value"] * pairs["value_"] < 0)
    others = wide.groupby(pairs["series"]).transform("size") - 1
    erratic = (others >= 2) & (wide.groupby(pairs["series"]).transform("sum") - 1 > others / 2)
    pairs = pairs[(pairs["new"] | pairs["new_"]) & (~erratic | (pairs["size"] >= SLIP))]
    # A jump belongs to its later year, unless only the earlier is under review.
    own, other = np.where(pairs["new"], pairs[["row", "row_"]].T, pairs[["row_", "row"]].T)
    if not (review.years["series"].value_counts() < SHORT).any():  # only a young series swings
        return measured(list(own), list(pairs["size"]), list(other))
    far = _nearest(review)
    adjacent = ((far["year"] - far["when"]).abs() == 1) & (far["kind"] == ACTUAL)
    far = far[_swings(review, far) & ~adjacent]
    return measured([*own, *far["row"]], [*pairs["size"], *far["size"]], [*other, *far["row_"]])


def last_year(review: Review) -> pd.DataFrame:
    """The newest actual, where it breaks with a steady past. Every forecast starts from it.

    A fall by two fifths counts. So do, far beyond the usual changes, a fall by a third and in a
    longer history a rise by three quarters. A year of zero after another is no news, and a jump
    has its own warning.
    """
    pairs = _changes(review)
    age = pairs["series"].map(review.years.groupby("series")["year"].max()) - pairs["year"]
    with np.errstate(all="ignore"):
        step = pd.Series(np.log(np.maximum(pairs["value"] / pairs["value_"], 0))).abs()
    earlier = step[age.between(1, RECENT) & (pairs["value_"] != 0)].groupby(pairs["series"])
    last = pairs[(age == 0) & pairs["new"] & (pairs["value_"] != 0) & (pairs["size"] < JUMP)]
    count = last["series"].map(earlier.size()).astype(float)
    spread = last["series"].map(earlier.quantile(0.75, interpolation="higher")).astype(float)

    ratio = last["value"] / last["value_"]
    sharp = ((ratio <= 2 / 3) & (count >= 2)) | ((ratio >= 1.75) & (count >= 5))
    unusual = step[last.index] > spread * np.where(ratio <= 0.6, 3, 8)
    found = last[sharp & unusual & (spread < np.log(2)) & ~_legislated(review, last)]
    return measured(found["row"], np.ones(len(found)), found["row_"])


def _legislated(review: Review, pairs: pd.DataFrame) -> np.ndarray:
    """Whether the measures that are listed for its year make up half of the change or more."""
    measures = counting(review.frame[review.frame["kind"] == MEASURE])
    effects = measures.groupby(["series", "year"])["value"].sum()
    effect = pairs[["series", "year"]].join(effects, on=["series", "year"])["value"]
    return np.asarray(effect / (pairs["value"] - pairs["value_"]) >= 0.5)
