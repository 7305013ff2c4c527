"""The figures under review, among those that they are measured against."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps

import numpy as np
import pandas as pd

from tasks.figures import counting
from tasks.kinds import ACTUAL, DECISION, JUDGEMENT, OFFICIAL_KINDS
from tasks.periods import months_ahead
from tasks.project.resolve import leaves
from tasks.project.settings import Settings

BY_HAND = "fiskal set"  # the source of a figure that came without a file
LEVELS = (ACTUAL, *OFFICIAL_KINDS, DECISION)  # the kinds that state a whole amount


@dataclass(frozen=True)
class Review:
    """Each check takes one, and returns `measured` rows of `table`."""

    # Ranked versions, with `new` (under review), the fiscal `year` and the `position` in it.
    frame: pd.DataFrame
    settings: Settings
    kept: dict[object, pd.DataFrame] = field(default_factory=dict)  # by `shared`

    @classmethod
    def of(cls, figures: pd.DataFrame, reviewed: pd.Series, settings: Settings) -> "Review":
        figures = figures.assign(new=reviewed)[~figures["replaced"]]
        year, position = fiscal(figures["season"], figures["ordinal"], settings)
        return cls(
            figures.assign(year=year, position=position, added=""),
            settings,
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """The versions, then the yearly actuals that were `added` up from periods or parts."""
        start = self.frame.index.to_numpy().max(initial=0) + 1
        totals = self._totals()
        added = pd.concat([totals, self._sums(totals)], ignore_index=True)
        added.index += start
        return pd.concat([self.frame, added.assign(figure=-added.index)])

    @cached_property
    def amounts(self) -> pd.DataFrame:
        """Money. A rate that was given without a unit is none."""
        return self.table[self._is_amount(self.table)]

    @cached_property
    def years(self) -> pd.DataFrame:
        """The yearly actual amounts that count, a series' own periods added up included."""
        own = self.amounts[(self.amounts["season"] == 1) & (self.amounts["added"] != "parts")]
        return counting(actuals(own)).sort_values(["series", "year"])

    def _is_amount(self, frame: pd.DataFrame) -> pd.Series:
        return frame["money"] & ~frame["series"].isin(rates(self.settings))

    def _totals(self) -> pd.DataFrame:
        """Complete years of quarters or months, where there is no yearly actual."""
        found = counting(actuals(self.frame[self._is_amount(self.frame)]))
        found = found[found["series"].isin(found.loc[found["season"] > 1, "series"])]
        totals = _added(found, ["series", "year", "season"], found["season"])
        totals = totals.sort_values("season").drop_duplicates(["series", "year"])
        return _yearly(totals[totals["season"] > 1], "periods")

    def _sums(self, totals: pd.DataFrame) -> pd.DataFrame:
        """Of sums without actuals, so that a decision on one has something to be measured by."""
        frame, series = self.frame, self.settings.series
        annual = counting(actuals(frame[frame["money"] & (frame["season"] == 1)]))
        annual = pd.concat([annual, totals])
        stated = frame.loc[frame["new"] & frame["kind"].isin([*LEVELS, JUDGEMENT]), "series"]
        found = [annual[:0]]
        for name in sorted(set(stated.unique()) - set(annual["series"].unique())):
            if name in series and series[name].sum and series[name].parts.keys() <= series.keys():
                weights = leaves(self.settings, name)
                own = annual[annual["series"].isin(weights)]
                weight = own["series"].map(weights).astype(float)  # text, if there are no rows
                own = own.assign(value=own["value"] * weight, series=name)
                found.append(_added(own, ["year"], len(weights)))
        return _yearly(pd.concat(found), "parts").assign(new=False)


def shared(step: Callable[[Review], pd.DataFrame]) -> Callable[[Review], pd.DataFrame]:
    """For a step that several checks take."""

    @wraps(step)
    def once(review: Review) -> pd.DataFrame:
        if step not in review.kept:
            review.kept[step] = step(review)
        return review.kept[step]

    return once


def _added(rows: pd.DataFrame, keys: list[str], needed: "pd.Series | int") -> pd.DataFrame:
    """A row for each complete group: one that is under review, if any is, with the group's sum."""
    values = rows.groupby(keys)["value"]
    whole = rows.assign(value=values.transform("sum"))[values.transform("size") == needed]
    return whole.sort_values("new", kind="stable").drop_duplicates(keys, keep="last")


def _yearly(rows: pd.DataFrame, added: str) -> pd.DataFrame:
    year = rows["year"]
    return rows.assign(season=1, ordinal=year, position=0, period=year.astype("str"), added=added)


def fiscal(season: pd.Series, ordinal: pd.Series, settings: Settings) -> tuple[pd.Series, ...]:
    """Each period's fiscal year, and its position in that."""
    ahead = months_ahead(settings.project.fiscal_year_start) * season // 12
    shifted = ordinal + ahead.where(season > 1, 0)
    return shifted // season, shifted % season


def rates(settings: Settings) -> set[str]:
    return {table.rate for table in settings.series.values()} - {""}


def actuals(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["kind"] == ACTUAL]


def factor(a: "pd.Series | np.ndarray", b: "pd.Series | np.ndarray") -> np.ndarray:
    """How many times larger one is than the other. Zero says nothing about a unit."""
    with np.errstate(all="ignore"):
        ratio = np.abs(np.asarray(a, dtype=float) / np.asarray(b, dtype=float))
        return np.asarray(np.nan_to_num(np.maximum(ratio, 1 / ratio), nan=0, posinf=0))


def measured(rows: object, size: object, other: object, usual: object = np.nan) -> pd.DataFrame:
    """The largest `size` above zero of each row, with the row and any number it was compared to."""
    frame = pd.DataFrame(
        {
            "size": np.asarray(size, dtype=float).round(9),  # 110 on 100 is exactly 10%
            "other": np.asarray(other, dtype=int),
            "usual": np.asarray(usual, dtype=float),
        },
        index=np.asarray(rows, dtype=int),
    )
    return largest(frame[frame["size"] > 0])


def largest(*found: pd.DataFrame) -> pd.DataFrame:
    frame = pd.concat(found or [measured([], [], [])])
    frame = frame.sort_values("size", kind="stable")
    return frame[~frame.index.duplicated(keep="last")]
