"""To which round an official figure belongs."""

from collections.abc import Sequence

import numpy as np

from models.interface import Ints
from tasks.engine.inputs import Inputs
from tasks.engine.versions import Versions, least_among
from tasks.kinds import OFFICIAL_KINDS
from tasks.periods import fiscal_year

NONE_AHEAD = 10**6


def month_of(days: Ints) -> Ints:
    """As the ordinal of a period."""
    return np.asarray(days.astype("datetime64[D]").astype("datetime64[M]").astype(int) + 1970 * 12)


def year_published(found: Versions, first_month: int = 1) -> Ints:
    return fiscal_year(12, month_of(found.published), first_month)


def budget_year(found: Versions, first_month: int) -> Ints:
    """For each version: the first year of its vintage's draft or budget that had not begun.

    The drafts of one fiscal year count as one, so that amending a plan year opens no new round.
    """
    now, year = (
        year_published(found, first_month),
        fiscal_year(found.season, found.ordinal, first_month),
    )
    ahead = np.where(found.is_kind("draft", "budget") & (year > now), year, NONE_AHEAD)
    first = least_among(ahead, found.series, found.published)
    drafts = np.flatnonzero(found.is_kind("draft"))
    earliest: dict[tuple[int, int], int] = {}
    for i in drafts[np.argsort(found.published[drafts], kind="stable")].tolist():
        key = found.series[i], now[i]
        first[i] = earliest[key] = min(first[i], earliest.get(key, NONE_AHEAD))
    return first


def round_by_budget_year(found: Versions, first_month: int) -> Ints:
    """For drafts and plans: the round before that year, or else that of their date."""
    year = budget_year(found, first_month)
    return np.where(year == NONE_AHEAD, year_published(found, first_month), year - 1)


def newest_budget_year(inputs: Inputs, names: Sequence[str]) -> Ints:
    """By series: that year for its newest draft or budget that has one, or else 0."""
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(*OFFICIAL_KINDS))
    year = budget_year(found, inputs.settings.project.fiscal_year_start)
    some = np.flatnonzero(found.is_kind("draft", "budget") & (year != NONE_AHEAD))
    some = some[np.lexsort([year[some], found.published[some]])]
    newest = np.zeros(len(names), dtype=int)
    newest[found.series[some]] = year[some]  # the last one stands
    return newest
