"""Whole backtests of many made-up series, against statsforecast's AutoETS on all cores."""

import numpy as np
import pandas as pd

from benchmarks.bench import FISKAL, measure, seconds, show, verdict
from benchmarks.speed import made_up
from tasks.project.general import NEWEST_RULES

PROJECT = '[project]\nrules = {}\n[series."s*"]\n'


def made_up_months(series, years=26):
    """A drifting level, a season of its own and noise."""
    rng, shape = np.random.default_rng(0), (series, 12 * years)
    season = np.tile(rng.normal(0, 0.3, (series, 12)), years)
    logs = rng.normal(0.003, 0.01, shape).cumsum(axis=1) + season + rng.normal(0, 0.05, shape)
    months = pd.period_range(end="2025-12", periods=shape[1], freq="M").astype(str)
    return pd.DataFrame(
        {
            "series": np.repeat([f"s{i:05}" for i in range(series)], shape[1]),
            "period": np.tile(months, series),
            "value": (100 * np.exp(logs)).ravel().round(3),
            "published": "2026-03-01",
        }
    )


def made_up_gdp():
    """Its actuals, and each spring's forecast of two years."""
    growth = np.random.default_rng(0).normal(3, 2, 36).round(2)
    rows = [("actual", 1990 + i, value, "2026-03-01") for i, value in enumerate(growth)]
    rows += [("forecast", t + h, 3, f"{t}-04-30") for t in range(2000, 2027) for h in (0, 1)]
    table = pd.DataFrame(rows, columns=["kind", "period", "value", "published"])
    return table.assign(series="gdp", unit="%")


def _ours(bench, name, toml, rounds, *tables):
    project = bench.project(name.replace(" ", "-"), toml, *tables)
    command = [*FISKAL, "backtest", "-p", project.path, "--method", "auto"]
    command += ["--from", 2026 - rounds, "--format", "csv"]
    time, peak = measure(command)
    return {"backtest": name, "s": min(time, seconds(command, 2)), "MB": peak}


def _theirs(bench, table, season, rounds):
    histories = pd.DataFrame(
        {
            "unique_id": table["series"],
            "ds": table.groupby("series").cumcount(),
            "y": table["value"],
        }
    )
    files = (bench.file("histories", histories), bench.scratch / "peer.csv")
    time, peak = measure(bench.peer_command(*files, season, 2 * season, rounds, "AutoETS"))
    return {"backtest": "statsforecast AutoETS", "s": time, "MB": peak}


def _faster(ours, theirs, aim=None, memory=2000):
    row = ours | {"times faster": theirs["s"] / ours["s"]}
    if aim:
        row["aim"] = f"{aim} times, {memory} MB"
        row[""] = verdict(row["times faster"] >= aim and ours["MB"] < memory)
    return row


def annual(bench):
    table, toml = made_up(2000, years=40), PROJECT.format(NEWEST_RULES)
    peer = _theirs(bench, table, 1, 20)
    based = _ours(bench, "auto with a base", toml + 'base = "gdp"\n', 20, table, made_up_gdp())
    rows = [_faster(_ours(bench, "auto", toml, 20, table), peer, 40), _faster(based, peer, 25, 600)]
    show("2,000 annual series of 40 years x 20 rounds", [peer, *rows])


def monthly(bench):
    table = made_up_months(60)
    peer = _theirs(bench, table, 12, 14)
    new, old = (
        _ours(bench, f"monthly under rules {rules}", PROJECT.format(rules), 14, table)
        for rules in (2, 1)
    )
    show("60 monthly series x 14 rounds", [peer, _faster(new, peer, 15), _faster(old, peer)])


def tenfold(bench):
    rows = []
    for what, make, series, rounds in (
        ("annual", made_up, 2000, 20),
        ("monthly", made_up_months, 60, 14),
    ):
        small, large = (
            _ours(bench, f"{n} {what} series", PROJECT.format(2), rounds, make(n))
            for n in (series, 10 * series)
        )
        times = large["s"] / small["s"]
        met = verdict(times <= 12 and large["MB"] < 2000)
        rows += [small, large | {"times": times, "12 times, 2000 MB": met}]
    show("Ten times the series", rows)
