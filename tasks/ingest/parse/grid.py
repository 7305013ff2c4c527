"""A sheet or a text file as rows of cells that know their place."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

Cell = str | float | date  # text is trimmed, and an empty cell is ""
Row = list[Cell]
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\ufeff\u200b\u200e\u200f\u2060")
_RUN = "[A-Z]*[0-9]+(?:[-:][A-Z]*[0-9]+)?"
_PLACE = re.compile(
    rf"(?:sheet (?P<sheet>.+), )?(?:line|row|cell)s? (?P<runs>{_RUN}(?:, {_RUN})*)"
    r"(?:, column (?P<column>[0-9]+))?",
    re.S,
)
_JOINT = re.compile(r" \+ (?=sheet |lines? [0-9])")


class Percent(float):
    """A number that the sheet shows in per cent, as shown: 1.5 for 0.015."""


class Scaled(float):
    """A number that the sheet shows in thousands or millions, as held."""


class Worded(float):
    """A number that the sheet shows with a currency or other words."""

    __slots__ = ("words",)
    words: str


class Padded(float):
    """A number that the sheet shows with zeros that it does not hold, such as account 4000.10."""

    __slots__ = ("digits",)
    digits: str  # the format, such as 0000.00


class Area(NamedTuple):
    """Rows by their number and columns by their index, both inclusive."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> "Area":
        """From a range such as A4:H11."""
        (left, top), (right, bottom) = map(split_address, text.replace("$", "").split(":"))
        return cls(top, left, bottom, right)

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


@dataclass
class Grid:
    rows: list[Row]  # those with content, padded to one width
    numbers: Sequence[int]  # each row's line or row number
    sheet: str | None = None
    delimiter: str = ""
    lengths: Sequence[int] = ()  # in a text file: how many cells each line really had
    left: int = 0  # how many columns were cut off
    added: int = 0  # how many of the last columns are not in the file

    def place(self, row: int, column: int | None = None) -> str:
        number = self.numbers[row]
        column = None if column is None else column + self.left
        if self.sheet is None:
            return f"line {number}" if column is None else f"line {number}, column {column + 1}"
        if column is None:
            return f"sheet {self.sheet}, row {number}"
        return f"sheet {self.sheet}, cell {letters(column)}{number}"

    def column_name(self, column: int) -> str:
        column += self.left
        return str(column + 1) if self.sheet is None else letters(column)

    def area(self, top: int, left: int, bottom: int, right: int) -> Area:
        """Where these rows and columns are in the file."""
        right = min(right, len(self.rows[top]) - self.added - 1)
        return Area(self.numbers[top], left + self.left, self.numbers[bottom], right + self.left)

    def cut(self, area: Area) -> "Grid":
        left, right = area.left - self.left, area.right - self.left + 1
        kept = [
            index
            for index, number in enumerate(self.numbers)
            if area.top <= number <= area.bottom
            and any(cell != "" for cell in self.rows[index][left:right])
        ]
        rows = [self.rows[index][left:right] for index in kept]
        lengths = [min(self.lengths[index], right) - left for index in kept if self.lengths]
        numbers = [self.numbers[index] for index in kept]
        return Grid(rows, numbers, self.sheet, self.delimiter, lengths, area.left)


def cells_at(place: str) -> Iterator[tuple[str, int, int | None]]:
    """The sheet, the row's number and any column's index of each cell that a place names."""
    for part in _JOINT.split(place):
        if not (match := _PLACE.fullmatch(part)):
            continue
        for run in match["runs"].split(", "):
            ends = re.findall("([A-Z]*)([0-9]+)", run)
            column = int(match["column"]) - 1 if match["column"] else None
            column = split_address(f"{ends[0][0]}1")[0] if ends[0][0] else column
            for number in range(int(ends[0][1]), int(ends[-1][1]) + 1):
                yield match["sheet"] or "", number, column


def brief(place: str, most: int = 120) -> str:
    """For a message. The place of a sum may name thousands of rows."""
    return place if len(place) <= most else f"{place[:most].rpartition(' ')[0]} …"


def split_address(address: str) -> tuple[int, int]:
    """The column's index and the row's number."""
    name, column = address.rstrip("0123456789"), 0
    for letter in name.upper():
        column = column * 26 + ord(letter) - 64
    return column - 1, int(address[len(name) :])


def letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(65 + last)


def tidy(text: str) -> str:
    """Texts that look the same become the same, so that one series does not turn into two."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, date):
        return cell.isoformat()
    return f"{cell:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    """A label as the sheet shows it."""
    if isinstance(cell, Padded):
        text = f"{cell:0{len(cell.digits)}.{len(cell.digits.partition('.')[2])}f}"
        if float(text) == cell:
            return text
    return written(cell)
