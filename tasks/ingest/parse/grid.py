"""A sheet or a text file as rows of cells that know their place."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

Cell = str | float | date  # text is trimmed, and an empty cell is ""
Row = list[Cell]
_UNSEEN = str.maketrans("\u00a0\u202f", "  ", "\ufeff\u200b\u200e\u200f\u2060")


class Percent(float):
    """A number that the sheet shows in per cent, as shown: 1.5 for 0.015."""


class Scaled(float):
    """A number that the sheet shows in thousands or millions, as held."""


@dataclass
class Grid:
    rows: list[Row]  # those with content, padded to one width
    numbers: Sequence[int]  # each row's line or row number
    sheet: str | None = None
    delimiter: str = ""
    lengths: Sequence[int] = ()  # in a text file: how many cells each line really had

    def place(self, row: int, column: int | None = None) -> str:
        number = self.numbers[row]
        if self.sheet is None:
            return f"line {number}" if column is None else f"line {number}, column {column + 1}"
        if column is None:
            return f"sheet {self.sheet}, row {number}"
        return f"sheet {self.sheet}, cell {letters(column)}{number}"

    def column_name(self, column: int) -> str:
        return str(column + 1) if self.sheet is None else letters(column)


def letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(65 + last)


def tidy(text: str) -> str:
    """Texts that look the same become the same, so that one series does not turn into two."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_UNSEEN))


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, date):
        return cell.isoformat()
    return f"{cell:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"
