"""The year to date: what has come in, and what was due, since the fiscal year began.

Every path has the totals so far at the ends of the twelve months. A total that is not known is NaN:
inside a quarter, and from a missing period on. So a sum of paths ends where the first part does.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from models.interface import Floats
from tasks.engine.inputs import Inputs
from tasks.engine.select.actuals import last_known
from tasks.engine.select.calendar import years_with_actuals
from tasks.kinds import ACTUAL
from tasks.periods import fiscal_year, months_ahead, period_text
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings

MONTHS = 12
USUAL_YEARS = 5
LEAST_NET = 0.05  # of a year's movements; where refunds leave less, its shares are noise
BY_BUDGET, BY_YEARS, BY_PARTS = "budget", "past years", "parts"


@dataclass(frozen=True)
class YearToDate:
    season: int  # 1 if it has neither months nor quarters
    totals: Floats  # years x months; the last is the year that is watched
    due: Floats
    profile: str  # what `due` follows
    booked: int = 0  # months up to the end of the year's newest period, gaps or not
    missing: tuple[int, ...] = ()  # the months with which the periods before it end that are absent
    added: bool = False  # its totals are those of its parts
    unused_profile: bool = False  # it has budget figures within the year that give no shares

    @property
    def through(self) -> int:
        """How many months the newest total covers."""
        return int(last_known(self.totals[-1])) + 1


def period_at(settings: Settings, year: int, season: int, months: int) -> str:
    """The period that ends so many months into the fiscal year."""
    month = MONTHS * year - months_ahead(settings.project.fiscal_year_start) + months - 1
    return period_text(season, month * season // MONTHS)


def newest_year(inputs: Inputs) -> tuple[int, bool]:
    """The last fiscal year with any actual, and whether all series that began it have closed it."""
    complete, begun = years_with_actuals(inputs, list(inputs.settings.series))
    year = int(begun.max())
    return year, bool((complete[begun == year] == year).all())


def running_year(inputs: Inputs) -> int:
    """It follows the figures: a year runs until its last month is in, also after its last day."""
    day, first_month = inputs.as_of, inputs.settings.project.fiscal_year_start
    today = fiscal_year(MONTHS, MONTHS * day.year + day.month - 1, first_month)
    if max(inputs.finest.values()) == 1:
        return today
    year, closed = newest_year(inputs)
    return min(year + closed, today) if year else today


def years_to_date_of(
    inputs: Inputs, year: int, budgets: Mapping[str, float]
) -> dict[str, YearToDate]:
    years_to_date = dict(_from_receipts(inputs, year, budgets))
    for name in sums_in_order(inputs.settings):
        parts = inputs.settings.series[name].parts
        voted = sum(weight * budgets[part] for part, weight in parts.items())
        each = [(weight, years_to_date[part]) for part, weight in parts.items()]
        years_to_date[name] = _of_sum(years_to_date[name], each, budgets[name], voted)
    return years_to_date


def _from_receipts(
    inputs: Inputs, year: int, budgets: Mapping[str, float]
) -> Iterator[tuple[str, YearToDate]]:
    names, years = list(inputs.settings.series), max(year + 1 - inputs.start, 2)
    actuals = {s: _periods(inputs, ACTUAL, s, year, years) for s in (4, MONTHS)}
    planned = [_periods(inputs, "budget", s, year, 1)[:, 0] for s in (MONTHS, 4)]
    for i, name in enumerate(names):
        season, budget = inputs.finest[name], budgets[name]
        receipts = actuals[season][i] if season > 1 else np.full((years, 1), np.nan)
        totals, step = _so_far(receipts), MONTHS // season
        # Quarters of a budget do not say what is due by the months inside them.
        paths = (_scaled(_so_far(p[i]), budget) for p in planned if p.shape[1] >= season)
        due = next((path for path in paths if np.isfinite(path[-1])), None)
        booked = int(last_known(receipts[-1])) + 1
        yield (
            name,
            YearToDate(
                season,
                totals,
                budget * _usual_shares(totals) if due is None else due,
                BY_YEARS if due is None else BY_BUDGET,
                booked * step,
                tuple(step * (1 + int(p)) for p in np.flatnonzero(np.isnan(receipts[-1, :booked]))),
                unused_profile=due is None and any(np.isfinite(p[i]).any() for p in planned),
            ),
        )


def _of_sum(
    direct: YearToDate, parts: list[tuple[float, YearToDate]], budget: float, voted: float
) -> YearToDate:
    """From its parts, unless its own months reach further. `voted` adds its parts' budgets."""
    added = replace(
        direct,
        season=min(part.season for _, part in parts),
        totals=np.sum([weight * part.totals for weight, part in parts], axis=0),
        booked=max(part.booked for _, part in parts),
        missing=(),
        added=True,
    )
    to_date = (
        direct if direct.through > added.through or added.season == 1 < direct.season else added
    )
    ends = slice(MONTHS // to_date.season - 1, None, MONTHS // to_date.season)
    if direct.profile == BY_BUDGET and np.isfinite(direct.due[ends]).all():
        return to_date
    due = np.sum([weight * part.due for weight, part in parts], axis=0)
    due = due if budget == voted else _scaled(due, budget)
    if np.isfinite(due[ends]).all():
        return replace(to_date, due=due, profile=BY_PARTS)
    return replace(to_date, due=budget * _usual_shares(to_date.totals), profile=BY_YEARS)


def _periods(inputs: Inputs, kind: str, season: int, last: int, years: int) -> Floats:
    """Series x fiscal years up to the `last` x their periods: the figures that count."""
    names, width = list(inputs.settings.series), years * season
    ahead, rest = divmod(months_ahead(inputs.settings.project.fiscal_year_start) * season, MONTHS)
    versions = inputs.vintage_index.of(names)
    column = versions.ordinal + ahead - (last + 1 - years) * season
    keep = versions.is_kind(kind) & (versions.season == season) & (column >= 0) & (column < width)
    picks = versions.best(versions.series * width + column, len(names) * width, keep & (not rest))
    return versions.values_at(picks).reshape(len(names), years, season)


def _so_far(periods: Floats) -> Floats:
    totals, step = np.full((*periods.shape[:-1], MONTHS), np.nan), MONTHS // periods.shape[-1]
    totals[..., step - 1 :: step] = periods.cumsum(axis=-1)
    return totals


def _has_shares(totals: Floats) -> bool:
    known = totals[np.isfinite(totals)]
    return bool(abs(totals[-1]) > LEAST_NET * np.abs(np.diff(known, prepend=0)).sum())


def _scaled(path: Floats, budget: float) -> Floats:
    if np.isclose(path[-1], budget, rtol=1e-9, atol=0):
        return path
    usable = _has_shares(path) and path[-1] * budget >= 0
    return path * budget / path[-1] if usable else np.full(MONTHS, np.nan)


def _usual_shares(totals: Floats) -> Floats:
    whole = [year / year[-1] for year in totals[:-1] if _has_shares(year)][-USUAL_YEARS:]
    return np.mean(whole, axis=0) if whole else np.full(MONTHS, np.nan)
