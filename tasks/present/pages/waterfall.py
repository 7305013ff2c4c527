"""The causes of a change, each bar starting where the one before it ends."""

from collections.abc import Mapping

import numpy as np

from tasks.present.pages.marks import BLUE, VERMILION, Chart, Pen
from tasks.present.pages.svg import INK, LETTER, canvas, drawn
from tasks.present.views.table import Number, Row, Table
from tasks.words.language import Words

_TOTAL = "#5b6570"


def waterfall(
    words: Words,
    title: str,
    unit: str,
    causes: Mapping[str, float],
    decimals: int,
    total: str = "word.total_change",
) -> Chart:
    """It starts from zero change: beside the amount itself the steps would be too thin to see."""
    labels = [*(words.term("cause", cause) for cause in causes), words(total)]
    ends = np.cumsum(list(causes.values())).tolist()
    amounts, starts = [*causes.values(), ends[-1]], [0, *ends[:-1], 0]
    colours = [*(BLUE if amount > 0 else VERMILION for amount in amounts[:-1]), _TOTAL]
    texts = [words.number(amount, decimals, signed=True) for amount in amounts]
    height, rows = 12 + 26 * len(labels), range(len(labels))
    with canvas(height) as axes:
        axes.use_sticky_edges = False
        axes.barh(rows, amounts, 0.62, starts, color=colours)
        axes.vlines(ends, rows[:-1], rows[1:], color=INK, linewidth=0.5, zorder=0)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(rows, labels)
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
        for row, text in enumerate(texts):
            axes.text(1.03, row, text, va="center", transform=axes.get_yaxis_transform())
        left, right = (12 + LETTER * max(map(len, side)) for side in (labels, texts))
        svg = drawn(axes, 0.93 * left, right, bottom=6)
    keys = {"word.increase": BLUE, "word.decrease": VERMILION, total: _TOTAL}
    legend = [(words(k), Pen(c, "area")) for k, c in keys.items() if c in colours]
    lines = [
        Row([label, Number(amount, decimals, signed=True)])
        for label, amount in zip(labels, amounts, strict=True)
    ]
    return Chart(title, unit, svg, height, legend, Table(words.heads("cause", "difference"), lines))
