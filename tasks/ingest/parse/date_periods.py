"""Which periods some dates stand for."""

from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import pairwise

from tasks.ingest.parse.dates import possible_days, settled_days
from tasks.ingest.parse.grid import Cell

_SHORTEST_YEAR = 270  # days. A year is shorter or longer when its end moves.


def period_days(cells: Iterable[Cell]) -> dict[Cell, date]:
    """Like `settled_days`, but 01/02/2024 is also settled if only one order gives periods."""
    distinct = list(dict.fromkeys(cells))
    settled = settled_days(distinct)
    possible = {cell: days for cell in distinct if (days := possible_days(cell))}
    if len(settled) == len(possible):
        return settled
    orders = ({cell: days[at] for cell, days in possible.items()} | settled for at in (0, -1))
    fitting = [days for days in orders if are_bounds(days.values())]
    return fitting[0] if len(fitting) == 1 else settled


def is_last_of_month(day: date) -> bool:
    return (day + timedelta(days=1)).day == 1


def are_bounds(days: Collection[date]) -> bool:
    return all(day.day == 1 for day in days) or all(map(is_last_of_month, days))


def a_year_apart(days: Collection[date]) -> bool:
    steps = [(later - day).days for day, later in pairwise(sorted(set(days)))]
    return bool(steps) and min(steps) >= _SHORTEST_YEAR and bool({365, 366} & set(steps))


def season_of_days(days: Collection[date], headed: int | None = None) -> int | None:
    """Whether these dates stand for calendar years, quarters or months; None if they don't tell."""
    months = {day.month for day in days}
    starts = all(day.day == 1 for day in days)
    if headed in (4, 12):
        return headed
    if not are_bounds(days):
        return None
    if months == ({1} if starts else {12}):
        return 1
    if headed or len(months) == 1 or a_year_apart(days):
        return None
    if months <= {3, 6, 9, 12} and (not starts or len(set(days)) > 2):
        return 4
    return 4 if starts and months <= {1, 4, 7, 10} else 12


def fiscal_years(days: Collection[date], first_month: int, headed: bool) -> dict[date, str] | None:
    """The year that each date begins or ends, if some of them are this fiscal year's bounds."""
    if not are_bounds(days) or not (a_year_apart(days) or (headed and len(days) == 1)):
        return None
    # The first day of the year itself, or of the year that follows.
    firsts = {day: day if day.day == 1 else day + timedelta(days=1) for day in days}
    if first_month not in {first.month for first in firsts.values()}:
        return None
    return {
        day: str(first.year + (first.month > 6) - (day != first)) for day, first in firsts.items()
    }
