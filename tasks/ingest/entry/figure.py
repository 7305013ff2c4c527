"""One figure as a person types it."""

import math
from dataclasses import dataclass
from datetime import date

from tasks.errors import UsageError, did_you_mean
from tasks.ingest.parse.numbers import parse_number, split_symbol
from tasks.ingest.parse.unit_words import parse_unit
from tasks.kinds import ACTUAL, NAMED_KINDS
from tasks.kinds import KINDS as ALL_KINDS
from tasks.validate.review import BY_HAND

KINDS = tuple(kind for kind in ALL_KINDS if kind != ACTUAL)  # accounts need their document


@dataclass(frozen=True)
class Entry:
    series: str
    year: int
    value: float | None  # None takes back all that was entered for this figure
    kind: str
    reason: str
    published: date
    lasting: bool = False
    unit: str | None = None
    name: str = ""  # of a measure, judgement or decision; a new one is named by its reason

    def __post_init__(self) -> None:
        if self.kind == ACTUAL:
            raise UsageError("--kind: an actual cannot be set. Give its file to `fiskal ingest`.")
        if self.kind not in KINDS:
            raise UsageError(f"--kind: {self.kind} cannot be set. {did_you_mean(self.kind, KINDS)}")
        if not 1900 <= self.year <= 2200:
            raise UsageError(f"{self.year} is not a year. Write it like {self.published.year + 1}.")
        if self.value is not None and not math.isfinite(self.value):
            raise UsageError(f"{self.value} is not a finite number. Write it like 5800 or -12.5.")
        if not any(map(str.isalnum, self.reason)):
            raise UsageError(f'{self.subject} needs a reason. Give it with --reason "…".')
        if self.lasting and self.kind not in NAMED_KINDS:
            raise UsageError(f"{self.subject} is for one year. Leave out --lasting.")
        if self.name.strip() and self.kind not in NAMED_KINDS:
            raise UsageError(f"{self.subject} has no name, only a reason. Leave out --name.")

        reason, name = " ".join(self.reason.split()), " ".join(self.name.split())
        if self.kind in NAMED_KINDS and self.value is not None:
            name = name or reason
        object.__setattr__(self, "reason", reason)
        object.__setattr__(self, "name", name)

    @classmethod
    def typed(
        cls,
        series: str,
        year: int | str,
        value: float | str | None,
        kind: str,
        reason: str,
        published: date,
        lasting: bool = False,
        unit: str | None = None,
        name: str = "",
    ) -> "Entry":
        """The year and the value may be text. A value such as "2.5%" also gives the unit."""
        if not str(year).strip().isdecimal():
            raise UsageError(f"{year!r} is not a year. Write it like {published.year + 1}.")
        if isinstance(value, str):
            unit = _unit_beside(value, unit)
        number = None if value is None else read_value(value)
        return cls(series, int(str(year)), number, kind, reason, published, lasting, unit, name)

    @property
    def subject(self) -> str:
        """How a sentence about it begins."""
        return f"The {self.kind} of {self.series} for {self.year}"

    @property
    def source(self) -> str:
        """The reason is shown wherever the figure is: as its name, or else in its source."""
        return BY_HAND if self.name == self.reason else f"{BY_HAND}: {self.reason}"


def read_value(typed: float | str) -> float:
    """A number, read as a cell of a CSV file is: 1500.5, 1,55, 1'500'000, 1.500.000 or (12)."""
    try:
        return float(typed)  # so a single point is always decimal
    except (TypeError, ValueError):
        text = split_symbol(str(typed).strip())[0]
    with_point, with_comma = parse_number(text, "."), parse_number(text, ",")
    if with_point and with_comma and with_point.value != with_comma.value and "," in text:
        raise UsageError(
            f"{typed!r} can be {text.replace(',', '')} or {text.replace(',', '.')}. "
            "Write the one that you mean."
        )
    if not (number := with_point or with_comma):
        raise UsageError(f"{typed!r} is not a number. Write it like 5800, -12.5, 1,55 or 1'500.")
    return number.value


def _unit_beside(typed: str, given: str | None) -> str | None:
    if not (symbol := split_symbol(typed.strip())[1]):
        return given
    unit = parse_unit(symbol, "") or symbol
    if given and given != unit:
        raise UsageError(f"{typed!r} is in {unit}, but --unit says {given}. Keep one of them.")
    return unit
