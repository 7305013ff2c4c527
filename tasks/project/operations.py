"""The tables that say how the service runs and whom it tells. No release depends on them."""

import re
from math import inf
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tasks.project.sources import Address, Variable
from tasks.project.table import Names, Table, day_of_year


def _time_of_day(text: str) -> str:
    if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d", text):
        raise ValueError(f'{text!r} is not a time of day. Write it like "06:00"')
    return text


def _day_and_time(text: str) -> str:
    if len(parts := text.split()) != 2:
        raise ValueError(f'{text!r} is not a day and a time. Write it like "06-01 06:00"')
    return f"{day_of_year(parts[0])} {_time_of_day(parts[1])}"


def _zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise ValueError(f'{name!r} is not a time zone. Write it like "Europe/Zurich"') from None


def _mailbox(address: str) -> str:
    if not re.fullmatch(r"[^\s@,;<>]+@[^\s@,;<>]+", address):
        raise ValueError(f"{address!r} is not an e-mail address")
    return address


def _unechoed(value: Any) -> Any:
    if not isinstance(value, str):  # pydantic's own complaint would repeat the secret
        raise ValueError("give one address, in quotes")
    return value


def _for_all(given: Any) -> Any:
    return given if isinstance(given, dict) else {"*": given}


def _per_cent(given: Any) -> Any:
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 < given < inf:
        raise ValueError(f"{given!r} is no limit. Give per cent of the budget above 0, such as 2.5")
    return given


Limit = Annotated[float, BeforeValidator(_per_cent)]


class Service(Table):
    annual: Annotated[str, AfterValidator(_day_and_time)] = "06-01 06:00"
    fetch: Annotated[str, AfterValidator(_time_of_day)] = "05:00"
    timezone: Annotated[str, AfterValidator(_zone)] = "Europe/Zurich"
    login: bool = False  # scripts of older projects may rely on an open server


class Smtp(Table):
    host: str = Field(min_length=1)
    port: int | None = Field(None, ge=1, le=65535)  # None: the usual one for its security
    security: Literal["starttls", "ssl", "none"] = "starttls"
    sender: Annotated[str, AfterValidator(_mailbox)]
    user: str = ""
    password_env: Variable = ""

    @model_validator(mode="after")
    def _whole_login(self) -> Self:
        if bool(self.user) != bool(self.password_env):
            raise ValueError("a login needs both `user` and `password_env`")
        return self


class Notify(Table):
    webhook: Annotated[Address, BeforeValidator(_unechoed)] = Field("", repr=False)
    webhook_env: Variable = ""
    apprise_env: Variable = ""  # it holds Apprise URLs, such as those for Teams or Microsoft 365
    email: Names = ()
    smtp: Smtp | None = None
    figures: bool = False
    # In per cent of the running year's budget, by series or pattern.
    gap_limit: Annotated[dict[str, Limit], BeforeValidator(_for_all)] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.webhook and self.webhook_env:
            raise ValueError("it has both `webhook` and `webhook_env`. Remove one")
        if self.email and not self.smtp:
            raise ValueError("`email` needs a table [notify.smtp] with `host` and `sender`")
        for address in self.email:
            _mailbox(address)
        return self
