"""The tables that only the workbench reads. No release depends on them."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, FiniteFloat, ValidationError, model_validator

from tasks.errors import UsageError
from tasks.project.sources import Variable
from tasks.project.table import Names, Table


class Workbench(Table):
    """`[workbench]`: how a team reaches it through a reverse proxy, and who may do what."""

    secret_env: Variable | None = None  # holds the secret with which the proxy proves itself
    user_header: Annotated[str, Field(pattern=r"^[A-Za-z0-9-]+$")] = "X-Forwarded-User"
    hosts: Names = ()  # the names under which the proxy serves it
    editors: Names = ()
    adopters: Names = ()

    @model_validator(mode="after")
    def _proxy_has_hosts(self) -> Self:
        if self.secret_env and not self.hosts:
            raise ValueError('a proxy needs its address too, as in hosts = ["budget.example.org"]')
        if odd := [host for host in self.hosts if "/" in host]:
            raise ValueError(f'{odd[0]!r} is not a host. Write it like "budget.example.org"')
        return self

    @property
    def is_for_team(self) -> bool:
        return bool(self.secret_env or self.editors or self.adopters)


class Edit(Table):
    """One of the office's own figures that is not stored. Without a value, it takes one back."""

    series: str
    year: int
    kind: str
    value: FiniteFloat | None = None
    name: str = ""  # of a measure, judgement or decision
    lasting: bool = False
    unit: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = ": ".join([*map(str, fault["loc"]), fault["msg"].removeprefix("Value error, ")])
            raise UsageError(f"{given!r} is no edit: {cause}") from None


class Variant(Table):
    """`[variant.NAME]`: edits that are kept to be compared, and move no forecast."""

    edits: tuple[Edit, ...] = Field(min_length=1)
