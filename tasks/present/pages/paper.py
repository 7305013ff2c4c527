"""How much room text takes on paper, in rem, as page.css prints it in DejaVu Sans.

That is the widest of the usual fonts, so what fits here fits in the others.
"""

from collections.abc import Iterable
from functools import lru_cache

WIDTH, HEIGHT = 60, 88  # of A4 within its margins
LEADING = 1.35
BOLD = 1.13
_LETTERS = {
    **dict.fromkeys(" .,:;'’ijlIJ\N{NO-BREAK SPACE}", 0.31),
    **dict.fromkeys("frt()-/", 0.39),
    **dict.fromkeys("cszkvxy", 0.55),
    **dict.fromkeys("mwMW%+…@", 0.95),
}


def _letter(letter: str) -> float:
    if letter in _LETTERS:
        return _LETTERS[letter]
    return 1 if letter > "\u2e80" else 0.72 if letter.isupper() else 0.63


def width(text: str, size: float) -> float:
    return size * sum(map(_letter, text))


@lru_cache(1024)
def _lines(text: str, room: float) -> int:
    lines, used = 1, 0.0
    for word in text.split(" "):
        length = width(word, 1)
        if used and used + length > room:
            lines, used = lines + 1, 0
        lines += int(length // room)
        used += length % room + _letter(" ")
    return lines


def with_badge(text: str, provisional: bool) -> str:
    """Wide letters stand for the badge before a provisional point."""
    return "W" * 8 + text if provisional else text


def height(texts: Iterable[str], size: float, room: float = WIDTH, margin: float = 0) -> float:
    """Of paragraphs in this size of type, each with its margin."""
    return sum(size * LEADING * _lines(text, room / size) + margin for text in texts if text)
