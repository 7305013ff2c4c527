"""Is a release still true? Each check reports apart, on what it compared."""

from pathlib import Path
from typing import Any

import pandas as pd

from tasks.audit.integrity import check_integrity
from tasks.audit.recompute import check_recomputation, sentences
from tasks.audit.record import adoptions_in
from tasks.audit.rows import CODE, INTEGRITY, RECOMPUTATION, Row, as_table
from tasks.errors import DataError, listed
from tasks.progress import tracked
from tasks.project.folder import Folder
from tasks.release.code import NUMERICS, code_versions
from tasks.release.errata import Case
from tasks.release.numbers import FORECAST, differences
from tasks.release.stored import MANIFEST, Release, find_release, list_releases
from warehouse import releases
from warehouse.connection import reading


def verify_project(folder: Folder, name: str | None) -> pd.DataFrame:
    """One release, or all."""
    names = [name] if name else list(list_releases(folder)["release"])
    if not names:
        none = Row(INTEGRITY, True, "There is no release yet. `fiskal run` publishes one.")
        return as_table("", [none])
    tables = (_verify_stored(folder, name) for name in names)
    return pd.concat(tracked(tables, len(names), "Verifying"), ignore_index=True)


def _verify_stored(folder: Folder, name: str) -> pd.DataFrame:
    row = find_release(folder, name)
    try:
        release = Release.read(folder.releases / row["release"], row["manifest_sha256"])
    except DataError as error:
        return unreadable(row["release"], str(error))
    rows = verify(Case(release, release.versions(folder), adoptions_in(folder)), folder.root)
    with reading(folder.warehouse) as connection:
        registered = releases.forecasts(connection, release.name)
    found = differences(FORECAST, registered, release.forecast)
    faults = sentences("The warehouse's copy of the forecast", found, f"{MANIFEST} has")
    return as_table(release.name, rows + [Row(INTEGRITY, False, fault) for fault in faults])


def verify(case: Case, root: Path) -> list[Row]:
    """`root` holds the archive."""
    rows = check_integrity(case, root) + check_recomputation(case)
    other_code = _other_code(case.release.manifest["code"])
    return rows + [Row(CODE, True, other_code)] * bool(other_code)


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
