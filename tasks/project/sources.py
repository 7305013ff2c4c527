"""The tables that say where figures come from. No release depends on them."""

import re
from datetime import date
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from tasks.project.table import Names, Table

# The keys that only one type of source has.
_OWN_KEYS = {
    "url": ("accept",),
    "efv": ("file",),
    "kof": ("keys", "collection", "history_from", "api_key_env"),
    "bfs": ("order_number",),
}


def _address(url: str) -> str:
    parts = urlsplit(url)
    if url and (parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0):
        raise ValueError("the address must begin with https:// or http:// and name a host")
    return url


def _variable(name: str) -> str:
    if name and not re.fullmatch(r"[A-Z_][A-Z0-9_]*", name):
        # The text is not repeated: it may be the key itself.
        raise ValueError("give the name of an environment variable, such as KOF_API_KEY, not a key")
    return name


def _media_type(text: str) -> str:
    if text and not ("/" in text and text.isascii() and text.isprintable()):
        raise ValueError(f'{text!r} is no media type. Write it like "text/csv"')
    return text.strip()


Address = Annotated[str, AfterValidator(_address)]
Variable = Annotated[str, AfterValidator(_variable)]


class Source(Table):
    """A `[source.NAME]` table."""

    type: Literal["efv", "kof", "bfs", "url"] = "url"
    url: Address = ""  # for a publisher: its base address
    accept: Annotated[str, AfterValidator(_media_type)] = ""  # the request's header Accept
    file: str = ""
    keys: Names = ()
    collection: str = ""
    history_from: date | None = None
    api_key_env: Variable = ""
    order_number: str = ""
    timeout: float = Field(30, gt=0, le=600)  # seconds of silence
    retries: int = Field(2, ge=0, le=10)

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        for owner, keys in _OWN_KEYS.items():
            for key in keys:
                if owner != self.type and getattr(self, key):
                    raise ValueError(f'`{key}` belongs to a source with type = "{owner}"')
        if self.type == "url" and not self.url:
            raise ValueError("`url` is missing. Give the address of the file")
        if self.type == "efv" and not self.file:
            raise ValueError('`file` is missing. Name one, such as "bundeshaushalt_de.csv"')
        if self.keys and self.collection:
            raise ValueError("it has both `keys` and `collection`. Remove one")
        return self


class Maps(Table):
    """A publisher's code or key, and the series that it is stored as."""

    efv: dict[str, str] = Field(default_factory=dict)
    bundeshaushalt: dict[str, str] = Field(default_factory=dict)
    kof: dict[str, str] = Field(default_factory=dict)
