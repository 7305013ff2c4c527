"""Which version of a figure counts, and what it is in the project's unit."""

import numpy as np
import pandas as pd

from tasks.errors import UsageError
from tasks.kinds import CHANGES
from tasks.periods import split_period
from tasks.project.folder import PROJECT_FILE
from tasks.project.settings import Settings
from tasks.units import split_amount
from warehouse.vintages import KEY

TABLE = [*KEY[:3], "value", "unit", "published", "source", "name", "lasting", "vintage", "place"]


def ranked(versions: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Stored versions, converted and sorted by figure so that the one that counts comes last.

    Adds `figure` (the same number for all versions of one), `season`, `ordinal`, `rank` (of the
    source, higher is better), `money`, `corrected`, `replaced` (by an entry on its own day),
    `entered` (by a person, without a file) and `sequence` (the order of storing).
    """
    frame = _apply_corrections(_in_sequence(versions), settings)
    frame = _in_unit(frame, settings.project.unit)
    codes, periods = pd.factorize(frame["period"])
    parsed = np.array([split_period(period) for period in periods], dtype=int).reshape(-1, 2)
    frame["season"], frame["ordinal"] = parsed[codes].T

    rank = np.zeros(len(frame), dtype=int)
    listing: dict[tuple[str, ...], list[str]] = {}
    for name, table in settings.series.items():
        if table.sources:
            listing.setdefault(table.sources, []).append(name)
    for sources, names in listing.items():
        order = {source.casefold(): len(sources) - i for i, source in enumerate(sources)}
        rows = frame["series"].isin(names).to_numpy()
        rank[rows] = [order.get(source.casefold(), 0) for source in frame["source"][rows]]
    frame["rank"] = np.where(frame["replaced"], 0, rank)

    *texts, vintage = (
        _sorted_codes(frame, column) for column in ("series", "kind", "name", "vintage")
    )
    key = np.array([*texts, frame["season"], frame["ordinal"]])
    # Of two versions that differ only by rounding, the more precise counts.
    turn = np.where(frame["replaced"], frame["sequence"], np.iinfo(np.int64).max)
    ties = [vintage, -frame["resolution"].to_numpy(), turn, frame["published"].to_numpy()]
    position = np.lexsort([*ties, frame["rank"].to_numpy(), *key[::-1]])
    frame = frame.take(position).reset_index(drop=True)
    frame["figure"] = np.diff(key[:, position], prepend=-1).any(axis=0).cumsum()
    return frame


def _sorted_codes(frame: pd.DataFrame, column: str) -> np.ndarray:
    """Numbers that sort as the texts do. Equal texts become one object, which later steps compare
    several times faster than the warehouse's copies.
    """
    codes, texts = pd.factorize(frame[column], sort=True)
    frame[column] = pd.Index(texts).take(codes)
    return codes


def counting(frame: pd.DataFrame) -> pd.DataFrame:
    """Of ranked versions, the one that counts for each figure."""
    return frame.drop_duplicates("figure", keep="last")


def orders_each_day(settings: Settings) -> bool:
    """Whether what a person enters comes after all that was stored before it on its day."""
    return settings.project.rules >= 3


def _in_sequence(versions: pd.DataFrame) -> pd.DataFrame:
    """Figures that are not stored yet come last."""
    frame = versions.reset_index(drop=True)
    if "received" not in frame:
        return frame.assign(entered=False, sequence=0)
    order = pd.factorize(frame["received"], sort=True, use_na_sentinel=False)[0]
    return frame.assign(entered=frame["entered"].eq(True), sequence=order)


def _apply_corrections(versions: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A correction dated later leaves the old figure standing for the days between.

    Likewise, a change or a rate that is entered anew on its day stood for the hours between.
    """
    frame = versions.assign(corrected=False, replaced=False)
    new = frame.loc[frame["corrects"] != "", [*KEY, "corrects", "published", "entered"]]
    if new.empty:
        return frame
    new = new.assign(vintage=new["corrects"].str.split(",")).explode("vintage")
    corrections = new.groupby([*KEY, "vintage"]).agg(
        since=("published", "min"), by_entry=("entered", "all")
    )
    joined = frame.join(corrections, on=[*KEY, "vintage"])
    frame["corrected"] = joined["since"].notna()
    if orders_each_day(settings):
        rates = {table.rate for table in settings.series.values()}
        can_be_contained = frame["kind"].isin(CHANGES) | frame["series"].isin(rates)
        frame["replaced"] = joined["by_entry"].eq(True) & can_be_contained
    never_stood = (joined["since"] <= frame["published"]) & ~frame["replaced"]
    return frame[~never_stood].reset_index(drop=True)


def _in_unit(frame: pd.DataFrame, unit: str) -> pd.DataFrame:
    target = split_amount(unit)
    assert target is not None
    frame["money"] = False
    for own in frame["unit"].unique():
        if (amount := split_amount(own)) is None:
            continue
        rows = frame["unit"] == own
        if amount[1] != target[1]:
            first = frame[rows].iloc[0]
            raise UsageError(
                f"{PROJECT_FILE}, project.unit: it is {unit}, but vintage {first['vintage']} has "
                f"{first['series']} in {own}. Set the unit back, or withdraw that vintage."
            )
        frame.loc[rows, "money"] = True
        if own != unit:  # by a whole factor either way, so that no digit is lost
            up, down = max(amount[0] / target[0], 1), max(target[0] / amount[0], 1)
            columns = ["value", "resolution"]
            frame.loc[rows, columns] = frame.loc[rows, columns] * up / down
            frame.loc[rows, "unit"] = unit
    return frame
