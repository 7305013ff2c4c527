"""Records which release went into the budget."""

from datetime import date

import pandas as pd

from tasks.errors import DataError, UsageError
from tasks.project.folder import Folder
from tasks.release.stored import find_release, open_release
from warehouse import releases
from warehouse.connection import writing


def adopt(folder: Folder, name: str, decided: date, note: str, accept: str) -> str:
    release = open_release(folder, name)
    reasons = [notice.text for notice in release.notices if notice.provisional]
    if reasons and not accept.strip():
        remedy = 'Settle that and run again, or adopt it as it is with --accept "reason".'
        raise DataError("\n".join([f"{release.name} is provisional:", *reasons[:5], remedy]))
    with writing(folder.warehouse) as connection:
        table = releases.listing(connection)
        taken = table[(table["year"] == release.manifest["year"]) & table["adopted"].notna()]
        for row in taken.to_dict("records"):
            raise DataError(
                f"{row['release']} was adopted for {row['year']} by {row['adopted_by']} on "
                f"{row['decided']:%Y-%m-%d}, and an adoption stands. Later releases monitor it. "
                f'To take it back, call `fiskal adopt {row["release"]} --revoke --note "reason"`.'
            )
        releases.adopt(connection, release.name, decided, note, accept if reasons else "")
    return release.name


def revoke(folder: Folder, name: str, decided: date, note: str) -> str:
    """The adoption stays on record, and counts for the days before `decided`."""
    if not note.strip():
        raise UsageError('Say why the adoption is taken back, with --note "reason".')
    name = str(find_release(folder, name)["release"])
    with writing(folder.warehouse) as connection:
        if pd.isna(releases.listing(connection).set_index("release").at[name, "adopted"]):
            raise UsageError(
                f"{name} is not adopted, so there is nothing to revoke. "
                "`fiskal releases` shows which is."
            )
        releases.revoke(connection, name, decided, note)
    return name
