"""One table of an analysis, for a stored series and for a file alike."""

from pathlib import Path

import pandas as pd

from tasks.errors import UsageError
from tasks.evaluate.analyse import Analysis
from tasks.words.language import ENGLISH, Words

TABLES = ("comparison", "decomposition", "trends", "ljung_box", "holdout")


def analysis_table(
    analysis: Analysis, table: str, report: str | Path | None, words: Words = ENGLISH
) -> pd.DataFrame:
    if table not in TABLES:
        raise UsageError(f"--table: {table} is none of {', '.join(TABLES)}.")
    if report:
        from tasks.present.analysis_page import write_analysis

        write_analysis(analysis, Path(report), words)
    frame: pd.DataFrame = getattr(analysis, table).infer_objects()
    trends = [
        "Trend, {trend}: {intercept:.6g} {slope:+.4g}·t, R² {r_squared:.3f}.".format_map(row)
        for row in analysis.trends.dropna().to_dict("records")
    ]
    held_out = f"The last {analysis.held_out} periods are held out."
    frame.attrs["notes"] = [
        *analysis.notes,
        *([held_out, *trends] if table == "comparison" else []),
    ]
    return frame
