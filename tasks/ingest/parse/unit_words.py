"""Units as people write them: "Mio. CHF", "in 1000 Fr.", "en milliers de francs", "TCHF"."""

import re
from functools import lru_cache

from tasks.ingest.parse.words import folded
from tasks.units import CURRENCIES, INDEX, PERCENT, is_unit

_SCALES = {
    word: scale
    for scale, words in {
        "k": "k t 1000 000 tsd tausend tausenden thousand thousands mille milliers migliaia",
        "m": "m mn mio mios mill million millions millionen milioni 1000000",
        "bn": "bn mrd mrds mia md mds mld milliarde milliarden milliard milliards billion billions",
    }.items()
    for word in words.split()
}
_MONEY = dict.fromkeys(("fr", "frs", "sfr", "franken", "franc", "francs", "franchi"), "CHF")
_MONEY |= {"euro": "EUR", "euros": "EUR"} | {code.lower(): code for code in CURRENCIES}
_FILLERS = frozenset(("in", "en", "de", "d", "of", "di", "von", "schweizer", "swiss", "suisses"))
_OTHER = dict.fromkeys(("percent", "prozent", "per cent", "pour cent", "pourcent", "pct"), PERCENT)
_OTHER |= dict.fromkeys(("index", "indice", "indexpunkte"), INDEX)
_SIGNS = str.maketrans({"%": " percent ", "€": " eur ", "£": " gbp "})
_BREAKS = re.compile(r"[()\[\]:;/|\n]|,(?!000)| [-–—] |\b(?=(?:in|en) )", re.I)
_SCALE_HINT = re.compile(
    r"\b(?:in|en) 1 ?000\b|(?<![0-9] )\b(?:mio|mrd|tsd|tausend|millions?|millionen|milliers"
    r"|milliarden|milliards|thousands|billions|[tkm]chf|tfr)\b"
)


@lru_cache(maxsize=4096)
def parse_unit(text: str, currency: str) -> str:
    """The unit, or "" unless the whole text is one. A bare scale is of the given currency."""
    if is_unit(text):
        return text
    if "$" in text or len(text) > 60:  # which dollar?
        return ""
    plain = re.sub(r"(?<=[0-9]) (?=000)", "", folded(text.translate(_SIGNS)))
    words = [word for word in plain.split() if word not in _FILLERS]
    if other := _OTHER.get(" ".join(words)):
        return other
    if len(words) == 1 and words[0] not in _MONEY:
        word = words[0]
        if word in _SCALES:
            clear = len(word) > 2 and (word.isalpha() or plain != word)
            return _SCALES[word] + currency if clear else ""
        cuts = [[word[:cut], word[cut:]] for cut in range(1, len(word))]
        words = next((cut for cut in cuts if cut[0] in _SCALES and cut[1] in _MONEY), words)
    money = [word for word in words if word in _MONEY]
    scales = [word for word in words if word not in _MONEY]
    if len(money) != 1 or len(scales) > 1 or (scales and scales[0] not in _SCALES):
        return ""
    if words == ["fr"] and not re.search(r"Fr|(?i:fr)\.", text):
        return ""  # FR and jp_fr are Fribourg
    # ALL, TOP and TRY are currencies, but all, top and try are words.
    if (
        money[0].upper() in CURRENCIES - {"CHF", "EUR", "USD", "GBP"}
        and money[0].upper() not in text
    ):
        return ""
    return (_SCALES[scales[0]] if scales else "") + _MONEY[money[0]]


def split_unit(label: str, currency: str) -> tuple[str, str]:
    """A label without the unit at its end, and that unit: "Gewinnsteuer (Mio. Fr.)"."""
    if len(label) > 300:
        return label, ""
    for start in re.finditer(r"(?<![^\s(\[,_])[^\s)\]]|[(\[]", label):
        head, tail = label[: start.start()], label[start.start() :]
        if re.search(r"[0-9][\s'’.,]*$", head) and not re.search(r"[0-9]{4}[ ,]*$", head):
            continue  # an amount or a rate, as in "Abzug 5 %"
        unit = parse_unit(tail, currency)
        if unit and (unit != INDEX or not head or not tail[0].isalpha()):  # wage_index is a name
            return head.rstrip(" \n,:_-–(["), unit
    return label, ""


def units_in(text: str, currency: str) -> set[str]:
    """The units that a title or a footnote states. An amount such as "3 Mio. Fr." is none."""
    units = set()
    for phrase in _BREAKS.split(text[:1000]):
        words = phrase.split()
        unit = split_unit(phrase.strip(), currency)[1]
        if not unit and words and words[0].casefold() in ("in", "en"):
            starts = (" ".join(words[:count]) for count in range(min(len(words), 6), 1, -1))
            unit = next(filter(None, (parse_unit(start, currency) for start in starts)), "")
        units.add(unit)
    return units - {""}


def hints_at_scale(text: str) -> bool:
    """Whether the text speaks of thousands or millions, other than in an amount."""
    return bool(_SCALE_HINT.search(re.sub(r"\b[0-9]{4}\b(?<!1000)", "year", folded(text))))
