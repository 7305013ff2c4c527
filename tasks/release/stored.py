"""Published releases: finding one, and getting back what it was computed from."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from models.fitting.parameter_cache import CachedFit
from models.guard import MIN_ACTUALS
from tasks.engine.inputs import RELEASED, Inputs
from tasks.errors import DataError, UsageError, listed
from tasks.explanation import Explanation
from tasks.files import hash_fault
from tasks.legacy.messages import with_messages
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.words.notices import Notice
from warehouse import releases, vintages
from warehouse.connection import reading

FORMAT = 2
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

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate(self.manifest["settings"])

    def settings_beside(self, now: Settings) -> Settings:
        """Its own, to compare with those. Format 1 wrote out a default that is now left open."""
        if self.manifest["format"] > 1:
            return self.settings
        left_open = {name for name, table in now.series.items() if table.min_actuals is None}
        series = {
            name: table.model_copy(update={"min_actuals": None})
            if name in left_open and table.min_actuals == MIN_ACTUALS
            else table
            for name, table in self.settings.series.items()
        }
        return self.settings.model_copy(update={"series": series})

    @property
    def forecast(self) -> pd.DataFrame:
        return table_of(self.manifest["forecast"])

    @cached_property
    def explanations(self) -> dict[str, Explanation]:
        return {name: Explanation.from_json(s) for name, s in self.manifest["series"].items()}

    @property
    def notices(self) -> list[Notice]:
        return [with_messages(Notice.from_json(notice)) for notice in self.manifest["notices"]]

    @cached_property
    def vintages(self) -> dict[str, dict[str, Any]]:
        return {entry["vintage"]: entry for entry in self.manifest["vintages"]}

    @property
    def cached_fits(self) -> list[CachedFit]:
        fits = self.manifest.get("parameters", ())
        return [CachedFit(**fit | {"parameters": tuple(fit["parameters"])}) for fit in fits]

    def versions(self, folder: Folder) -> pd.DataFrame:
        pinned, manifest = set(self.vintages), self.manifest
        with reading(folder.warehouse) as connection:
            if manifest["format"] == 1:  # see the erratum chain_of_corrections
                then = vintages.corrections(connection, manifest["as_of"], manifest["created"])
                pinned |= _between(pinned, then)
            return vintages.pinned(connection, pinned)

    def changed_vintages(self, versions: pd.DataFrame) -> set[str]:
        digests = vintages.digests(versions)
        return {v for v, entry in self.vintages.items() if digests.get(v) != entry["digest"]}

    def changed_files(self) -> dict[str, str]:
        hashes = self.manifest["files"].items()
        return {
            name: fault
            for name, digest in hashes
            if (fault := hash_fault(self.path / name, digest))
        }

    def inputs(self, versions: pd.DataFrame) -> Inputs:
        manifest = self.manifest
        as_of = date.fromisoformat(manifest["as_of"])
        released = pd.DataFrame(manifest.get("released", []), columns=RELEASED)
        return Inputs.of(
            self.settings, versions, as_of, manifest["year"], manifest["adopted_years"], released
        )


def _between(pinned: set[str], corrects: dict[str, list[str]]) -> set[str]:
    """The vintages through which one of the pinned corrects another."""

    def older(vintage: str) -> set[str]:
        seen, waiting = set[str](), [vintage]
        while waiting:
            new = set(corrects.get(waiting.pop(), ())) - seen
            seen |= new
            waiting += new
        return seen

    reached = set().union(*map(older, pinned))
    return {vintage for vintage in reached if older(vintage) & pinned}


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
    matching = table if name is None else table[table["release"] == Path(name).name.lower()]
    if matching.empty:
        raise UsageError(
            f"There is no release {name}. There are: {listed(table['release'][::-1])}."
        )
    return matching.iloc[-1]


def open_release(folder: Folder, name: str | None = None) -> Release:
    row = find_release(folder, name)
    return Release.read(folder.releases / row["release"], row["manifest_sha256"])
