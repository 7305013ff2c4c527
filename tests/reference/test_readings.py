"""What the readers make of each test file, as a hash for each READER_VERSION.

`verify` reads archived files again, and allows for a changed reading only if the version of the
reader has risen since. So a changed reading needs a higher READER_VERSION. Then record it with

    python -m tests.reference.test_readings

which also adds new files, and never replaces a hash.
"""

import hashlib
import json
from pathlib import Path

import pytest

from tasks.errors import DataError
from tasks.ingest.reading import READER_VERSION
from tests.shared_data import SHARED, STARTER, shared
from tests.tasks.ingest.readable import read_path

pytestmark = pytest.mark.slow

TESTS = Path(__file__).parents[1]
RECORD = Path(__file__).with_name(f"readings-{READER_VERSION}.json")
FOLDERS = {
    "starter": STARTER,
    "cases": TESTS / "tasks" / "ingest" / "cases",
    "publishers": SHARED / "publishers",
}
# Many files are refused without options, and a refusal pins nothing.
CALLS = [{}, {"series": "x", "start": 7, "project_unit": "mUSD"}, {"unit": "CHF", "start": 4}]
FIELDS = ["series", "kind", "period", "name", "value", "unit", "published", "source", "lasting"]


def reading_hash(path, options):
    try:
        figures = read_path(path, **options).figures
    except DataError:
        return "refused"
    rows = [[getattr(figure, field) for field in [*FIELDS, "place"]] for figure in figures]
    return hashlib.sha256(json.dumps(rows, default=str).encode()).hexdigest()[:16]


def readings(folder):
    root = FOLDERS[folder]
    calls = CALLS if folder == "cases" else CALLS[:1]
    files = (path for path in sorted(root.rglob("*")) if path.is_file() and path.suffix != ".md")
    return {
        f"{folder}/{path.relative_to(root).as_posix()}": [reading_hash(path, c) for c in calls]
        for path in files
    }


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_reading_changes_only_with_the_readers_version(folder):
    if folder == "publishers":
        shared(folder)
    assert RECORD.exists(), f"Reader {READER_VERSION} is not recorded.\n{__doc__}"
    recorded, now = json.loads(RECORD.read_bytes()), readings(folder)
    if folder != "publishers":  # which is no part of the project, and may gain files
        assert now.keys() <= recorded.keys(), __doc__
    changed = [
        name
        for name in now.keys() & recorded.keys()
        for was, reading in zip(recorded[name], now[name], strict=True)
        if was not in (reading, "refused")  # a refused file is in no archive
    ]
    assert not changed, __doc__


if __name__ == "__main__":
    hashes = {name: row for folder in FOLDERS for name, row in readings(folder).items()}
    hashes |= json.loads(RECORD.read_bytes()) if RECORD.exists() else {}
    lines = (f"{json.dumps(name)}: {json.dumps(row)}" for name, row in sorted(hashes.items()))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
