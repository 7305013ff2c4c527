"""What calamine does not tell about a sheet, whatever the workbook's format.

Error cells and formulas without a result would pass as empty, 1.5% as 0.015, 425 with a raised 1
as 4251, and one stray cell far from the table would make calamine allocate the whole rectangle.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import Padded, Percent, Scaled, Worded
from tasks.ingest.parse.refusal import Refusal

Position = tuple[int, int]  # row and column, from 0
NO_RESULT = "=formula without a stored result"
PASSWORD = (
    "the file is protected by a password. Open it, remove the password and save it again as xlsx."
)
ENTRY_NAME = "fiskal_entry"  # of the range in which a release's workbook takes new figures
# Excel's own formats by their number. Its currency formats show the reader's currency.
BUILT_IN = {2: "0.00", 9: "0%", 10: "0.00%"} | dict.fromkeys((5, 6, 7, 8, 42, 44), '"LCU"#')
_LITERALS = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([$€£])|(;)')
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class CellMetadata:
    sheet: str
    texts: dict[Position, str] = field(default_factory=dict)  # errors, and texts with raised parts
    formats: dict[Position, str] = field(default_factory=dict)  # the codes that matter
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    blank_formulas: list[Position] = field(default_factory=list)  # their result is 0 or no text
    is_computed: bool = False  # some formula has another result
    height: int = 0
    width: int = 0

    def add(self, row: int, column: int, code: str = "") -> None:
        """A cell with content, and its number format."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if self.height * self.width > limits.CELLS or self.height > limits.ROWS:
                raise Refusal(
                    f"the sheet spans {self.height:,} rows and {self.width:,} columns or more, and "
                    f"the limits are {limits.ROWS:,} rows and {limits.CELLS:,} cells. "
                    "Delete stray cells far from the table, or split it.",
                    f"sheet {self.sheet}",
                )
        if code and any(_meaning(code)):
            self.formats[row, column] = code


class Package(Protocol):
    """A workbook's file, opened beside calamine."""

    entry: str  # what ENTRY_NAME refers to, such as Entry!A4:G40; empty if there is no such name

    def metadata(self, sheet: str) -> CellMetadata: ...


def mark_uncomputed(sheets: Collection[CellMetadata]) -> None:
    """Programs that write formulas without computing them store 0, or no text, as every result."""
    if not any(sheet.is_computed for sheet in sheets):
        for sheet in sheets:
            sheet.texts |= dict.fromkeys(sheet.blank_formulas, NO_RESULT)


def check_cells(sheets: Iterable[CellMetadata]) -> None:
    if sum(sheet.height * sheet.width for sheet in sheets) > limits.CELLS:
        raise limits.too_many("cells", limits.CELLS)


class _Meaning(NamedTuple):
    percent: bool
    scaled: bool
    words: str
    digits: str


@lru_cache(maxsize=1024)
def _meaning(code: str) -> _Meaning:
    number, words = _LITERALS.sub("", code), ""
    for literal in _LITERALS.finditer(code):
        if literal[5]:
            break  # what follows is for negative numbers
        words += "".join(filter(None, literal.groups()))
    return _Meaning(
        "%" in number,
        bool(re.search(r"[0#?],+(?![0#?,])", number)),
        words.strip(" \u00a0()+-–'’.,"),
        code if re.fullmatch(r"0+\.0+|00+", code) else "",
    )


def as_formatted(value: float, code: str) -> float:
    percent, scaled, words, digits = _meaning(code)
    if percent or words == "%":
        return Percent(f"{value * 100:.15g}" if percent else value)
    if scaled:
        return Scaled(value)
    if words:
        worded = Worded(value)
        worded.words = "Fr." if words == "Fr" else words
        return worded
    padded = Padded(value)
    padded.digits = digits
    return padded


def join_runs(runs: Iterable[tuple[str, bool]]) -> str:
    """A text whose raised parts point to footnotes. After a number they stay, as marks."""
    text = ""
    for run, raised in runs:
        if not raised or not text.strip() or run in ("er", "e", "ème", "st", "nd", "rd", "th"):
            text += run
        elif re.search(r"[0-9%]\)? ?$", text) and run.strip():
            text += run.strip().translate(_RAISED) if run.strip().isdecimal() else "*"
    return text
