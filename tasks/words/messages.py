"""Sentences that are stored in English, and shown in the reader's language."""

import re
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any, Self

import pandas as pd

from models.failures import Failure
from tasks.words.language import ENGLISH, Words

_AMOUNT = re.compile(r"([-+]?\d[\d']*(?:\.(\d+))?)( ?%| \S+)?")
_PLACE = re.compile(r"^(?:line|sheet)(?= )|(?<=, )(?:column|row|cell)(?= \w+$)")
_AMOUNTS = ("value", "old", "other", "added", "change", "factor", "root")


class Message(str):
    """An English sentence that remembers its code and its values.

    So it can stand in a table or a manifest like any text, and still be translated. The code is a
    key of the section `message`, and a value may be another message. Text that is derived from
    it, as by an f-string or by a DataFrame's column of type `str`, is plain English again.
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        message = super().__new__(cls, ENGLISH(f"message.{code}", **values).strip())
        message.code, message.values = code, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), self.values  # for pickle and copy

    @classmethod
    def of(cls, failure: Failure, **more: Any) -> Self:
        return cls(failure.code, **dict(failure.values), **more)

    def to_json(self) -> dict[str, Any]:
        values = dict(self.values)
        for name, value in values.items():
            if isinstance(value, Message):
                values[name] = value.to_json()
            elif not isinstance(value, int):
                values[name] = str(value)  # as it stands in the sentence
        return {"code": self.code, "values": values}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises KeyError if this version has no such code, or needs other values for it."""
        values = stored["values"].items()
        return cls(
            stored["code"], **{k: cls.from_json(v) if isinstance(v, dict) else v for k, v in values}
        )


def joined(reasons: Iterable[str]) -> str:
    """Several reasons, parted by semicolons. Empty ones are left out."""
    given = list(filter(None, reasons)) or [""]
    return reduce(lambda first, more: Message("several", first=first, more=more), given)


def message_column(messages: Iterable[str]) -> pd.Series:
    """For a DataFrame, which would otherwise keep only their English."""
    return pd.Series(list(messages), dtype=object)


def translated(words: Words, text: str) -> str:
    """A text that is no `Message`, such as a user's own, stays as it is."""
    if words == ENGLISH or not isinstance(text, Message):
        return text
    values = {name: _value(words, name, value) for name, value in text.values.items()}
    return words(f"message.{text.code}", **values)


def _value(words: Words, name: str, value: Any) -> Any:
    """Amounts are kept as the English has them, in the Swiss form and with their unit."""
    if isinstance(value, Message):
        return translated(words, value)
    if name in _AMOUNTS and words.locale and (amount := _AMOUNT.fullmatch(str(value))):
        number, decimals = float(amount[1].replace("'", "")), len(amount[2] or "")
        return words.number(number, decimals, signed=amount[1][0] == "+") + (amount[3] or "")
    if name in ("figure", "kind") and isinstance(value, str):  # such as "vst budget 2027"
        return " ".join(words.term("kind", word) for word in value.split(" "))
    return value


def translated_place(words: Words, place: str) -> str:
    """Where a figure stands in its file, such as "sheet Einnahmen, cell D14"."""
    return _PLACE.sub(lambda word: words(f"place.{word[0]}"), place)
