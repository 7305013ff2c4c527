"""Which errata touch which release, for the commands that name them without verifying."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

from tasks.audit.checks import ERRATUM
from tasks.audit.integrity import check_integrity
from tasks.audit.recompute import check_recomputation
from tasks.audit.record import Rows, adoptions_in
from tasks.errors import FiskalError
from tasks.project.folder import Folder
from tasks.release.code import remembered
from tasks.release.errata import ERRATA, Case
from tasks.release.reread import by_older_reader
from tasks.release.stored import Release


def errata_by_release(folder: Folder, releases: pd.DataFrame) -> dict[str, list[str]]:
    """For each of these rows of the list of releases, the errata that `verify` would give."""
    adoptions = adoptions_in(folder)
    errata: dict[str, list[str]] = {}
    days = [(adoption["year"], adoption["decided"]) for adoption in adoptions]
    for name, sha256 in zip(releases["release"], releases["manifest_sha256"], strict=True):
        errata[name] = []
        with suppress(FiskalError):  # damage is for `verify` to report
            answer = partial(_of_stored, folder, name, sha256, adoptions)
            errata[name] = remembered(folder, ["errata", sha256, days], answer)
    return errata


def _of_stored(folder: Folder, name: str, sha256: str, adoptions: Rows) -> list[str]:
    release = Release.read(folder.releases / name, sha256)
    if not _is_older(release):
        return []
    return errata_of(Case(release, release.versions(folder), adoptions), folder.root)


def _is_older(release: Release) -> bool:
    lacked = {erratum.name for erratum in ERRATA} - set(release.manifest.get("errata", ()))
    return bool(lacked) or any(map(by_older_reader, release.manifest["ingests"]))


def errata_of(case: Case, root: Path) -> list[str]:
    """As "name: what it does". Only a release that one may touch is computed again.

    `root` holds the archive.
    """
    rows = check_recomputation(case) if case.errata else []
    if any(map(by_older_reader, case.release.manifest["ingests"])):
        rows += check_integrity(case, root)
    return [row.detail for row in rows if row.check == ERRATUM]


def names_in(errata: list[str]) -> list[str]:
    names = (name for text in errata for name in text.partition(":")[0].split(", "))
    return list(dict.fromkeys(names))
