"""One zip with all that a release needs, to be verified and explained with no project."""

import hashlib
import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from tasks.audit.checks import INTEGRITY, JOURNAL, Row, as_table
from tasks.audit.journal_check import chain_faults, cut_off, find_hash
from tasks.audit.record import Record
from tasks.audit.trace import trace_page
from tasks.audit.verify import journal_head, unreadable, verify
from tasks.errors import DataError
from tasks.files import hash_fault, sha256_of, whole_file
from tasks.project.folder import Folder
from tasks.release.errata import Case
from tasks.release.stored import MANIFEST, Release
from tasks.tables import records, to_json
from warehouse import journal
from warehouse.connection import reading
from warehouse.journal import Entry, Head

INDEX, FIGURES, RECORD = "bundle.json", "figures.json", "record.json"
ENTRIES, REQUIREMENTS, TRACE = "journal.json", "requirements.txt", "trace.html"
LARGEST = 20 * 2**30  # bytes, unpacked
README = """Release {name}, with its sources and the figures that were stored from them.
Unpack the zip and open {trace} in a browser to follow each number. It needs no other program.

{record} says which releases had been adopted, by whom, and which figures this one used.
{entries} is the project's journal up to entry {head.entry}, which has the hash
    {head.hash}

To compute the release again, install fiskal {fiskal} and requirements.txt on Python {python},
or a later fiskal, then call
    fiskal verify THIS-FILE.zip
    fiskal explain THIS-FILE.zip SERIES
Compare the SHA-256 of release/manifest.json with the one that the office recorded.
"""


def is_bundle(name: str) -> bool:
    return name.lower().endswith(".zip") or Path(name).is_file()


def write_bundle(folder: Folder, release: Release, target: Path) -> None:
    manifest, code = release.manifest, release.manifest["code"]
    known = Record.of(folder, release)
    with reading(folder.warehouse) as connection:
        entries, head = journal.entries(connection), journal.head(connection)
    record = to_json(asdict(known)).encode()
    trace = trace_page(folder, release, known, entries).encode()
    index = {
        "release": release.name,
        "manifest_sha256": sha256_of(release.path / MANIFEST),
        "record_sha256": hashlib.sha256(record).hexdigest(),
        "trace_sha256": hashlib.sha256(trace).hexdigest(),
        "journal": head._asdict(),
    }
    readme = README.format(
        name=release.name, record=RECORD, entries=ENTRIES, trace=TRACE, head=head, **code
    )
    with whole_file(target) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name in (*manifest["files"], MANIFEST):
            bundle.write(release.path / name, f"release/{name}")
        for path in {ingest["archive_path"] for ingest in manifest["ingests"]}:
            bundle.write(folder.root / path, path)
        bundle.writestr(FIGURES, json.dumps(records(release.versions(folder))))
        bundle.writestr(RECORD, record)
        bundle.writestr(ENTRIES, to_json([_as_json(entry) for entry in entries]))
        bundle.writestr(TRACE, trace)
        bundle.writestr(REQUIREMENTS, _requirements(release))
        bundle.writestr("README.txt", readme)
        bundle.writestr(INDEX, json.dumps(index))


def _as_json(entry: Entry) -> dict[str, object]:
    return entry._asdict() | {"time": entry.time.isoformat(timespec="microseconds")}


def _requirements(release: Release) -> str:
    code = release.manifest["code"]
    pins = "".join(f"{name}=={version}\n" for name, version in code["packages"].items())
    return f"# For fiskal=={code['fiskal']}, source hash {code['hash']}\n{pins}"


@dataclass(frozen=True)
class Bundle:
    root: Path
    name: str
    sha256: str  # of the manifest
    versions: pd.DataFrame
    requirements: str
    record: Record | None  # fiskal 1.0.0 wrote none
    record_fault: str
    entries: list[Entry]  # of the journal, which 1.0.0 and 1.1.0 did not keep
    head: Head
    trace_sha256: str  # empty if it is older than that page

    def release(self) -> Release:
        if fault := hash_fault(self.root / "release" / MANIFEST, self.sha256):
            raise DataError(f"The bundle's {MANIFEST} {fault}. Ask for a new bundle.")
        return Release.read(self.root / "release", self.sha256)

    def case(self, release: Release) -> Case:
        return Case(release, self.versions, self.record.adoptions if self.record else [])


@contextmanager
def unpacked(path: Path) -> Iterator[Bundle]:
    with tempfile.TemporaryDirectory() as temporary:
        try:
            bundle = _unpack(path, Path(temporary))
        except (zipfile.BadZipFile, zlib.error, OSError, ValueError, KeyError, TypeError) as error:
            raise DataError(
                f"{path} is missing or damaged, or is no bundle ({error}). "
                "Ask for a new one from `fiskal verify --bundle FILE`."
            ) from None
        yield bundle


def _unpack(path: Path, root: Path) -> Bundle:
    with zipfile.ZipFile(path) as bundle:
        if sum(member.file_size for member in bundle.infolist()) > LARGEST:
            raise ValueError("it unpacks to more than 20 GB")
        bundle.extractall(root)
    index = json.loads((root / INDEX).read_bytes())
    versions = pd.DataFrame(json.loads((root / FIGURES).read_bytes()))
    versions = versions.astype({"published": "datetime64[us]", "value": float})
    requirements = (root / REQUIREMENTS).read_text(encoding="utf-8")
    record, fault = None, ""
    if "record_sha256" in index and not (
        fault := hash_fault(root / RECORD, index["record_sha256"])
    ):
        record = Record(**json.loads((root / RECORD).read_bytes()))
    head, entries = Head(**index.get("journal", {})), []
    if (root / ENTRIES).is_file():
        rows = json.loads((root / ENTRIES).read_bytes())
        entries = [Entry(**row | {"time": datetime.fromisoformat(row["time"])}) for row in rows]
    name, sha256, fault = index["release"], index["manifest_sha256"], fault and f"{RECORD} {fault}."
    trace = index.get("trace_sha256", "")
    return Bundle(root, name, sha256, versions, requirements, record, fault, entries, head, trace)


def verify_bundle(path: Path, head: str | None = None) -> pd.DataFrame:
    with unpacked(path) as bundle:
        try:
            release = bundle.release()
        except DataError as error:
            return unreadable(bundle.name, str(error))
        first, *rows = verify(bundle.case(release), bundle.root)
        if bundle.trace_sha256 and (fault := hash_fault(bundle.root / TRACE, bundle.trace_sha256)):
            rows.append(Row(INTEGRITY, False, f"{TRACE} {fault}."))
    if first.ok:
        first = first._replace(detail=f"{first.detail} The manifest's SHA-256 is {bundle.sha256}.")
    if bundle.record_fault:
        rows.append(Row(INTEGRITY, False, bundle.record_fault))
    if bundle.requirements != _requirements(release):
        rows.append(Row(INTEGRITY, False, f"{REQUIREMENTS} was changed."))
    rows += [Row(JOURNAL, False, fault) for fault in _journal_faults(bundle, release) if fault]
    if head is not None:
        rows.append(Row(JOURNAL, *find_hash(bundle.entries, head)))
    table = as_table(release.name, [first, *rows])
    if bundle.entries and table["ok"].all():
        newest = f"Its newest entry is {bundle.head.entry}, with the hash {bundle.head.hash}."
        table.attrs["notes"] = [f"The bundle's journal is whole. {newest}"]
    return table


def _journal_faults(bundle: Bundle, release: Release) -> Iterator[str]:
    """The journal must be whole, and must vouch for the manifest and for the adoptions."""
    entries = bundle.entries
    yield from chain_faults(entries)
    yield cut_off(entries, bundle.head, INDEX) or cut_off(entries, journal_head(release), MANIFEST)
    if not entries:
        return
    if not any(entry.facts.get("manifest_sha256") == bundle.sha256 for entry in entries):
        yield f"No entry of {ENTRIES} names this {MANIFEST}."
    entered = [(e.subject, e.user_name, e.reason) for e in entries if e.act == journal.ADOPTION]
    if bundle.record and entered != [
        (row["release"], row["adopted_by"], row["note"]) for row in bundle.record.adoptions
    ]:
        yield f"{RECORD} has other adoptions than {ENTRIES}."
