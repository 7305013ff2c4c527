"""The study's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tasks.evaluate.backtest import Backtest
from tasks.present.pages.frames import FITTING, TEXT, Column, frame_table
from tasks.present.pages.study_charts import WORDS, growth_of
from tasks.present.views.history import History
from tasks.present.views.table import Number, Row, Table, decimals_for

MOST_IN_LEAGUE = 15
_ERRORS: dict[str, Column] = {
    "mape": ("MAPE, %", 2),
    "rmspe": ("RMSPE, %", 2),
    "mpe": ("MPE, %", 2),
}
_RANK: dict[str, Column] = {
    "n_common": ("Common years", 0),
    "mape_common": ("MAPE in those, %", 2),
    "rank": ("Rank", 0),
}


def _span(years: Mapping[str, float]) -> str:
    return "–".join(sorted({min(years), max(years)})) if years else "–"


def coverage(test: Backtest, histories: Mapping[str, History]) -> Table:
    rows, inputs = [], test.inputs
    for name, history in histories.items():
        years = sorted(map(int, history.values))
        official = test.result.facts.official_shown[test.result.index[name], test.rounds]
        cells = (
            inputs.settings.label(name),
            {1: "annual", 4: "quarterly", 12: "monthly"}[inputs.seasons[name]],
            _span(history.actuals),
            Number(len(history.actuals)),
            Number(years[-1] - years[0] + 1 - len(years) if years else 0),
            _span(history.fills.get("retropolated", {})),
            _span(history.fills.get("provisional_split", {})),
            Number(int(np.isfinite(official[:, test.window.horizon]).sum())),
        )
        rows.append(Row(cells))
    head = ["Series", "Frequency", "Actuals", "Years", "Gaps", "Retropolated", "Provisional split"]
    return Table([*head, "Official forecasts in the window"], rows, "Coverage")


def statistics(test: Backtest, histories: Mapping[str, History]) -> Table:
    rows, summary = [], ["mean", "std", "min", "max"]
    for name, history in histories.items():
        levels = pd.Series(history.actuals, dtype=float).agg(summary).tolist()
        growth = pd.Series(growth_of(history.actuals), dtype=float).agg(summary).tolist()
        numbers = [Number(value, decimals_for(levels)) for value in levels]
        start = [test.inputs.settings.label(name), WORDS.unit(test.inputs.units[name])]
        rows.append(Row([*start, *numbers, *(Number(value, 1) for value in growth)]))
    head = ["Series", "Unit", "Mean", "Std. dev.", "Lowest", "Highest"]
    head += ["Mean growth, %", "Std. dev. of growth", "Lowest growth, %", "Highest growth, %"]
    return Table(
        head, rows, "Descriptive statistics", "Of all yearly actuals, as they stand today."
    )


def overview(frame: pd.DataFrame) -> Table:
    columns = {"label": ("Series", TEXT), "method": ("Method", TEXT), "n": ("Years", 0)}
    return frame_table(frame, columns | _ERRORS | _RANK)


def accuracy(frame: pd.DataFrame, unit: str) -> Table:
    columns = {"method": ("Method", TEXT), "n": ("Years", 0), "n_realtime": ("In real time", 0)}
    columns |= _ERRORS | {"rmse": (f"RMSE, {unit}", FITTING)} | _RANK
    return frame_table(frame[frame["n"] > 0], columns, "Accuracy", _absent(frame))


def _absent(frame: pd.DataFrame) -> str:
    lacking = frame[frame["n"] == 0]
    pairs = zip(lacking["method"], lacking["failure"], strict=True)
    return " ".join(f"No year for {method}: {reason}." for method, reason in pairs)


def ranges(frame: pd.DataFrame) -> Table:
    """From an accuracy table, pooled over its series."""
    rows = [
        Row(
            [
                str(method),
                Number(int(own["n_ranges"].sum())),
                *(
                    Number(float(np.average(own[key], weights=own["n_ranges"])), 1)
                    for key in ("coverage80", "width80")
                ),
            ]
        )
        for method, own in frame[frame["n_ranges"] > 0].groupby("method", sort=False)
    ]
    head = ["Method", "Ranges", "Actuals within the range, %", "Mean width, % of the actual"]
    return Table(head, rows, "Coverage of the 80% range")


def league(frame: pd.DataFrame) -> Table:
    """The best, and wherever they stand the single methods."""
    judged = frame[frame["n"] > 0]
    single = ~judged["method"].str.contains("+", regex=False)
    shown = judged[single | (np.arange(len(judged)) < MOST_IN_LEAGUE)]
    note = _absent(frame)
    if left := len(judged) - len(shown):
        note += f" {left} more combinations: `fiskal backtest --table league`."
    columns = {"method": ("Method", TEXT), "n": ("Years", 0)} | _ERRORS | _RANK
    return frame_table(shown, columns, "League", note.strip())


def tests(frame: pd.DataFrame) -> Table:
    columns = {"method": ("Method", TEXT), "test": ("Test", TEXT), "n": ("Years", 0)}
    columns |= {"estimate": ("Estimate", 2), "p_value": ("p, KOF's form", 3)}
    columns |= {"p_robust": ("p, robust", 3), "verdict": ("Verdict", TEXT)}
    note = "The verdict rests on the robust p, which allows for errors that overlap."
    return frame_table(frame[frame["n"] > 0], columns, "Tests", note)


def scorecard(frame: pd.DataFrame, unit: str) -> Table:
    columns = {
        "method": ("Method", TEXT),
        "n": ("Years", 0),
        "mpe": ("Unbiased: MPE, %", 2),
        "rmse": (f"Accurate: RMSE, {unit}", FITTING),
        "change": (f"Steady: mean change, {unit}", FITTING),
        "change_of_actuals": ("That of the actuals", FITTING),
        "years_to_adapt": ("Adaptive: years to close half a 10% step", 1),
    }
    return frame_table(frame[frame["n"] > 0], columns, "Scorecard")
