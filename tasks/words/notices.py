"""Notices in the reader's language, with labels in place of series names."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from tasks.numbers import amount
from tasks.project.settings import Settings
from tasks.words.language import Words, texts_of

PROVISIONAL = ("quarantine", "reread", "warning", "lagging", "split", "no_actuals")


@dataclass(frozen=True)
class Notice:
    """What needs a reader's attention. It is data, so that it can be put into any language."""

    code: str  # a key of the language files' section `notice`
    series: str = ""
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def provisional(self) -> bool:
        return self.code in PROVISIONAL

    @property
    def text(self) -> str:
        """In English, with the series' name and any remedy."""
        words, settings = Words(), Settings()
        remedy = texts_of("en").get(f"remedy.{self.code}", "")
        remedy = remedy.format(series=self.series, **self.values)
        return f"{sentence(words, self, settings)} {remedy}".strip()


def by_urgency(notices: list[Notice]) -> list[Notice]:
    """Those that make a release provisional, then the others as the language files list them."""
    listed = [key.removeprefix("notice.") for key in texts_of("en") if key.startswith("notice.")]
    order = {code: i for i, code in enumerate(dict.fromkeys([*PROVISIONAL, *listed]))}
    return sorted(notices, key=lambda notice: order[notice.code])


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
    values = _values(words, notice, settings)
    return words(f"notice.{notice.code}", series=settings.label(notice.series), **values)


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
