"""Published releases: finding one, and getting back what it was computed from."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.errors import DataError, UsageError, listed
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.words.notices import Notice
from warehouse import releases, vintages
from warehouse.connection import reading

FORMAT = 1
MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Release:
    path: Path
    manifest: dict[str, Any]

    @classmethod
    def read(cls, path: Path, sha256: str) -> "Release":
        file = path / MANIFEST
        if not file.is_file():
            raise DataError(f"{file} is missing. Restore it from a backup.")
        data = file.read_bytes()
        if hashlib.sha256(data).hexdigest() != sha256:
            raise DataError(f"{file} was changed after it was published. Restore it from a backup.")
        manifest = json.loads(data)
        if manifest["format"] > FORMAT:
            raise DataError(f"{file} is from a newer fiskal. Install {manifest['code']['fiskal']}.")
        return cls(path, manifest)

    @property
    def name(self) -> str:
        return str(self.manifest["release"])

    @property
    def settings(self) -> Settings:
        return Settings.model_validate(self.manifest["settings"])

    @property
    def forecast(self) -> pd.DataFrame:
        return table_of(self.manifest["forecast"])

    @property
    def notices(self) -> list[Notice]:
        return [Notice(n["code"], n["series"], n["values"]) for n in self.manifest["notices"]]

    @property
    def vintages(self) -> dict[str, dict[str, Any]]:
        return {entry["vintage"]: entry for entry in self.manifest["vintages"]}

    def versions(self, folder: Folder) -> pd.DataFrame:
        with reading(folder.warehouse) as connection:
            return vintages.pinned(connection, self.vintages)

    def inputs(self, versions: pd.DataFrame) -> Inputs:
        manifest = self.manifest
        as_of = date.fromisoformat(manifest["as_of"])
        return Inputs.of(
            self.settings, versions, as_of, manifest["year"], manifest["adopted_years"]
        )


def table_of(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Records as a table. Only numbers are ever missing in them."""
    table = pd.DataFrame(rows)
    return table.astype({name: float for name in table if table[name].isna().all()})


def staging(folder: Folder, name: str) -> Path:
    return folder.releases / f".{name}.staged"


def move_into_place(folder: Folder, name: str) -> None:
    """The last step of publishing. Whoever comes by after a crash takes it."""
    if not (folder.releases / name).exists():
        with suppress(FileNotFoundError):
            staging(folder, name).rename(folder.releases / name)


def list_releases(folder: Folder) -> pd.DataFrame:
    with reading(folder.warehouse) as connection:
        table = releases.listing(connection)
    for name in table["release"]:
        move_into_place(folder, name)
    return table


def find_release(folder: Folder, name: str | None) -> pd.Series:
    """A release's row. Without a name, the newest."""
    table = list_releases(folder)
    if table.empty:
        raise UsageError(f"{folder.root} has no release yet. `fiskal run` publishes one.")
    found = table if name is None else table[table["release"] == Path(name).name.lower()]
    if found.empty:
        raise UsageError(
            f"There is no release {name}. There are: {listed(table['release'][::-1])}."
        )
    return found.iloc[-1]


def open_release(folder: Folder, name: str | None = None) -> Release:
    row = find_release(folder, name)
    return Release.read(folder.releases / row["release"], row["manifest_sha256"])
