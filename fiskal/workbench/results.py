"""What several screens ask the project for. Each is computed once for a state of the project."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from fiskal.project import Project
from fiskal.workbench.listing import Listing, listing
from fiskal.workbench.usual_errors import without_commands
from fiskal.workbench.visit import Visit
from tasks.engine.inputs import Inputs
from tasks.forecast import forecast as forecasting
from tasks.forecast.bridge import bridge_table
from tasks.forecast.forecast import Forecast
from tasks.forecast.progress import with_progress
from tasks.kinds import ACTUAL
from tasks.present.views.ranking import Place, tree
from tasks.present.views.table import decimals_for
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from tasks.words.notices import Notice, grouped, summary

Row = dict[Any, Any]


class Remark(NamedTuple):
    text: str
    notice: Notice  # the first of those that it tells of


@dataclass(frozen=True)
class Budget:
    """A forecast table, ready to be looked up."""

    settings: Settings  # resolved
    table: pd.DataFrame

    @cached_property
    def rows(self) -> dict[str, dict[str, Row]]:
        """By series and year."""
        rows: dict[str, dict[str, Row]] = {}
        for row in self.table.to_dict("records"):
            rows.setdefault(row["series"], {})[row["period"]] = row
        return rows

    @cached_property
    def roles(self) -> dict[str, str]:
        """By year."""
        return dict(zip(self.table["period"], self.table["role"], strict=True))

    @cached_property
    def year(self) -> str:
        return next(year for year, role in self.roles.items() if role == "budget")

    @property
    def running_year(self) -> str:
        return str(int(self.year) - 1)

    @cached_property
    def places(self) -> list[Place]:
        return tree(self.settings)

    @cached_property
    def tops(self) -> list[str]:
        """The series that are part of no sum, the largest first."""
        names = [place.name for place in self.places if place.depth == 0]
        sizes = pd.Series({name: self.value(name, self.year) for name in names}, dtype=float)
        return list(sizes.abs().sort_values(ascending=False, kind="stable").index)

    @cached_property
    def decimals(self) -> int:
        return decimals_for(self.table["value"])

    def value(self, series: str, year: str, column: str = "value") -> float:
        return float(self.rows.get(series, {}).get(year, {}).get(column, math.nan))

    def over_plan(self, series: str) -> float:
        """From the budget year on."""
        return sum(self.value(series, year) for year in self.roles if year >= self.year)


class Trial(Project):
    """The project as it would be with other settings."""

    def __init__(self, project: Project, settings: Settings) -> None:
        super().__init__(project.path)
        self._tried = settings

    @property
    def _settings(self) -> Settings:
        return self._tried


def forecast(visit: Visit) -> Forecast:
    """What `Project.forecast` computes, with its notices and explanations still as data."""
    inputs = _inputs(visit)
    return visit.remembered("forecast", lambda: forecasting.forecast(inputs, mapper=with_progress))


def actuals(visit: Visit, series: str) -> dict[str, float]:
    """By fiscal year."""
    return {str(year): value for year, value in forecast(visit).actuals[series].dropna().items()}


def _inputs(visit: Visit) -> Inputs:
    return visit.remembered("inputs", lambda: visit.project._pin((), None, visit.desk.year)[0])


def budget(visit: Visit) -> Budget:
    return visit.remembered(
        "budget", lambda: Budget(_inputs(visit).settings, forecast(visit).table)
    )


def bridge(visit: Visit, series: Iterable[str]) -> pd.DataFrame:
    """Of these series. It is the table of `Project.bridge`, without a second fit."""
    settings, result = budget(visit).settings, forecast(visit)
    table = visit.remembered(
        "bridge", lambda: bridge_table(settings, result.table, result.explanations)
    )
    return table[table["series"].isin(list(series))]


def stored(visit: Visit) -> pd.DataFrame:
    """The figures that count today."""
    return visit.remembered("stored", visit.project.show)


def resolved(visit: Visit) -> Settings:
    """With a table for each tax. Unlike `budget`, it needs no forecast that works."""

    def compute() -> Settings:
        figures = stored(visit)
        return resolve(visit.settings, figures.loc[figures["kind"] == ACTUAL, "series"].unique())

    return visit.remembered("resolved", compute)


def releases(visit: Visit) -> pd.DataFrame:
    return visit.remembered("releases", visit.project.releases)


def outline(visit: Visit, places: list[Place], query: str, page: int) -> Listing[Place]:
    """A page of taxes, found by name or label."""
    return listing(places, query, page, lambda place: f"{place.name} {visit.label(place.name)}")


def remarks(visit: Visit, notices: Iterable[Notice], settings: Settings) -> list[Remark]:
    return [
        Remark(without_commands(summary(visit.words, group, settings)), group[0])
        for group in grouped(notices)
    ]


def outside_series(visit: Visit) -> list[str]:
    """The stored series that are no taxes, and so may serve as a base or a rate."""
    taxes = resolved(visit).series
    return [name for name in stored(visit)["series"].unique() if name not in taxes]
