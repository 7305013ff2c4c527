"""One language's texts, numbers, dates and units."""

import math
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import resources

from tasks.numbers import amount
from tasks.units import INDEX, split_amount

ABSENT = "–"


@cache
def texts_of(language: str) -> dict[str, str]:
    """By `section.key`. A language is a folder, with a file for each topic."""
    files = sorted(resources.files(__package__).joinpath(language).iterdir(), key=str)
    return {
        f"{name}.{key}": text
        for file in files
        for name, own in tomllib.loads(file.read_text(encoding="utf-8")).items()
        for key, text in own.items()
    }


@dataclass(frozen=True)
class Words:
    language: str = "en"

    def __call__(self, key: str, /, **values: object) -> str:
        return texts_of(self.language)[key].format(**values)

    def term(self, section: str, name: str) -> str:
        """The word for a name that comes from the data, or else that name."""
        return texts_of(self.language).get(f"{section}.{name.replace(' ', '_')}", name)

    def heads(self, *keys: str) -> list[str]:
        return [self(key if "." in key else f"word.{key}") for key in keys]

    def named(self, name: str, text: str) -> str:
        return self("format.named", name=name, text=text)

    def number(self, value: float, decimals: int = 0, signed: bool = False) -> str:
        """Swiss in every language: 34'324.9."""
        if not math.isfinite(value):
            return ABSENT
        rounded = round(float(value), decimals) + 0.0  # never -0.0
        return "+" * (signed and rounded > 0) + amount(rounded, decimals)

    def percent(self, value: float, decimals: int = 1, signed: bool = False) -> str:
        number = self.number(value, decimals, signed)
        return number if number == ABSENT else self("format.percent", number=number)

    def day(self, day: date) -> str:
        return day.strftime(self("format.date"))

    def unit(self, unit: str) -> str:
        if money := split_amount(unit):
            prefix = unit.removesuffix(money[1])
            return self(f"format.unit_{prefix}".rstrip("_"), currency=money[1])
        return self("format.index") if unit == INDEX else unit
