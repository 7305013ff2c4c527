"""The loose forms in which Python users may give days, lists and options."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from tasks.errors import UsageError, did_you_mean
from tasks.project.general import Project
from tasks.project.readers import Given

Day = date | str | None
Names = str | Sequence[str]
Changes = Mapping[str, float | Mapping[int, float] | Mapping[str, float]] | Names | None
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+) ?%?")
F = TypeVar("F", bound=Callable[..., Any])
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


def reading_options(options: Mapping[str, Any]) -> Given:
    """The keyword arguments that say how to read a file."""
    stated = {key: value for key, value in options.items() if value is not None}
    for key in stated.keys() - Given.model_fields.keys():
        raise UsageError(f"There is no option {key}. {did_you_mean(key, Given.model_fields)}")
    if published := stated.pop("published", None):
        stated["published"] = day(published, "--published")
    if stated.get("period") and stated.get("period_from"):
        raise UsageError("--period and --period-from exclude each other. Leave one out.")
    return checked(Given, **stated)


def with_reading_options(method: F) -> F:
    """Lets `help` and editors show the method's `**options` by name."""
    signature = inspect.signature(method)
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    for key, field in Given.model_fields.items():
        default = () if field.default == {} else field.default
        named.append(inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default))
    method.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
    return method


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
