"""Runs the benchmarks: all of them, or those that are named."""

import argparse
import shutil
import tempfile
from pathlib import Path

from benchmarks import accuracy, cluster, speed, within_year
from benchmarks.bench import Bench, hardware

PARTS = {
    "accuracy": [accuracy.run],
    "nowcast": [within_year.run],
    "peer": [speed.against_the_peer],
    "speed": [speed.start_up, speed.scaling],
    "dask": [cluster.run],
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    parser.add_argument(
        "--peer", type=Path, required=True, help="the environment with statsforecast"
    )
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    python = (
        shutil.which("python", path=given.peer / "bin") or given.peer / "Scripts" / "python.exe"
    )
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), Path(python).absolute())
        for name in given.parts or PARTS:
            for part in PARTS[name]:
                part(bench)


if __name__ == "__main__":
    main()
