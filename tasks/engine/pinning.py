"""Reads the warehouse once, and refuses a project file that names what is not there."""

from collections.abc import Callable, Collection, Sequence
from datetime import date

import pandas as pd

from tasks.engine.inputs import Inputs, series_read
from tasks.errors import DataError, UsageError, did_you_mean
from tasks.kinds import ACTUAL
from tasks.periods import fiscal_year, split_period
from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.resolve import is_pattern, matching, resolve
from tasks.project.series import Series
from tasks.project.settings import Settings
from warehouse import releases, vintages
from warehouse.connection import reading


def pin_inputs(
    folder: Folder,
    written: Settings,
    as_of: date,
    year: int | None = None,
    asked: Sequence[str] = (),
    amend: Callable[[pd.DataFrame], pd.DataFrame] = lambda versions: versions,
) -> Inputs:
    """Read the warehouse once. A stored series that is asked for needs no table.

    `amend` gives the versions as they would be after a change that is not stored.
    """
    if not 1900 <= (year := year or as_of.year + 1) <= 2200:
        raise UsageError(f"{year} is not a budget year. Write it like {as_of.year + 1}.")
    with reading(folder.warehouse) as connection:
        stored = vintages.series_names(connection, as_of)
        settings = resolve(written, [name for name, actuals in stored.items() if actuals])
        extra = {n: Series() for n in select(asked, {*settings.series, *stored})}
        settings = settings.model_copy(update={"series": extra | settings.series} if extra else {})
        versions = vintages.versions(connection, as_of, series_read(settings))
        adopted = releases.adopted_years(connection, as_of)
        released = releases.budgets(connection, as_of)
        tables = settings.series.items()
        if any(table.base or table.rate or table.link for _, table in tables):
            linked = vintages.versions(connection, date.max, [n for n, t in tables if t.link])
            ever = vintages.series_names(connection, date.max)
        else:
            linked, ever = versions[:0], {}
    if not stored:
        raise DataError(
            f"{folder.root} holds no figures published by {as_of}. Put a file into inbox/ and "
            "call `fiskal run`, or call `fiskal ingest FILE`; for an earlier day, give the file "
            "its true date with --published."
        )
    _check_runnable(written, settings, stored)
    _check_keys(settings, ever, linked)
    return Inputs.of(settings, amend(versions), as_of, year, adopted, released)


def select(asked: Sequence[str], known: Collection[str]) -> list[str]:
    """The series that names or patterns on the command line stand for."""
    chosen: list[str] = []
    for name in asked:
        if not (matches := [name] if name in known else matching(name, sorted(known))):
            raise UsageError(f"There is no series {name}. {did_you_mean(name, known)}")
        chosen += matches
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


def _check_keys(settings: Settings, stored: Collection[str], linked: pd.DataFrame) -> None:
    """Against the figures of all days, so that an earlier as-of day is no fault of the file."""
    actuals = linked[linked["kind"] == ACTUAL]
    for name, table in settings.series.items():
        for key, other in (("base", table.base), ("rate", table.rate)):
            if other == name:
                raise UsageError(
                    f"{PROJECT_FILE}, series.{name}.{key}: it names itself. Name another series."
                )
            if other and other not in stored:
                raise UsageError(
                    f"{PROJECT_FILE}, series.{name}.{key}: no series {other} is stored. Ingest "
                    f"its figures, or correct the name. {did_you_mean(other, stored)}"
                )
        if table.link:
            periods = map(split_period, actuals.loc[actuals["series"] == name, "period"])
            years = {fiscal_year(*period, settings.project.fiscal_year_start) for period in periods}
            for year in table.link_years:
                if not years or not min(years) < year <= max(years):
                    span = f"run from {min(years)} to {max(years)}" if years else "are not stored"
                    raise UsageError(
                        f"{PROJECT_FILE}, series.{name}.link: {year} is outside its actuals, which "
                        f"{span}. Name the first year of the new definition, with actuals "
                        "before it."
                    )
