"""Takes a wrong vintage out of future runs. Its figures stay, so old releases still verify."""

import pandas as pd

from tasks.errors import UsageError, listed
from tasks.journal import changing
from tasks.project.folder import Folder
from warehouse import vintages


def find_vintage(catalogue: pd.DataFrame, text: str) -> str:
    """The id that this text is, or alone begins or ends."""
    found = [v for v in catalogue["vintage"] if text and (v.startswith(text) or v.endswith(text))]
    if len(found) != 1:
        cause = f"could be {listed(found)}" if found else "is not a stored vintage"
        raise UsageError(f"{text} {cause}. `fiskal vintages` lists their ids.")
    return str(found[0])


def withdraw(folder: Folder, text: str, reason: str) -> str:
    if not reason.strip():
        raise UsageError('A withdrawal needs a reason. Give it with --reason "…".')
    with folder.lock("ingest"), changing(folder) as connection:
        catalogue = vintages.catalogue(connection)
        vintage = find_vintage(catalogue, text)
        if earlier := catalogue.loc[catalogue["vintage"] == vintage, "withdrawn"].item():
            raise UsageError(f"{vintage} is already withdrawn: {earlier}")
        vintages.withdraw(connection, vintage, reason)
    return vintage
