"""Whole processes against their yardsticks. The many series are made up."""

import os
import shutil
import sys

import numpy as np
import pandas as pd

from benchmarks.bench import FISKAL, seconds, show, verdict

EVERY_SERIES = '[project]\nrules = 2\n[series."s*"]\n[series.total]\nsum = ["s*"]\n'
EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"


def made_up(series, years=36, seed=0, published="2026-03-01"):
    """Random walks with growth. Another seed revises the same series by a little."""
    growth = np.random.default_rng(0).normal(0.03, 0.06, (series, years))
    values = (
        100
        * np.exp(growth.cumsum(axis=1))
        * np.random.default_rng(seed).normal(1, 0.002, growth.shape)
    )
    return pd.DataFrame(
        {
            "series": np.repeat([f"s{i:05}" for i in range(series)], years),
            "period": np.tile(np.arange(2026 - years, 2026), series),
            "value": values.ravel().round(3),
            "published": published,
        }
    )


def _row(what, ours, yardstick, theirs, limit):
    ratio = ours / theirs
    return {
        "what": what,
        "s": ours,
        "against": yardstick,
        "its s": theirs,
        "ratio": ratio,
        "limit": limit,
        "": verdict(ratio <= limit),
    }


def start_up(bench):
    path = bench.scratch / "starter"
    seconds([*FISKAL, "init", path])
    run = [*FISKAL, "run", "-p", path]
    first = seconds(run)
    home = {"PREFECT_HOME": str(bench.scratch / "prefect"), "DO_NOT_TRACK": "1"}
    home |= {
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    }
    empty = seconds([sys.executable, "-c", EMPTY_FLOW], 3, env=os.environ | home)
    warm = []
    for day in (1, 2):
        # From the preferred source, or it would not count and nothing would be published.
        row = f"dbst_np,2024,14246.{day},2026-09-0{day},EFV Finanzstatistik"
        revision = f"series,period,value,published,source\n{row}\n"
        (path / "inbox" / "revision.csv").write_text(revision)
        warm.append(seconds(run))
    imports = seconds([sys.executable, "-c", "import pandas, duckdb"], 5)
    yardstick = "import pandas, duckdb"
    show(
        f"The starter (its very first run took {first:.0f} s)",
        [
            _row("forecast", seconds([*FISKAL, "forecast", "-p", path], 5), yardstick, imports, 3),
            _row("--help", seconds([*FISKAL, "--help"], 5), yardstick, imports, 1),
            _row("warm run that publishes", min(warm), "an empty Prefect flow", empty, 2),
            _row("run with nothing new", seconds(run, 3), "an empty Prefect flow", empty, 1),
        ],
    )


def _times(bench, name, series, vintages):
    """Of ingesting one more vintage, of the forecast, and of a run that publishes."""
    days = pd.date_range("2026-03-01", periods=vintages).strftime("%Y-%m-%d")
    *earlier, last = (made_up(series, seed=i, published=day) for i, day in enumerate(days))
    project = bench.project(name, EVERY_SERIES, *([pd.concat(earlier)] if earlier else []))
    shutil.copytree(
        bench.scratch / "starter" / ".fiskal", project.path / ".fiskal", dirs_exist_ok=True
    )
    commands = {
        "ingest": ["ingest", bench.file(name, last)],
        "forecast": ["forecast"],
        "run": ["run"],
    }
    return {
        verb: seconds([*FISKAL, *words, "-p", project.path]) for verb, words in commands.items()
    }


def scaling(bench):
    """After `start_up`, whose Prefect database spares these projects a first start."""
    rows = []
    for what, small, large in (("series", (840, 1), (8400, 1)), ("vintages", (200, 5), (200, 50))):
        before, after = (_times(bench, f"{what}-{n}-{v}", n, v) for n, v in (small, large))
        sizes = [f"{n} series x {v}" for n, v in (small, large)]
        rows += [
            _row(f"{verb}, {sizes[1]}", after[verb], sizes[0], before[verb], 12) for verb in after
        ]
    show("Ten times the series, or the vintages", rows)
