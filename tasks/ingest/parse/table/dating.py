"""Turns the dates of a table into periods and publication days, each in the light of the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date

from tasks.ingest.parse.dates import possible_days, settled_days
from tasks.ingest.parse.grid import Cell
from tasks.ingest.parse.period_cells import period_of_day, season_of_days
from tasks.ingest.parse.refusal import Refusal, quoted

SEASON_NAMES = {1: "years", 4: "quarters", 12: "months"}


def days_of(cells: Iterable[Cell], place_of: Callable[[Cell], str]) -> dict[Cell, date]:
    distinct = dict.fromkeys(cells)
    days = settled_days(distinct)
    for cell in distinct:
        if cell not in days:
            both = " or ".join(map(str, possible_days(cell)))
            cause = f"can be {both}" if both else "is not a date, or not formatted as one"
            raise Refusal(
                f"{quoted(cell)} {cause}. Write it like 2023-08-31 or 31.08.2023.", place_of(cell)
            )
    return days


def periods_of_dates(
    places: dict[tuple[str, Cell], str], headed: int | None, notes: list[str]
) -> dict[tuple[str, Cell], str]:
    """The period for each pair of a series and a date. Series may differ in their frequency."""
    where = {cell: place for (_, cell), place in reversed(places.items())}
    days = days_of((cell for _, cell in places), where.__getitem__)
    by_series = defaultdict(list)
    for series, cell in places:
        by_series[series].append(cell)
    periods: dict[tuple[str, Cell], str] = {}
    for series, cells in by_series.items():
        own = {days[cell] for cell in cells}
        season = season_of_days(own if len(own) > 1 else set(days.values()), headed)
        if season is None or len({period_of_day(day, season) for day in own}) < len(own):
            raise Refusal(
                f"the dates from {quoted(cells[0])} on do not tell whether they stand for years, "
                "quarters or months. Write the periods like 2025, 2025Q3 or 2025-09.",
                places[series, cells[0]],
            )
        periods |= {(series, cell): period_of_day(days[cell], season) for cell in cells}
        notes.append(f"Dates were read as {SEASON_NAMES[season]}.")
    return periods
