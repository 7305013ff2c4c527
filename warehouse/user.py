"""Who is acting: the system's account, unless a server acts for a person whom it has identified."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_named: ContextVar[str] = ContextVar("user", default="")


def account() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def user() -> str:
    return _named.get() or account()


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    """Record all that this thread does under that name. An empty name means the account."""
    token = _named.set(name.strip())
    try:
        yield
    finally:
        _named.reset(token)
