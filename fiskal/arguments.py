"""The loose forms in which Python users may give days, lists and options."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from tasks.errors import UsageError
from tasks.project.general import Project

Day = date | str | None
Names = str | Sequence[str]
Changes = Mapping[str, float | Mapping[int, float] | Mapping[str, float]] | Names | None
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+) ?%?")
M = TypeVar("M", bound=BaseModel)


def day(given: Day, flag: str = "--as-of") -> date:
    """Today, unless given."""
    if not isinstance(given, str):
        found = given.date() if isinstance(given, datetime) else given or date.today()
    else:
        try:
            found = datetime.strptime(
                given.strip(), "%d.%m.%Y" if "." in given else "%Y-%m-%d"
            ).date()
        except ValueError:
            found = date.min
    if not 1900 <= found.year < 2200:
        raise UsageError(f"{flag}: {given} is not a day. Write it like 2026-05-31.")
    return found


def names(given: Names | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def checked(model: type[M], **values: Any) -> M:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise UsageError(
            f"--{str(first['loc'][0]).replace('_', '-')}: "
            f"{first['msg'].removeprefix('Value error, ')}."
        ) from None


def known_rules(given: int | None) -> int:
    """Rules 1, unless given."""
    return checked(Project, rules=1 if given is None else given).rules


def changes(flag: str, given: Changes) -> dict[str, Any]:
    """A scenario's key, from a mapping or from texts like "gdp=-1"."""
    if isinstance(given, Mapping):
        return {
            name: {str(year): v for year, v in own.items()} if isinstance(own, Mapping) else own
            for name, own in given.items()
        }
    found: dict[str, Any] = {}
    for text in names(given):
        name, _, number = (part.strip() for part in text.rpartition("="))
        if not name or not _NUMBER.fullmatch(number):
            raise UsageError(
                f"--{flag}: write {text!r} as a series, = and a number, like gdp=-1.5."
            )
        if name in found:
            raise UsageError(f"--{flag}: {name} is given twice. Give it once.")
        found[name] = float(number.removesuffix("%"))
    return found


def number(flag: str, given: float) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        raise UsageError(f"--{flag}: {given} is no number. Write it like 97.5.") from None
