"""Processor time and memory of whole commands under rules 1, against those of fiskal 1.0.0.

python -m benchmarks.upgrade_cost --old OLD [--series 5000] [--repeat 3] [--run]

OLD is as for benchmarks.unchanged. Processor time holds up on a busy machine. POSIX only.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.bench import ROOT, hardware, show
from benchmarks.speed import made_up

EVERY_SERIES = '[series."s*"]\n[series.total]\nsum = ["s*"]\n'
DAY = ["--as-of", "2026-12-21"]


def cost(program, *words):
    """Seconds of the processor, and the peak MB of the largest process."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "fiskal", *map(str, words)],
        env=os.environ | {"PYTHONPATH": str(program)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{words} failed under {program}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def projects(old, scratch, series):
    """Made by the old program."""
    starter, many = scratch / "starter", scratch / f"{series} series"
    cost(old, "init", starter)
    for file in sorted((starter / "inbox").iterdir()):
        cost(old, "ingest", file, "-p", starter)
        file.unlink()
    cost(old, "init", many, "--empty")
    (many / "fiskal.toml").write_text(EVERY_SERIES, encoding="utf-8")
    made_up(series).to_csv(scratch / "many.csv", index=False)
    cost(old, "ingest", scratch / "many.csv", "-p", many)
    return starter, many


def least(program, project, verb, repeat):
    found = []
    for _ in range(repeat):  # on a copy, so that each run publishes
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copytree(project, Path(scratch, "project"))
            cost(program, "releases", "-p", copy)  # upgrades the warehouse
            found.append(cost(program, verb, *DAY, "-p", copy))
    return [min(each) for each in zip(*found, strict=True)]


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.upgrade_cost", description=__doc__)
    parser.add_argument("--old", type=Path, required=True, help="where 1.0.0 is installed")
    parser.add_argument("--series", type=int, default=5000)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--run", action="store_true", help="also a first run, with its server")
    given, rows = parser.parse_args(), []
    old = given.old.resolve()
    for package in ("fiskal", "deployments", "flows", "tasks", "warehouse", "models"):
        for program in (old, ROOT):
            compileall.compile_dir(program / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        for project in projects(old, Path(scratch), given.series):
            for verb in ("forecast", "backtest", *["run"] * given.run):
                then, now = (least(own, project, verb, given.repeat) for own in (old, ROOT))
                figures = zip(("1.0.0 s", "1.0.0 MB", "s", "MB"), then + now, strict=True)
                rows.append({"project": project.name, "command": verb, **dict(figures)})
    show(f"Against 1.0.0 ({hardware()})", rows)


if __name__ == "__main__":
    main()
