"""The tables that say how figures arrive and how the service runs. No release depends on them."""

from typing import Literal

from pydantic import Field

from tasks.project.table import Table


class Source(Table):
    type: Literal["efv", "kof", "bfs", "url"] = "url"
    url: str = ""


class Maps(Table):
    """A publisher's code or key, and the series that it is stored as."""

    efv: dict[str, str] = Field(default_factory=dict)
    bundeshaushalt: dict[str, str] = Field(default_factory=dict)
    kof: dict[str, str] = Field(default_factory=dict)


class Service(Table):
    pass


class Notify(Table):
    pass
