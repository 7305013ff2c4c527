"""What the benchmarks share: a scratch folder, projects, and whole processes under a stopwatch."""

import os
import statistics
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
    kept: Path  # a folder for its forecasts, which are made only once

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

    def peer_command(self, *arguments):
        return [self.peer, ROOT / "benchmarks" / "peer.py", *arguments]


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


def show(title, rows, digits=2):
    table = pd.DataFrame(rows)
    counts = table.filter(["n", "known"]).map("{:.0f}".format, na_action="ignore")
    text = table.assign(**counts).to_string(index=False, float_format=f"%.{digits}f", na_rep="")
    print(f"\n{title}\n{text}", flush=True)


def mape(table, *columns, **renamed):
    """Of each column against `actual`. A missing forecast shows as NaN, and is not skipped."""
    return {
        name: 100 * (1 - table[column] / table["actual"]).abs().mean(skipna=False)
        for name, column in (dict(zip(columns, columns, strict=True)) | renamed).items()
    }


def geometric_mean(values):
    return statistics.geometric_mean(values.dropna())


def verdict(met):
    return "met" if met else "MISSED"


def hardware():
    memory = psutil.virtual_memory().total / 2**30
    return f"{os.cpu_count()} cores, {memory:.0f} GB, Python {sys.version.split()[0]}"
