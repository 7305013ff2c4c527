"""Errors meant for the user. Their text names the place, the cause and the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from warehouse.errors import WarehouseError


class FiskalError(Exception):
    """Something that the user can mend."""

    exit_status = 1


class DataError(FiskalError):
    """Figures were refused, or a check failed."""


class UsageError(FiskalError):
    """A wrong call or wrong settings."""

    exit_status = 2


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else some of them."""
    names = sorted(known)
    if near := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean {near[0]}?"
    return f"Known: {listed(names, 12)}." if names else "There are none."


def listed(items: Iterable[object], most: int = 6) -> str:
    names = [str(item) for item in items]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


@contextmanager
def in_plain_words() -> Iterator[None]:
    """Turn what the disk and the warehouse raise into errors for the user."""
    try:
        yield
    except WarehouseError as error:
        raise FiskalError(str(error)) from error
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise FiskalError(
            f"{place}{error.strerror or error}. Check the path, your rights and the free space, "
            "then try again."
        ) from error
