"""The study's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tasks.evaluate.backtest import Backtest
from tasks.evaluate.significance import printed_verdicts
from tasks.present.pages.blocks import FITTING, TEXT, Column, frame_table
from tasks.present.pages.study_charts import growth_of
from tasks.present.views.history import History
from tasks.present.views.table import Number, Row, Table, decimals_for
from tasks.words.language import Words
from tasks.words.messages import translated

MOST_IN_LEAGUE = 15
_ERRORS: dict[str, Column] = {
    "mape": ("MAPE, %", 2),
    "rmspe": ("RMSPE, %", 2),
    "mpe": ("MPE, %", 2),
}


def _rank(words: Words) -> dict[str, Column]:
    return {
        "n_common": (words("word.common_years"), 0),
        "mape_common": (words("table.mape_common"), 2),
        "rank": (words("table.rank"), 0),
        "rank_rmspe": (words("table.rank_rmspe"), 0),
    }


def _periods(words: Words, frame: pd.DataFrame) -> dict[str, Column]:
    """The column that names a row's period, if there are periods."""
    return {"years": (words("table.period"), TEXT)} if "years" in frame else {}


def _side_by_side(
    words: Words, frame: pd.DataFrame, keys: dict[str, Column], title: str = "", note: str = ""
) -> Table:
    """A row for each method, with its errors and ranks in one period after the other."""
    measures = {
        "n": (words("word.years"), 0),
        "mape": _ERRORS["mape"],
        "rank": (words("table.rank"), 0),
        "rmspe": _ERRORS["rmspe"],
        "rank_rmspe": (words("table.rank_rmspe"), 0),
    }
    index = [key for key in ("series", "label", "method") if key in frame]
    wide, columns = frame[index].drop_duplicates(), dict(keys)
    for years, rows in frame.groupby("years", sort=False):
        names = {key: f"{key} {years}" for key in measures}
        wide = wide.merge(rows[[*index, *measures]].rename(columns=names), how="left", on=index)
        period = str(years).replace("-", "–")
        for key, (heading, decimals) in measures.items():
            columns[names[key]] = (words.named(period, heading), decimals)
    return frame_table(wide, columns, title, note)


def _span(years: Mapping[str, float]) -> str:
    return "–".join(sorted({min(years), max(years)})) if years else "–"


def coverage(words: Words, test: Backtest, histories: Mapping[str, History]) -> Table:
    rows, inputs = [], test.inputs
    for name, history in histories.items():
        years = sorted(map(int, history.values))
        official = test.result.facts.official_shown[test.result.index[name], test.rounds]
        cells = (
            inputs.settings.label(name),
            {1: words("table.annual"), 4: words("table.quarterly"), 12: words("table.monthly")}[
                inputs.seasons[name]
            ],
            _span(history.actuals),
            Number(len(history.actuals)),
            Number(years[-1] - years[0] + 1 - len(years) if years else 0),
            _span(history.fills.get("retropolated", {})),
            _span(history.fills.get("provisional_split", {})),
            Number(int(np.isfinite(official[:, test.window.horizon]).sum())),
        )
        rows.append(Row(cells))
    head = [
        words("word.series"),
        words("table.frequency"),
        words("table.actuals"),
        words("word.years"),
        words("table.gaps"),
        words("table.retropolated"),
        words("table.split"),
    ]
    return Table([*head, words("table.official")], rows, words("table.coverage"))


def statistics(words: Words, test: Backtest, histories: Mapping[str, History]) -> Table:
    rows, summary = [], ["mean", "std", "min", "max"]
    for name, history in histories.items():
        levels = pd.Series(history.actuals, dtype=float).agg(summary).tolist()
        growth = pd.Series(growth_of(history.actuals), dtype=float).agg(summary).tolist()
        numbers = [Number(value, decimals_for(levels)) for value in levels]
        start = [test.inputs.settings.label(name), words.unit(test.inputs.units[name])]
        rows.append(Row([*start, *numbers, *(Number(value, 1) for value in growth)]))
    head = [
        words("word.series"),
        words("word.unit"),
        words("table.mean"),
        words("table.std"),
        words("table.lowest"),
        words("table.highest"),
    ]
    head += [
        words("table.mean_growth"),
        words("table.std_growth"),
        words("table.lowest_growth"),
        words("table.highest_growth"),
    ]
    return Table(head, rows, words("table.statistics"), words("table.of_all"))


def overview(words: Words, frame: pd.DataFrame) -> Table:
    columns = {
        "label": (words("word.series"), TEXT),
        "method": (words("word.method"), TEXT),
    }
    if "years" in frame:
        return _side_by_side(words, frame, columns)
    columns["n"] = (words("word.years"), 0)
    return frame_table(frame, columns | _ERRORS | _rank(words))


def accuracy(words: Words, frame: pd.DataFrame, unit: str) -> Table:
    columns = {
        "method": (words("word.method"), TEXT),
        **_periods(words, frame),
        "n": (words("word.years"), 0),
        "n_realtime": (words("word.realtime"), 0),
    }
    columns |= _ERRORS | {"rmse": (f"RMSE, {unit}", FITTING)} | _rank(words)
    return frame_table(
        frame[frame["n"] > 0], columns, words("table.accuracy"), _absent(words, frame)
    )


def _absent(words: Words, frame: pd.DataFrame) -> str:
    lacking = frame[frame["n"] == 0]
    if "years" in frame:
        lacking = lacking.assign(method=lacking["method"] + " (" + lacking["years"] + ")")
    pairs = zip(lacking["method"], lacking["failure"], strict=True)
    return " ".join(
        words("table.no_year", method=method, reason=translated(words, reason))
        for method, reason in pairs
    )


def ranges(words: Words, frame: pd.DataFrame) -> Table:
    """From an accuracy table, pooled over its series."""
    keys = {"method": words("word.method")}
    if "years" in frame:
        keys["years"] = words("table.period")
    rows = [
        Row(
            [
                *map(str, key),
                Number(int(judged["n_ranges"].sum())),
                *(
                    Number(float(np.average(judged[column], weights=judged["n_ranges"])), 1)
                    for column in ("coverage80", "width80")
                ),
            ]
        )
        for key, judged in frame[frame["n_ranges"] > 0].groupby(list(keys), sort=False)
    ]
    head = [
        *keys.values(),
        words("table.ranges"),
        words("table.within"),
        words("table.width"),
    ]
    return Table(head, rows, words("table.range_coverage"))


def league(words: Words, frame: pd.DataFrame) -> Table:
    """The best by either rank, in any period, and wherever they stand the single methods."""
    judged = frame[frame["n"] > 0]
    single = ~judged["method"].str.contains("+", regex=False)
    ranks = judged[["rank", "rank_rmspe"]].astype(float)
    places = ranks.groupby(judged["years"] if "years" in frame else judged["series"]).rank("first")
    best = judged.loc[single | (places <= MOST_IN_LEAGUE).any(axis=1), "method"]
    shown, note = judged[judged["method"].isin(best)], _absent(words, frame)
    if left := judged["method"].nunique() - best.nunique():
        note = f"{note} {words('table.more', n=left)}".strip()
    columns = {"method": (words("word.method"), TEXT)}
    if "years" in frame:
        return _side_by_side(words, shown, columns, words("table.league"), note)
    columns |= {"n": (words("word.years"), 0)} | _ERRORS | _rank(words)
    return frame_table(shown, columns, words("table.league"), note)


def tests(words: Words, frame: pd.DataFrame) -> Table:
    columns = {
        "method": (words("word.method"), TEXT),
        "test": (words("table.test"), TEXT),
        **_periods(words, frame),
        "n": (words("word.years"), 0),
        "estimate": (words("table.estimate"), 3),
        "std_error": (words("table.std_error"), 3),
        "intercept": (words("table.intercept"), 3),
        "intercept_std_error": (words("table.std_error"), 3),
        "p_value": (words("table.p_value"), 3),
        "verdict": (words("table.verdict"), TEXT),
    }
    judged = frame.assign(verdict=printed_verdicts(words, frame))[frame["n"] > 0]
    # The periods of one test stand together.
    order = judged.groupby(["method", "test"], sort=False).ngroup().argsort(kind="stable")
    return frame_table(judged.iloc[order], columns, words("table.tests"), words("table.robust"))


def scorecard(words: Words, frame: pd.DataFrame, unit: str) -> Table:
    columns = {
        "method": (words("word.method"), TEXT),
        **_periods(words, frame),
        "n": (words("word.years"), 0),
        "mpe": (words("table.unbiased"), 2),
        "rmse": (words("table.accurate", unit=unit), FITTING),
        "change": (words("table.steady", unit=unit), FITTING),
        "change_of_actuals": (words("table.of_actuals"), FITTING),
        "years_to_adapt": (words("table.adaptive"), 1),
    }
    return frame_table(frame[frame["n"] > 0], columns, words("table.scorecard"))
