"""The league table of KOF's study: its four forecasts, and their combinations."""

from itertools import combinations

import pandas as pd

from models.method import OFFICIAL, PROJECT, SUM
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import Backtest

FIELD = (OFFICIAL, "rw", "ar2", "var")
WEIGHTS = ("(w)", "(w3)", "(w5)")


def league_methods(with_sums: bool) -> list[str]:
    groups = [group for size in range(1, 5) for group in combinations(FIELD, size)]
    if with_sums:
        groups += [(SUM, *group) for group in groups]
    weighted = [g for g in groups if len(g) > 1 and (OFFICIAL in g or SUM in g)]
    return [
        PROJECT,
        *("+".join(group) for group in groups),
        *("+".join(group) + weights for group in weighted for weights in WEIGHTS),
    ]


def league_table(test: Backtest) -> pd.DataFrame:
    """Best first. A single forecast that is lacking stays, with the reason; its combinations go."""
    table = accuracy_table(test)
    table = table[(table["n"] > 0) | ~table["method"].str.contains("+", regex=False)]
    position = table["series"].map({name: i for i, name in enumerate(test.names)})
    order = table.assign(position=position).sort_values(["position", "rank"], kind="stable").index
    return table.loc[order].reset_index(drop=True)
