"""The workbench's words beside the report's, and numbers as people type them."""

import re
from datetime import UTC, datetime
from functools import cache

from babel.numbers import get_decimal_symbol, get_group_symbol

from tasks.ingest.parse.grid import brief
from tasks.ingest.parse.numbers import parse_number
from tasks.words.language import Words, texts_of

LANGUAGES = {"de": "Deutsch", "fr": "Français", "it": "Italiano", "en": "English"}
USUAL_LOCALES = ("de_DE", "de_AT", "fr_FR", "it_IT", "en_GB", "en_US")


@cache
def _texts(language: str) -> dict[str, str]:
    return texts_of(language) | texts_of(language, "fiskal.workbench.words")


class ScreenWords(Words):
    @property
    def texts(self) -> dict[str, str]:
        return _texts(self.language)

    def typed_number(self, text: str) -> float:
        """Raises a ValueError with the message for the user.

        The locale's decimal mark holds. The other mark is taken where it can mean nothing else,
        as in 1,55; but 1,500 is refused unless the locale groups its thousands with commas.
        """
        mark = get_decimal_symbol(self.locale) if self.locale else "."
        group = get_group_symbol(self.locale) if self.locale else "'"
        mark, other = (",", ".") if mark == "," else (".", ",")
        bare = text.strip().removesuffix("%").strip()
        usual, unusual = parse_number(bare, mark), parse_number(bare, other)
        if usual and unusual and other in bare and other != group:
            readings = {"one": self.exact(usual.value), "other": self.exact(unusual.value)}
            raise ValueError(self("fault.ambiguous_number", text=text, **readings))
        if number := usual or unusual:
            return number.value
        raise ValueError(self("fault.no_number", text=text, example=self.number(1250.5, 1)))

    def as_typed(self, value: float) -> str:
        """With all its digits, so that `typed_number` reads it back."""
        return self.number(value, len(f"{value:.9f}".rstrip("0").partition(".")[2]))

    def moment(self, utc: datetime) -> str:
        """In the time of the machine that serves the workbench."""
        local = datetime.combine(utc.date(), utc.time(), UTC).astimezone()
        return f"{self.day(local.date())} {local:%H:%M}"

    def place(self, place: str) -> str:
        """Such as "sheet Steuern, cell D14"."""
        return re.sub(
            r"^(?:lines?|sheet)(?= )|(?<=, )(?:columns?|rows?|cells?)(?= )",
            lambda word: self.term("place", word[0]),
            brief(place),
        )

    def model(self, member: str) -> str:
        """What a member of a method starts from, such as "log(ar2)"."""
        name = member.removeprefix("log(").partition("(")[0].rstrip(")")
        if not self.has(f"model.{name}"):
            return ""
        return self(f"model.{name}", drivers="", base="").strip()

    def locales(self, *more: str | None) -> list[tuple[str, str]]:
        """Locales to choose from, each with a number as it writes one. Swiss is the default."""
        names = dict.fromkeys(["", *USUAL_LOCALES, *filter(None, more)])
        examples = (Words(self.language, name or None).number(1234567.8, 1) for name in names)
        return [
            (name, f"{text} ({name[-2:] or 'CH'})")
            for name, text in zip(names, examples, strict=True)
        ]
