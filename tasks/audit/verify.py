"""Is a release still true? Integrity and recomputation, reported apart."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tasks.errors import DataError, FiskalError, listed
from tasks.files import sha256_of
from tasks.ingest.read import read_file
from tasks.ingest.reading import Context
from tasks.ingest.store import as_frame
from tasks.numbers import count, exact
from tasks.progress import tracked
from tasks.project.folder import Folder
from tasks.release.code import NUMERICS, code_versions
from tasks.release.computed import compute
from tasks.release.stored import MANIFEST, Release, find_release, list_releases, table_of
from tasks.tables import to_csv
from warehouse import releases, vintages
from warehouse.connection import reading
from warehouse.vintages import KEY

TOLERANCE = 1e-9  # relative
MOST_SHOWN = 10
INTEGRITY, RECOMPUTATION, CODE = "integrity", "recomputation", "code"
COLUMNS = ["release", "check", "ok", "detail"]
_READ = [*KEY, "value", "unit", "lasting", "published", "source"]


@dataclass
class Verification:
    release: str
    faults: dict[str, list[str]] = field(default_factory=lambda: {INTEGRITY: [], RECOMPUTATION: []})
    checked: dict[str, str] = field(default_factory=dict)
    other_code: str = ""

    @property
    def ok(self) -> bool:
        return not any(self.faults.values())

    def table(self) -> pd.DataFrame:
        rows = [
            (self.release, check, not faults, detail)
            for check, faults in self.faults.items()
            for detail in faults or [self.checked[check]]
        ]
        rows += [(self.release, CODE, True, self.other_code)] * bool(self.other_code)
        return pd.DataFrame(rows, columns=COLUMNS)

    @classmethod
    def unreadable(cls, name: str, error: DataError) -> "Verification":
        return cls(
            name, {INTEGRITY: [str(error)], RECOMPUTATION: ["Not possible without the manifest."]}
        )


def verify_project(folder: Folder, name: str | None) -> pd.DataFrame:
    """One release, or all."""
    names = [name] if name else list(list_releases(folder)["release"])
    if not names:
        empty = (("", INTEGRITY, True, "There is no release yet. `fiskal run` publishes one."),)
        return pd.DataFrame(empty, columns=COLUMNS)
    tables = (_verify_stored(folder, name).table() for name in names)
    return pd.concat(tracked(tables, len(names), "Verifying"), ignore_index=True)


def _verify_stored(folder: Folder, name: str) -> Verification:
    row = find_release(folder, name)
    try:
        release = Release.read(folder.releases / row["release"], row["manifest_sha256"])
    except DataError as error:
        return Verification.unreadable(row["release"], error)
    result = verify(release, folder.root, release.versions(folder))
    with reading(folder.warehouse) as connection:
        registered = releases.forecasts(connection, release.name)
    result.faults[INTEGRITY] += _differences(
        "The warehouse's copy of the forecast",
        release.forecast[registered.columns],
        registered,
        "has",
    )
    return result


def verify(release: Release, root: Path, versions: pd.DataFrame) -> Verification:
    """`root` holds the archive, and `versions` are the figures of the pinned vintages."""
    manifest, result = release.manifest, Verification(release.name)
    result.other_code = _other_code(manifest["code"])
    integrity = result.faults[INTEGRITY]
    intact = set()
    for name, sha256 in manifest["files"].items():
        if fault := _hash_fault(release.path / name, sha256, f"{release.name}/{name}"):
            integrity.append(fault)
        else:
            intact.add(name)
    digests = vintages.digests(versions)
    for ingest in manifest["ingests"]:
        own = [
            v for v, entry in release.vintages.items() if entry["ingest_id"] == ingest["ingest_id"]
        ]
        stored = versions[versions["vintage"].isin(own)]
        integrity += [
            f"The stored figures of vintage {vintage} were changed."
            for vintage in own
            if digests.get(vintage) != release.vintages[vintage]["digest"]
        ]
        if (stored["corrects"] != ingest["corrects"]).any():
            integrity.append(f"The record of what {ingest['file_name']} corrects was changed.")
        integrity += _source_faults(root, ingest, stored)
    result.checked[INTEGRITY] = (
        f"{count(len(manifest['files']), 'file')} and {MANIFEST} have their hashes; "
        f"{count(len(manifest['ingests']), 'source')} have theirs and read to the "
        f"{count(len(versions), 'stored figure')}."
    )

    try:
        computed = compute(release.inputs(versions))
    except FiskalError as error:
        result.faults[RECOMPUTATION].append(f"It cannot be computed again: {error}")
        return result
    pairs = {"The forecast": (release.forecast, computed.forecast)}
    if manifest["scenarios"]:
        pairs["A scenario"] = table_of(manifest["scenarios"]), computed.scenarios
    if "backtest.csv" in intact:
        text = (release.path / "backtest.csv").read_text(encoding="utf-8")
        pairs["The backtest"] = _parsed(text), _parsed(to_csv(computed.errors))
    for what, (published, again) in pairs.items():
        result.faults[RECOMPUTATION] += _differences(what, published, again, "now gives")
    rows = count(sum(len(published) for published, _ in pairs.values()), "row")
    result.checked[RECOMPUTATION] = f"{rows} of forecasts agree to a relative {TOLERANCE:g}."
    return result


def _parsed(text: str) -> pd.DataFrame:
    keys = dict.fromkeys(("series", "method", "period"), "str")
    return pd.read_csv(io.StringIO(text), dtype=keys, keep_default_na=False, na_values=[""])


def _hash_fault(path: Path, sha256: str, shown: str) -> str:
    if not path.is_file():
        return f"{shown} is missing."
    return "" if sha256_of(path) == sha256 else f"{shown} was changed: its SHA-256 differs."


def _source_faults(root: Path, ingest: dict[str, Any], stored: pd.DataFrame) -> Iterator[str]:
    path, name = root / ingest["archive_path"], ingest["file_name"]
    if fault := _hash_fault(path, ingest["sha256"], f"{ingest['archive_path']} ({name})"):
        yield fault
        return
    try:
        read = as_frame(read_file(path, Context.model_validate(ingest["context"])))
    except DataError as error:
        yield f"{name} can no longer be read: {error}"
        return
    stored = stored.astype(read[_READ].dtypes.to_dict())
    found = stored.merge(read[_READ].drop_duplicates(), how="left", indicator=True)
    for row in found[found["_merge"] != "both"].head(MOST_SHOWN).to_dict("records"):
        yield (
            f"{row['series']} {row['period']} is stored as {exact(row['value'])} {row['unit']}, "
            f"which is not what {name}, {row['place']} holds."
        )


def _differences(what: str, published: pd.DataFrame, again: pd.DataFrame, verb: str) -> list[str]:
    keys = [key for key in ("scenario", "series", "period") if key in published]
    keys += ["method"] * ("role" not in published)
    both = published.merge(again, on=keys, how="outer", suffixes=("", "_"), indicator=True)
    faults = [
        f"{what}: the row {' '.join(row)} is on one side only."
        for row in both.loc[both["_merge"] != "both", keys].to_numpy().tolist()
    ]
    both = both[both["_merge"] == "both"]
    for column in published.columns.intersection(again.columns).difference(keys):
        old, new = both[column], both[f"{column}_"]
        if (
            pd.api.types.is_float_dtype(old) and column != "error"
        ):  # near zero, errors are all noise
            same = np.isclose(new.astype(float), old, rtol=TOLERANCE, atol=0, equal_nan=True)
        elif column == "method":
            same = (old == new).to_numpy()
        else:
            continue
        faults += [
            f"{what}: {column} of {' '.join(row)} was published as {a} and {verb} {b}."
            for *row, a, b in both.loc[~same, [*keys, column, f"{column}_"]].to_numpy().tolist()
        ]
    if len(faults) > MOST_SHOWN:
        faults[MOST_SHOWN:] = [f"{what}: {count(len(faults) - MOST_SHOWN, 'more difference')}."]
    return faults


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
