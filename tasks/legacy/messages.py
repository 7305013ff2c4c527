"""Manifests up to 1.1.0 hold reasons as finished English. Patterns give them their codes back."""

import re
import tomllib
from dataclasses import replace
from functools import cache
from importlib import resources

from tasks.words.messages import Message, joined
from tasks.words.notices import Notice


def with_messages(notice: Notice) -> Notice:
    """With a `Message` in place of each English sentence that is recognised."""
    values = dict(notice.values)
    key = {"warning": "text", "unstable": "warning"}.get(notice.code, "reason")
    if key in values and not isinstance(values[key], Message):
        # A model's warning was stored without the model's name.
        text = f"{values['member']} {values[key]}" if key == "warning" else values[key]
        if isinstance(message := recognised(text), Message):
            values[key] = message
    return replace(notice, values=values)


def recognised(text: str) -> str:
    """A `Message`, or the text itself if no pattern matches."""
    for code, pattern in _patterns().items():
        if match := pattern.fullmatch(text):
            values = match.groupdict()
            if "reason" in values:
                values["reason"] = recognised(values["reason"])
            return Message(code, **values)
    reasons = text.split("; ")
    return joined(map(recognised, reasons)) if len(reasons) > 1 else text


@cache
def old_texts() -> dict[str, str]:
    """By code, with placeholders such as {model}."""
    file = resources.files(__package__).joinpath("messages.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        code: re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^;]+?)", re.escape(text)))
        for code, text in old_texts().items()
    }
