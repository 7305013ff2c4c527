"""What the warehouse knows of a release besides its figures. A bundle carries it as a file."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tasks.project.folder import Folder
from tasks.release.stored import Release
from tasks.tables import records
from warehouse import releases, vintages
from warehouse.connection import reading

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Record:
    adoptions: Rows  # of all years, in the order of entry
    withdrawn: list[str]  # those of its vintages that have been withdrawn since
    figures: Rows  # vintage, series, kind, period, name, current_round
    inputs: Rows  # series, input_series
    users: dict[str, str] = field(default_factory=dict)  # who stored each of its vintages

    @classmethod
    def of(cls, folder: Folder, release: Release) -> "Record":
        with reading(folder.warehouse) as connection:
            catalogue = vintages.catalogue(connection)
            figures, inputs = releases.registered_lineage(connection, release.name)
        gone = catalogue.loc[catalogue["withdrawn"] != "", "vintage"]
        withdrawn = [vintage for vintage in gone if vintage in release.vintages]
        pinned = catalogue[catalogue["vintage"].isin(list(release.vintages))]
        users = dict(zip(pinned["vintage"], pinned["user_name"], strict=True))
        return cls(adoptions_in(folder), withdrawn, records(figures), records(inputs), users)


def entered_by_vintage(figures: pd.DataFrame) -> dict[str, dict[str, str]]:
    """When each vintage of these figures was really stored, and by whom."""
    rows = figures.drop_duplicates("vintage")[["vintage", "received", "user"]].to_numpy().tolist()
    return {vintage: {"day": f"{time:%Y-%m-%d}", "user": user} for vintage, time, user in rows}


def adoptions_in(folder: Folder) -> Rows:
    with reading(folder.warehouse) as connection:
        return records(releases.adoption_record(connection))
