"""One language's texts, numbers, dates and units."""

import math
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import resources

from babel import Locale
from babel.dates import format_date, get_month_names
from babel.lists import format_list
from babel.numbers import format_decimal

from tasks.numbers import amount
from tasks.project.wording import Wording
from tasks.units import INDEX, split_amount

ABSENT = "–"


@cache
def texts_of(language: str, package: str = "tasks.words") -> dict[str, str]:
    """By `section.key`. A language is a folder, with a file for each topic.

    A text with plural forms has the general one under its key, and the others as `key.one`.
    """
    texts = {}
    for file in sorted(resources.files(package).joinpath(language).iterdir(), key=str):
        for section, entries in tomllib.loads(file.read_text(encoding="utf-8")).items():
            for key, forms in entries.items():
                for form, text in ({"other": forms} if isinstance(forms, str) else forms).items():
                    suffix = "" if form == "other" else f".{form}"
                    texts[f"{section}.{key}{suffix}"] = text
    return texts


@cache
def _locale(name: str) -> Locale:
    return Locale.parse(name)


@dataclass(frozen=True)
class Words:
    language: str = "en"
    locale: str | None = None  # of amounts and dates

    @classmethod
    def of(cls, project: Wording) -> "Words":
        return cls(project.language, project.locale)

    @property
    def texts(self) -> dict[str, str]:
        return texts_of(self.language)

    def __call__(self, key: str, /, **values: object) -> str:
        """A whole number `n` chooses the plural form."""
        texts = self.texts
        if isinstance(n := values.get("n"), int):
            form = f"{key}.{_locale(self.language).plural_form(n)}"
            key, values["n"] = form if form in texts else key, self.number(n)
        return texts[key].format(**values)

    def has(self, key: str) -> bool:
        return key in self.texts

    def term(self, section: str, name: str) -> str:
        """The word for a name that comes from the data, or else that name."""
        return self.texts.get(f"{section}.{name.replace(' ', '_')}", name)

    def owner(self, name: str) -> str:
        """A project's name. The one that it has by default is translated."""
        return self("title.owner") if name == texts_of("en")["title.owner"] else name

    def heads(self, *keys: str) -> list[str]:
        return [self(key if "." in key else f"word.{key}") for key in keys]

    def named(self, name: str, text: str) -> str:
        return self("format.named", name=name, text=text)

    def lower(self, text: str) -> str:
        """A heading as it stands inside a line. German keeps the capitals of its nouns."""
        return text if self.language == "de" else text[:1].lower() + text[1:]

    def quoted(self, text: str) -> str:
        return self("format.quoted", text=text)

    def listed(self, names: Iterable[str], most: int | None = None) -> str:
        """Like "a, b and c", or with `most` "a and 7 more". Names with commas get semicolons."""
        shown = list(names)
        if most and len(shown) > most + 1:
            shown[most:] = [self("format.more", n=len(shown) - most)]
        if any("," in name for name in shown):
            return "; ".join(shown)
        return format_list(
            shown, locale=_locale("en_GB" if self.language == "en" else self.language)
        )

    def number(self, value: float, decimals: int | None = 0, signed: bool = False) -> str:
        """Swiss in every language, 34'324.9, unless a locale is named. None: as its size needs."""
        if not math.isfinite(value):
            return ABSENT
        if decimals is None:  # never 23.000, which many readers take for thousands
            size = abs(value)
            decimals = (
                0 if size >= 1e5 else 1 if size >= 10 or not size else 2 if size >= 0.1 else 4
            )
        rounded = round(float(value), decimals) + 0.0  # never -0.0
        sign = "+" if signed and rounded > 0 else ""
        if not self.locale:
            return sign + amount(rounded, decimals)
        locale = _locale(self.locale)
        whole = locale.decimal_formats[None].pattern.partition(".")[0]
        return sign + format_decimal(rounded, f"{whole}.{'0' * decimals}".rstrip("."), locale)

    def exact(self, value: float, signed: bool = False) -> str:
        """With the decimals that it has, up to four."""
        return self.number(value, len(f"{value:.4f}".rstrip("0").partition(".")[2]), signed)

    def percent(self, value: float, decimals: int = 1, signed: bool = False) -> str:
        number = self.number(value, decimals, signed)
        return number if number == ABSENT else self("format.percent", number=number)

    @property
    def date_pattern(self) -> str:
        """The locale's short form, with the whole year. English alone has the form of the files."""
        if (self.language, self.locale) == ("en", None):
            return "yyyy-MM-dd"
        short = _locale(self.locale or f"{self.language}_CH").date_formats["short"]
        return re.sub("y+", "yyyy", short.pattern)

    def day(self, day: date) -> str:
        return format_date(day, self.date_pattern, _locale(self.locale or self.language))

    def month(self, number: int) -> str:
        return str(get_month_names(locale=_locale(self.language))[number])

    def unit(self, unit: str) -> str:
        if money := split_amount(unit):
            prefix = unit.removesuffix(money[1])
            return self(f"format.unit_{prefix}", currency=money[1]) if prefix else unit
        return self("format.index") if unit == INDEX else unit


ENGLISH = Words()
