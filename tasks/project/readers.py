"""The options for reading a file, as flags or as a `[reader.NAME]` table."""

import re
from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from tasks.project.table import Names, Table

RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6}):([A-Z]{1,3})([1-9][0-9]{0,6})")


def _range(text: str) -> str:
    plain = text.replace("$", "").replace(" ", "").upper()
    match = RANGE.fullmatch(plain)
    if not match or int(match[2]) > int(match[4]) or match[1].rjust(3) > match[3].rjust(3):
        raise ValueError(f"{text!r} is not a range. Write it like A4:H11, from the top left")
    return plain


def _conditions(given: Any) -> Any:
    """A table of columns and values, or texts such as "kind=total"."""
    if isinstance(given, Mapping):
        return given
    conditions: dict[str, list[str]] = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        column, sign, value = str(text).partition("=")
        if not sign or not column.strip():
            raise ValueError(f"{text!r} is no condition. Write it like COLUMN=VALUE")
        conditions.setdefault(column.strip(), []).append(value.strip())
    return conditions


class Given(Table):
    """What the user says about a file. It picks cells, and fills what the file leaves open."""

    published: date | None = None
    unit: str | None = None
    source: str | None = None
    series: str | None = None  # for a table with periods and values alone
    kind: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    range: Annotated[str, AfterValidator(_range)] | None = None
    where: Annotated[dict[str, Names], BeforeValidator(_conditions)] = Field(default_factory=dict)
    series_from: Names = ()
    period_from: str | None = None
    value_from: str | None = None
    skip: Names = ()
    missing: Names = ()
    cumulative: bool = False
    years: Literal["start", "end", "calendar"] | None = None  # what the number of a year names
    rename: dict[str, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)

    def stated(self) -> dict[str, Any]:
        return {key: value for key in Given.model_fields if (value := getattr(self, key))}

    def over(self, other: "Given") -> "Given":
        """These options, and the other's where these are silent."""
        return Given(**other.stated() | self.stated())


class Reader(Given):
    """A `[reader.NAME]` table."""

    files: Annotated[Names, Field(min_length=1)]  # patterns such as "collections-*.csv"

    def takes(self, file_name: str) -> bool:
        return any(fnmatchcase(file_name.casefold(), form.casefold()) for form in self.files)
