"""A long list, searched and cut into pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

T = TypeVar("T")
PAGE = 50


@dataclass(frozen=True)
class Listing(Generic[T]):
    rows: Sequence[T]  # those of this page
    query: str
    page: int  # from 1
    matches: int
    total: int

    @property
    def pages(self) -> int:
        return _pages(self.matches)

    @property
    def first(self) -> int:
        return (self.page - 1) * PAGE + 1


def listing(items: Sequence[T], query: str, page: int, text: Callable[[T], str]) -> Listing[T]:
    """An item matches if its text holds every word of the query."""
    terms = query.casefold().split()
    matches = [item for item in items if all(term in text(item).casefold() for term in terms)]
    page = min(max(page, 1), _pages(len(matches)))
    return Listing(matches[(page - 1) * PAGE : page * PAGE], query, page, len(matches), len(items))


def table_listing(
    table: pd.DataFrame, query: str, page: int, *texts: "pd.Series[Any]"
) -> Listing[dict[Any, Any]]:
    """The same for a table's rows. `texts` are the columns to search."""
    matches = pd.Series(True, table.index)
    for term in query.casefold().split():
        hits = [text.astype(str).str.casefold().str.contains(term, regex=False) for text in texts]
        matches &= pd.concat(hits, axis=1).any(axis=1)
    count = int(matches.sum())
    page = min(max(page, 1), _pages(count))
    rows = table[matches].iloc[(page - 1) * PAGE : page * PAGE].to_dict("records")
    return Listing(rows, query, page, count, len(table))


def _pages(count: int) -> int:
    return max(-(-count // PAGE), 1)
