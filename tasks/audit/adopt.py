"""Records which release went into the budget."""

from tasks.errors import DataError
from tasks.project.folder import Folder
from tasks.release.stored import open_release
from warehouse import releases
from warehouse.connection import writing


def adopt(folder: Folder, name: str, note: str, accept: str) -> str:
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
                f"{row['adopted']:%Y-%m-%d}, and an adoption stands. Later releases monitor it."
            )
        releases.adopt(connection, release.name, note, accept if reasons else "")
    return release.name
