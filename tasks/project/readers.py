"""The options for reading a file, declared once.

The flags of `ingest` and `init --from`, the arguments of `fiskal.Project` and the keys of a
`[reader.NAME]` table are all made from the fields of `Given`.
"""

import re
from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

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


def _renames(given: Any) -> Any:
    """A table of old and new words, or texts such as "Soll=budget"."""
    if isinstance(given, Mapping):
        return given
    renames: dict[str, str] = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        old, _, new = (part.strip() for part in str(text).rpartition("="))
        if not old or not new:
            raise ValueError(f"{text!r} renames nothing. Write it like OLD=NEW")
        if renames.setdefault(old, new) != new:
            raise ValueError(f"{old!r} is renamed twice. Give it once")
    return renames


def _option(description: str, placeholder: str = "", default: Any = None) -> Any:
    return Field(default, description=description, json_schema_extra={"placeholder": placeholder})


Text = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]
Conditions = Annotated[dict[str, Names], BeforeValidator(_conditions)]
Renames = Annotated[dict[str, Annotated[str, Field(min_length=1)]], BeforeValidator(_renames)]


class Given(Table):
    """What the user says about a file. It picks cells, and fills what the file leaves open."""

    published: date | None = _option("The day by which it was public.", "DAY")
    unit: str | None = _option("Such as kCHF, if the file does not say.", "UNIT")
    source: str | None = _option("The publisher. Default: the file's name.", "NAME")
    series: str | None = _option("For a table of periods and values alone.", "NAME")
    kind: str | None = _option("Such as draft. Default: actual.", "KIND")
    decimal: Literal["point", "comma"] | None = _option(
        "The decimal mark, where the file leaves it open."
    )
    sheet: str | None = _option("Read only this sheet.", "NAME")
    range: Annotated[str, AfterValidator(_range)] | None = _option(
        "Read only these cells.", "A4:H11"
    )
    where: Conditions = _option("Keep these rows. May be repeated.", "COLUMN=VALUE", {})
    series_from: Names = _option("It names the series. May be repeated.", "COLUMN", ())
    period_from: Text | None = _option("It has the periods.", "COLUMN")
    value_from: Text | None = _option("It has the values.", "COLUMN")
    kind_from: Text | None = _option("It has the kinds.", "COLUMN")
    account_from: Text | None = _option("It has the account numbers.", "COLUMN")
    period: Text | None = _option("The period of a table that names none.", "PERIOD")
    actuals_to: Annotated[int, Field(ge=1800, le=2199)] | None = _option(
        "Later years are forecasts.", "YEAR"
    )
    skip: Names = _option("Leave out this row, column or sheet. May be repeated.", "LABEL", ())
    missing: Names = _option("One more mark of a missing value.", "TEXT", ())
    cumulative: bool = _option("Months or quarters are totals of the year so far.", default=False)
    negate: bool = _option("Revenue is in credit: turn every amount's sign.", default=False)
    add: bool = _option("Add up the rows that fall on one figure.", default=False)
    years: Literal["start", "end", "calendar"] | None = _option(
        "2025 is the fiscal year with its start or end in it, or the calendar's."
    )
    rename: Renames = _option(
        "Turn a word of the file into a series, kind, unit or head. May be repeated.", "OLD=NEW", {}
    )

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        if self.period and self.period_from:
            raise ValueError("`period` and `period_from` exclude each other. Leave one out")
        return self

    def stated(self) -> dict[str, Any]:
        return {key: value for key in Given.model_fields if (value := getattr(self, key))}

    def over(self, other: "Given") -> "Given":
        """These options, and the other's where these are silent. The renames of both hold."""
        theirs = other.stated()
        if self.period or self.period_from:
            theirs |= {"period": None, "period_from": None}
        return Given(**theirs | self.stated() | {"rename": other.rename | self.rename})

    @property
    def declares_names(self) -> bool:
        return bool(self.series_from or self.account_from)

    @property
    def declares_kinds(self) -> bool:
        return bool(self.kind or self.kind_from or self.actuals_to)

    @property
    def declares_all(self) -> bool:
        """Whether every column of a long table has its role, so that nothing is left to find."""
        has_series = self.declares_names or self.series
        has_period = self.period_from or self.period
        return bool(has_series and has_period and self.value_from and self.declares_kinds)


class Reader(Given):
    """A `[reader.NAME]` table."""

    files: Annotated[Names, Field(min_length=1)]  # patterns such as "collections-*.csv"

    def takes(self, file_name: str) -> bool:
        name = file_name.casefold()
        return any(fnmatchcase(name, form.casefold()) for form in self.files)


def placeholder(key: str) -> str:
    """What stands for the option's value in a help text, such as COLUMN."""
    extra = Given.model_fields[key].json_schema_extra
    return str(extra["placeholder"]) if isinstance(extra, dict) else ""


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def as_words(options: Mapping[str, Any]) -> list[str]:
    """The options as the words of a command line."""
    words = []
    for key, value in options.items():
        if value is True:
            words.append(flag(key))
            continue
        if key == "where":
            values = [f"{column}={one}" for column, many in value.items() for one in many]
        elif key == "rename":
            values = [f"{old}={new}" for old, new in value.items()]
        else:
            values = list(value) if isinstance(value, list | tuple) else [value]
        for one in values:
            words += [flag(key), str(one)]
    return words


def as_flags(options: Mapping[str, Any]) -> str:
    return " ".join(map(argument, as_words(options)))


def argument(text: object) -> str:
    """The text as one word of a command line."""
    word = re.sub(r"\s", " ", str(text))
    if re.fullmatch(r"[\w./:=+,@-]+", word):
        return word
    if re.search(r'["$`!]', word):
        return "'" + word.replace("'", "'\"'\"'") + "'"
    return f'"{word}"'
