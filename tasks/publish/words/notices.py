"""Notices in the reader's language, with labels in place of series names."""

import re
from datetime import date
from functools import cache

from tasks.forecast.notices import Notice
from tasks.numbers import amount
from tasks.project.settings import Settings
from tasks.publish.words.language import Words, texts_of


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        key: re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^;]+?)", re.escape(text)))
        for key, text in texts_of("en").items()
        if key.startswith("message.")
    }


def translated(words: Words, message: str) -> str:
    """A model's reason or a check's warning. One that is not recognised stays in English."""
    if words.language == "en":
        return message
    for key, pattern in _patterns().items():
        if found := pattern.fullmatch(message):
            return words(key, **found.groupdict())
    parts = message.split("; ")
    return message if len(parts) == 1 else "; ".join(translated(words, part) for part in parts)


def sentence(words: Words, notice: Notice, settings: Settings) -> str:
    try:
        values = _values(words, notice, settings)
        return words(f"notice.{notice.code}", series=settings.label(notice.series), **values)
    except KeyError:  # a sentence that lacks its translation must not hold up a release
        return notice.text


def _values(words: Words, notice: Notice, settings: Settings) -> dict[str, object]:
    values = dict(notice.values)
    if notice.code == "unstable":
        values["warning"] = translated(words, f"{values['member']} {values['warning']}")
    if notice.code == "warning":
        values["text"] = translated(words, values["text"])
    if scenario := settings.scenario.get(values.get("scenario", "")):
        values["scenario"] = f"«{scenario.label or values['scenario']}»"
    for key, value in notice.values.items():
        match key:
            case "reason":
                values[key] = translated(words, value)
            case "official" | "start" | "end":
                values[key] = amount(value)
            case "percent":
                values[key] = words.percent(value, signed=True)
            case "unit":
                values[key] = words.unit(value)
            case "published":
                values[key] = words.day(date.fromisoformat(value))
    return values
