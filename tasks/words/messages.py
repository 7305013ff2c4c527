"""Translates what models and checks say in English, by the patterns of the section `message`."""

import re
from functools import cache

from tasks.words.language import ENGLISH, Words, texts_of

_AMOUNT = re.compile(r"([-+]?\d[\d']*(?:\.(\d+))?)( ?%| \S+)?")
_AMOUNTS = ("value", "old", "other", "added", "change", "factor", "root")


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        key: re.compile(re.sub(r"\\{(\w+)\\}", _group, re.escape(text)))
        for key, text in texts_of("en").items()
        if key.startswith("message.")
    }


def _group(field: re.Match[str]) -> str:
    repeated = field[0] in field.string[: field.start()]
    return f"(?P={field[1]})" if repeated else f"(?P<{field[1]}>[^;]+?)"


def recognised(message: str) -> tuple[str, dict[str, str]] | None:
    """The key of the first pattern that matches, and the values in it."""
    for key, pattern in _patterns().items():
        if found := pattern.fullmatch(message):
            return key, found.groupdict()
    return None


def translated(words: Words, message: str) -> str:
    """One that is not recognised stays in English."""
    if words == ENGLISH:
        return message
    if found := recognised(message):
        key, values = found
        return words(key, **{name: _value(words, name, text) for name, text in values.items()})
    parts = message.split("; ")
    return message if len(parts) == 1 else "; ".join(translated(words, part) for part in parts)


def _value(words: Words, name: str, text: str) -> str:
    if name in _AMOUNTS and words.locale and (found := _AMOUNT.fullmatch(text)):
        value, decimals = float(found[1].replace("'", "")), len(found[2] or "")
        return words.number(value, decimals, signed=text[0] == "+") + (found[3] or "")
    if name in ("figure", "kind"):  # such as "vst budget 2027"
        return " ".join(words.term("kind", word) for word in text.split(" "))
    return translated(words, text) if name == "reason" else text
