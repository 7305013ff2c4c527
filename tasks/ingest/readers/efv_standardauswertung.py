"""The EFV's standardauswertung.csv: all accounts of all public bodies, in 160 MB."""

import math
from collections import defaultdict
from typing import NamedTuple

from tasks.errors import listed
from tasks.ingest.parse import limits
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.numbers import Number
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.readers.edition import ABSENT, Edition, YearCell, numbers_in, records, year_in
from tasks.ingest.readers.efv_accounts import (
    CANTONS,
    CONFEDERATION,
    SOURCE,
    accounts_of,
    add_accounts,
)
from tasks.ingest.reading import Context, Reading

_COLUMNS = ("hh", "dim", "model", "funk", "arten", "jahr", "value", "unit")
_NEEDED = ("dim", "arten", "jahr", "value")
_BODIES = {"bund": CONFEDERATION} | {f"ktn_{canton}": canton for canton in CANTONS}
_RECEIPTS, _REVENUE = "einnahmen", "ertrag"
_WITHHOLDING = "4020"  # only the Confederation levies it


class _Line(NamedTuple):
    code: str
    year: int
    value: str
    unit: str
    place: str


def recognises(document: Document) -> bool:
    return bool(document.header_with(_NEEDED))


def read(document: Document, context: Context) -> Reading:
    edition = Edition("efv-standardauswertung", SOURCE, context)
    accounts = {body: accounts_of(body, context.maps.efv) for body in _BODIES.values()}
    lines = _lines(document, accounts)
    if "hh" not in document.header_with(_NEEDED):
        if not any(line.code == _WITHHOLDING for group in lines.values() for line in group):
            raise Refusal(
                "there is no column `hh` to say whose accounts these are, and no withholding tax "
                "to show that they are the Confederation's. Use the EFV's whole file."
            )
        edition.note(
            "No column names the body. It has withholding tax, so it is the Confederation."
        )
    numbers = numbers_in({ln.value: ln.place for group in lines.values() for ln in group}, context)
    edition.reading.notes += numbers.notes
    values, wanted = [], set()
    for body in dict.fromkeys(body for body, _ in lines):
        if (body, _RECEIPTS) not in lines:
            edition.note("Where the file has no receipts (einnahmen), revenue (ertrag) was read.")
        body_lines = lines.get((body, _RECEIPTS)) or lines[body, _REVENUE]
        wanted |= set(accounts[body].values())
        for code, series in accounts[body].items():
            for parts in _parts(body_lines, code):
                if parts[0].code != code:
                    edition.note(f"Account {code} is the sum of its subaccounts.")
                values.append(_sum(series, parts, [numbers.of(part.value) for part in parts]))
    add_accounts(edition, values, wanted)
    return edition.reading


def _lines(
    document: Document, accounts: dict[str, dict[str, str]]
) -> dict[tuple[str, str], list[_Line]]:
    """By body and dimension, the few lines of our accounts and their subaccounts."""
    header = document.header_with(_NEEDED)
    bodies = _BODIES if "hh" in header else {"": CONFEDERATION}
    prefixes = {body: (*codes, _WITHHOLDING) for body, codes in accounts.items()}
    lines, count = defaultdict(list), 0
    for number, cells in records(document, header, _COLUMNS):
        hh, dim, model, funk, code, year, value, unit = cells
        body = bodies.get(hh.lower())
        if not body or not code.startswith(prefixes[body]) or value in ABSENT:
            continue
        if dim.lower() in (_RECEIPTS, _REVENUE) and model.lower() in ("fs", "") and funk in ABSENT:
            place = f"line {number}"
            if not unit:
                raise Refusal("the unit is missing. Use the EFV's file as it came.", place)
            code, unit = code.removesuffix(".0"), parse_unit(unit, "CHF") or unit
            lines[body, dim.lower()].append(_Line(code, year_in(year, place), value, unit, place))
            if (count := count + 1) > limits.FIGURES:
                raise limits.too_many("figures", limits.FIGURES)
    return dict(lines)


def _parts(lines: list[_Line], code: str) -> list[list[_Line]]:
    """For each year the account's own line, or else those of its highest subaccounts."""
    by_year = defaultdict(list)
    for line in lines:
        if line.code.startswith(code):
            by_year[line.year].append(line)
    groups = []
    for group in by_year.values():
        codes = {line.code for line in group}
        top = [ln for ln in group if not any(ln.code[:n] in codes for n in range(len(ln.code)))]
        groups += [[line] for line in top] if code in codes else [top]
    return groups


def _sum(series: str, parts: list[_Line], numbers: list[Number]) -> tuple[YearCell, Number]:
    first = parts[0]
    place = " + ".join(part.place for part in parts)
    if len({part.code for part in parts}) < len(parts) or any(p.unit != first.unit for p in parts):
        raise Refusal(
            f"the subaccounts of {series} {first.year} repeat or differ in their unit, so they "
            "cannot be added. Use the EFV's file as it came.",
            listed(part.place for part in parts),
        )
    text = " + ".join(part.value for part in parts)
    total = math.fsum(number.value for number in numbers)
    step = min(number.resolution for number in numbers)
    return YearCell(series, first.year, text, first.unit, place), Number(total, step)
