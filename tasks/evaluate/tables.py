"""The tables of `fiskal backtest`, each with the methods that it has by default."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from models.method import MODELS_ALONE, PROJECT, STEPS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.errors import DataError, UsageError
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import DEFAULT_METHODS, Backtest, Window, backtest
from tasks.evaluate.league import league_methods, league_table
from tasks.evaluate.scorecard import SCORECARD_METHODS, scorecard_table
from tasks.evaluate.significance import BASELINES, significance_table
from tasks.kinds import OFFICIAL_KINDS

TABLES = ("accuracy", "errors", "tests", "league", "scorecard")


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
