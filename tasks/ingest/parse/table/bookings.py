"""Adds up the rows of a ledger that fall on one figure."""

import math
import re
from collections import defaultdict
from decimal import Decimal
from itertools import groupby

from tasks.errors import listed
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.reading import Figure
from tasks.numbers import count
from tasks.units import conversion, split_amount

_MOST_SPELT_OUT = 6  # places of a sum; more are joined into runs
_NUMBERED = re.compile(r"(.*?)(line |cell [A-Z]+)([0-9]+)(, column [0-9]+)?", re.S)


def add_up(
    figures: list[Figure], entries: list[Entry], labels: Labels
) -> tuple[list[Figure], list[Entry], list[str]]:
    """With --add all such rows, and without it those of the different accounts of one series.

    Returns the figures, the first entry of each, and notes.
    """
    if not (labels.given.add or labels.accounts):
        return figures, entries, []
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, figure in enumerate(figures):
        groups[figure.identity].append(index)
    sums, dropped = {}, set()
    for positions in groups.values():
        rows = [entries[index] for index in positions]
        if len(rows) > 1 and (labels.given.add or _are_different_accounts(rows)):
            _refuse_two_columns(rows)
            sums[positions[0]] = _sum([figures[index] for index in positions])
            dropped.update(positions[1:])
    if not sums:
        return figures, entries, []
    kept = [index for index in range(len(figures)) if index not in dropped]
    note = f"Added up {count(len(dropped) + len(sums), 'row')} to {count(len(sums), 'figure')}."
    return [sums.get(i, figures[i]) for i in kept], [entries[i] for i in kept], [note]


def _are_different_accounts(rows: list[Entry]) -> bool:
    accounts = {row.facts.account for row in rows if row.facts.by_account}
    return len(accounts) == len(rows)


def _refuse_two_columns(rows: list[Entry]) -> None:
    """Debit and credit must not be added to each other."""
    first = rows[0]
    layout = first.facts.layout
    for row in rows if not layout.across else ():
        if row.facts.layout is layout and row.column != first.column:
            heads = [layout.name_of(first.column), layout.name_of(row.column)]
            raise Refusal(
                f"{listed(map(quoted, heads))} both have amounts of {first.facts.series}. To add "
                f"up one of them, give `{flags('value-from', heads[0])}` or "
                f"`{flags('value-from', heads[1])}`.",
                row.place,
                "which_values",
            )
    if len({(id(row.facts.layout), row.row) for row in rows}) < len(rows):
        raise Refusal(
            f"one row has several amounts of {first.facts.series} {first.period}, and --add adds "
            f"rows. To leave a column out, {rerun('--skip LABEL')}.",
            first.place,
        )


def _sum(parts: list[Figure]) -> Figure:
    """In decimals, so that the cents are exact, and in the smallest of their units."""
    first = parts[0]
    if faulty := next((part for part in parts if not math.isfinite(part.value)), None):
        return faulty  # validation names its cell
    units = {part.unit for part in parts}
    factors = {unit: conversion(unit, first.unit) for unit in units}
    if len(units) > 1 and any(map(math.isnan, factors.values())):
        other = next(part for part in parts if math.isnan(factors[part.unit]))
        raise Refusal(
            f"{first.series} {first.period} is in {other.unit} here, and in {first.unit} in "
            f"{first.place}, so the rows cannot be added. Keep one unit with --where.",
            other.place,
        )
    if not split_amount(first.unit):
        return _repeated_number(parts)
    unit = min(units, key=factors.__getitem__)
    scales = {other: round(conversion(other, unit)) for other in units}
    total = sum(Decimal(repr(part.value)) * scales[part.unit] for part in parts)
    return first._replace(
        value=float(total),
        unit=unit,
        resolution=min(part.resolution * scales[part.unit] for part in parts),
        place=joined([part.place for part in parts]),
        text=str(total),
    )


def _repeated_number(parts: list[Figure]) -> Figure:
    """A rate that stands beside each booking is one rate."""
    first = parts[0]
    if other := next((part for part in parts if part.value != first.value), None):
        raise Refusal(
            f"{first.series} {first.period} is {other.text} here and {first.text} in "
            f"{first.place}, and figures in {first.unit} cannot be added. Keep one row, or "
            f"{rerun(flags('skip', first.series))}.",
            other.place,
        )
    return first


def joined(places: list[str]) -> str:
    """All of them: "line 2 + line 3", or of many "lines 2-40, 44, 50-61"."""
    if len(places) <= _MOST_SPELT_OUT:
        return " + ".join(places)
    numbers = defaultdict(list)
    for place in places:
        match = _NUMBERED.fullmatch(place)
        assert match  # as Grid.place writes them
        numbers[match[1], match[2], match[4] or ""].append(int(match[3]))
    texts = []
    for (sheet, word, column), rows in numbers.items():
        noun, _, letters = word.partition(" ")
        runs = []
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            first, *others = (f"{letters}{number}" for _, number in run)
            runs.append(f"{first}{':' if letters else '-'}{others[-1]}" if others else first)
        texts.append(f"{sheet}{noun}s {', '.join(runs)}{column}")
    return " + ".join(texts)
