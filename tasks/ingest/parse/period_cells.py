"""Periods as people write them: 2024.0, Q3 2025, Sept. 2025, VA 2027, 2024/25, or a date."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from tasks.ingest.parse.dates import FIRST_YEAR, LAST_YEAR, MONTHS, possible_days
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.words import HEADERS, KINDS, SHORT_KINDS, without_status, year_sort
from tasks.periods import period_text

_YEAR = r"(?P<year>[0-9]{4})"
_QUARTER = "(?:q|t|qtr|quartal|quarter|trimestre|trim|vierteljahr|kvartal|kwartaal)"
_FORMS = [
    (season, re.compile(form))
    for season, form in (
        (1, r"(?P<year>[12]['’ ,]?[0-9]{3})(?:[.,]0{1,2})?"),
        (4, rf"{_YEAR}k(?P<part>[1-4])"),  # in the Nordic countries
        (12, rf"{_YEAR}(?:-| ?m|-m)(?P<part>[0-9]{{1,2}})"),
        (12, rf"(?P<part>[0-9]{{2}}(?=\.)|[0-9]{{1,2}}(?=[/-]))[./-]{_YEAR}"),
    )
]
_MARK = re.compile(
    r" ?(?:\*+|[¹²³⁴⁵⁶⁷⁸⁹⁰]+[)⁾]?| \(?[1-9]\)|(?<=[0-9 ])[a-d]\)"
    r"|\([1-9]\)|\[(?:note )?[1-9][0-9]?\]|\[yr[0-9]{4}\])$"
)
_ACTUAL = re.compile(r"(?<=[0-9]{2})A$")  # 2024A, while 2024a points to a note
# A year of four digits, or of two after FY or a month's name; then perhaps the year that follows.
_YEARS = re.compile(
    r"(?:(?<![0-9.,])(?P<long>[0-9]{4})|(?<=[a-z]\.)(?P<dotted>[0-9]{4})"
    r"|(?:(?<=fy)[ '’]?|(?<=[a-z]{3})[-'’])(?P<short>[0-9]{2}))"
    r"(?: ?(?:[-–—/_]|to|bis|à) ?(?:fy ?)?(?P<next>[0-9]{4}|[0-9]{2}))?(?![0-9])"
)
_YEAR_WORDS = re.compile(r"\b(?:s?fy|cy|gj|(?:fiscal|financial|calendar)(?: year)?)\b")
_QUARTERS = re.compile(
    rf"f?{_QUARTER} ?([1-4]|i{{1,3}}|iv)|([1-4]|i{{1,3}}|iv)(?:er|e|eme|st|nd|rd|th|o)? ?{_QUARTER}"
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}


class Part(NamedTuple):
    """A quarter or a month, without its year."""

    season: int
    number: int
    named: bool = False  # "July" is the calendar's, while "1" may count from the fiscal year


class PeriodCell(NamedTuple):
    period: str  # empty for a date: the other dates tell what it stands for
    kind: str = ""
    marked: bool = False  # it points to a footnote
    split: bool = False  # like 2024/25, and then `period` is the first of the two years
    fiscal: bool = False  # it says so, and then its quarter or month is in `part`
    part: Part | None = None


def period_of(season: int, year: int, part: int) -> str:
    valid = FIRST_YEAR <= year <= LAST_YEAR and 1 <= part <= season
    return period_text(season, year * season + part - 1) if valid else ""


def period_of_day(day: date, season: int) -> str:
    return period_of(season, day.year, (day.month - 1) * season // 12 + 1)


@lru_cache(maxsize=16384)
def parse_period(cell: Cell) -> PeriodCell | None:
    if isinstance(cell, float) and not (cell.is_integer() and FIRST_YEAR <= cell <= LAST_YEAR):
        return None
    if possible_days(cell):
        return PeriodCell("")
    text = " ".join(_ACTUAL.sub(" actual", written(cell)).casefold().split())
    if len(text) > 60:
        return None
    text, marks = _MARK.subn("", text)
    parsed = _in_digits(text) or _with_words(text)
    return parsed._replace(marked=True) if parsed and marks else parsed


def _in_digits(text: str) -> PeriodCell | None:
    for season, form in _FORMS:
        if match := form.fullmatch(text):
            year = int(re.sub("['’ ,]", "", match["year"]))
            period = period_of(season, year, int(match["part"]) if season > 1 else 1)
            return PeriodCell(period) if period else None
    return None


def _with_words(text: str) -> PeriodCell | None:
    if not (match := _YEARS.search(text)):
        return None
    short = match["short"]
    year = int(match["long"] or match["dotted"] or ("20" if short < "70" else "19") + short)
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    split = bool(match["next"]) and str(year + 1).endswith(match["next"])
    fiscal = split or year_sort(f"{rest} year") == "fiscal"
    words = " ".join(_YEAR_WORDS.sub("", without_status(rest)).split())
    slashed = re.fullmatch("[0-9]{4}/[0-9]{2}", text)
    if not period_of(1, year, 1) or not (split or slashed or re.search(r"[^\W\d_]", rest)):
        return None
    if match["next"] and not split:  # a month with a word: 2025-09 (prov.)
        words = f"m{match['next']} {words}".strip()
    part, words = _split_part(re.sub(r"(?<=[a-z]{3}) (?:to|bis) ", " ", words))  # Apr to Jun
    kind = KINDS.get(words) or SHORT_KINDS.get(words, "")
    if split:  # India's revised and budget estimates
        kind = {"re": "estimate", "be": "budget"}.get(words, kind)
    if (words and not kind and HEADERS.get(words) != "year") or (short and not (fiscal or part)):
        return None
    if part and not fiscal:
        return PeriodCell(period_of(part.season, year, part.number), kind)
    return PeriodCell(str(year), kind, False, split, fiscal, part)


def _split_part(text: str) -> tuple[Part | None, str]:
    """The quarter or month at either end of some words, and the others."""
    words = text.split()
    for count in (2, 1):
        for end, others in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            if part := parse_part(" ".join(end)):
                return part, " ".join(others)
    return None, text


@lru_cache(maxsize=4096)
def parse_part(cell: Cell, season: int | None = None) -> Part | None:
    """A bare number is one only if the season is known."""
    text = without_status(written(cell))
    if text in MONTHS:
        return Part(12, MONTHS[text], True)
    if match := _QUARTERS.fullmatch(text):
        number = match[1] or match[2]
        return Part(4, int(_ROMAN.get(number, number)))
    first, last = (MONTHS.get(word, 0) for word in text.partition(" ")[::2])
    if first % 3 == 1 and last == first + 2:  # Jan–Mar
        return Part(4, last // 3, True)
    if match := re.fullmatch("m([0-9]{2})", text):
        text, season = match[1], 12
    text = _ROMAN.get(text, re.sub("(?:st|nd|rd|th)$", "", text)) if season == 4 else text
    if season and re.fullmatch("[0-9]{1,2}", text) and 1 <= int(text) <= season:
        return Part(season, int(text))
    return None


def month_or_split(cell: Cell) -> str:
    """The month, if the cell may also be a fiscal year: 2007-08, which Excel makes a date of."""
    match = re.match(r"(20([0-9]{2}))[-/](0[1-9]|1[0-2])(?:-01)?(?![-/0-9])", written(cell))
    return f"{match[1]}-{match[3]}" if match and int(match[2]) + 1 == int(match[3]) else ""


def labelled_year(cell: Cell) -> tuple[str, str] | None:
    """The words and the year of a head such as "Ertrag 2013"."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    years = [match for match in _YEARS.finditer(cell) if parse_period(match[0])]
    years = years or list(re.finditer(r"\bFY ?['’]?[0-9]{2}\b", cell))
    if len(years) != 1:
        return None
    words = f"{cell[: years[0].start()]} {cell[years[0].end() :]}".replace("( )", "")
    label = " ".join(words.split()).strip(" _-,:")
    return (label, years[0][0]) if re.search(r"[^\W\d_]", label) else None


def is_closing_period(cell: Cell) -> bool:
    """Ledgers book the closing entries of a year in the periods 13 to 16."""
    return written(cell).lstrip("0") in ("13", "14", "15", "16")
