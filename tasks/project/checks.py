"""An `[[acknowledge]]` table: a warning that is known to be no fault."""

from typing import Literal, Self

from pydantic import model_validator

from tasks.project.table import Names, Table

Check = Literal[
    "gap",
    "revision",
    "jump",
    "parts",
    "conflict",
    "last_year",
    "unbooked",
    "cumulative",
    "splice",
    "kind",
    "unit",
    "heads",
    "unread",
    "sign",
    "rename",
    "withdrawn",
]


class Acknowledgement(Table):
    check: Check
    series: Names
    periods: Names = ()  # none: all of them
    reason: str

    @model_validator(mode="after")
    def _has_reason(self) -> Self:
        if not self.reason.strip():
            raise ValueError("the reason is empty. Say why the figure is right")
        return self
