"""The stored figures, as the figures table."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from tasks.engine.pinning import select
from tasks.figures import TABLE, counting, ranked
from tasks.project.folder import Folder
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from warehouse import vintages
from warehouse.connection import reading


def show(
    folder: Folder, settings: Settings, asked: Sequence[str], as_of: date, all_versions: bool
) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        stored = vintages.series_names(connection)
        settings = resolve(settings, stored)
        names = select(asked, {*stored, *settings.series}) if asked else None
        figures = ranked(vintages.versions(connection, as_of, names), settings)
    if all_versions:
        return figures[TABLE].assign(counts=figures.index.isin(counting(figures).index))
    return counting(figures)[TABLE].reset_index(drop=True)
