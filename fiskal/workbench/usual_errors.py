"""Errors for people without a terminal: in their language, and with remedies that are screens.

The steps raise English sentences that name commands and flags. The usual ones are recognised
here by their wording. One whose wording has changed is shown in English.
"""

import re

from tasks.project.settings import Settings
from tasks.words.language import Words
from tasks.words.messages import translated

_NOTHING_STORED = " Nothing was stored."
_FIGURE = r"(?:[^:]*: )?(?P<figure>.+?) is (?P<value>-?\d\S*(?: \S+?)?)"
# By their key in the words' section `usual`.
_ERRORS = {
    "no_forecast": r"(?P<series>.+) has no forecast for (?P<year>\d+): (?P<reason>.+)\.",
    "no_actuals": r"it has no actuals published by .*",
    "nor_have": r"Nor have (?P<count>\d+) more series\.",
    "lacking": r"Add the figures that are lacking, .*",
    "smaller": _FIGURE + r", about (?P<factor>\S+) times smaller .*--accept.*",
    "larger": _FIGURE + r", about (?P<factor>\S+) times .*--accept.*",
    "rate": _FIGURE + r", but (?P<other>\S+) for (?P<year>\S+)\. Write a rate always .*",
    "growth": _FIGURE + r"\. A growth is the change on the year before.*",
    "conflict": _FIGURE + r", but vintage (?P<vintage>\S+) of the same day has (?P<other>.+?)\. .*",
    "no_series": r"fiskal\.toml names no series to forecast\..*",
    "no_figures": r".* holds no figures published by .*",
    "not_stored": r"fiskal\.toml, series\.(?P<series>.+)\.\w+: no series (?P<other>.+) is stored.*",
    "circle": r"fiskal\.toml, series\.(?P<series>.+): it contains itself: (?P<circle>.+)\.",
    "busy": r".*: another `fiskal \w+` is at work in this project\..*",
    "not_a_table": r"(?P<file>.+?): this is .+, not a table.*",
    "empty_file": r"(?P<file>.+?): the file is empty\..*",
}


def in_own_words(words: Words, settings: Settings, error: object) -> str:
    """One that is not recognised stays as it is."""
    text = str(error)
    lines = [
        _line(words, settings, line) for line in text.removesuffix(_NOTHING_STORED).split("\n")
    ]
    ending = f" {words('usual.nothing_stored')}" if text.endswith(_NOTHING_STORED) else ""
    return "\n".join(lines) + ending


def without_commands(text: str) -> str:
    """A notice or a warning, less its remedies for the terminal, for which there are buttons."""
    first, *others = re.split(r"(?<=[.?]) (?=[A-ZÀ-Ý`])", text)
    return " ".join([first, *(each for each in others if not re.search(r" --\w|`fiskal", each))])


def asks_for_acceptance(error: object) -> bool:
    """Whether a reason would override this refusal."""
    return "--accept" in str(error)


def _line(words: Words, settings: Settings, line: str) -> str:
    for key, pattern in _ERRORS.items():
        if match := re.fullmatch(pattern, line):
            values = match.groupdict()
            if "series" in values:
                values["series"] = settings.label(values["series"])
            if "reason" in values:
                values["reason"] = _line(words, settings, values["reason"])
            if "figure" in values:  # such as "vst draft 2027"
                names = values["figure"].split(" ")
                values["figure"] = " ".join(settings.label(words.term("kind", n)) for n in names)
            return words(f"usual.{key}", **values)
    return translated(words, line)
