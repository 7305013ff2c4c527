"""Reads a new warehouse and a converted one with DuckDB 1.0, installed apart."""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import fiskal

STORED = Path(__file__).resolve().parents[1] / "tests" / "compatibility" / "1.0.0" / "rich.zip"
READ_ALL = """
import duckdb, sys
assert duckdb.__version__.startswith(sys.argv[1]), duckdb.__version__
for path in sys.argv[2:]:
    with duckdb.connect(path, read_only=True) as connection:
        for (name,) in connection.sql("SHOW TABLES").fetchall():
            rows = connection.sql(f"SELECT * FROM {name}").fetchall()
            print(name, len(rows), sorted(map(repr, rows)))
"""


def everything_in(paths, version, **environment):
    command = [sys.executable, "-P", "-c", READ_ALL, version, *paths]
    return subprocess.check_output(command, env=os.environ | environment)


def main():
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary)
        install = ["pip", "install", "--python", sys.executable, "--target", home / "duckdb"]
        subprocess.run([sys.executable, "-m", "uv", "-q", *install, "duckdb==1.0.0"], check=True)
        new = fiskal.Project.init(home / "new")
        new.ingest(min((new.path / "inbox").iterdir()))
        with zipfile.ZipFile(STORED) as archive:
            archive.extractall(home / "converted")
        fiskal.Project(home / "converted").adopt("2027-v1", revoke=True, note="A later write")
        paths = [home / name / "warehouse.duckdb" for name in ("new", "converted")]
        old = everything_in(paths, "1.0.", PYTHONPATH=str(home / "duckdb"))
        if old != everything_in(paths, "2."):
            sys.exit("DuckDB 1.0 reads other rows from the warehouse.")
        print(f"DuckDB 1.0 reads the same rows from {len(old.splitlines())} tables and views.")


if __name__ == "__main__":
    main()
