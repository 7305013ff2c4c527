"""Days: in cells, in file names and in publishers' timestamps."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from tasks.ingest.parse.grid import Cell
from tasks.ingest.parse.words import folded

FIRST_YEAR, LAST_YEAR = 1800, 2199
MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january januar janvier gennaio jan janv gen janner jaenner enero ene januari janeiro",
            "february februar fevrier febbraio feb febr fev fevr febrero februari fevereiro",
            "march marz maerz mars marzo mar mrz maart mrt marco marts",
            "april avril aprile apr avr abril abr",
            "may mai maggio mag mayo mei maio maj",
            "june juni juin giugno jun giu junio junho",
            "july juli juillet luglio jul juil juill lug julio julho",
            "august aout agosto aug ago augustus augusti",
            "september septembre settembre sep sept set septiembre setembro",
            "october oktober octobre ottobre oct okt ott octubre outubro",
            "november novembre nov noviembre novembro",
            "december dezember decembre dicembre dec dez dic diciembre dezembro desember",
        ),
        start=1,
    )
    for name in names.split()
}
_TIME = r"(?:[T ,]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M|Z|UTC|[+-]\d\d:?\d\d)?)?"
_UTC = re.compile(r"[T ](\d\d):[03]0(?::00(?:\.0+)?)? ?(?:Z|UTC|\+00:?00)$", re.A)
_YEAR_FIRST = re.compile(rf"(\d{{4}})([-/.])(\d\d?)\2(\d\d?){_TIME}", re.A)
_DOTTED = re.compile(rf"(\d\d?)\. ?(\d\d?)\. ?(\d{{4}}|\d\d){_TIME}", re.A)
_EITHER = re.compile(rf"(\d\d?)([-/])(\d\d?)\2(\d{{4}}|(?<=/)\d\d){_TIME}", re.A)
_SPELT = re.compile(r"(?:(\d\d?)(?:er)? ([a-z]+)|([a-z]+) (\d\d?)) (\d{4})", re.A)
_DAY = r"(?:on |in |am )?(?:\d\d?(?:st|th|er)? )?"
_YEAR_END = re.compile(
    r"\b(?:(?:years?|fy|12 months|twelve months|exercices?) (?:ended|ending|ends?|to|clos le"
    rf"|termine le|se terminant le)|(?:geschafts|rechnungs|fiskal)jahre? (?:per|bis|endend)) {_DAY}"
    r"([a-z]+)|\b(march|june|september) years?\b(?! to date)"
)
_YEAR_START = re.compile(rf"\b(?:years?|fy) (?:beginning|starting|commencing) {_DAY}([a-z]+)")
_BY_END = re.compile(r"\bfye\b|^(?:fiscal |financial )?year end(?:ed|ing)$")
_PART = re.compile(
    r"\b(?:(?:three|six|nine|[2-9]|1[01]) months|halbjahr|half year|semestre|f?ytd|year to date)\b"
)
_IN_NAME = re.compile(
    r"(?<!\d)(?:(\d{4})([-_.]?)(\d\d)\2(\d\d)|(\d\d?)\.(\d\d?)\.(\d{4}))(?!\d)", re.A
)


def _days(*readings: tuple[str | int, str | int, str | int]) -> list[date]:
    days = []
    for year, month, day in readings:
        try:
            days.append(date(int(year), int(month), int(day)))
        except ValueError:
            continue
    return [day for day in dict.fromkeys(days) if FIRST_YEAR <= day.year <= LAST_YEAR]


def _year(digits: str) -> str:
    return ("" if len(digits) == 4 else "20" if digits < "70" else "19") + digits


def possible_days(cell: Cell) -> list[date]:
    """None, one, or for 01/02/2024 two: the day first, then the month first."""
    if isinstance(cell, date):
        return _days((cell.year, cell.month, cell.day))
    if not isinstance(cell, str) or len(cell) > 40:
        return []
    if match := _YEAR_FIRST.fullmatch(cell):
        return _days((match[1], match[3], match[4]))
    if match := _DOTTED.fullmatch(cell):
        return _days((_year(match[3]), match[2], match[1]))
    if match := _EITHER.fullmatch(cell):
        year = _year(match[4])
        return _days((year, match[3], match[1]), (year, match[1], match[3]))
    if match := _SPELT.fullmatch(folded(cell)):
        return _days((match[5], MONTHS.get(match[2] or match[3], 0), match[1] or match[4]))
    return []


def settled_days(cells: Iterable[Cell]) -> dict[Cell, date]:
    """The day of each cell that has just one, once 31/12/2024 has shown the order of the rest."""
    possible = {cell: days for cell in set(cells) if (days := possible_days(cell))}
    orders = {
        int(int(match[3]) > 12)
        for cell in possible
        if isinstance(cell, str)
        and (match := _EITHER.fullmatch(cell))
        and max(int(match[1]), int(match[3])) > 12
    }
    order = orders.pop() if len(orders) == 1 else None
    return {
        cell: days[0] if len(days) == 1 else days[order or 0]
        for cell, days in possible.items()
        if len(days) == 1 or order is not None
    }


def named_by(text: str) -> tuple[str, int | None] | None:
    """Whether "Years ended 30 June" names them by "end" or "start", and their first month."""
    plain = folded(text)
    if (match := _YEAR_END.search(plain)) and (last := MONTHS.get(match[1] or match[2])):
        return "end", last % 12 + 1
    if (match := _YEAR_START.search(plain)) and match[1] in MONTHS:
        return "start", MONTHS[match[1]]
    return ("end", None) if _BY_END.search(plain) else None


def is_part_of_year(text: str, first_month: int) -> bool:
    """Such as "Januar bis September" or "nine months ended"."""
    plain = folded(text)
    words = [word for word in plain.split() if word not in ("bis", "to", "through", "a", "au")]
    spans = ((MONTHS[a], MONTHS[b]) for a, b in pairwise(words) if a in MONTHS and b in MONTHS)
    parts = ((last + 1 - first) % 12 for first, last in spans if first in (1, first_month))
    return any(parts) or bool(_PART.search(plain))


def ends_early(remark: str, first_month: int) -> bool:
    """Of a remark beside one year's figure, where "through March" is enough."""
    match = re.fullmatch(
        r"(?:through|thru|up to|bis(?: ende)?|jusqu en|fino a) (\w+)", folded(remark)
    )
    last = MONTHS.get(match[1], 0) if match else 0
    return bool(last and last % 12 + 1 != first_month) or is_part_of_year(remark, first_month)


def hour_in_utc(cell: Cell) -> int:
    """Of a timestamp in UTC on a whole or half hour, as a local midnight gives. Otherwise 0."""
    match = _UTC.search(cell) if isinstance(cell, str) else None
    return int(match[1]) if match else 0


def days_in_name(name: str) -> list[date]:
    return _days(
        *(
            (match[1], match[3], match[4]) if match[1] else (match[7], match[6], match[5])
            for match in _IN_NAME.finditer(name)
        )
    )


def swiss_day(timestamp: str) -> date:
    """Raises ValueError unless it is in ISO format. One without a zone is taken as Swiss."""
    moment = datetime.fromisoformat(timestamp)
    return (moment.astimezone(ZoneInfo("Europe/Zurich")) if moment.tzinfo else moment).date()
