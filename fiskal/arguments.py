"""The loose forms in which Python users may give days, lists and options."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from tasks.errors import UsageError

Day = date | str | None
Names = str | Sequence[str]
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
            f"--{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}."
        ) from None
