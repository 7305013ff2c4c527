"""Rates, counts and shares in a table of money, where they have no unit of their own."""

import re
from collections import defaultdict

from tasks.ingest.parse.refusal import quoted
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.words import folded, is_per_head, spaced
from tasks.ingest.reading import Context, Figure
from tasks.kinds import NAMED_KINDS
from tasks.units import INDEX, PERCENT, split_amount

_RATE = re.compile(
    r"(?:(?:gemeinde|kantons|staats)?(?:steuerfuss|steueranlage)|steuersatz|hebesatz|tax rate"
    r"|tax multiplier|moltiplicatore|aliquota|coefficient (?:d impot|fiscal)|taux d impo\w+)\b"
    r"(?!.*(?:ertrag|effekt|wirkung|erhohung|senkung|effect|yield|revenue|change))"
)
_COUNT = re.compile(
    r"(?:anzahl|number of|nombre|numero)\b"
    r"|.*\b(?:anzahl|falle|cases|nombre|numero|number|count|filers)$"
    r"|.*\breturns filed$"
    r"|(?:einwohner(?:zahl)?|(?:wohn)?bevolkerung|population|popolazione|habitants|abitanti"
    r"|steuerpflichtige|taxpayers|contribuables)(?: total)?$"
)
_INDEX = re.compile(r".*= ?100\b")
_PER_CENT = re.compile(
    r".*\b(?:pct|percent|prozent|growth rate|yoy|y y|wachstumsrate|steuerquote|fiskalquote)\b"
    r"|(?:inflation|teuerung)(?:srate| rate)?$"
)
_SHARE = re.compile(r"(?:anteil|share|part|quota|quote|veranderung|change|growth|variation)\b")
_LEAST_PER_CENT = 20  # a multiple of the simple tax stays far below


def may_be_pure(series: str) -> bool:
    plain = folded(spaced(series))
    is_named = any(form.match(plain) for form in (_RATE, _COUNT, _SHARE, _PER_CENT))
    return is_named or is_per_head(plain) or bool(_INDEX.match(series))


def is_named_like_a_rate(series: str) -> bool:
    plain = folded(spaced(series))
    is_rate = re.search(r"\b(?:rate|taux|satz)\b", plain) and not _PER_CENT.match(plain)
    return bool(_RATE.search(plain) or is_rate)


def mark_pure_numbers(
    figures: list[Figure], entries: list[Entry], context: Context, by_name: bool
) -> list[str]:
    """Give them their unit: the project's rates, and `by_name` those named so. Returns notes."""
    names = {figure.series for figure in figures}
    if context.given.unit and len(names) == 1:
        return []
    asked = {name for name in names if by_name and may_be_pure(name)} - {*context.amounts}
    asked |= {*context.rates}
    members, largest = defaultdict(list), 0.0
    for index, figure in enumerate(figures if asked & names else []):
        if figure.series not in asked:
            largest = max(largest, abs(figure.value))
        elif entries[index].facts.common_unit and split_amount(figure.unit):
            is_effect = figure.kind in NAMED_KINDS  # of a measure, in money
            if not is_effect:
                members[figure.series].append(index)
    notes = []
    for name, positions in members.items():
        if unit := _unit(name, [figures[index].value for index in positions], largest, context):
            for index in positions:
                figures[index] = figures[index]._replace(unit=unit)
            sort = "per cent" if unit == PERCENT else "a plain number"
            notes.append(f"{quoted(name)} has no unit of its own, and was read as {sort}.")
    return notes


def _unit(name: str, values: list[float], largest: float, context: Context) -> str:
    most, plain = max(map(abs, values)), folded(spaced(name))
    if name in context.rates or _RATE.match(plain):
        return PERCENT if most >= _LEAST_PER_CENT else INDEX
    if is_per_head(plain) or _INDEX.match(name):
        return INDEX
    if _PER_CENT.match(plain):
        return PERCENT if most <= 100 else ""
    if _COUNT.match(plain):
        return INDEX if all(value.is_integer() for value in values) else ""
    # "Anteil Bundessteuer" is money. A share is no more than 100, beside far larger amounts.
    times = 1e5 if all(value.is_integer() for value in values) else 1e3
    return PERCENT if 0 < most <= 100 and largest >= times * most else ""
