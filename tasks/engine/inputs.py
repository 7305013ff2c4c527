"""Everything that a forecast depends on, pinned."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from models.interface import Ints
from tasks.engine.rounds import day_number
from tasks.engine.versions import VintageIndex
from tasks.errors import DataError
from tasks.figures import ranked
from tasks.kinds import ACTUAL, FORECAST, GROWTH, NAMED_KINDS
from tasks.periods import SEASONS, fiscal_year
from tasks.project.resolve import sums_in_order
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.units import conversion

LONGEST_HISTORY = 200  # years; arrays grow with its square
RELEASED = ["release", "year", "as_of", "adopted", "series", "value", "unit"]


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: Settings  # resolved
    as_of: date
    year: int  # the budget year
    figures: pd.DataFrame  # ranked versions, none published after `as_of`
    vintages: tuple[str, ...]  # all that were read, also those that are corrected as a whole
    start: int  # the year of the first round
    adopted: frozenset[int]  # budget years with an adopted release
    released: pd.DataFrame  # earlier releases' budgets that are adopted, or have been printed
    has_accounts: bool  # most series have their actual for `year`
    scenario: Scenario | None = None

    @classmethod
    def of(
        cls,
        settings: Settings,
        versions: pd.DataFrame,
        as_of: date,
        year: int,
        adopted: Collection[int] = (),
        released: pd.DataFrame | None = None,
    ) -> "Inputs":
        versions = versions[versions["series"].isin(series_read(settings))]
        figures = ranked(versions, settings)
        is_amount = figures["series"].isin(list(settings.series)) & ~figures["kind"].isin(
            NAMED_KINDS
        )
        taxes = figures.loc[is_amount, ["series", "kind", "season", "ordinal"]]
        first = (taxes["ordinal"] // taxes["season"]).to_numpy().min(initial=year - 1)
        return cls(
            settings,
            as_of,
            year,
            figures,
            tuple(sorted(versions["vintage"].unique())),
            max(int(first) - 1, year - LONGEST_HISTORY),
            frozenset(adopted),
            _that_matter(released, taxes, settings),
            _has_accounts(taxes, year, settings),
        )

    @cached_property
    def vintage_index(self) -> VintageIndex:
        return VintageIndex(self.figures)

    @cached_property
    def released_budgets(self) -> dict[tuple[str, int], list[tuple[str, int, float]]]:
        """By series and year: each release's name, its as-of day as a number, and its value."""
        budgets: dict[tuple[str, int], list[tuple[str, int, float]]] = {}
        for row in self.released.to_dict("records"):
            entry = row["release"], day_number(row["as_of"].date()), row["value"]
            budgets.setdefault((row["series"], row["year"]), []).append(entry)
        return budgets

    @cached_property
    def _frequencies(self) -> tuple[list[int], list[int]]:
        """The coarsest and the finest that each series has actuals in."""
        actuals = self.vintage_index.of(list(self.settings.series))
        actuals = actuals.where(actuals.is_kind(ACTUAL))
        coarsest, finest = (
            np.full(len(self.settings.series), 99),
            np.ones(len(self.settings.series), int),
        )
        np.minimum.at(coarsest, actuals.series, actuals.season)
        np.maximum.at(finest, actuals.series, actuals.season)
        return np.minimum(coarsest, finest).tolist(), finest.tolist()

    @cached_property
    def seasons(self) -> dict[str, int]:
        """Each series' frequency: as set, or else the coarsest that it has actuals in."""
        tables = self.settings.series.items()
        return {
            name: SEASONS[table.frequency] if table.frequency else season
            for (name, table), season in zip(tables, self._frequencies[0], strict=True)
        }

    @cached_property
    def finest(self) -> dict[str, int]:
        """The frequency at which each can be watched: an annual series may have months too."""
        tables = self.settings.series.items()
        return {
            name: season if self.seasons[name] == 1 and not table.frequency else self.seasons[name]
            for (name, table), season in zip(tables, self._frequencies[1], strict=True)
        }

    @cached_property
    def units(self) -> dict[str, str]:
        """Each series' unit. One series, or one sum, in two units is refused."""
        is_amount = ~self.figures["kind"].isin([FORECAST, GROWTH])
        pairs = self.figures.loc[is_amount, ["series", "unit"]].drop_duplicates()
        seen: dict[str, set[str]] = {name: set() for name in self.settings.series}
        for name, unit in zip(pairs["series"].tolist(), pairs["unit"].tolist(), strict=True):
            seen.get(name, set()).add(unit)
        for name in sums_in_order(self.settings):
            seen[name].update(*(seen[part] for part in self.settings.series[name].parts))
        for name in seen:
            if len(seen[name]) > 1:
                raise DataError(
                    f"{name} mixes figures in {' and '.join(sorted(seen[name]))}. Find them with "
                    "`fiskal show`, and withdraw or correct the vintage that is wrong."
                )
        return {
            name: min(units, default=self.settings.project.unit) for name, units in seen.items()
        }

    def only(self, names: Collection[str]) -> "Inputs":
        """Narrowed to these series and the figures that they read."""
        tables = {name: self.settings.series[name] for name in names}
        settings = self.settings.model_copy(update={"series": tables})
        figures = self.figures[self.figures["series"].isin(series_read(settings))]
        return replace(self, settings=settings, figures=figures.reset_index(drop=True))

    def back_to(self, year: int) -> "Inputs":
        """As they were at the cut-off of the round in that year."""
        day = min(self.settings.project.cutoff_in(year), self.as_of)
        figures = self.figures[self.figures["published"] <= pd.Timestamp(day)]
        then = figures.reset_index(drop=True)
        return replace(self, as_of=day, year=year + 1, figures=then, has_accounts=True)


def _that_matter(
    released: pd.DataFrame | None, taxes: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """With days as dates and amounts in the project's unit, as read from a manifest too."""
    if released is None or released.empty:
        return pd.DataFrame(columns=RELEASED)
    budgets = taxes[taxes["kind"] == "budget"]
    printed = pd.MultiIndex.from_arrays([budgets["series"], _fiscal_years(budgets, settings)])
    is_printed = pd.MultiIndex.from_frame(released[["series", "year"]]).isin(printed)
    kept = released[(is_printed | released["adopted"].notna()) & released["value"].notna()]
    factor = kept["unit"].map(lambda unit: conversion(unit, settings.project.unit))
    return kept.assign(
        as_of=pd.to_datetime(kept["as_of"]),
        adopted=pd.to_datetime(kept["adopted"]),
        value=kept["value"] * factor.fillna(1),
        unit=kept["unit"].where(factor.isna(), settings.project.unit),
    )[RELEASED].reset_index(drop=True)


def _fiscal_years(figures: pd.DataFrame, settings: Settings) -> Ints:
    season, ordinal = figures["season"].to_numpy(), figures["ordinal"].to_numpy()
    return fiscal_year(season, ordinal, settings.project.fiscal_year_start)


def _has_accounts(taxes: pd.DataFrame, year: int, settings: Settings) -> bool:
    in_year = taxes[_fiscal_years(taxes, settings) == year]
    in_year = in_year[in_year["kind"] == ACTUAL]
    if in_year.empty:
        return False
    actuals = taxes[taxes["kind"] == ACTUAL]
    counts = in_year.groupby(["series", "season"], as_index=False)["ordinal"].nunique()
    complete = counts.loc[counts["ordinal"] == counts["season"], "series"].nunique()
    return bool(complete and 2 * complete >= actuals["series"].nunique())


def series_read(settings: Settings) -> set[str]:
    tables = {id(table): table for table in settings.series.values()}  # a pattern's are one
    return set(settings.series).union(*(table.outside_series for table in tables.values()))
