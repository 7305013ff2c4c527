"""statsforecast's forecasts of a panel's fiscal years."""

import hashlib

import numpy as np
import pandas as pd

from benchmarks.bench import seconds

PEERS = ["AutoETS", "AutoTheta"]


def forecasts(bench, panel, rounds, known=0):
    """Of each round's year (`ahead` 0) and the next, once `known` of its periods are in."""
    season, history = panel.season, panel.history()
    keys, cuts = [], []
    for tax, amounts in history.iterrows():
        for year in rounds:
            seen = amounts.loc[: year * season + known - 1]
            if seen.count() >= 7 * season and seen.notna().iloc[-1]:  # AutoETS needs seven values
                seen = seen.iloc[np.flatnonzero(np.r_[True, seen.isna()])[-1] :]
                keys.append((tax, year, seen.loc[year * season :].sum()))
                cuts.append(pd.DataFrame({"unique_id": len(cuts), "ds": seen.index, "y": seen}))
    made = _ask(bench, pd.concat(cuts), season, 2 * season - known)
    made["period"] = made["ds"] // season
    made = made.groupby(["unique_id", "period"], as_index=False)[PEERS].sum()
    made = made.join(pd.DataFrame(keys, columns=["series", "round", "received"]), on="unique_id")
    made["ahead"] = made["period"] - made["round"]
    made[PEERS] = made[PEERS].add(made["received"].where(made["ahead"] == 0, 0), axis=0)
    return made[["series", "period", "ahead", *PEERS]]


def _ask(bench, histories, season, steps):
    table = bench.file("histories", histories)
    asked = hashlib.sha256(table.read_bytes() + f"{season} {steps} {PEERS}".encode())
    target = bench.kept / f"{asked.hexdigest()[:16]}.csv"
    if not target.exists():
        seconds(bench.peer_command(table, target, season, steps, 0, *PEERS))
    return pd.read_csv(target)
