"""The tables of `fiskal backtest`, each with the methods that it has by default."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import pandas as pd

from models.method import MODELS_ALONE, OFFICIAL, PROJECT, STEPS, SUM
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.errors import DataError, UsageError
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import DEFAULT_METHODS, Backtest, Window, backtest
from tasks.evaluate.scorecard import SCORECARD_METHODS, scorecard_table
from tasks.evaluate.significance import BASELINES, significance_table
from tasks.kinds import OFFICIAL_KINDS

TABLES = ("accuracy", "errors", "tests", "league", "scorecard")
# The league of KOF's study has its four forecasts, and their combinations with these weights.
FIELD = (OFFICIAL, "rw", "ar2", "var")
WEIGHTS = ("(w)", "(w3)", "(w5)")


def backtest_table(
    table: str,
    inputs: Inputs,
    names: Sequence[str],
    methods: Sequence[str],
    window: Window,
    mapper: Mapper = one_after_another,
) -> pd.DataFrame:
    if table not in TABLES:
        raise UsageError(f"--table: {table} is none of {', '.join(TABLES)}.")
    shown = list(
        dict.fromkeys(methods or (SCORECARD_METHODS if table == "scorecard" else DEFAULT_METHODS))
    )
    if not methods and table in ("accuracy", "errors"):
        shown += _steps(inputs)
    if table == "league":
        with_sums = any(inputs.settings.series[n].sum for n in names or inputs.settings.series)
        shown = [*league_methods(with_sums), *methods]
    computed = [*shown, *BASELINES] if table == "tests" else shown
    test = backtest(inputs, names, computed, window, mapper)
    _require_actuals(test)
    tables: dict[str, Callable[[Backtest], pd.DataFrame]] = {
        "accuracy": accuracy_table,
        "errors": Backtest.errors_table,
        "tests": partial(significance_table, methods=shown),
        "league": league_table,
        "scorecard": scorecard_table,
    }
    frame = test.by_period(tables[table])
    if table in ("errors", "league"):
        return frame
    if not methods:  # a rival that nobody asked for need not show that it is absent
        frame = frame[(frame["n"] > 0) | (frame["method"] == PROJECT)]
    return frame.reset_index(drop=True)


def _require_actuals(test: Backtest) -> None:
    judged = test.years[pd.notna(test.actual).any(axis=0)]
    for first, last in test.window.periods:
        if not ((judged >= first) & (judged <= last)).any():
            raise DataError(
                f"--period {first}-{last}: no year in it has an actual to compare with. "
                "`fiskal show` lists the actuals."
            )
    if not len(judged):
        raise DataError(
            "No year in that window has an actual to compare with. Widen --from and --to; "
            "`fiskal show` lists the actuals."
        )


def _steps(inputs: Inputs) -> list[str]:
    """The office's steps for which figures are stored. Rules 1 show them only on request."""
    if inputs.settings.project.rules == 1:
        return []
    figures, tables = inputs.figures, inputs.settings.series
    official = figures.loc[figures["kind"].isin(OFFICIAL_KINDS), "series"].unique()
    used = any(tables[name].takes_official for name in tables.keys() & official)
    kinds = set(figures["kind"].unique())
    steps = [step for step in STEPS if step in kinds]
    return [MODELS_ALONE, *steps] if used else steps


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
