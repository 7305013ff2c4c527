"""The study's charts of one series."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from tasks.evaluate.backtest import Backtest
from tasks.present.pages import marks
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart
from tasks.present.views.history import History
from tasks.words.language import Words


def growth_of(values: Mapping[str, float]) -> dict[str, float]:
    """On the year before, in per cent. There is none across a gap, a zero or a change of sign."""
    pairs = ((year, value, values.get(str(int(year) - 1), 0)) for year, value in values.items())
    return {year: 100 * (value / before - 1) for year, value, before in pairs if value * before > 0}


def history_charts(words: Words, history: History, unit: str) -> Iterator[Chart | None]:
    values = history.values

    def chart(
        title: str, unit: str, shown: Mapping[str, float], decimals: int | None
    ) -> Chart | None:
        traces = [Trace(words("word.series"), marks.ACTUAL, shown)]
        for basis, years in history.fills.items():
            marked = {year: shown[year] for year in years if year in shown}
            traces.append(Trace(words(f"basis.{basis}"), marks.MARKED[basis], marked))
        return time_chart(words, title, unit, traces, decimals)

    if all(value > 0 for value in values.values()) or all(value < 0 for value in values.values()):
        logs = {year: math.log(abs(value)) for year, value in values.items()}
        size = "study.log" if min(values.values(), default=0) >= 0 else "study.log_of_size"
        yield chart(words("study.in_logs"), words(size, unit=unit), logs, 3)
    else:
        yield chart(words("study.in_levels"), unit, values, None)
    yield chart(words("study.growth"), words("word.on_year_before"), growth_of(values), 1)


def forecast_charts(words: Words, test: Backtest, s: int, unit: str) -> Iterator[Chart | None]:
    years = test.years.astype(str).tolist()
    judged = np.isfinite(test.error[:, s])
    if not judged.any():
        return
    pens = list(enumerate(marks.RIVALS[: len(test.methods)]))

    def by_year(values: np.ndarray, where: np.ndarray) -> dict[str, float]:
        return dict(zip(years, np.where(where, values, np.nan).tolist(), strict=True))

    def by_method(values: np.ndarray) -> list[Trace]:
        return [Trace(test.methods[m], pen, by_year(values[m], judged[m])) for m, pen in pens]

    actual = Trace(
        words("role.actual"), marks.ACTUAL, by_year(test.actual[s], np.asarray(judged.any(axis=0)))
    )
    forecasts = [actual, *by_method(test.forecast[:, s])]
    yield time_chart(words, words("study.forecasts"), unit, forecasts)
    errors = by_method(np.abs(test.error[:, s]))
    yield time_chart(words, words("study.errors"), words("word.of_actual"), errors, 1)


def weights_chart(words: Words, test: Backtest, name: str) -> Chart | None:
    """Of the members of today's method, in the budgets of the window."""
    first, last = test.window.first or 0, test.window.last or test.inputs.year
    traces = [
        Trace(
            member.member,
            pen,
            {y: 100 * w for y, w in member.past_weights.items() if first <= int(y) <= last},
        )
        for member, pen in zip(test.result.explanations[name].members, marks.RIVALS, strict=False)
    ]
    return time_chart(words, words("study.weights"), words("study.of_budget"), traces, 1)
