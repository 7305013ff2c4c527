"""Numbers as people write them. The decimal mark is decided for a whole file at once."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tasks.ingest.parse.grid import Cell
from tasks.ingest.parse.refusal import Refusal, quoted, rerun

BLANK = frozenset(
    ("", "'-", *(mark * count for mark in "-–—−‒…." for count in range(1, 31)), ". . .")
)
# Only where a value is due: elsewhere X may be a name, and x means yes.
MISSING = BLANK | {
    case(mark)
    for mark in """x [x] (x) [z] [c] [u] [w] : () n/a na n.a. n.a (na) (n/a) nan null n.d. n.d nd
        n/d k.a. n.v. n.r. n.c.""".split()  # noqa: SIM905
    for case in (str.lower, str.upper, str.title)
}
MISSING |= {"NaN", "k.A.", "k. A.", "( )"}
MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_TIDY = str.maketrans(
    dict.fromkeys("−–—‒‑", "-") | dict.fromkeys("’‘ʼ´`′\u00a0\u202f\u2009\u2007 ", "'")
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.([0-9]{1,300}))?")
_FORMS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>['{other}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<decimals>[0-9]{{0,300}}|--?))?(?:[eE](?P<power>[+-]?[0-9]{{1,3}}))?"
    )
    for mark, other in _OTHER.items()
}
_MONEY = r"CHF|S?Fr\.?|EUR|USD|GBP|€|£|(?:US)?\$"
_SYMBOL = re.compile(rf"([-−(]?)({_MONEY})\s*(.+)|(.+?)\s?(%|{_MONEY})")
_SCALED = re.compile(rf"([-−]?)({_MONEY})\s*(.*[0-9]) ?((?i:k|m|bn?|mio\.?|mrd\.?|[mb]illion))")
_FOOTNOTE = re.compile(r"(?<=[0-9%)])(?: ?[*¹²³⁴⁵⁶⁷⁸⁹⁰]+[)⁾]?| [1-9]\)| ?[(\[][pr][)\]]| [pr])$")
_FAILED = re.compile(
    r"#|=|[-(]?[$£€] ?[0-9][0-9.,' ]*\w{0,3}\)?$"
    r"|(?:[(+\-−~≈<>]|ca\.?|rund|env\.?|about|approx\.?)? ?[0-9]"
    r"|(?:[+-]?inf(?:inity)?|nan|n[/.]?a\.?|null|none)$",
    re.I,
)


class Number(NamedTuple):
    value: float
    resolution: float  # one step in the last digit given


NOT_A_NUMBER = Number(math.nan, 0.0)


def split_symbol(text: str) -> tuple[str, str, bool]:
    """The number, the per cent sign or currency beside it, and whether it points to a note."""
    if len(text) > 60 or (text[0:1].isdecimal() and text[-1:].isdecimal()):
        return text, "", False
    text, marks = _FOOTNOTE.subn("", text)
    if match := _SCALED.fullmatch(text):
        return match[1] + match[3], f"{match[4]} {match[2]}", bool(marks)
    if (match := _SYMBOL.fullmatch(text)) and (match[3] or match[4]).strip("'’)") != "000":
        return match[4] or match[1] + match[3], match[2] or match[5], bool(marks)
    return text, "", bool(marks)


def parse_number(text: str, mark: str) -> Number | None:
    """None unless the text is a finite number with this decimal mark."""
    if mark == "." and (match := _PLAIN.fullmatch(text)):
        value, step = float(text), 10.0 ** -len(match[1] or "")
        return Number(value, step) if math.isfinite(value) else None
    text, sign = text.translate(_TIDY).strip("'"), 1
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1].strip("'"), -1
    elif text.startswith(("-", "+")):
        text, sign = text[1:].lstrip("'"), -1 if text[0] == "-" else 1
    elif text.endswith("-") and text[-2:-1].isdigit():  # as accounting systems print it
        text, sign = text[:-1], -1
    if not (match := _FORMS[mark].fullmatch(text)):
        return None
    whole, decimals = match["whole"], (match["decimals"] or "").strip("-")  # 120.– is 120
    if not whole and not decimals:
        return None
    power = int(match["power"] or 0)
    value = float(f"{whole.replace(match['group'] or ' ', '')}.{decimals}e{power}")
    step = float(f"1e{power - len(decimals)}")
    return Number(sign * value, step) if math.isfinite(value) and math.isfinite(step) else None


def held_number(value: float) -> Number:
    """A workbook's number. Excel keeps 15 digits, and those beyond are noise."""
    if not math.isfinite(value):
        return NOT_A_NUMBER
    digits, _, power = f"{value:.15g}".partition("e")
    return Number(float(value), min(1.0, 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    text = split_symbol(cell)[0]
    return bool(parse_number(text, ".") or parse_number(text, ","))


def meant_as_value(cell: Cell) -> bool:
    """A number, or what stands where one failed: n/a, #REF!, 12O4."""
    return not isinstance(cell, str) or bool(_FAILED.match(cell)) or is_number(cell)


class Numbers:
    """The numbers of one file. `place_of` finds a text again, for a message."""

    def __init__(
        self,
        texts: Iterable[str],
        decimal: str | None,
        delimiter: str,
        place_of: Callable[[str], str],
        in_english: bool = False,  # the amounts are dollars or pounds
    ) -> None:
        self.notes: list[str] = []
        self._place_of = place_of
        self._read: dict[str, dict[str, Number | None]] = {".": {}, ",": {}}
        self._proof: dict[str, str] = {}  # a mark, and a text that can only be read with it
        self._open: dict[str, str] = {}  # a mark, and a text in which it may be either
        self._grouped = False  # thousands are marked by apostrophes or spaces
        for text in dict.fromkeys(texts):
            self._weigh(text)
        self._numbers = self._read[self._decide(decimal, delimiter, in_english)]

    def of(self, cell: Cell) -> Number:
        if isinstance(cell, str):
            return self._numbers[cell] or NOT_A_NUMBER
        return held_number(cell) if isinstance(cell, float) else NOT_A_NUMBER

    def _weigh(self, text: str) -> None:
        point = self._read["."][text] = parse_number(text, ".")
        if point and "." in text and "." in self._proof:
            return  # the usual case, and nothing new
        comma = self._read[","][text] = parse_number(text, ",")
        if point and comma and point.value != comma.value:
            self._open.setdefault("." if "." in text else ",", text)
        elif point and comma:
            self._grouped |= "'" in text.translate(_TIDY).strip("'-+()")
        elif point or comma:
            self._proof.setdefault("." if point else ",", text)

    def _decide(self, decimal: str | None, delimiter: str, in_english: bool) -> str:
        if decimal:
            if text := self._proof.get(_OTHER[MARKS[decimal]]):
                raise Refusal(
                    f"{quoted(text)} is not a number with a decimal {decimal}. "
                    "Correct the cell, or leave out --decimal.",
                    self._place_of(text),
                )
            return MARKS[decimal]
        if len(self._proof) == 2:
            point, comma = self._proof["."], self._proof[","]
            raise Refusal(
                f"{quoted(comma)} needs a decimal comma, but {quoted(point)} "
                f"({self._place_of(point)}) a decimal point. Use one mark in the whole file.",
                self._place_of(comma),
            )
        for mark, proof in self._proof.items():
            if text := self._open.get(_OTHER[mark]):
                self.notes.append(
                    f"The mark in {quoted(text)} ({self._place_of(text)}) was taken to separate "
                    f"thousands, because the file also has {quoted(proof)}."
                )
            return mark
        if not self._open:
            return "."
        mark, text = next(iter(self._open.items()))
        # Where commas separate the cells, the decimal mark is the point.
        if len(self._open) == 1 and (self._grouped or (mark, delimiter) == (".", ",")):
            if not self._grouped and any(mark not in other for other in self._read[mark]):
                self.notes.append(
                    f"The point in {quoted(text)} ({self._place_of(text)}) was taken as decimal, "
                    "because commas separate the cells. If it marks thousands, use --decimal comma."
                )
            return mark
        if in_english and delimiter == "," and self._open.keys() == {","}:
            self.notes.append(
                f"The comma in {quoted(text)} ({self._place_of(text)}) was taken to separate "
                "thousands, as is usual in this currency. If it is decimal, use --decimal comma."
            )
            return "."
        raise Refusal(
            f"{quoted(text)} can be {text.replace(mark, '')} or {text.replace(mark, '.')} with "
            "three decimals, and no other number in the file tells which. To name the decimal "
            f"mark, {rerun('--decimal point')} or `--decimal comma`.",
            self._place_of(text),
            "decimal",
            number=quoted(text),
        )
