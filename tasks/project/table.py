"""What all tables of the project file share."""

from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator


def _as_list(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]  # a single one needs no brackets


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, serialize_by_alias=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            refuse_unknown(given, [field.alias or key for key, field in cls.model_fields.items()])
        return given


def refuse_unknown(given: dict[str, Any], known: list[str]) -> None:
    for key in given:
        if key not in known:
            near = get_close_matches(key.lower(), known, n=1, cutoff=0.5)
            remedy = f"Did you mean {near[0]}?" if near else f"Known: {', '.join(known) or 'none'}"
            raise ValueError(f"unknown key {key!r}. {remedy}")


def day_of_year(text: str) -> str:
    try:
        return date.fromisoformat(f"2001-{text}").strftime("%m-%d")
    except ValueError:
        raise ValueError(f'{text!r} is not a day of every year. Write it like "05-31"') from None
