"""Turns the dates of a table into periods and publication days, each in the light of the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from tasks.ingest.parse.date_periods import (
    a_year_apart,
    are_bounds,
    fiscal_years,
    is_last_of_month,
    period_days,
    season_of_days,
)
from tasks.ingest.parse.dates import hour_in_utc, possible_days, settled_days
from tasks.ingest.parse.grid import Cell
from tasks.ingest.parse.period_cells import period_of_day
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.reading import Caution, Reading
from tasks.words.messages import Message

SEASON_NAMES = {1: "years", 4: "quarters", 12: "months"}
_EAST = 13  # from this hour on, a whole hour in UTC is midnight somewhere east of it


def days_of(
    cells: Iterable[Cell],
    place_of: Callable[[Cell], str],
    settle: Callable[[Iterable[Cell]], dict[Cell, date]] = settled_days,
) -> dict[Cell, date]:
    distinct = dict.fromkeys(cells)
    days = settle(distinct)
    for cell in distinct:
        if cell not in days:
            both = " or ".join(map(str, possible_days(cell)))
            cause = f"can be {both}" if both else "is not a date, or not formatted as one"
            raise Refusal(
                f"{quoted(cell)} {cause}. Write it like 2023-08-31 or 31.08.2023.", place_of(cell)
            )
    return days


def periods_of_dates(
    places: dict[tuple[str, Cell], str], headed: int | None, labels: Labels, reading: Reading
) -> dict[tuple[str, Cell], str]:
    """The period for each pair of a series and a date. Series may differ in their frequency."""
    where = {cell: place for (_, cell), place in reversed(places.items())}
    days = days_of((cell for _, cell in places), where.__getitem__, period_days)
    days = {cell: _local(cell, day, where[cell], reading) for cell, day in days.items()}
    if labels.given.add and not headed and not are_bounds(days.values()):
        reading.notes.append("Bookings were added up by month. --period gives them one period.")
        return {(series, cell): period_of_day(days[cell], 12) for series, cell in places}
    first_month, by_series = labels.first_month, defaultdict(list)
    for series, cell in places:
        by_series[series].append(cell)
    periods: dict[tuple[str, Cell], str] = {}
    for series, cells in by_series.items():
        series_days, place = {days[cell] for cell in cells}, places[series, cells[0]]
        known = series_days if len(series_days) > 1 else set(days.values())
        period_by_day = None if headed in (4, 12) else fiscal_years(known, first_month, headed == 1)
        if period_by_day and len({day.month for day in known}) > 1:
            text = Message("year_moves")
            reading.cautions.append(Caution("year_end", series, "", place, text))
        season = 1 if period_by_day else season_of_days(known, headed)
        period_by_day = period_by_day or {
            day: period_of_day(day, season or 1) for day in series_days
        }
        if season is None or len({period_by_day[day] for day in series_days}) < len(series_days):
            raise Refusal(_unclear(cells[0], series_days), place)
        periods |= {(series, cell): period_by_day[days[cell]] for cell in cells}
        reading.notes.append(f"Dates were read as {SEASON_NAMES[season]}.")
    return periods


def _local(cell: Cell, day: date, place: str, reading: Reading) -> date:
    """Local midnight, written in UTC, falls on the day before."""
    hour, after = hour_in_utc(cell), day + timedelta(days=1)
    if hour >= _EAST and (after.day == 1 or is_last_of_month(after)):
        reading.notes.append(
            "Evening hours in UTC were read as midnight in a time zone east of it."
        )
        return after
    if hour == _EAST - 2 and after.day == 1:
        raise Refusal(
            f"{quoted(cell)} may end one period or, in its own time zone, begin the next. Write "
            "the periods like 2025, 2025Q3 or 2025-09.",
            place,
        )
    return day


def _unclear(first: Cell, days: set[date]) -> str:
    text = (
        f"the dates from {quoted(first)} on do not tell whether they stand for years, quarters or "
        "months. Write the periods like 2025, 2025Q3 or 2025-09."
    )
    if not are_bounds(days):
        text += " If they are the days of bookings, give `--add`."
    if a_year_apart(days):
        month = (min(days) + timedelta(days=1)).month
        text += f" If they bound fiscal years, set fiscal_year_start = {month} under [project]."
    return text
