"""What the benchmarks share: a scratch folder, projects, and whole processes under a stopwatch."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

import fiskal

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
FISKAL = [sys.executable, "-m", "fiskal"]


@dataclass(frozen=True)
class Bench:
    scratch: Path
    peer: Path  # the Python that has statsforecast

    def project(self, name, toml, *tables):
        project = fiskal.Project.init(self.scratch / name, empty=True)
        (project.path / "fiskal.toml").write_text(toml, encoding="utf-8")
        for number, table in enumerate(tables):
            project.ingest(self.file(f"{name}-{number}", table))
        return project

    def file(self, name, table):
        path = self.scratch / f"{name}.csv"
        table.to_csv(path, index=False)
        return path

    def peer_command(self, table, rounds, *models):
        target = self.scratch / "peer.csv"
        return [self.peer, ROOT / "benchmarks" / "peer.py", table, rounds, target, *models], target


def measure(command, **options):
    """Seconds, and the peak resident memory in MB of the process and its children."""
    start, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.STDOUT}
    process = psutil.Popen([str(part) for part in command], **quiet | options)
    while True:
        with suppress(psutil.TimeoutExpired):
            status = process.wait(0.1)
            break
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(True))))
    if status:
        raise RuntimeError(f"{command} exited with {status}")
    return time.perf_counter() - start, peak / 1e6


def seconds(command, repeat=1, **options):
    """The least of some runs, since a busy machine only ever adds time."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        subprocess.run([str(part) for part in command], check=True, capture_output=True, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def show(title, rows):
    print(
        f"\n{title}\n{pd.DataFrame(rows).to_string(index=False, float_format='%.2f', na_rep='')}",
        flush=True,
    )


def verdict(met):
    return "met" if met else "MISSED"


def starter_figures():
    files = sorted((ROOT / "fiskal" / "starter" / "figures").glob("*.csv"))
    return pd.concat(map(pd.read_csv, files), ignore_index=True)


def us_figures(name):
    """None where the real data is absent."""
    path = SHARED / "us" / f"{name}.csv"
    return pd.read_csv(path) if path.exists() else None


def hardware():
    memory = psutil.virtual_memory().total / 2**30
    return f"{os.cpu_count()} cores, {memory:.0f} GB, Python {sys.version.split()[0]}"
