"""Everything that a forecast depends on, pinned."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from tasks.engine.rounds import Rounds, day_number
from tasks.engine.versions import Shelf
from tasks.errors import DataError, UsageError, did_you_mean
from tasks.figures import ranked
from tasks.kinds import ACTUAL, FORECAST, MEASURE
from tasks.periods import SEASONS
from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.resolve import is_pattern, matching, resolve
from tasks.project.scenario import Scenario
from tasks.project.series import Series
from tasks.project.settings import Settings
from warehouse import releases, vintages
from warehouse.connection import reading

LONGEST_HISTORY = 200  # years; arrays grow with its square


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: Settings  # resolved
    as_of: date
    year: int  # the budget year
    figures: pd.DataFrame  # ranked versions, none published after `as_of`
    start: int  # the year of the first round
    adopted: frozenset[int] = frozenset()  # budget years with an adopted release
    scenario: Scenario | None = None

    @classmethod
    def of(
        cls,
        settings: Settings,
        versions: pd.DataFrame,
        as_of: date,
        year: int,
        adopted: Collection[int] = (),
    ) -> "Inputs":
        figures = ranked(versions[versions["series"].isin(series_read(settings))], settings)
        own = figures["series"].isin(list(settings.series)) & (figures["kind"] != MEASURE)
        first = (figures["ordinal"] // figures["season"])[own].to_numpy().min(initial=year - 1)
        start = max(int(first) - 1, year - LONGEST_HISTORY)
        return cls(settings, as_of, year, figures, start, frozenset(adopted))

    @cached_property
    def rounds(self) -> Rounds:
        years = np.arange(self.start, self.year)
        past = [min(self.settings.project.cutoff_in(year), self.as_of) for year in years[:-1]]
        return Rounds(years, np.array([day_number(day) for day in (*past, self.as_of)]))

    @cached_property
    def shelf(self) -> Shelf:
        return Shelf(self.figures)

    @cached_property
    def seasons(self) -> dict[str, int]:
        """Each series' frequency: as set, or else the coarsest that it has actuals in."""
        names = list(self.settings.series)
        found = self.shelf.of(names)
        actual = found.is_kind(ACTUAL)
        coarsest = np.full(len(names), 99)
        np.minimum.at(coarsest, found.series[actual], found.season[actual])
        coarsest[coarsest == 99] = 1
        return {
            name: SEASONS[table.frequency] if table.frequency else season
            for (name, table), season in zip(
                self.settings.series.items(), coarsest.tolist(), strict=True
            )
        }

    @cached_property
    def units(self) -> dict[str, str]:
        """Each series' unit. One series, or one sum, in two units is refused."""
        own = self.figures[self.figures["kind"] != FORECAST]
        pairs = own[["series", "unit"]].drop_duplicates()
        found: dict[str, set[str]] = {name: set() for name in self.settings.series}
        for name, unit in zip(pairs["series"].tolist(), pairs["unit"].tolist(), strict=True):
            found.get(name, set()).add(unit)
        for name, table in self.settings.series.items():
            found[name].update(*(found[part] for part in table.parts))
            if len(found[name]) > 1:
                raise DataError(
                    f"{name} mixes figures in {' and '.join(sorted(found[name]))}. Find them with "
                    "`fiskal show`, and withdraw or correct the vintage that is wrong."
                )
        return {
            name: min(units, default=self.settings.project.unit) for name, units in found.items()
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
        return replace(self, as_of=day, year=year + 1, figures=figures.reset_index(drop=True))


def series_read(settings: Settings) -> set[str]:
    return set(settings.series).union(*(t.outside_series for t in settings.series.values()))


def pin_inputs(
    folder: Folder,
    written: Settings,
    as_of: date,
    year: int | None = None,
    asked: Sequence[str] = (),
) -> Inputs:
    """Read the warehouse once. A stored series that is asked for needs no table."""
    if not 1900 <= (year := year or as_of.year + 1) <= 2200:
        raise UsageError(f"{year} is not a budget year. Write it like {as_of.year + 1}.")
    with reading(folder.warehouse) as connection:
        stored = vintages.series_names(connection, as_of)
        settings = resolve(written, [name for name, actuals in stored.items() if actuals])
        extra = {n: Series() for n in select(asked, {*settings.series, *stored})}
        settings = settings.model_copy(update={"series": extra | settings.series} if extra else {})
        versions = vintages.versions(connection, as_of, series_read(settings))
        adopted = releases.adopted_years(connection)
    if not stored:
        raise DataError(
            f"{folder.root} holds no figures published by {as_of}. Put a file into inbox/ and "
            "call `fiskal run`, or call `fiskal ingest FILE`; for an earlier day, give the file "
            "its true date with --published."
        )
    _check_runnable(written, settings, stored)
    return Inputs.of(settings, versions, as_of, year, adopted)


def select(asked: Sequence[str], known: Collection[str]) -> list[str]:
    """The series that names or patterns on the command line stand for."""
    chosen: list[str] = []
    for name in asked:
        if not (found := [name] if name in known else matching(name, sorted(known))):
            raise UsageError(f"There is no series {name}. {did_you_mean(name, known)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _check_runnable(written: Settings, settings: Settings, stored: Collection[str]) -> None:
    if not written.series and not settings.series:
        raise UsageError(
            f"{PROJECT_FILE} names no series to forecast. Add a table such as "
            f'[series."{min(stored)}"] for each.'
        )
    parts = [part for table in settings.series.values() for part in table.parts]
    for name in (*written.series, *parts):
        if is_pattern(name) and not matching(name, settings.series):
            raise UsageError(
                f"{PROJECT_FILE}: the pattern {name} matches no stored series. "
                "`fiskal show` lists those that there are."
            )
