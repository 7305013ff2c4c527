"""One zip with all that a release needs, to be verified on a machine with no project."""

import json
import tempfile
import zipfile
import zlib
from pathlib import Path

import pandas as pd

from tasks.audit.verify import INTEGRITY, Verification, verify
from tasks.errors import DataError
from tasks.files import sha256_of, whole_file
from tasks.project.folder import Folder
from tasks.release.stored import MANIFEST, Release
from tasks.tables import records

INDEX, FIGURES = "bundle.json", "figures.json"
LARGEST = 20 * 2**30  # bytes, unpacked
README = """Release {name}, with its sources and the figures that were stored from them.

To verify it, install fiskal {fiskal} and requirements.txt on Python {python}, then call
    fiskal verify THIS-FILE.zip
Compare the SHA-256 of release/manifest.json with the one that the office recorded.
"""


def write_bundle(folder: Folder, release: Release, target: Path) -> None:
    manifest, code = release.manifest, release.manifest["code"]
    index = {"release": release.name, "manifest_sha256": sha256_of(release.path / MANIFEST)}
    with whole_file(target) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name in (*manifest["files"], MANIFEST):
            bundle.write(release.path / name, f"release/{name}")
        for path in {ingest["archive_path"] for ingest in manifest["ingests"]}:
            bundle.write(folder.root / path, path)
        bundle.writestr(FIGURES, json.dumps(records(release.versions(folder))))
        bundle.writestr("requirements.txt", _requirements(release))
        bundle.writestr("README.txt", README.format(name=release.name, **code))
        bundle.writestr(INDEX, json.dumps(index))


def _requirements(release: Release) -> str:
    code = release.manifest["code"]
    pins = "".join(f"{name}=={version}\n" for name, version in code["packages"].items())
    return f"# For fiskal=={code['fiskal']}, source hash {code['hash']}\n{pins}"


def verify_bundle(path: Path) -> Verification:
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        try:
            with zipfile.ZipFile(path) as bundle:
                if sum(member.file_size for member in bundle.infolist()) > LARGEST:
                    raise ValueError("it unpacks to more than 20 GB")
                bundle.extractall(root)
            index = json.loads((root / INDEX).read_bytes())
            name, sha256 = index["release"], index["manifest_sha256"]
            versions = pd.DataFrame(json.loads((root / FIGURES).read_bytes()))
            versions = versions.astype({"published": "datetime64[us]", "value": float})
            requirements = (root / "requirements.txt").read_text(encoding="utf-8")
        except (zipfile.BadZipFile, zlib.error, FileNotFoundError, ValueError, KeyError) as error:
            raise DataError(
                f"{path} is damaged, or is no bundle ({error}). "
                "Ask for a new one from `fiskal verify --bundle FILE`."
            ) from None
        try:
            release = Release.read(root / "release", sha256)
        except DataError:
            return Verification.unreadable(
                name, DataError(f"{path}: {MANIFEST} is missing or changed.")
            )
        result = verify(release, root, versions)
        if requirements != _requirements(release):
            result.faults[INTEGRITY].append("requirements.txt was changed.")
        result.checked[INTEGRITY] += f" The manifest's SHA-256 is {sha256}."
        return result
