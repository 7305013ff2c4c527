"""Strikes the migration and the conversion of a warehouse of 1.0.0 at each of their writes.

python -m benchmarks.upgrade_kills [kill] [full] [limit]
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.bench import show
from tests.warehouse.upgrades import assert_recovers, old_warehouse, rows_of, upgrade_with

STEP = 2**18  # one block of DuckDB's


def main():
    with tempfile.TemporaryDirectory() as scratch:
        path = old_warehouse(Path(scratch) / "undisturbed")
        rows, size, writes = rows_of(path), path.stat().st_size, upgrade_with(path)
        sizes = range(STEP // 2, max(size, path.stat().st_size) + 2 * STEP, STEP)
        table = []
        for title, fault, moments in (
            ("killed before a write", "kill", range(writes)),
            ("full disk at a write", "full", range(writes)),
            ("killed within a write", "limit", sizes),
        ):
            if sys.argv[1:] and fault not in sys.argv:
                continue
            struck = 0
            for at in moments:
                path = old_warehouse(Path(scratch) / f"{fault}-{at}")
                struck += upgrade_with(path, fault, at) != 0
                assert_recovers(path, rows)
            table.append({"fault": title, "tried, all whole": len(moments), "struck": struck})
    show("Upgrades of a warehouse of 1.0.0", table)


if __name__ == "__main__":
    main()
