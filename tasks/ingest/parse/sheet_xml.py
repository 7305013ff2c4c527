"""What calamine does not tell about an xlsx sheet, read from its XML.

Error cells and formulas without a result would pass as empty, 1.5% as 0.015, and one stray cell
far from the table would make calamine allocate the whole rectangle.
"""

import posixpath
import re
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from tasks.ingest.parse import limits
from tasks.ingest.parse.refusal import Refusal

Position = tuple[int, int]  # row and column, from 0
NO_RESULT = "=formula without a stored result"
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


@dataclass
class Unseen:
    texts: dict[Position, str] = field(default_factory=dict)  # errors, and missing results
    percent: list[Position] = field(default_factory=list)
    scaled: list[Position] = field(default_factory=list)


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book = self._tree("xl/workbook.xml")
        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            for link in self._tree("xl/_rels/workbook.xml.rels")
        }
        self._parts = {
            sheet.get("name"): targets[value]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        self._uncalculated = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            for settings in book.iterfind("{*}calcPr")
        )
        self._formats = self._number_formats() if "xl/styles.xml" in self._names else {}

    def unseen(self, sheet: str) -> Unseen:
        scan = _Scan(self._formats, sheet)
        with self._open(self._parts[sheet]) as part:
            scan.read(part)
        # Programs that write formulas without computing them store 0 as every result.
        if self._uncalculated and not scan.computed:
            scan.found.texts |= dict.fromkeys(scan.zeros, NO_RESULT)
        return scan.found

    def _open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._names[name.lower()])

    def _tree(self, name: str) -> ElementTree.Element:
        with self._open(name) as part:
            return ElementTree.parse(part).getroot()

    def _number_formats(self) -> dict[str, str]:
        """The styles that show another number than the cell holds."""
        styles = self._tree("xl/styles.xml")
        codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.get("numFmtId")] = _LITERALS.sub("", custom.get("formatCode", ""))
        formats = {}
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            code = codes.get(style.get("numFmtId"), "")
            if "%" in code:
                formats[str(index)] = "percent"
            elif re.search(r"[0#?],+(?![0#?,])", code):
                formats[str(index)] = "scaled"
        return formats


class _Scan:
    def __init__(self, formats: dict[str, str], sheet: str) -> None:
        self.found = Unseen()
        self.zeros: list[Position] = []  # formulas whose stored result is 0
        self.computed = False  # some formula has another result
        self._formats, self._sheet = formats, sheet
        self._row = self._column = -1
        self._height = self._width = 0
        self._cell: dict[str, str] = {}
        self._formula = self._filled = self._in_value = False
        self._value = ""

    def read(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(part)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._formula = self._filled = False
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, column = int(address[len(letters) :]) - 1, 0
                for letter in letters.upper():
                    column = column * 26 + ord(letter) - 64
                self._column = column - 1
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._filled, self._in_value = True, tag == "v"
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def _text(self, text: str) -> None:
        if self._in_value:
            self._value += text

    def _end(self, tag: str) -> None:
        self._in_value = False
        if (tag != "c" and not tag.endswith(":c")) or not (self._filled or self._formula):
            return
        here, sort = (self._row, self._column), self._cell.get("t", "n")
        if self._row >= self._height or self._column >= self._width:
            self._grow()
        if sort == "e":
            self.found.texts[here] = self._value or "#ERROR"
        elif self._formula and not self._value and not (self._filled and sort != "n"):
            self.found.texts[here] = NO_RESULT
        elif self._formula and self._value == "0":
            self.zeros.append(here)
        elif self._formula:
            self.computed = True
        if shown := self._formats.get(self._cell.get("s", "0")):
            (self.found.percent if shown == "percent" else self.found.scaled).append(here)

    def _grow(self) -> None:
        self._height = max(self._height, self._row + 1)
        self._width = max(self._width, self._column + 1)
        if self._height * self._width > limits.CELLS or self._height > limits.ROWS:
            raise Refusal(
                f"the sheet spans {self._height:,} rows and {self._width:,} columns or more, and "
                f"the limits are {limits.ROWS:,} rows and {limits.CELLS:,} cells. "
                "Delete stray cells far from the table, or split it.",
                f"sheet {self._sheet}",
            )
