"""The checks of `verify`, and the table of their results."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from tasks.numbers import count

INTEGRITY, RECOMPUTATION, PARAMETERS, JOURNAL, ERRATUM, CODE = CHECKS = (
    "integrity",
    "recomputation",
    "parameters",
    "journal",
    "erratum",
    "code",
)
MOST_SHOWN = 10


class Row(NamedTuple):
    check: str
    ok: bool
    detail: str


def as_table(release: str, rows: Iterable[Row]) -> pd.DataFrame:
    """A check that has a fault does not also report that it passed."""
    rows = sorted(rows, key=lambda row: CHECKS.index(row.check))
    failed = {row.check for row in rows if not row.ok}
    shown = [(release, *row) for row in rows if not (row.ok and row.check in failed)]
    return pd.DataFrame(shown, columns=["release", *Row._fields])


def at_most(texts: list[str], rest: str, most: int = MOST_SHOWN) -> list[str]:
    """`rest` speaks of those that are left out, with {more} for their number."""
    if len(texts) <= most:
        return texts
    more = count(len(texts) - most, "more difference")
    return [*texts[:most], rest.replace("{more}", more, 1) + "."]
