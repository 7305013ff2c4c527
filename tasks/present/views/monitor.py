"""The running year against its budget: the table, and a series' state in a few sentences."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from math import isfinite, nan

from tasks.forecast.monitor import Line, Monitor
from tasks.present.views.ranking import foremost, tree
from tasks.present.views.risks import probability
from tasks.present.views.rounding import Roundings
from tasks.present.views.table import (
    Cell,
    Lacking,
    Noted,
    Number,
    Row,
    Span,
    Table,
    percent,
    shortened,
)
from tasks.words.language import ABSENT, Words

LONGEST_LABEL = 60
AMOUNTS = ("received", "expected", "budget", "outlook")


class MonitorView:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor, self.settings = monitor, monitor.settings
        self.words = Words.of(monitor.settings.project)
        self.lines: dict[str, Line] = {r["series"]: r for r in monitor.table.to_dict("records")}
        self.places = {p.name: p for p in tree(self.settings) if p.name in self.lines}
        units = {name: line["unit"] for name, line in self.lines.items()}
        sizes = {name: _size(line) for name, line in self.lines.items()}
        self.roundings = Roundings(self.settings, units, sizes)
        self.amounts = {
            key: self.roundings.column({name: line[key] for name, line in self.lines.items()})
            for key in AMOUNTS
        }
        self.estimates = {
            day: self.roundings.column({n: entered[n] for n in entered if n in self.lines})
            for day, entered in monitor.estimates.items()
            if not entered.keys().isdisjoint(self.lines)
        }
        self.has_months = any(monitor.years_to_date[name].season > 1 for name in self.lines)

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
        return self.roundings[name].decimals

    def table(self, names: Sequence[str], most_estimates: int | None = None) -> Table:
        """With the office's newest estimates. Receipts are left out if no series has months."""
        words, top = self.words, min(place.depth for place in self.places.values())
        days = list(self.estimates)[-(most_estimates or 0) :]
        rows = [
            Row(
                self._cells(name, days),
                "total" if self.settings.series[name].sum else "",
                self.places[name].depth - top,
            )
            for name in names
        ]
        head = words.heads("series")
        if self.has_months:
            head += words.heads("monitor.through", "monitor.received", "monitor.expected")
        head += [words("role.budget"), *estimate_heads(words, days)]
        head += words.heads("monitor.outlook", "range80")
        head += words.heads("monitor.gap", "monitor.gap_percent", "monitor.p_short")
        return Table(head, rows, note=self.legend, stress=head.index(words("monitor.gap")))

    @property
    def legend(self) -> str:
        said = self.words("monitor.legend")
        return f"{self.words('monitor.legend_due')} {said}" if self.has_months else said

    def _cells(self, name: str, days: Sequence[date]) -> list[Cell]:
        words, line, rounding = self.words, self.lines[name], self.roundings[name]
        to_date, amounts = self.monitor.years_to_date[name], self._amounts_of(name)

        def number(key: str, lacking: str = "") -> Cell:
            if lacking and not isfinite(amounts[key]):
                return Lacking(words(f"monitor.{lacking}"))
            return rounding.number(amounts[key])

        cells: list[Cell] = [Noted(self.label(name), "" if self.unit else words.unit(line["unit"]))]
        if self.has_months:
            why = "no_months" if to_date.season == 1 else "none_yet"
            has_gap = 0 < to_date.through < to_date.booked
            cells += [
                Noted(line["through"], words("monitor.incomplete") if has_gap else ""),
                number("received", "incomplete" if to_date.booked else why),
                number("expected"),
            ]
        low, high = (rounding.number(line[key]) for key in ("lower80", "upper80"))
        return [
            *cells,
            number("budget", "no_budget"),
            *(rounding.number(self.estimates[day].get(name, nan)) for day in days),
            number("outlook", "no_forecast"),
            Span(low, high) if line["lower80"] < line["upper80"] else ABSENT,
            rounding.number(amounts["outlook"] - amounts["budget"], signed=True),
            percent(line["gap_percent"], signed=True),
            self._chance(line),
        ]

    def _amounts_of(self, name: str) -> dict[str, float]:
        return {key: column[name] for key, column in self.amounts.items()}

    def _chance(self, line: Line) -> Cell:
        """A year that has its actual has no chance left."""
        if not isfinite(p := line["p_short"]) or line["lower80"] == line["upper80"]:
            return ABSENT
        return Number(p, percent=True) if 1 <= p <= 99 else Lacking(probability(self.words, p))

    def sentences(self, name: str) -> str:
        words, line, decimals = self.words, self.lines[name], self.decimals(name)
        amounts = self._amounts_of(name)
        values = {key: words.number(amounts[key], decimals) for key in AMOUNTS}
        for key in ("received", "outlook"):
            values[key] += f" {words.unit(line['unit'])}"
        values |= {
            "period": line["through"],
            "ahead": words.number(amounts["received"] - amounts["expected"], decimals, signed=True),
            "gap": words.number(amounts["outlook"] - amounts["budget"], decimals, signed=True),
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
        if days := [day for day, entered in self.estimates.items() if name in entered]:
            amount = words.number(self.estimates[days[-1]][name], decimals)
            said.append(words("monitor.estimated", day=words.day(days[-1]), amount=amount))
        return " ".join(said)


def estimate_heads(words: Words, days: Sequence[date]) -> list[str]:
    return [words("monitor.estimate", day=words.day(day)) for day in days]


def _size(line: Line) -> float:
    amounts = (abs(line[key]) for key in ("budget", "outlook", "received"))
    return float(max(filter(isfinite, amounts), default=0))
