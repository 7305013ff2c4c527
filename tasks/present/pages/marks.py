"""How lines look: Okabe-Ito colours, each with a dash and a marker so that none relies on hue."""

from dataclasses import dataclass
from typing import Literal

from tasks.present.views.table import Table

BLACK, BLUE, SKY, GREEN = "#000000", "#0072B2", "#56B4E9", "#009E73"
ORANGE, VERMILION, PURPLE = "#E69F00", "#D55E00", "#CC79A7"


@dataclass(frozen=True)
class Pen:
    colour: str
    shape: Literal["line", "points", "area"] = "line"  # an area is a band or bars
    dash: tuple[float, ...] = ()
    marker: Literal["", "o", "s", "D", "^", "x"] = ""


ACTUAL = Pen(BLACK)
BACKDROP = Pen("#A3ABB3")  # a series behind what is fitted to it
FORECAST = Pen(BLUE, marker="o")
OFFICIAL = Pen(VERMILION, "points", marker="D")
INNER, OUTER, BARS = Pen("#A5D2EE", "area"), Pen("#DCEDF9", "area"), Pen(BLUE, "area")
MARKED = {
    "retropolated": Pen(ORANGE, "points", marker="s"),
    "provisional_split": Pen(PURPLE, "points", marker="^"),
    "clipped": Pen(VERMILION, "points", marker="x"),
}
LINK = Pen(GREEN, "points", marker="s")
RIVALS = (
    Pen(BLUE),
    Pen(VERMILION, dash=(4, 2)),
    Pen(GREEN, dash=(1, 1.5)),
    Pen(PURPLE, dash=(5, 1.5, 1, 1.5)),
    Pen(ORANGE, dash=(8, 2)),
    Pen(SKY, dash=(2, 2)),
)


@dataclass(frozen=True)
class Chart:
    """The legend is the page's own text, so that long labels wrap."""

    title: str
    unit: str
    svg: str
    height: float
    legend: list[tuple[str, Pen]]
    table: Table
