"""Is a release still true? Each check reports apart, on what it compared."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from tasks.audit.checks import CODE, INTEGRITY, JOURNAL, RECOMPUTATION, Row, as_table, at_most
from tasks.audit.integrity import check_integrity
from tasks.audit.journal_check import cut_off, find_hash, journal_faults
from tasks.audit.recompute import check_recomputation, sentences
from tasks.audit.record import adoptions_in
from tasks.errors import DataError, listed
from tasks.files import hash_fault
from tasks.progress import tracked
from tasks.project.folder import Folder
from tasks.release.code import NUMERICS, code_versions
from tasks.release.errata import Case
from tasks.release.numbers import FORECAST, differences
from tasks.release.stored import MANIFEST, Release, find_release, list_releases
from warehouse import journal, releases, vintages
from warehouse.connection import reading
from warehouse.errors import WarehouseError
from warehouse.journal import Entry, Head


def verify_project(folder: Folder, name: str | None, head: str | None = None) -> pd.DataFrame:
    """The journal, and one release or all. The project's own rows name no release.

    A journal without a fault gets no row. `attrs["notes"]` then gives its newest hash.
    """
    try:
        with reading(folder.warehouse) as connection:
            faults = list(journal_faults(connection, folder.root))
            entries = [] if faults and head is None else journal.entries(connection)
    except WarehouseError as error:
        return as_table("", [Row(INTEGRITY, False, str(error))])
    rows = [Row(JOURNAL, False, fault) for fault in at_most(faults, "And {more}", 50)]
    if head is not None:
        rows.append(Row(JOURNAL, *find_hash(entries, head)))
    try:
        tables = _verify_folder(folder, name)
    except Exception as error:
        if not faults:
            raise
        # Edited tables can break the other checks in any way, and must not hide the finding.
        tables = [as_table("", [Row(INTEGRITY, False, f"It could not be checked: {error}")])]
    table = pd.concat([*tables, as_table("", rows)], ignore_index=True).astype({"ok": bool})
    if table.empty:
        none = "There is no release yet. `fiskal run` publishes one."
        table = as_table("", [Row(INTEGRITY, True, none)])
    table.attrs["notes"] = [] if faults else list(_journal_notes(entries))
    return table


def _journal_notes(entries: list[Entry]) -> Iterator[str]:
    if entries:
        yield (
            "The journal is whole, and every table agrees with it. Its newest entry is "
            f"{entries[-1].entry}, with the hash {entries[-1].hash}."
        )
    for entry in entries:
        if entry.act in (journal.GAP, journal.UPGRADE):
            yield f"Entry {entry.entry} of {entry.time:%Y-%m-%d}, {entry.subject}: {entry.reason}"


def _verify_folder(folder: Folder, name: str | None) -> list[pd.DataFrame]:
    names = [name] if name else list(list_releases(folder)["release"])
    verified = (_verify_stored(folder, release) for release in names)
    tables = list(tracked(verified, len(names), "Verifying"))
    if not name:
        faults = [*_unlisted_releases(folder), *_unused_sources(folder)]
        tables.append(as_table("", [Row(INTEGRITY, False, fault) for fault in faults]))
    return tables


def _unlisted_releases(folder: Folder) -> Iterator[str]:
    # The folder first: a run that publishes meanwhile registers its release before it shows it.
    present = sorted(path.name for path in folder.releases.glob("[0-9]*-v[0-9]*/"))
    registered = set(list_releases(folder)["release"])
    for name in present:
        if name not in registered:
            yield (
                f"releases/{name} is no release that the warehouse knows. Move it out of that "
                "folder, or restore the warehouse from a backup."
            )


def _unused_sources(folder: Folder) -> Iterator[str]:
    """Archived files that no release has pinned, and that no release's check therefore hashes."""
    with reading(folder.warehouse) as connection:
        files = vintages.unpinned_files(connection)
    for path, file_name, sha256 in files:
        if fault := hash_fault(folder.root / path, sha256):
            yield f"{path} ({file_name}) {fault}. Ingest the original again to restore it."


def _verify_stored(folder: Folder, name: str) -> pd.DataFrame:
    row = find_release(folder, name)
    try:
        release = Release.read(folder.releases / row["release"], row["manifest_sha256"])
    except DataError as error:
        return unreadable(row["release"], str(error))
    rows = verify(Case(release, release.versions(folder), adoptions_in(folder)), folder.root)
    with reading(folder.warehouse) as connection:
        registered = releases.forecasts(connection, release.name)
        is_held = journal.holds(connection, journal_head(release))
    # An upgrade fills the other columns only if the release's files were whole at the time.
    registered = registered.dropna(axis="columns", how="all").assign(value=registered["value"])
    differing = differences(FORECAST, registered, release.forecast)
    faults = sentences("The warehouse's copy of the forecast", differing, f"{MANIFEST} has")
    faults += _edited_before_the_journal(row, release)
    rows += [Row(INTEGRITY, False, fault) for fault in faults]
    if not is_held:
        with reading(folder.warehouse) as connection:
            entries = journal.entries(connection)
        rows.append(Row(JOURNAL, False, cut_off(entries, journal_head(release), MANIFEST)))
    return as_table(release.name, rows)


def journal_head(release: Release) -> Head:
    """The journal's newest entry when it was published. Releases before 1.2.0 name none."""
    return Head(**release.manifest.get("journal", {}))


def _edited_before_the_journal(row: pd.Series, release: Release) -> Iterator[str]:
    """An upgrade seals a row as it finds it, but the manifest tells what it should be."""
    stored = {key: row[key] for key in ("year", "provisional", "fingerprint")}
    for key, value in (stored | {"as_of": f"{row['as_of']:%Y-%m-%d}"}).items():
        if value != (published := release.manifest[key]):
            yield f"The table releases has {key} {value}, and {MANIFEST} has {published}."


def verify(case: Case, root: Path) -> list[Row]:
    """`root` holds the archive."""
    rows = check_integrity(case, root) + check_recomputation(case)
    if other_code := _other_code(case.release.manifest["code"]):
        rows.append(Row(CODE, True, other_code))
    return rows


def unreadable(name: str, fault: str) -> pd.DataFrame:
    skipped = Row(RECOMPUTATION, False, "Not possible without the manifest.")
    return as_table(name, [Row(INTEGRITY, False, fault), skipped])


def _other_code(then: dict[str, Any]) -> str:
    now = code_versions()
    pins = [f"{name}=={then['packages'][name]}" for name in NUMERICS if name in then["packages"]]
    same_libraries = all(
        then["packages"].get(name) == now["packages"].get(name) for name in NUMERICS
    )
    if (then["fiskal"], then["hash"]) == (now["fiskal"], now["hash"]) and same_libraries:
        return ""
    return (
        f"The code differs from that which made the release. For the same code, install "
        f"fiskal=={then['fiskal']} (source hash {then['hash'][:12]}; here {now['fiskal']}, "
        f"{now['hash'][:12]}) with {listed(pins)} on Python {then['python']}. "
        f"{MANIFEST} lists every package."
    )
