"""The bridge as a reader sees it: rounded so that it adds up across and down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from tasks.forecast.bridge import CAUSES, GROWTH, OUTLOOK
from tasks.present.views.rounding import Roundings
from tasks.present.views.table import Cell, Number
from tasks.project.settings import Settings
from tasks.words.language import Words


@dataclass(frozen=True)
class Crossing:
    """One series' way from the year before to a year."""

    start: float
    causes: dict[str, float]  # all of them, in their order
    value: float
    from_budget: bool  # it starts from the budget in force, and not from today's value


Crossings = dict[tuple[str, str], Crossing]  # by series and year


def crossings(table: pd.DataFrame) -> Crossings:
    """Of a bridge table, unrounded."""
    result: Crossings = {}
    rows = table[["series", "period", "cause", "amount", "start", "value"]].to_numpy().tolist()
    for name, year, cause, amount, start, value in rows:
        if (name, year) not in result:  # the outlook comes first, where there is one
            causes = dict.fromkeys(CAUSES, 0.0)
            result[name, year] = Crossing(start, causes, value, cause == OUTLOOK)
        result[name, year].causes[cause] = amount
    return result


def roundings_for(settings: Settings, table: pd.DataFrame) -> Roundings:
    units = dict(zip(table["series"], table["unit"], strict=True))
    first = table.drop_duplicates("series")
    return Roundings(settings, units, dict(zip(first["series"], first["value"], strict=True)))


def rounded(exact: Crossings, roundings: Roundings) -> Crossings:
    """Growth takes what the rounding of the other amounts leaves over."""
    result: Crossings = {}
    for year in dict.fromkeys(year for _, year in exact):
        lines = {name: line for (name, period), line in exact.items() if period == year}
        start = roundings.column({name: line.start for name, line in lines.items()})
        value = roundings.column({name: line.value for name, line in lines.items()})
        before = roundings.column({n: ln.start + ln.causes[OUTLOOK] for n, ln in lines.items()})
        columns = {
            cause: roundings.column({name: line.causes[cause] for name, line in lines.items()})
            for cause in CAUSES
            if cause not in (OUTLOOK, GROWTH)
        }
        for name, line in lines.items():
            one = roundings[name].one
            first = start[name] if line.from_budget or math.isnan(before[name]) else before[name]
            others = {cause: column[name] for cause, column in columns.items()}
            growth = one(value[name] - before[name] - sum(others.values()))
            causes = {OUTLOOK: one(before[name] - first), GROWTH: growth, **others}
            result[name, year] = Crossing(first, causes, value[name], line.from_budget)
    return result


def causes_in(lines: Sequence[Crossing]) -> list[str]:
    """Those that have a part in any of these lines."""
    return [c for c in CAUSES if c == GROWTH or any(abs(line.causes[c]) > 0 for line in lines)]


def amounts_of(line: Crossing, causes: Sequence[str], decimals: int) -> list[Cell]:
    """Its start, these causes and its value. A cause that has no part is left blank."""
    steps = (Number(line.causes[cause] or math.nan, decimals, signed=True) for cause in causes)
    return [Number(line.start, decimals), *steps, Number(line.value, decimals)]


def cause_heads(words: Words, causes: Sequence[str]) -> list[str]:
    return [words(f"bridge.{cause}") for cause in causes]
