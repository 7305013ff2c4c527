"""Runs the benchmarks: all of them, or those that are named."""

import argparse
import compileall
import shutil
import tempfile
from pathlib import Path

from benchmarks import accuracy, backtests, cluster, ranges, speed, within_year
from benchmarks.bench import ROOT, SHARED, Bench, hardware

PARTS = {
    "accuracy": [accuracy.run],
    "nowcast": [within_year.run],
    "ranges": [ranges.yearly, ranges.within_year],
    "range-cost": [ranges.cost],
    "peer": [backtests.annual, backtests.monthly],
    "tenfold": [backtests.tenfold],
    "speed": [speed.start_up, speed.scaling],
    "dask": [cluster.run],
}
NEED_REAL_TAXES = {"accuracy", "nowcast", "ranges"}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    parser.add_argument(
        "--peer", type=Path, required=True, help="the environment with statsforecast"
    )
    parser.add_argument(
        "--keep", type=Path, help="a folder that keeps the peer's forecasts from run to run"
    )
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    python = (
        shutil.which("python", path=given.peer / "bin") or given.peer / "Scripts" / "python.exe"
    )
    print(hardware())
    for package in ("fiskal", "deployments", "flows", "tasks", "warehouse", "models"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as an installation does
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), Path(python).absolute(), given.keep or Path(scratch))
        bench.kept.mkdir(parents=True, exist_ok=True)
        for name in given.parts or PARTS:
            if name in NEED_REAL_TAXES and not SHARED.exists():
                print(f"\n{name} is left out: its figures tables are not in {SHARED}.")
                continue
            for part in PARTS[name]:
                part(bench)


if __name__ == "__main__":
    main()
