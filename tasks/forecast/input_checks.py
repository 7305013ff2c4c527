"""Refuses bases and rates from which no sound forecast can come."""

import numpy as np

from models.interface import Ints
from tasks.engine.inputs import Inputs
from tasks.engine.select.rates import RATE_KINDS
from tasks.engine.versions import Versions
from tasks.errors import DataError, listed
from tasks.kinds import ACTUAL, FORECAST
from tasks.periods import fiscal_year
from tasks.project.folder import PROJECT_FILE


def check_inputs(inputs: Inputs) -> None:
    inputs.units  # noqa: B018 (refuses a series that mixes units)
    tables = inputs.settings.series
    for key, check in (("base", _base_fault), ("rate", _rate_fault)):
        users: dict[str, list[str]] = {}
        for name, table in tables.items():
            users.setdefault(getattr(table, key), []).append(name)
        for other in filter(None, users):
            found, faults = inputs.shelf.of([other]), dict[range, str]()
            for name, years in zip(users[other], _fitted_years(inputs, users[other]), strict=True):
                if years not in faults:
                    faults[years] = check(found, years)
                if faults[years]:
                    raise DataError(f"{PROJECT_FILE}, series.{name}.{key}: {other} {faults[years]}")


def _fitted_years(inputs: Inputs, names: list[str]) -> list[range]:
    """From each one's first actual, or its `start`, to its last whole year."""
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(ACTUAL))
    month = inputs.settings.project.fiscal_year_start
    first, end = np.full(len(names), 9999), np.zeros(len(names), dtype=int)
    np.minimum.at(first, found.series, fiscal_year(found.season, found.ordinal, month))
    np.maximum.at(end, found.series, fiscal_year(found.season, found.ordinal + 1, month))
    starts = [inputs.settings.series[name].start or 0 for name in names]
    return [
        range(max(a, start), b)
        for a, b, start in zip(first.tolist(), end.tolist(), starts, strict=True)
    ]


def _counting(found: Versions, *kinds: str) -> Versions:
    own = found.where(found.is_kind(*kinds) & (found.season == 1))
    return own.where(np.flatnonzero(np.diff([own.kind, own.ordinal], append=-1).any(axis=0)))


def _lacking(have: Ints, years: range) -> list[int]:
    return sorted(set(years) - set(have.tolist()))


def _base_fault(found: Versions, years: range) -> str:
    own = _counting(found, ACTUAL, FORECAST)
    if len(found) and not len(own):
        return (
            "has no actuals or forecasts by year, and a base drives whole fiscal years. "
            "Ingest its annual figures."
        )
    wrong = np.where(own.percent, own.value <= -100, own.value <= 0) & (own.ordinal >= years.start)
    if wrong.any():
        return (
            f"is {own.value[wrong][0]:g} in {own.ordinal[wrong][0]}, which is no level of a base. "
            "If it is growth, ingest it with the unit %; otherwise correct it."
        )
    actuals = own.ordinal[own.is_kind(ACTUAL)]
    if len(actuals) and (
        gaps := _lacking(actuals, range(max(actuals.min(), years.start), actuals.max()))
    ):
        return (
            f"has no actual for {listed(gaps)}. Ingest what is lacking, "
            f"or set start = {gaps[-1] + 1}."
        )
    return ""


def _rate_fault(found: Versions, years: range) -> str:
    own = _counting(found, *RATE_KINDS)
    if not len(own):
        return "has no figure by year that is published by that day. Ingest the rate of each year."
    wrong = (own.value <= 0) & (own.ordinal >= years.start)
    if wrong.any():
        year = own.ordinal[wrong][-1]
        return (
            f"is {own.value[wrong][-1]:g} in {year}, and a tax is divided by its rate, which must "
            f"be above zero. Correct it, or if the tax was not levied then, set start = {year + 1}."
        )
    first = min(max(own.ordinal.min(), years.start), years.stop - 1)
    if years and (gaps := _lacking(own.ordinal, range(first, years.stop))):
        return (
            f"has no figure for {listed(gaps)}. Ingest the rate of each year, "
            "also where it did not change."
        )
    return ""
