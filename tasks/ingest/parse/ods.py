"""What calamine does not tell about an ods sheet, read from its XML."""

from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from tasks.ingest.parse.cell_metadata import (
    ENTRY_NAME,
    NO_RESULT,
    PASSWORD,
    CellMetadata,
    check_cells,
    join_runs,
    mark_uncomputed,
)
from tasks.ingest.parse.refusal import Refusal

_WIDEST = 16_384  # columns
_NUMBER_STYLES = ("number-style", "currency-style", "percentage-style", "text-style")


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise Refusal(PASSWORD)
        self.entry = ""
        self._sheets: dict[str, CellMetadata] = {}
        self._codes: dict[str, str] = {}  # number styles as Excel's codes, and cell styles
        self._raised: set[str] = set()  # text styles
        self._columns: list[str] = []  # the style of each column of the sheet being read
        self._row = 0
        for name in ("styles.xml", "content.xml"):
            if name in archive.namelist():
                self._read(archive, name)
        mark_uncomputed(self._sheets.values())

    def metadata(self, sheet: str) -> CellMetadata:
        return self._sheets[sheet]

    def _read(self, archive: ZipFile, name: str) -> None:
        metadata = CellMetadata("")
        with archive.open(name) as part:
            for event, element in iterparse(part, ("start", "end")):
                tag = _tag(element)
                if event == "start":
                    if tag == "table":
                        metadata = CellMetadata(_keys(element)["name"])
                        self._columns, self._row = [], 0
                        self._sheets[metadata.sheet] = metadata
                elif tag == "table-row":
                    self._read_row(element, metadata)
                    element.clear()
                elif tag == "table":
                    check_cells(self._sheets.values())  # calamine reads all sheets at once
                elif tag in ("table-column", "style", "named-range", *_NUMBER_STYLES):
                    self._note(tag, element, _keys(element))

    def _note(self, tag: str, element: Element, keys: dict[str, str]) -> None:
        if tag == "table-column":
            count = min(int(keys.get("number-columns-repeated", 1)), _WIDEST - len(self._columns))
            self._columns += [keys.get("default-cell-style-name", "")] * count
        elif tag == "named-range":
            if keys["name"] == ENTRY_NAME:  # $Entry.$A$4:.$G$40
                start, _, end = keys["cell-range-address"].lstrip("$").partition(":")
                self.entry = "!".join(start.rsplit(".", 1)) + ":" + end.rpartition(".")[2]
        elif tag in _NUMBER_STYLES:
            # The sections for positive, negative and zero are styles of their own, mapped from it.
            mapped = (_keys(part)["apply-style-name"] for part in element if _tag(part) == "map")
            last = "".join(map(_code, element)) + ("%" if "percent" in tag else "")
            self._codes[keys["name"]] = ";".join([*(self._codes.get(s, "") for s in mapped), last])
        elif keys.get("family") == "table-cell":
            origin = keys.get("data-style-name") or keys.get("parent-style-name", "")
            self._codes[keys["name"]] = self._codes.get(origin, "")
        elif any(_is_raised(_keys(child).get("text-position", "0")) for child in element):
            self._raised.add(keys["name"])

    def _read_row(self, row: Element, metadata: CellMetadata) -> None:
        rows = range(self._row, self._row + int(_keys(row).get("number-rows-repeated", 1)))
        self._row, left = rows.stop, 0
        for cell in row:
            keys = _keys(cell)
            columns = range(left, left + int(keys.get("number-columns-repeated", 1)))
            left = columns.stop
            if "value-type" not in keys and "formula" not in keys:
                continue
            metadata.add(rows[-1], columns[-1])  # first, so that it refuses what is too large
            if (height := int(keys.get("number-rows-spanned", 1))) > 1:
                metadata.merged.append(((rows[0], columns[0]), (rows[0] + height - 1, columns[0])))
            text = self._text(cell, keys)
            if "formula" in keys and "value" in keys and float(keys["value"]) == 0:
                metadata.blank_formulas += product(rows, columns)
            elif "formula" in keys and not text:
                metadata.is_computed = True
            for here in product(rows, columns):
                style = keys.get("style-name") or "".join(self._columns[here[1] : here[1] + 1])
                percent = keys.get("value-type") == "percentage"
                metadata.add(*here, "0%" if percent else self._codes.get(style, ""))
                if text:
                    metadata.texts[here] = text

    def _text(self, cell: Element, keys: dict[str, str]) -> str:
        """What is to stand in place of calamine's reading, if anything."""
        if "value-type" not in keys:  # a formula that shows an empty text still has a paragraph
            return "" if len(cell) else NO_RESULT
        lines = [list(self._runs(child, False)) for child in cell if _tag(child) == "p"]
        if keys["value-type"] == "error" or any(raised for line in lines for _, raised in line):
            return "\n".join(map(join_runs, lines))
        return ""

    def _runs(self, element: Element, raised: bool) -> Iterator[tuple[str, bool]]:
        raised |= _keys(element).get("style-name") in self._raised
        yield " " if _tag(element) == "s" else element.text or "", raised
        for child in element:
            yield from self._runs(child, raised)
            yield child.tail or "", raised


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _keys(element: Element) -> dict[str, str]:
    """Without their namespaces. LibreOffice's own value-type comes last, and knows errors."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _is_raised(position: str) -> bool:
    return not position.startswith(("sub", "-", "0"))


def _code(part: Element) -> str:
    keys = _keys(part)
    if _tag(part) == "fill-character":
        return ""
    if _tag(part) != "number":
        return f'"{part.text}"' if part.text else ""
    whole = "0" * min(int(keys.get("min-integer-digits", 1)), 20) or "#"
    decimals = "0" * min(int(keys.get("decimal-places", 0)), 20)
    scaled = float(keys.get("display-factor", 1)) > 1
    return whole + f".{decimals}".rstrip(".") + ("," if scaled else "")
