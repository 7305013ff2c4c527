"""The settings and the withdrawals that lie between two releases, each by its name."""

from typing import Any

import pandas as pd

from tasks.journal.settings import KeyChange, differences, flattened
from tasks.project.settings import Settings

WITHDRAWAL = ["vintage", "file_name", "reason", "user", "withdrawn"]
_OF_A_RELEASE = {"project", "series", "scenario", "acknowledge"}


def changed_settings(old: Settings, new: Settings) -> pd.DataFrame:
    """Key, before and after, with defaults. A series that comes or goes is one row."""
    differing = {name for name, table in old.series.items() if new.series.get(name, table) != table}
    before, after = (flattened(_tables(side, differing)) for side in (old, new))
    return pd.DataFrame(differences(before, after), columns=list(KeyChange._fields))


def _tables(settings: Settings, differing: set[str]) -> dict[str, Any]:
    tables = settings.model_dump(mode="json", include=_OF_A_RELEASE - {"series"})
    tables["series"] = {
        name: table.model_dump(mode="json") if name in differing else {}
        for name, table in settings.series.items()
    }
    return tables


def in_words(settings: pd.DataFrame, withdrawals: pd.DataFrame) -> list[str]:
    """Both tables as sentences."""
    changed = [f"Setting {KeyChange(*row)}" for row in settings.to_numpy().tolist()]
    return changed + [
        f"Vintage {row['vintage']} ({row['file_name']}) was withdrawn by {row['user']} on "
        f"{row['withdrawn']:%Y-%m-%d}: {row['reason']}"
        for row in withdrawals.to_dict("records")
    ]
