"""Are a release's files, its sources and the figures stored from them as they were?"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from tasks.audit.checks import ERRATUM, INTEGRITY, MOST_SHOWN, Row, at_most
from tasks.errors import DataError
from tasks.files import hash_fault
from tasks.numbers import count
from tasks.release.errata import Case
from tasks.release.reread import Ingest, Misread, by_older_reader, lacking, misread
from tasks.release.stored import MANIFEST, Release
from warehouse.vintages import KEY


def check_integrity(case: Case, root: Path) -> list[Row]:
    """`root` holds the archive."""
    release, versions, manifest = case.release, case.versions, case.release.manifest
    faults = [f"{release.name}/{name} {fault}." for name, fault in release.changed_files().items()]
    faults += _stray_files(release)
    changed, errata, agreeing = release.changed_vintages(versions), [], 0
    for ingest in manifest["ingests"]:
        of_file = [v for v, e in release.vintages.items() if e["ingest_id"] == ingest["ingest_id"]]
        stored, name = versions[versions["vintage"].isin(of_file)], ingest["file_name"]
        faults += [
            f"The stored figures of vintage {v} were changed." for v in of_file if v in changed
        ]
        if (stored["corrects"] != ingest["corrects"]).any():
            faults.append(f"The record of what {name} corrects was changed.")
        path = ingest["archive_path"]
        if fault := hash_fault(root / path, ingest["sha256"]):
            faults.append(f"{path} ({name}) {fault}. Ingest the original again to restore it.")
        elif by_older_reader(ingest) and changed.isdisjoint(of_file):
            texts = list(_read_otherwise(case, root, ingest, stored))
            errata += at_most(list(filter(None, texts)), "reader_version: {more} in " + name)
            agreeing += not texts
        else:
            faults += _source_faults(case, root, ingest, stored)
            agreeing += 1
    checked = (
        f"{count(len(manifest['files']), 'file')}, {MANIFEST}, "
        f"{count(len(manifest['ingests']), 'source')} and {count(len(versions), 'stored figure')} "
        f"have their hashes. Read again, {agreeing} of the sources gave what is stored."
    )
    rows = [Row(INTEGRITY, False, fault) for fault in faults] or [Row(INTEGRITY, True, checked)]
    return rows + [Row(ERRATUM, True, text) for text in errata]


def _is_litter(name: str) -> bool:
    """What Excel, the Finder and the Explorer leave in a folder that someone has looked at."""
    return name.startswith("~$") or name.lower() in (".ds_store", "thumbs.db", "desktop.ini")


def _stray_files(release: Release) -> Iterator[str]:
    published = {MANIFEST, *release.manifest["files"]}
    for path in sorted(release.path.iterdir()):
        if path.name not in published and not _is_litter(path.name):
            yield (
                f"{release.name}/{path.name} was not published with this release. Move it out of "
                "the release's folder."
            )


def _source_faults(case: Case, root: Path, ingest: Ingest, stored: pd.DataFrame) -> list[str]:
    try:
        misreadings = misread(root, ingest, stored, case.release.settings)
    except DataError as error:
        return [f"{ingest['file_name']} can no longer be read: {error}"]
    return [_sentence(ingest, each) for each in misreadings if each.stored][:MOST_SHOWN]


def _read_otherwise(case: Case, root: Path, ingest: Ingest, stored: pd.DataFrame) -> Iterator[str]:
    """A text for each difference. It is empty if the release has a correction of that figure."""
    older, mended = "reader_version: An older reader stored", _corrected(case.versions)
    try:
        misreadings = misread(root, ingest, stored, case.release.settings)
    except DataError as error:
        left = len(set(stored[["vintage", *KEY]].itertuples(index=False)) - mended)
        refused = f"{older} {count(left, 'figure')} from a file that is now refused. {error}"
        yield refused if left else ""
        return
    for each in [each for each in misreadings if each.stored] + lacking(misreadings, case.inputs):
        text = f"{older} this file. {_sentence(ingest, each)}"
        yield "" if (each.vintage, *each.key) in mended else text


def _corrected(versions: pd.DataFrame) -> set[tuple[str, ...]]:
    new = versions.loc[versions["corrects"] != "", ["corrects", *KEY]].to_numpy().tolist()
    return {(vintage, *key) for vintages, *key in new for vintage in vintages.split(",")}


def _sentence(ingest: Ingest, each: Misread) -> str:
    stored = f"is stored as {each.stored}" if each.stored else "is not stored"
    now = f"reads as {each.now}" if each.now else "no longer gives it"
    figure = each.figure.replace(" actual ", " ", 1)
    return f"{figure} {stored}, and {ingest['file_name']}, {each.place} {now}."
