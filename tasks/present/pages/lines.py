"""A chart over time, with the table of its numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tasks.periods import period_text, split_period
from tasks.present.pages.marks import Chart, Pen
from tasks.present.pages.svg import INK, LETTER, canvas, drawn
from tasks.present.views.table import Cell, Number, Row, Span, Table, decimals_for
from tasks.words.language import Words

HEIGHT = 190


@dataclass(frozen=True)
class Trace:
    label: str
    pen: Pen
    values: Mapping[str, float]  # by period
    upper: Mapping[str, float] | None = None  # makes it a band; an area without it is bars

    def cell(self, period: str, decimals: int) -> Cell:
        low = Number(self.values.get(period, math.nan), decimals)
        if math.isnan(low.value):
            return ""
        return Span(low, Number(self.upper[period], decimals)) if self.upper else low


def _position(period: str) -> tuple[int, int]:
    return (1, int(period)) if period.lstrip("-").isdigit() else split_period(period)


def time_chart(
    words: Words,
    title: str,
    unit: str,
    traces: Sequence[Trace],
    decimals: int | None = None,
    span: Sequence[str] = (),
) -> Chart | None:
    """None if there is nothing to draw. The periods in `span` are on the axis in any case."""
    traces = [trace for trace in traces if any(map(math.isfinite, trace.values.values()))]
    if not traces:
        return None
    known = [_position(p) for t in traces for p, value in t.values.items() if math.isfinite(value)]
    known += map(_position, span)
    season, x = known[0][0], range(min(known)[1], max(known)[1] + 1)
    periods = [period_text(season, ordinal) for ordinal in x]
    with canvas(HEIGHT) as axes:
        for trace in traces:
            _draw(axes, trace, x, periods)
        _time_axis(axes, x, season)
        svg = drawn(axes, left=10 + LETTER * _value_axis(axes, words))

    if decimals is None:
        decimals = decimals_for(value for trace in traces for value in trace.values.values())
    rows = [Row([period, *(t.cell(period, decimals) for t in traces)]) for period in periods]
    table = Table([words("word.period"), *(trace.label for trace in traces)], rows)
    return Chart(title, unit, svg, HEIGHT, [(t.label, t.pen) for t in traces], table)


def _draw(axes: Axes, trace: Trace, x: range, periods: list[str]) -> None:
    pen, y = trace.pen, np.array([trace.values.get(period, np.nan) for period in periods])
    known = np.isfinite(y)
    if trace.upper:
        upper = [trace.upper.get(period, np.nan) for period in periods]
        axes.fill_between(x, y, upper, color=pen.colour, linewidth=0, zorder=1)
        if known.sum() == 1:  # a band of one year has no width
            axes.vlines(x, y, upper, color=pen.colour, linewidth=6, zorder=1)
    elif pen.shape == "area":
        width = min(180 / len(x), 14)
        axes.vlines(np.array(x)[known], 0, y[known], color=pen.colour, linewidth=width, zorder=1)
    else:
        alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
        axes.plot(
            x,
            y,
            color=pen.colour,
            linestyle="none" if pen.shape == "points" else (0, pen.dash) if pen.dash else "-",
            linewidth=1.5,
            marker=pen.marker or ".",
            markevery=None if pen.marker else alone.tolist(),
            markersize=6.5 if pen.marker == "x" else 3.5,
            markeredgewidth=1.5 if pen.marker == "x" else 1,
        )


def _time_axis(axes: Axes, x: range, season: int) -> None:
    steps = [step for step in (1, 3, 6) if step < season and season % step == 0]
    steps += [season * m * 10**power for power in range(9) for m in (1, 2, 5)]
    step = next(s for s in steps if len(x) / s <= (6 if s % season == 0 else 4))
    ticks = [ordinal for ordinal in x if ordinal % step == 0]
    labels = [str(t // season) if step % season == 0 else period_text(season, t) for t in ticks]
    axes.set_xticks(ticks, labels)
    margin = max(0.7, 0.015 * len(x))
    axes.set_xlim(x[0] - margin, x[-1] + margin)


def _value_axis(axes: Axes, words: Words) -> int:
    """Sets the ticks, and gives the length of the longest label."""
    low, high = axes.get_ylim()
    if high - low < 1e-9 * abs(high):  # constant but for rounding
        low, high = axes.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    decimals = max(-math.floor(math.log10(1.001 * (ticks[1] - ticks[0]))), 0)
    shown = [tick for tick in ticks if low <= tick <= high]
    labels = [words.number(tick, decimals) for tick in shown]
    axes.set_yticks(shown, labels)
    axes.grid(axis="y")
    if low < 0 < high:
        axes.axhline(0, color=INK, linewidth=0.6, zorder=1.5)
    return max(map(len, labels), default=0)
