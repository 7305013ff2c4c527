"""KOF's forecast, as workbook, CSV or JSON: levels by quarter become growth by year."""

import math
from collections import defaultdict
from datetime import date
from typing import NamedTuple

from tasks.errors import listed
from tasks.ingest.parse.dates import settled_days
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import Cell, Grid, written
from tasks.ingest.parse.kof_answer import is_kof_answer, vintages_in
from tasks.ingest.parse.numbers import Number
from tasks.ingest.parse.period_cells import parse_period, period_of_day
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.readers.edition import ABSENT, Edition, YearCell, numbers_in, remapped
from tasks.ingest.reading import Context, Reading
from tasks.kinds import FORECAST
from tasks.periods import split_period
from tasks.units import PERCENT

SOURCE = "KOF Konjunkturprognose"
WAGE_KEY = "ch.kof.vja.koma.wage"
_RESOLUTION = 1e-6  # computed, so it has no last digit


class _Level(NamedTuple):
    time: Cell
    cell: Cell
    place: str


_Levels = dict[tuple[str, date | None], list[_Level]]  # by key and vintage


def recognises(document: Document) -> bool:
    if document.text:
        return any(map(_is_header, document.first_rows))
    return is_kof_answer(document.json) or _table(document) is not None


def read(document: Document, context: Context) -> Reading:
    mapped = {key.lower(): series for key, series in context.maps.kof.items()}
    series = remapped({WAGE_KEY: "wages"}, mapped)
    levels = _from_table(document, series) if document.json is None else _from_json(document)
    reading = Reading("kof")
    for (key, day), points in levels.items():
        if key in series:
            edition = Edition("kof", SOURCE, context, day)
            _add_growth(edition, key, series[key], points)
            reading.figures += edition.reading.figures
            reading.notes += [note for note in edition.reading.notes if note not in reading.notes]
    if absent := sorted(series.keys() - {key for key, _ in levels}):
        reading.notes.append(f"The file lacks {listed(absent)}. [map.kof] can name other keys.")
    reading.nothing_to_store = not reading.figures
    return reading


def _is_header(cells: list[str]) -> bool:
    return "date" in cells and any(cell.startswith("ch.") and cell.count(".") > 1 for cell in cells)


def _table(document: Document) -> tuple[Grid, int, list[str]] | None:
    for grid in document.grids():
        for index, row in enumerate(grid.rows[:20]):
            if _is_header(cells := [written(cell).lower() for cell in row]):
                return grid, index, cells
    return None


def _from_table(document: Document, series: dict[str, str]) -> _Levels:
    table = _table(document)
    assert table
    grid, top, header = table
    headed = max(index for index, key in enumerate(header) if key) + 1
    levels: _Levels = {(key, None): [] for key in header if key in series}
    for index in range(top + 1, len(grid.rows)):
        row = grid.rows[index]
        time = row[header.index("date")]
        cut = grid.lengths and grid.lengths[index] < headed and parse_period(time)
        if cut or any(cell != "" for cell in row[headed:]):
            raise Refusal(
                "the row does not fit the header: the file is cut off or was edited. "
                "Download it again.",
                grid.place(index),
            )
        for column, key in enumerate(header):
            if key in series:
                levels[key, None].append(_Level(time, row[column], grid.place(index, column)))
    return levels


def _from_json(document: Document) -> _Levels:
    levels: _Levels = defaultdict(list)
    for vintage in vintages_in(document.json):
        key, day = vintage.key, vintage.day
        for time, value in zip(vintage.time, vintage.value, strict=True):
            cell = value if isinstance(value, float) else "" if value is None else str(value)
            levels[key.lower(), day].append(_Level(str(time), cell, f"{key} at {time}"))
    return levels


def _add_growth(edition: Edition, key: str, series: str, points: list[_Level]) -> None:
    """KOF's past is its own estimate, so it never supplies actuals."""
    first = edition.published.year - 1
    years = _whole_years([p for p in points if p.cell not in ABSENT], edition)
    grown = [year for year in sorted(years) if year >= first and year - 1 in years]
    if not grown or grown[-1] == first:
        end = f"its last whole year is {max(years)}" if years else "it has no whole year"
        edition.note(f"The file of {edition.published} holds no forecast of {key}: {end}.")
        return
    for year in grown:
        (before, start, _), (mean, _, end) = years[year - 1], years[year]
        growth = 100 * (mean / before - 1)
        cell = YearCell(series, year, growth, PERCENT, f"{start} to {end}")
        edition.add(cell, Number(growth, _RESOLUTION), FORECAST)
    edition.note(f"{series} is the growth of the yearly mean of {key}, from {first} on.")


def _whole_years(points: list[_Level], edition: Edition) -> dict[int, tuple[float, str, str]]:
    """The mean level of each year that has all its quarters or months, and where they are."""
    numbers = numbers_in({point.cell: point.place for point in points}, edition.context)
    days = settled_days(point.time for point in points)
    months: dict[int, tuple[float, str]] = {}
    for time, cell, place in points:
        parsed, level = parse_period(time), numbers.of(cell).value
        period = period_of_day(days[time], 12) if time in days else parsed and parsed.period
        if not period:
            raise Refusal(f"{quoted(time)} is no clear month. Use KOF's file as it came.", place)
        if not 1e-100 < level < 1e100:
            raise Refusal(
                f"{quoted(cell)} is no positive number, so it has no growth. Use KOF's file as it "
                "came, and name only levels under [map.kof].",
                place,
            )
        season, ordinal = split_period(period)
        if months.setdefault(ordinal * 12 // season, (level, place))[0] != level:
            raise Refusal(f"{period} has two values. Use KOF's file as it came.", place)
    # Series of all frequencies share the rows, and a quarter stands in one of its months.
    season = 4 if len({month % 3 for month in months}) == 1 else 12
    by_year = defaultdict(list)
    for month in sorted(months):
        by_year[month // 12].append(months[month])
    return {
        year: (math.fsum(level for level, _ in of_year) / season, of_year[0][1], of_year[-1][1])
        for year, of_year in by_year.items()
        if len(of_year) == season
    }
