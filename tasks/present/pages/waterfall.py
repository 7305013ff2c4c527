"""The causes of a change, each bar starting where the one before it ends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tasks.present.pages.marks import BLUE, VERMILION, Chart, Pen
from tasks.present.pages.svg import INK, LETTER, WIDTH, canvas, drawn
from tasks.present.views.table import Number, Row, Table
from tasks.words.language import Words

ROW = 19  # points
_LEVEL = "#5b6570"


class Bar(NamedTuple):
    label: str
    amount: float
    is_level: bool = False  # a whole amount, and not a step


def waterfall(
    words: Words,
    title: str,
    unit: str,
    causes: Mapping[str, float],
    decimals: int,
    total: str = "word.total_change",
) -> Chart:
    """It starts from zero change, and ends with the sum of the causes."""
    steps = [Bar(words.term("cause", cause), amount) for cause, amount in causes.items()]
    bars = [*steps, Bar(words(total), sum(causes.values()), is_level=True)]
    return bar_chart(words, title, unit, bars, decimals)


def bar_chart(words: Words, title: str, unit: str, bars: Sequence[Bar], decimals: int) -> Chart:
    """If it begins with a level, the levels are cut short: else the steps were too thin to see."""
    ends: list[float] = []
    for bar in bars:
        ends.append(bar.amount + (ends[-1] if ends and not bar.is_level else 0))
    cut, spread = bars[0].is_level, max(ends) - min(ends) or 1
    floor = min(ends) - 0.4 * spread if cut else 0
    starts = [floor if b.is_level else end - b.amount for b, end in zip(bars, ends, strict=True)]
    colours = [_LEVEL if b.is_level else BLUE if b.amount > 0 else VERMILION for b in bars]
    numbers = [Number(bar.amount, decimals, signed=not (cut and bar.is_level)) for bar in bars]
    texts = [words.number(*number[:3]) for number in numbers]
    height, rows = 12 + ROW * len(bars), range(len(bars))

    with canvas(height) as axes:
        axes.use_sticky_edges = False
        widths = [end - start for start, end in zip(starts, ends, strict=True)]
        axes.barh(rows, widths, 0.62, starts, color=colours)
        axes.vlines(ends[:-1], rows[:-1], rows[1:], color=INK, linewidth=0.5, zorder=0)
        if cut:  # the usual sign of a broken axis
            for row in (row for row in rows if bars[row].is_level):
                x = [floor + 0.12 * spread, floor + 0.2 * spread]
                axes.plot(x, [row + 0.4, row - 0.4], color="white", linewidth=2.5)
        else:
            axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(rows, [bar.label for bar in bars])
        axes.set_ylim(len(bars) - 0.5, -0.5)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
        left = 12 + 0.93 * LETTER * max(len(bar.label) for bar in bars)
        right = 12 + 1.1 * LETTER * max(map(len, texts))
        at, across = 1 + (right - 4) / (WIDTH - left - right), axes.get_yaxis_transform()
        for row, text in enumerate(texts):
            weight = "bold" if bars[row].is_level else "normal"
            axes.text(at, row, text, ha="right", va="center", weight=weight, transform=across)
        svg = drawn(axes, left, right, bottom=6)

    keys = {"word.increase": BLUE, "word.decrease": VERMILION}
    legend = [(words(key), Pen(c, "area")) for key, c in keys.items() if c in colours]
    legend.append((words("bridge.cut") if cut else bars[-1].label, Pen(_LEVEL, "area")))
    lines = [Row([bar.label, number]) for bar, number in zip(bars, numbers, strict=True)]
    return Chart(title, unit, svg, height, legend, Table(words.heads("cause", "amount"), lines))
