"""What calamine does not tell about an xlsx sheet, read from its XML."""

import posixpath
import re
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from tasks.ingest.parse.cell_metadata import (
    BUILT_IN,
    ENTRY_NAME,
    NO_RESULT,
    CellMetadata,
    join_runs,
    mark_uncomputed,
)
from tasks.ingest.parse.grid import split_address

_STRINGS = "xl/sharedstrings.xml"
_BLANK_RESULT = re.compile(r"-?0*\.?0*(?:[eE][+-]?[0-9]+)?")


class Xlsx:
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
            or settings.get("calcCompleted") in ("0", "false")
            for settings in book.iterfind("{*}calcPr")
        )
        names = book.iterfind("{*}definedNames/{*}definedName")
        self.entry = next((n.text or "" for n in names if n.get("name") == ENTRY_NAME), "")
        self._formats = self._number_formats() if "xl/styles.xml" in self._names else {}
        shared = _Scan(CellMetadata(""), {}, {})
        if _STRINGS in self._names and b"superscript" in archive.read(self._names[_STRINGS]):
            shared.read(self._open(_STRINGS))
        self._raised = shared.raised

    def metadata(self, sheet: str) -> CellMetadata:
        scan = _Scan(CellMetadata(sheet), self._formats, self._raised)
        scan.read(self._open(self._parts[sheet]))
        if self._uncalculated:
            mark_uncomputed([scan.metadata])
        return scan.metadata

    def _open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._names[name.lower()])

    def _tree(self, name: str) -> ElementTree.Element:
        with self._open(name) as part:
            return ElementTree.parse(part).getroot()

    def _number_formats(self) -> dict[str, str]:
        styles = self._tree("xl/styles.xml")
        codes: dict[str | None, str] = {str(number): code for number, code in BUILT_IN.items()}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.get("numFmtId")] = custom.get("formatCode", "")
        return {
            str(index): codes.get(style.get("numFmtId"), "")
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }


class _Scan:
    """Of a sheet, or of the texts that the sheets share."""

    def __init__(
        self, metadata: CellMetadata, formats: dict[str, str], raised: dict[str, str]
    ) -> None:
        self.metadata = metadata
        self.raised = raised  # the shared texts with raised parts, by their number
        self._formats = formats
        self._row = self._column = -1
        self._shared = 0
        self._cell: dict[str, str] = {}
        self._formula = self._filled = self._is_raised = False
        self._inside = self._value = ""
        self._runs: list[tuple[str, bool]] = []

    def read(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        with part:
            parser.ParseFile(part)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._formula = self._filled = False
            if address := attributes.get("r"):
                self._column, number = split_address(address)
                self._row = number - 1
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._filled = True
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("r", "vertAlign"):
            self._is_raised = attributes.get("val") == "superscript"

    def _text(self, text: str) -> None:
        if self._inside == "v":
            self._value += text
        elif self._inside == "t":
            self._runs.append((text, self._is_raised))

    def _end(self, tag: str) -> None:
        self._inside, tag = "", tag.rpartition(":")[2]
        if tag == "c" and (self._filled or self._formula):
            self._end_cell()
        elif tag in ("si", "is"):
            if any(raised for _, raised in self._runs):
                if tag == "si":
                    self.raised[str(self._shared)] = join_runs(self._runs)
                else:
                    self.metadata.texts[self._row, self._column] = join_runs(self._runs)
            self._shared += 1
            self._runs, self._is_raised = [], False

    def _end_cell(self) -> None:
        here, sort = (self._row, self._column), self._cell.get("t", "n")
        self.metadata.add(*here, self._formats.get(self._cell.get("s", "0"), ""))
        if sort == "e":
            self.metadata.texts[here] = self._value or "#ERROR"
        elif sort == "s" and self._value in self.raised:
            self.metadata.texts[here] = self.raised[self._value]
        elif self._formula and not self._value and not (self._filled and sort != "n"):
            self.metadata.texts[here] = NO_RESULT
        elif self._formula and _BLANK_RESULT.fullmatch(self._value.strip()):
            self.metadata.blank_formulas.append(here)
        elif self._formula:
            self.metadata.is_computed = True
