"""The page of `fiskal analyse --report`."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tasks.evaluate.analyse import Analysis
from tasks.present.pages import marks
from tasks.present.pages.blocks import Block, write_page
from tasks.present.pages.frames import FITTING, TEXT, frame_table
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart, Pen
from tasks.words.language import Words

WORDS = Words()
MOST_RIVALS = 4  # in the chart
SEASONS_SHOWN = 2  # the pattern only repeats


def write_analysis(analysis: Analysis, path: Path) -> None:
    periods = analysis.decomposition["period"]
    stamp = f"{len(periods)} periods, {periods.iloc[0]} to {periods.iloc[-1]}"
    blocks = [
        _trends(analysis),
        _decomposition(analysis),
        _comparison(analysis),
        _residuals(analysis),
    ]
    shown = [block for block in blocks if any(block.charts) or any(t.rows for t in block.tables)]
    write_page(path, "Analysis of a series", analysis.name, stamp, shown)


def _unit(analysis: Analysis) -> str:
    return WORDS.unit(analysis.unit) or "in the series' own unit"


def _trace(analysis: Analysis, label: str, pen: Pen, values: Iterable[float]) -> Trace:
    return Trace(label, pen, dict(zip(analysis.decomposition["period"], values, strict=True)))


def _trends(analysis: Analysis) -> Block:
    parts, unit = analysis.decomposition, _unit(analysis)
    series = _trace(analysis, "Series", marks.BACKDROP, parts["value"])
    label = f"Centred moving average of {analysis.window}"
    average = _trace(analysis, label, marks.RIVALS[1], parts["moving_average"])
    lines = []
    for row, pen in zip(analysis.trends.to_dict("records"), marks.RIVALS, strict=False):
        line = row["intercept"] + row["slope"] * np.arange(1, len(parts) + 1)
        values = np.exp(line) if row["trend"] == "exponential" else line
        lines.append(_trace(analysis, f"{row['trend'].capitalize()} trend", pen, values))
    columns = {"trend": ("Trend", TEXT), "intercept": ("Intercept", 4), "slope": ("Slope", 5)}
    note = "By least squares on t = 1, 2, 3 and so on. The exponential trend is a line in logs."
    return Block(
        "Trend",
        analysis.notes,
        [
            time_chart(WORDS, "Moving average", unit, [series, average]),
            time_chart(WORDS, "Fitted trends", unit, [series, *lines]),
        ],
        [frame_table(analysis.trends, columns | {"r_squared": ("R²", 3)}, note=note)],
    )


def _decomposition(analysis: Analysis) -> Block:
    parts, unit = analysis.decomposition, _unit(analysis)
    relative = "factor" if analysis.kind == "multiplicative" else unit
    charts: list[Chart | None] = []
    for key, title, own_unit in (
        ("trend", "Trend", unit),
        ("season", "Season", relative),
        ("remainder", "Remainder", relative),
        ("adjusted", "Seasonally adjusted", unit),
    ):
        if key in ("season", "adjusted") and analysis.season == 1:
            continue
        if (key, analysis.trend) == ("trend", "none") or parts[key].isna().all():
            continue
        shown = parts[-SEASONS_SHOWN * analysis.season :] if key == "season" else parts
        traces = [
            Trace(title, marks.RIVALS[0], dict(zip(shown["period"], shown[key], strict=True)))
        ]
        if key == "adjusted":
            traces.insert(0, _trace(analysis, "Series", marks.BACKDROP, parts["value"]))
        charts.append(
            time_chart(WORDS, title, own_unit, traces, 3 if own_unit == "factor" else None)
        )
    said = f"{analysis.kind.capitalize()}; trend: {analysis.trend.replace('_', ' ')}."
    return Block("Decomposition", [said], charts)


def _comparison(analysis: Analysis) -> Block:
    held, table, n = analysis.holdout, analysis.comparison, analysis.held_out
    sound, failed = table[table["failure"] == ""], table[table["failure"] != ""]
    recent = analysis.decomposition[-3 * n :]
    actual = dict(zip(recent["period"], recent["value"], strict=True))
    forecasts = [Trace("Actual", marks.ACTUAL, actual)]
    errors: list[Trace] = []
    for method, pen in zip(sound["method"][:MOST_RIVALS], marks.RIVALS, strict=False):
        own = held[held["method"] == method].set_index("period")
        for traces, values in (
            (forecasts, own["forecast"]),
            (errors, own["actual"] - own["forecast"]),
        ):
            traces.append(Trace(method, pen, dict(zip(own.index, values, strict=True))))
    charts = [
        time_chart(WORDS, "The best forecasts of the held-out periods", _unit(analysis), forecasts),
        time_chart(WORDS, "Their errors: actual less forecast", _unit(analysis), errors),
    ]
    columns = {
        "method": ("Method", TEXT),
        "mse_in": ("MSE in sample", FITTING),
        "mse_out": ("MSE out of sample", FITTING),
        "theil_u": ("Theil's U", 3),
        "parameters": ("Parameters", TEXT),
        "warning": ("Warning", TEXT),
    }
    said = (
        f"Each method is fitted once, without the last {n} periods, and forecasts all of them. "
        "The best comes first. A Theil's U below 1 beats repeating the period before."
    )
    return Block(
        "Comparison of methods",
        [said if n else "No period is held out, so the methods are compared in sample only."],
        charts if n else [],
        [
            frame_table(sound, columns),
            frame_table(
                failed, {"method": columns["method"], "failure": ("Reason", TEXT)}, "Failed"
            ),
        ],
    )


def _residuals(analysis: Analysis) -> Block:
    tests, tables = analysis.ljung_box, []
    order = [m for m in analysis.comparison["method"] if m in set(tests["method"])]
    for key, title, decimals in (("q", "Ljung-Box Q, by lag", 1), ("p_value", "p, by lag", 3)):
        wide = tests.pivot(index="method", columns="lag", values=key).rename(columns=str)
        columns = {"method": ("Method", TEXT)} | {str(lag): (str(lag), decimals) for lag in wide}
        tables.append(frame_table(wide.loc[order].reset_index(), columns, title))
    said = "A p below 0.05 means that the method leaves a pattern in its one-step errors."
    return Block("Residuals", [said], tables=tables)
