"""The tables of `fiskal backtest`, each with the methods that it has by default."""

from collections.abc import Sequence

import pandas as pd

from models.method import MODELS_ALONE, PROJECT, STEPS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.errors import DataError, UsageError
from tasks.evaluate.accuracy import accuracy_table
from tasks.evaluate.backtest import DEFAULT_METHODS, Window, backtest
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
    test = backtest(inputs, names, [*shown, *BASELINES * (table == "tests")], window, mapper)
    if pd.isna(test.actual).all():
        raise DataError(
            "No year in that window has an actual to compare with. Widen --from and --to; "
            "`fiskal show` lists the actuals."
        )
    if table == "errors":
        return test.errors_table()
    if table == "league":
        return league_table(test)
    if table == "tests":
        frame = significance_table(test, shown)
    else:
        frame = accuracy_table(test) if table == "accuracy" else scorecard_table(test)
    if not methods:  # a rival that nobody asked for need not show that it is absent
        frame = frame[(frame["n"] > 0) | (frame["method"] == PROJECT)]
    return frame.reset_index(drop=True)


def _steps(inputs: Inputs) -> list[str]:
    """The office's steps for which figures are stored. Rules 1 show them only on request."""
    if inputs.settings.project.rules == 1:
        return []
    figures, tables = inputs.figures, inputs.settings.series
    official = figures.loc[figures["kind"].isin(OFFICIAL_KINDS), "series"].unique()
    used = any(tables[name].takes_official for name in tables.keys() & official)
    kinds = set(figures["kind"].unique())
    return [MODELS_ALONE] * used + [step for step in STEPS if step in kinds]
