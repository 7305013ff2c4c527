"""The column of account numbers, and the series that each number belongs to."""

import re

from tasks.ingest.parse.grid import Cell, shown, written
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.words import heads_accounts

_IN_LABEL = re.compile(r"(?<![\w.])[0-9]{3,}(?:[.\-][0-9]+)*(?!\w)")


def account_number(cell: Cell) -> str:
    """Also of a label such as "4000.10 Vorjahre"."""
    text = shown(cell).strip()
    numbers = _IN_LABEL.findall(text) if " " in text and re.search(r"[^\W\d]{3}", text) else []
    return numbers[0] if len(numbers) == 1 else text


def account_column(layout: Layout, labels: Labels) -> int | None:
    """The declared one. Else one that is headed so, or has a series' account beside its label."""
    if "account" in layout.fields:
        return layout.fields["account"]
    if len(layout.names) != 1 or not labels.guesses:
        return None
    (names,) = layout.names
    for column in sorted({*layout.ignored, *layout.names} - layout.aside):
        if column < 0:
            continue
        if heads_accounts(layout.head[column]):
            if all(re.search("[0-9]", written(cell)) for cell in layout.cells(column)[:1]):
                return column
        elif labels.accounts and column != names and names >= 0:
            rows = (layout.grid.rows[index] for index in layout.body)
            for row in rows:
                series = labels.accounts.get(shown(row[column]))
                label = written(row[names])
                if series and labels.knows(label) and labels.series(label) == series:
                    return column
    return None


def series_by_account(layout: Layout, labels: Labels) -> dict[str, str]:
    """For the numbers in the table. Spreadsheets drop zeros, so 4000.1 may stand for 4000.10."""
    if layout.account is None:
        return {}
    numbers = {account_number(cell) for cell in layout.cells(layout.account)}
    absent: dict[str, set[str]] = {}
    for number, name in labels.accounts.items():
        if number not in numbers:
            absent.setdefault(_without_zeros(number), set()).add(name)
    series = {}
    for number in numbers:
        alike = absent.get(_without_zeros(number), set())
        if number in labels.accounts:
            series[number] = labels.accounts[number]
        elif len(alike) == 1:
            (series[number],) = alike
        elif labels.given.account_from:
            series[number] = labels.series(number)
    return series


def _without_zeros(number: str) -> str:
    if not re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", number):
        return number
    whole, _, decimals = number.partition(".")
    return f"{whole.lstrip('0')}.{decimals.rstrip('0')}"
