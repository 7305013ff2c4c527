"""The page of `fiskal analyse --report`."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from tasks.evaluate.analyse import Analysis
from tasks.present.pages import marks
from tasks.present.pages.blocks import FITTING, TEXT, Block, frame_table, write_page
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart, Pen
from tasks.words.language import ENGLISH, Words
from tasks.words.messages import translated

MOST_RIVALS = 4  # in the chart
SEASONS_SHOWN = 2  # the pattern only repeats


def write_analysis(analysis: Analysis, path: Path, words: Words = ENGLISH) -> None:
    periods, page = analysis.decomposition["period"], _Page(analysis, words)
    stamp = words("analysis.stamp", n=len(periods), first=periods.iloc[0], last=periods.iloc[-1])
    blocks = [page.trends(), page.decomposition(), page.comparison(), page.residuals()]
    shown = [block for block in blocks if any(block.charts) or any(t.rows for t in block.tables)]
    write_page(path, words("analysis.title"), analysis.name, stamp, shown, words)


class _Page:
    def __init__(self, analysis: Analysis, words: Words) -> None:
        self.analysis, self.words, self.parts = analysis, words, analysis.decomposition
        self.unit = words.unit(analysis.unit) or words("analysis.own_unit")
        self.series = self._trace(words("word.series"), marks.BACKDROP, self.parts["value"])

    def _trace(self, label: str, pen: Pen, values: Iterable[float]) -> Trace:
        return Trace(label, pen, dict(zip(self.parts["period"], values, strict=True)))

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(method=[self.words.term("method", name) for name in table["method"]])

    def trends(self) -> Block:
        words, trends = self.words, self.analysis.trends
        trends = trends.assign(label=[words.term("trend", name) for name in trends["trend"]])
        label = words("analysis.centred", window=self.analysis.window)
        average = self._trace(label, marks.RIVALS[1], self.parts["moving_average"])
        lines = []
        for row, pen in zip(trends.to_dict("records"), marks.RIVALS, strict=False):
            line = row["intercept"] + row["slope"] * np.arange(1, len(self.parts) + 1)
            values = np.exp(line) if row["trend"] == "exponential" else line
            lines.append(self._trace(row["label"], pen, values))
        columns = {
            "label": (words("part.trend"), TEXT),
            "intercept": (words("analysis.intercept"), 4),
            "slope": (words("analysis.slope"), 5),
            "r_squared": ("R²", 3),
        }
        return Block(
            words("part.trend"),
            [translated(words, note) for note in self.analysis.notes],
            [
                time_chart(words, words("trend.moving_average"), self.unit, [self.series, average]),
                time_chart(words, words("analysis.fitted"), self.unit, [self.series, *lines]),
            ],
            [frame_table(trends, columns, note=words("analysis.least_squares"))],
        )

    def decomposition(self) -> Block:
        analysis, words, parts = self.analysis, self.words, self.parts
        charts: list[Chart | None] = []
        for key in ("trend", "season", "remainder", "adjusted"):
            if key in ("season", "adjusted") and analysis.season == 1:
                continue
            if (key, analysis.trend) == ("trend", "none") or parts[key].isna().all():
                continue
            shown = parts[-SEASONS_SHOWN * analysis.season :] if key == "season" else parts
            title, values = (
                words(f"part.{key}"),
                dict(zip(shown["period"], shown[key], strict=True)),
            )
            traces = [self.series] if key == "adjusted" else []
            traces.append(Trace(title, marks.RIVALS[0], values))
            if analysis.kind == "multiplicative" and key in ("season", "remainder"):
                charts.append(time_chart(words, title, words("analysis.factor"), traces, 3))
            else:
                charts.append(time_chart(words, title, self.unit, traces))
        said = words(
            f"analysis.{analysis.kind}", trend=words.lower(words(f"trend.{analysis.trend}"))
        )
        return Block(words("analysis.decomposition"), [said], charts)

    def comparison(self) -> Block:
        words, n = self.words, self.analysis.held_out
        table = self._named(self.analysis.comparison)
        for key in ("failure", "warning"):
            table[key] = [translated(words, text) for text in table[key]]
        sound, failed = table[table["failure"] == ""], table[table["failure"] != ""]
        columns = {
            "method": (words("word.method"), TEXT),
            "mse_in": (words("analysis.mse_in"), FITTING),
            "mse_out": (words("analysis.mse_out"), FITTING),
            "theil_u": (words("analysis.theil_u"), 3),
            "parameters": (words("analysis.parameters"), TEXT),
            "warning": (words("analysis.warning"), TEXT),
        }
        reasons = {"method": columns["method"], "failure": (words("word.reason"), TEXT)}
        return Block(
            words("analysis.comparison"),
            [words("analysis.held_out", n=n) if n else words("analysis.in_sample")],
            self._held_out(sound["method"][:MOST_RIVALS]) if n else [],
            [frame_table(sound, columns), frame_table(failed, reasons, words("analysis.failed"))],
        )

    def _held_out(self, methods: Iterable[str]) -> list[Chart | None]:
        words, held = self.words, self._named(self.analysis.holdout)
        recent = self.parts[-3 * self.analysis.held_out :]
        actual = dict(zip(recent["period"], recent["value"], strict=True))
        forecasts = [Trace(words("role.actual"), marks.ACTUAL, actual)]
        errors: list[Trace] = []
        for method, pen in zip(methods, marks.RIVALS, strict=False):
            rows = held[held["method"] == method].set_index("period")
            for traces, values in (
                (forecasts, rows["forecast"]),
                (errors, rows["actual"] - rows["forecast"]),
            ):
                traces.append(Trace(method, pen, dict(zip(rows.index, values, strict=True))))
        return [
            time_chart(words, words("analysis.best"), self.unit, forecasts),
            time_chart(words, words("analysis.errors"), self.unit, errors),
        ]

    def residuals(self) -> Block:
        words, tests, tables = self.words, self.analysis.ljung_box, []
        order = [m for m in self.analysis.comparison["method"] if m in set(tests["method"])]
        for key, decimals in (("q", 1), ("p_value", 3)):
            wide = tests.pivot(index="method", columns="lag", values=key).rename(columns=str)
            columns = {"method": (words("word.method"), TEXT)}
            columns |= {str(lag): (str(lag), decimals) for lag in wide}
            shown = self._named(wide.loc[order].reset_index())
            tables.append(frame_table(shown, columns, words(f"analysis.{key}")))
        return Block(words("analysis.residuals"), [words("analysis.pattern")], tables=tables)
