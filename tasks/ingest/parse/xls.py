"""What calamine does not tell about an xls sheet, read from its records (BIFF8).

The records lie in a compound file: a small file system of sectors in chains.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise

from tasks.ingest.parse.cell_metadata import (
    BUILT_IN,
    PASSWORD,
    CellMetadata,
    check_cells,
    join_runs,
    mark_uncomputed,
)
from tasks.ingest.parse.refusal import Refusal

_BEGIN, _END, _CONTINUE, _PASSWORD, _SHEET = 0x809, 0x0A, 0x3C, 0x2F, 0x85
_FONT, _FORMAT, _STYLE, _STRINGS = 0x31, 0x41E, 0xE0, 0xFC
_FORMULA, _ERROR, _STRING, _NUMBERS = 0x06, 0x205, 0xFD, 0xBD
_CELLS = frozenset((_FORMULA, _ERROR, _STRING, 0x203, 0x204, 0x27E))
_ERRORS = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
COMPOUND_START = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA  # greater numbers end a chain
_STREAM = 2


class Xls:
    entry = ""

    def __init__(self, data: bytes) -> None:
        if "EncryptedPackage".encode("utf-16-le") in data:  # an xlsx file, locked in
            raise Refusal(PASSWORD)
        self._book = stream(data, "Workbook") or b""
        if not self._book:
            raise Refusal(
                "this is an old Office file, but no workbook of Excel 97 or later. "
                "Open it and save it as xlsx or CSV."
            )
        self._formats: list[str] = []
        self._raised: dict[int, str] = {}
        self._sheets = {name: self._scan(name, at) for name, at in self._read_shared().items()}
        check_cells(self._sheets.values())  # calamine reads all sheets at once
        mark_uncomputed(self._sheets.values())

    def metadata(self, sheet: str) -> CellMetadata:
        return self._sheets[sheet]

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """Those of the part that begins here, without those of its charts."""
        depth = 0
        while True:
            sort, size = struct.unpack_from("<HH", self._book, at)
            depth += (sort == _BEGIN) - (sort == _END)
            if depth < 1:
                return
            if depth == 1:
                yield sort, self._book[at + 4 : at + 4 + size]
            at += 4 + size

    def _read_shared(self) -> dict[str, int]:
        """Take the formats and texts. Returns where each sheet begins."""
        sheets, codes, styles, fonts, strings, last = {}, dict(BUILT_IN), [], [], [], 0
        for sort, body in self._records(0):
            last = last if sort == _CONTINUE else sort
            if sort == _PASSWORD:
                raise Refusal(PASSWORD)
            if sort == _SHEET:
                sheets[_Bytes([body[7:]]).text(body[6])] = _number(body[:4])
            elif sort == _FORMAT:
                codes[_number(body[:2])] = _Bytes([body[4:]]).text(_number(body[2:4]))
            elif sort == _STYLE:
                styles.append(_number(body[2:4]))
            elif sort == _FONT:
                fonts.append(_number(body[8:10]) == 1)
            elif last == _STRINGS:
                strings.append(body)
        self._formats = [codes.get(number, "") for number in styles]
        # There is no font number 4.
        raised = {index + (index > 3) for index, is_raised in enumerate(fonts) if is_raised}
        if strings and raised:
            self._raised = _raised_texts(_Bytes(strings), raised)
        return sheets

    def _scan(self, name: str, at: int) -> CellMetadata:
        metadata = CellMetadata(name)
        for sort, body in self._records(at):
            if sort == _NUMBERS:
                row, first = struct.unpack_from("<HH", body)
                for column, (style, _) in enumerate(struct.iter_unpack("<HI", body[4:-2]), first):
                    metadata.add(row, column, self._formats[style])
            elif sort in _CELLS:
                row, column, style = struct.unpack_from("<HHH", body)
                metadata.add(row, column, self._formats[style])
                if sort == _STRING and (text := self._raised.get(_number(body[6:10]))):
                    metadata.texts[row, column] = text
                elif sort == _ERROR and body[7]:
                    metadata.texts[row, column] = _ERRORS.get(body[6], "#ERROR")
                elif sort == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                    metadata.texts[row, column] = _ERRORS.get(body[8], "#ERROR")
                elif sort == _FORMULA and _may_be_uncomputed(body):
                    metadata.blank_formulas.append((row, column))
                elif sort == _FORMULA:
                    metadata.is_computed = True
        return metadata


def _may_be_uncomputed(formula: bytes) -> bool:
    """Its result is 0 or no text, and it asks to be computed or is in no chain of calculation."""
    result, flags, chain = struct.unpack_from("<8sHI", formula, 6)
    is_blank = result == bytes(8) or (result[0] == 3 and result[6:] == b"\xff\xff")
    return is_blank and bool(flags & 3 or not chain)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")


class _Bytes:
    """A record and those that continue it."""

    def __init__(self, parts: list[bytes]) -> None:
        self._parts, self._at = parts[::-1], 0

    def take(self, count: int) -> bytes:
        taken = b""
        while len(taken) < count:
            if self._at == len(self._parts[-1]):
                self._parts.pop()
                self._at = 0
            more = self._parts[-1][self._at : self._at + count - len(taken)]
            taken, self._at = taken + more, self._at + len(more)
        return taken

    def text(self, length: int, flags: int | None = None) -> str:
        """Each record that a text runs into says again how wide its characters are."""
        text, flags = "", self.take(1)[0] if flags is None else flags
        while length:
            if self._at == len(self._parts[-1]):
                flags = self.take(1)[0]
            width = 1 + flags % 2
            count = min(length, max((len(self._parts[-1]) - self._at) // width, 1))
            text += self.take(count * width).decode(("latin-1", "utf-16-le")[width - 1], "replace")
            length -= count
        return text


def _raised_texts(strings: _Bytes, fonts: set[int]) -> dict[int, str]:
    texts = {}
    for index in range(_number(strings.take(8)[4:])):
        length, flags = struct.unpack("<HB", strings.take(3))
        changes = _number(strings.take(2 * bool(flags & 8)))
        phonetic = _number(strings.take(4 * bool(flags & 4)))
        text = strings.text(length, flags)
        starts = [(0, -1), *struct.iter_unpack("<HH", strings.take(4 * changes)), (length, -1)]
        strings.take(phonetic)
        if any(font in fonts for _, font in starts):
            runs = ((text[at:end], font in fonts) for (at, font), (end, _) in pairwise(starts))
            texts[index] = join_runs(runs)
    return texts


def stream(data: bytes, name: str) -> bytes | None:
    """The content of the file of this name inside the container."""
    big, small = (1 << shift for shift in struct.unpack_from("<HH", data, 30))
    if big not in (512, 4096):
        return None
    directory, _, cutoff, small_table, _, more = struct.unpack_from("<6I", data, 48)

    def sectors(numbers: Sequence[int] | Iterator[int]) -> bytes:
        return b"".join(data[(n + 1) * big : (n + 2) * big] for n in numbers if n < _LAST_SECTOR)

    table_sectors = _numbers(data[76:512])
    while more < _LAST_SECTOR and len(table_sectors) * big < len(data):
        *numbers, more = _numbers(sectors([more]))
        table_sectors += numbers
    table = _numbers(sectors(table_sectors))[: len(data) // big]
    entries = list(struct.iter_unpack("<64sHB49xII4x", sectors(_chain(directory, table))))
    for title, length, sort, first, size in entries:
        if sort != _STREAM or title[: length - 2].decode("utf-16-le").lower() != name.lower():
            continue
        if size >= cutoff:
            return sectors(_chain(first, table))[:size]
        pool = sectors(_chain(entries[0][3], table))  # short files share the root's chain
        chain = _chain(first, _numbers(sectors(_chain(small_table, table))))
        return b"".join(pool[n * small : (n + 1) * small] for n in chain)[:size]
    return None


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chain(sector: int, table: Sequence[int]) -> Iterator[int]:
    for _ in range(len(table) + 1):
        if sector >= _LAST_SECTOR:
            return
        yield sector
        sector = table[sector] if sector < len(table) else _LAST_SECTOR
    raise ValueError("its sectors form a loop")
