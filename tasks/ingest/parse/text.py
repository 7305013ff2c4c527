"""A delimited text file: its encoding, its delimiter and its rows, read as a stream."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import Grid, Row, tidy
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.parse.words import header_word

_DELIMITERS = "\t;,|"  # a tie goes to the first
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PADDING = re.compile(r'(?<=[^0-9\x00])\x00{1,64}(?=[",;|\t\r\n])')  # of fixed-width exports
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
MIXED = "mixed"  # UTF-8 with some Windows-1252, as when two editors have saved the file
_SAMPLE = 100  # lines


class Text:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.encoding = _encoding(path)
        sample = list(islice(filter(str.strip, self.lines()), _SAMPLE))
        self.start = "".join(sample).lstrip()[:200]
        declared = re.match(r'"?sep=(.)"?[\r\n]', self.start, re.I)
        self._declared = bool(declared)
        # Excel wraps each record in one quoted field if it has opened the file as one column.
        self._wrapped = False
        self.delimiter, score = _delimiter(sample)
        if any(line.startswith('"') for line in sample):
            inner, inner_score = _delimiter([_unwrapped(line) for line in sample])
            if inner_score > score:
                self.delimiter, self._wrapped = inner, True
        if declared and declared[1] in _DELIMITERS and not self._wrapped:
            self.delimiter = declared[1]

    def lines(self) -> Iterator[str]:
        encoding = "utf-8-sig" if self.encoding == MIXED else self.encoding
        with self.path.open(encoding=encoding, errors="surrogateescape", newline="") as file:
            number = 0
            while line := file.readline(limits.LINE_CHARACTERS + 1):
                number += 1
                if len(line) > limits.LINE_CHARACTERS:
                    raise limits.too_many("characters", limits.LINE_CHARACTERS, f"line {number}")
                if "\x00" in line and "\x00" in (line := _PADDING.sub("", line)):
                    raise Refusal(
                        "the file is damaged, or is neither text nor a workbook. "
                        "Save it again as CSV or xlsx.",
                        f"line {number}",
                    )
                if not line.isascii():
                    line = tidy(_STRAY_BYTE.sub(_as_windows, line))
                yield line.removesuffix("\x1a")  # the end of a file under DOS

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that has content, with the number of its first line."""
        lines = map(_unwrapped, self.lines()) if self._wrapped else self.lines()
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        number, skip = 1, self._declared
        try:
            for row in reader:
                cells = list(map(str.strip, row))
                if any(cells):
                    if not skip:
                        yield number, cells
                    skip = False
                number = reader.line_num + 1
        except csv.Error as error:
            raise Refusal(
                f"a quotation mark is out of place or never closed ({error}). "
                "Correct the line, or get the file again if it was cut off.",
                f"line {number}",
            ) from None

    def grid(self) -> Grid:
        limits.check_size(self.path.stat().st_size, limits.WHOLE_BYTES, "the table")
        rows: list[Row] = []
        numbers, lengths, width = [], [], 0
        for number, cells in self.rows():
            rows.append([*cells])
            numbers.append(number)
            lengths.append(len(cells))
            width = max(width, len(cells))
            if len(rows) > limits.ROWS:
                raise limits.too_many("rows", limits.ROWS)
            if len(rows) * width > limits.CELLS:
                raise limits.too_many("cells", limits.CELLS)
        for row in rows:
            if len(row) < width:
                row += [""] * (width - len(row))
        return Grid(rows, numbers, None, self.delimiter, lengths)


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    candidates = [name for mark, name in _BOMS if start.startswith(mark)][:1]
    if not candidates and start.count(0) > len(start) / 3:
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    for name in candidates or ["utf-8", "cp1252"]:
        decoder = codecs.getincrementaldecoder(name)()
        try:
            with path.open("rb") as file:
                while chunk := file.read(1 << 20):
                    decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeError:
            if name.startswith("utf-8") and _has_utf8(path):
                return MIXED
            continue
        return name
    raise Refusal(
        "the file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252. "
        'Save it again as "CSV UTF-8" or xlsx.'
    )


def _has_utf8(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1 << 20)
    return start.startswith(codecs.BOM_UTF8) or bool(_UTF8_LETTER.search(start))


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _unwrapped(line: str) -> str:
    record = line.rstrip("\r\n;")
    if len(record) > 1 and record[0] == record[-1] == '"':
        inner = record[1:-1]
        if '"' not in inner.replace('""', ""):
            return inner.replace('""', '"') + "\n"
    return line


def _delimiter(lines: list[str]) -> tuple[str, int]:
    """The one that yields the most cells that mean something, and their count."""
    scores = {mark: _meaningful(lines, mark) for mark in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    return best, scores[best]


def _meaningful(lines: Iterable[str], delimiter: str) -> int:
    count = 0
    for line in lines:
        try:
            row = next(csv.reader([line[:2000]], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            continue
        # A header word may not hide another delimiter: "Jahr;" is not the cell "Jahr".
        cells = [cell.strip() for cell in row[:20] if ";" not in cell and "\t" not in cell]
        # Between such cells stand the thousands of numbers like 1,234,567.
        if len(row) > 1 and len(row[:20]) - len(cells) < 2:
            count += sum(bool(is_number(c) or header_word(c) or parse_period(c)) for c in cells)
    return count
