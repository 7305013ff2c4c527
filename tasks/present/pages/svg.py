"""A matplotlib figure as SVG that can stand inside a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# In points. Narrow, so that the text is still legible when a phone scales the chart down.
WIDTH, FONT = 340, 10
LETTER = 0.62 * FONT  # a digit's width, in a wide font
INK, GRID = "#1c2530", "#e2e6ea"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "fiskal",
    "text.parse_math": False,
    "font.size": FONT,
    "text.color": INK,
    "axes.edgecolor": "#8a939c",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "xtick.color": "#8a939c",
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "ytick.left": False,
}


@contextmanager
def canvas(height: float) -> Iterator[Axes]:
    """Axes in our style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        yield Figure(figsize=(WIDTH / 72, height / 72)).add_axes((0, 0, 1, 1))


def drawn(axes: Axes, left: float, right: float = 16, bottom: float = 22) -> str:
    """The SVG's elements. Margins are given, since measuring them doubles the time to draw."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    height = 72 * figure.get_figheight()
    box = left / WIDTH, bottom / height, 1 - (left + right) / WIDTH, 1 - (bottom + 6) / height
    axes.set_position(box)
    figure.patch.set_visible(False)
    figure.savefig(text := io.StringIO(), format="svg")
    svg = text.getvalue().partition("</defs>")[2].rpartition("</svg>")[0]
    return re.sub(r"<[^>]+>", _slim, re.sub(r">\s+<", "><", svg))


def _slim(tag: re.Match[str]) -> str:
    text = re.sub(r'^<g id="[^"]*"', "<g", tag[0]).replace("xlink:href", "href")
    text = re.sub(r"font-family:[^;\"]*;? ?", "", text)  # the page's font applies
    return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", text))


def with_own_ids(svg: str, prefix: str) -> str:
    """Two charts name equal markers and clip paths alike, but a page needs each id once."""
    return re.sub(
        r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0]), svg
    )
