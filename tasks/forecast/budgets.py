"""The office's budgets, plans and estimates as they are stored, to set beside a forecast."""

import math
from collections.abc import Mapping
from datetime import date

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.figures import counting
from tasks.periods import fiscal_year
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings

Amounts = dict[str, dict[str, float]]  # by series and year
Estimates = dict[date, dict[str, float]]  # by day of publication, oldest first, and series


def printed(settings: Settings, figures: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Of ranked versions, those of this kind that count, by fiscal year: series, period, value."""
    return _whole_years(settings, counting(figures[figures["kind"] == kind]))


def with_sums(settings: Settings, *tables: pd.DataFrame) -> Amounts:
    """A later table overrides an earlier one. A sum without a figure adds those of its parts."""
    amounts: Amounts = {name: {} for name in settings.series}
    for table in tables:
        rows = zip(table["series"], table["period"], table["value"], strict=True)
        for name, period, value in rows:
            if name in amounts and math.isfinite(value):
                amounts[name][period] = value
    for name in sums_in_order(settings):
        amounts[name] = _added(settings.series[name].parts, amounts) | amounts[name]
    return amounts


def estimates(inputs: Inputs, year: int) -> Estimates:
    """Each of the office's estimates for this year, as it was entered.

    A sum without one of its own has, on each day that brings one for a part, the newest of all its
    parts added up. A day on which every figure was only sent again is left out.
    """
    settings, figures = inputs.settings, inputs.figures
    figures = figures[(figures["kind"] == "estimate") & figures["series"].isin([*settings.series])]
    sums, newest = sums_in_order(settings), dict[str, float]()
    by_day: Estimates = {}
    for day in sorted(set(figures["published"])):
        table = _whole_years(settings, counting(figures[figures["published"] == day]))
        table = table[table["period"] == str(year)]
        entered = dict(zip(table["series"], table["value"], strict=True))
        if entered.items() <= newest.items():
            continue
        newest |= entered
        for name in sums:
            parts = settings.series[name].parts
            is_due = name not in entered and not entered.keys().isdisjoint(parts)
            if is_due and parts.keys() <= newest.keys():
                entered[name] = newest[name] = sum(w * newest[p] for p, w in parts.items())
        by_day[day.date()] = entered
    return by_day


def _whole_years(settings: Settings, figures: pd.DataFrame) -> pd.DataFrame:
    """A year's own figure, or else the sum of its quarters or months if none is missing."""
    season, ordinal = figures["season"].to_numpy(), figures["ordinal"].to_numpy()
    years = fiscal_year(season, ordinal, settings.project.fiscal_year_start).astype(str)
    groups = figures.assign(period=years).groupby(["series", "period", "season"], as_index=False)
    table = groups.agg(value=("value", "sum"), periods=("value", "size"))
    table = table[table["periods"] == table["season"]].drop_duplicates(["series", "period"])
    return table[["series", "period", "value"]]


def _added(parts: Mapping[str, float], amounts: Amounts) -> dict[str, float]:
    years = set.intersection(*(set(amounts[part]) for part in parts)) if parts else set()
    return {y: sum(weight * amounts[part][y] for part, weight in parts.items()) for y in years}
