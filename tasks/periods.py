"""Periods: `2025`, `2025Q3` and `2025-09` as text, and as numbers to compute with.

A period's season is the number of periods in its year. Its ordinal is year * season + position.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, TypeVar

SEASONS = {"annual": 1, "quarterly": 4, "monthly": 12}
Whole = TypeVar("Whole")  # a number, or an array of them


def split_period(period: str) -> tuple[int, int]:
    """The season and the ordinal."""
    year = int(period[:4])
    if len(period) == 4:
        return 1, year
    season = 4 if period[4] == "Q" else 12
    return season, year * season + int(period[5:]) - 1


def period_text(season: int, ordinal: int) -> str:
    year, position = divmod(int(ordinal), season)
    return {1: f"{year}", 4: f"{year}Q{position + 1}", 12: f"{year}-{position + 1:02}"}[season]


def spans(periods: Iterable[str]) -> str:
    """Like "2020, 2027–2030". Of many quarters or months, the first and the last."""
    ordered = sorted(set(periods))
    if not all(map(str.isdigit, ordered)):
        return ", ".join(ordered) if len(ordered) <= 4 else f"{ordered[0]}, …, {ordered[-1]}"
    runs: list[list[str]] = []
    for year in ordered:
        if runs and int(year) == int(runs[-1][-1]) + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def months_ahead(first_month: int) -> int:
    """How far the fiscal year is ahead of the calendar. It is named after its 30 June."""
    return 1 - first_month if first_month <= 6 else 13 - first_month


def fiscal_year(season: Any, ordinal: Whole, first_month: int) -> Whole:
    """Of a period. A year is its own."""
    year: Whole = (ordinal + (season > 1) * months_ahead(first_month) * season // 12) // season
    return year


def period_end(season: int, ordinal: int, first_month: int = 1) -> date:
    """The last day. Years are fiscal years; quarters and months are the calendar's."""
    months = (int(ordinal) + 1) * 12 // season - (months_ahead(first_month) if season == 1 else 0)
    return date(months // 12, months % 12 + 1, 1) - timedelta(days=1)
