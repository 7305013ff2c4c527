"""The running year against its budget: the table, and a series' state in a few sentences."""

from collections.abc import Sequence
from functools import cached_property
from math import isfinite

from tasks.forecast.monitor import Line, Monitor
from tasks.present.views.ranking import foremost, tree
from tasks.present.views.risks import probability
from tasks.present.views.table import (
    Cell,
    Lacking,
    Noted,
    Number,
    Row,
    Span,
    Table,
    decimals_for,
    percent,
    shortened,
)
from tasks.words.language import ABSENT, Words

LONGEST_LABEL = 60


class MonitorView:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor, self.settings = monitor, monitor.settings
        self.words = Words.of(monitor.settings.project)
        self.lines: dict[str, Line] = {r["series"]: r for r in monitor.table.to_dict("records")}
        self.places = {p.name: p for p in tree(self.settings) if p.name in self.lines}

    @cached_property
    def unit(self) -> str:
        """Empty if the series have several."""
        first, *others = {line["unit"] for line in self.lines.values()}
        return "" if others else self.words.unit(first)

    def first(self, most: int, among: Sequence[str] | None = None) -> list[str]:
        names = self.lines if among is None else among
        return foremost(self.settings, {name: _size(self.lines[name]) for name in names}, most)

    def label(self, name: str) -> str:
        return shortened(self.settings.label(name), LONGEST_LABEL)

    def decimals(self, name: str) -> int:
        size = _size(self.lines[name])
        return decimals_for([size]) if size < 100 else 0

    def table(self, names: Sequence[str]) -> Table:
        words, top = self.words, min(place.depth for place in self.places.values())
        rows = [
            Row(
                self._cells(name),
                "total" if self.settings.series[name].sum else "",
                self.places[name].depth - top,
            )
            for name in names
        ]
        head = words.heads("series", "monitor.through", "monitor.received", "monitor.expected")
        head += words.heads("role.budget", "monitor.outlook", "range80")
        head += words.heads("monitor.gap", "monitor.gap_percent", "monitor.p_short")
        return Table(
            head, rows, note=words("monitor.legend"), stress=head.index(words("monitor.gap"))
        )

    def _cells(self, name: str) -> list[Cell]:
        words, line, decimals = self.words, self.lines[name], self.decimals(name)
        course = self.monitor.courses[name]

        def number(key: str, lacking: str = "") -> Cell:
            if lacking and not isfinite(line[key]):
                return Lacking(words(f"monitor.{lacking}"))
            return Number(line[key], decimals)

        low, high = (Number(line[key], decimals) for key in ("lower80", "upper80"))
        why = "incomplete" if course.booked else "no_months" if course.season == 1 else "none_yet"
        return [
            Noted(self.label(name), "" if self.unit else words.unit(line["unit"])),
            Noted(
                line["through"], words("monitor.incomplete") * (0 < course.through < course.booked)
            ),
            number("received", why),
            number("expected"),
            number("budget", "no_budget"),
            number("outlook", "no_forecast"),
            Span(low, high) if low.value < high.value else ABSENT,
            Number(line["gap"], decimals, signed=True),
            percent(line["gap_percent"], signed=True),
            self._chance(line),
        ]

    def _chance(self, line: Line) -> Cell:
        """A year that has its actual has no chance left."""
        if not isfinite(p := line["p_short"]) or line["lower80"] == line["upper80"]:
            return ABSENT
        return Number(p, percent=True) if 1 <= p <= 99 else Lacking(probability(self.words, p))

    def sentences(self, name: str) -> str:
        words, line, decimals = self.words, self.lines[name], self.decimals(name)
        values = {key: words.number(line[key], decimals) for key in ("expected", "budget")} | {
            key: f"{words.number(line[key], decimals)} {words.unit(line['unit'])}"
            for key in ("received", "outlook")
        }
        values |= {
            "period": line["through"],
            "ahead": words.number(line["received"] - line["expected"], decimals, signed=True),
            "gap": words.number(line["gap"], decimals, signed=True),
        }
        said = []
        if line["through"]:
            key = "against_due" if isfinite(line["expected"]) else "so_far"
            said.append(words(f"monitor.{key}", **values))
        if isfinite(line["outlook"]):
            key = "against_budget" if isfinite(line["budget"]) else "outlook_alone"
            said.append(words(f"monitor.{key}", **values))
        if self._chance(line) != ABSENT:
            said.append(words("monitor.chance", chance=probability(words, line["p_short"])))
        return " ".join(said)


def _size(line: Line) -> float:
    amounts = (abs(line[key]) for key in ("budget", "outlook", "received"))
    return float(max(filter(isfinite, amounts), default=0))
