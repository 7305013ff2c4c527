"""The stored figures as the figures table, and the published numbers that rest on one of them."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from tasks.engine.pinning import select
from tasks.errors import UsageError, did_you_mean
from tasks.figures import TABLE, counting, ranked
from tasks.periods import spans
from tasks.project.folder import Folder
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from tasks.units import conversion
from warehouse import releases, vintages
from warehouse.connection import reading


def show(
    folder: Folder,
    settings: Settings,
    asked: Sequence[str],
    as_of: date,
    all_versions: bool,
    recorded: date | None = None,
) -> pd.DataFrame:
    """With `recorded`, of the versions that the warehouse held at the end of that day (UTC)."""
    with reading(folder.warehouse) as connection:
        stored = vintages.series_names(connection)
        settings = resolve(settings, stored)
        if recorded:
            versions = vintages.recorded_by(connection, recorded, as_of)
            if asked:
                names = select(asked, {*stored, *settings.series, *versions["series"]})
                versions = versions[versions["series"].isin(names)]
        else:
            wanted = select(asked, {*stored, *settings.series}) if asked else None
            versions = vintages.versions(connection, as_of, wanted)
    figures = ranked(versions, settings)
    if all_versions:
        return figures[TABLE].assign(counts=figures.index.isin(counting(figures).index))
    return counting(figures)[TABLE].reset_index(drop=True)


def impact(folder: Folder, settings: Settings, series: str, period: str) -> pd.DataFrame:
    """A row for each version, release and forecast series. An unused version has one row."""
    with reading(folder.warehouse) as connection:
        table = releases.resting_on(connection, series, period)
        if table.empty:
            periods = vintages.periods_by_series(connection)
            if series not in periods:
                raise UsageError(f"No series {series} is stored. {did_you_mean(series, periods)}")
            years = {stored[:4] for stored in periods[series]}
            raise UsageError(
                f"{series} has no figure for {period}. It has figures in {spans(years)}, with "
                f"periods such as {max(periods[series])}."
            )
    # Versions from files in different units can be compared only in one.
    factor = table["unit"].map(lambda unit: conversion(unit, settings.project.unit))
    return table.assign(
        value=table["value"] * factor.fillna(1),
        unit=np.where(factor.isna(), table["unit"], settings.project.unit),
    )
