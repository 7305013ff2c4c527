"""Periods as people write them: 2024.0, Q3 2025, Sept. 2025, VA 2027, or a date."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from tasks.ingest.parse.dates import FIRST_YEAR, LAST_YEAR, MONTHS, possible_days
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.words import HEADERS, KINDS, SHORT_KINDS, folded
from tasks.periods import period_text

SEASON_OF_HEADER = {"year": 1, "quarter": 4, "month": 12}
_YEAR = r"(?P<year>[0-9]{4})"
_QUARTER = "(?:q|t|quartal|quarter|trimestre)"
_FORMS = [
    (season, re.compile(form))
    for season, form in (
        (1, r"(?P<year>[12]['’ ]?[0-9]{3})(?:[.,]0{1,2})?"),
        (4, rf"{_YEAR}[ ./_-]*{_QUARTER} ?(?P<part>[1-4])"),
        (4, rf"{_QUARTER} ?(?P<part>[1-4])[ ./_-]+{_YEAR}"),
        (4, rf"(?P<part>[1-4])(?:\.|er|e)? ?{_QUARTER}[ ./_-]*{_YEAR}"),
        (12, rf"{_YEAR}(?:-| ?m)(?P<part>[0-9]{{1,2}})"),
        (12, rf"(?P<part>[0-9]{{2}}(?=\.)|[0-9]{{1,2}}(?=[/-]))[./-]{_YEAR}"),
    )
]
_MARK = re.compile(r" ?(?:\*+|[¹²³⁴⁵⁶⁷⁸⁹]+[)⁾]?| \(?[1-9]\)|\([1-9]\)|\[[1-9]\])$")
_WITH_WORD = re.compile(r"([^0-9]*)([0-9]{4})([^0-9]*)")


class PeriodCell(NamedTuple):
    period: str  # empty for a date: the other dates tell what it stands for
    kind: str = ""
    marked: bool = False  # it points to a footnote


def _period(season: int, year: int, part: int) -> str:
    valid = FIRST_YEAR <= year <= LAST_YEAR and 1 <= part <= season
    return period_text(season, year * season + part - 1) if valid else ""


@lru_cache(maxsize=16384)
def parse_period(cell: Cell) -> PeriodCell | None:
    if possible_days(cell):
        return PeriodCell("")
    text = " ".join(written(cell).casefold().split())
    if len(text) > 40:
        return None
    text, marks = _MARK.subn("", text)
    period, kind = "", ""
    for season, form in _FORMS:
        if found := form.fullmatch(text):
            year = int(re.sub("['’ ]", "", found["year"]))
            period = _period(season, year, int(found["part"]) if season > 1 else 1)
            break
    else:
        if found := _WITH_WORD.fullmatch(text):
            word = folded(f"{found[1]} {found[3]}")
            kind = KINDS.get(word) or SHORT_KINDS.get(word, "")
            if word in MONTHS:
                period = _period(12, int(found[2]), MONTHS[word])
            elif kind or word == "fy" or HEADERS.get(word) == "year":
                period = _period(1, int(found[2]), 1)
    return PeriodCell(period, kind, bool(marks)) if period else None


def part_of_year(year: str, cell: Cell, season: int) -> str:
    """The period for a year in one column and its quarter or month in another."""
    word = folded(written(cell))
    found = re.fullmatch(rf"(?:{_QUARTER} ?|m)?([0-9]{{1,2}})(?: {_QUARTER})?", word)
    part = int(found[1]) if found else MONTHS.get(word, 0) * (season == 12)
    return _period(season, int(year), part) if len(year) == 4 else ""


def season_of_days(days: Collection[date], headed: int | None = None) -> int | None:
    """Whether these dates stand for years, quarters or months. None if they do not tell."""
    months = {day.month for day in days}
    starts = all(day.day == 1 for day in days)
    ends = all((day + timedelta(days=1)).day == 1 for day in days)
    if headed in (4, 12):
        return headed
    if (starts and months == {1}) or (ends and months == {12}):
        return 1
    if headed or len(months) == 1 or not (starts or ends):
        return None
    return 4 if months <= ({1, 4, 7, 10} if starts else {3, 6, 9, 12}) else 12


def period_of_day(day: date, season: int) -> str:
    return _period(season, day.year, (day.month - 1) * season // 12 + 1)
