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
            versions, faults = inputs.vintage_index.of([other]), dict[range, str]()
            for name, years in zip(users[other], _fitted_years(inputs, users[other]), strict=True):
                if years not in faults:
                    faults[years] = check(versions, years)
                if faults[years]:
                    raise DataError(f"{PROJECT_FILE}, series.{name}.{key}: {other} {faults[years]}")


def _fitted_years(inputs: Inputs, names: list[str]) -> list[range]:
    """From each one's first actual, or its `start`, to its last whole year."""
    actuals = inputs.vintage_index.of(names)
    actuals = actuals.where(actuals.is_kind(ACTUAL))
    month = inputs.settings.project.fiscal_year_start
    first, end = np.full(len(names), 9999), np.zeros(len(names), dtype=int)
    np.minimum.at(first, actuals.series, fiscal_year(actuals.season, actuals.ordinal, month))
    np.maximum.at(end, actuals.series, fiscal_year(actuals.season, actuals.ordinal + 1, month))
    starts = [inputs.settings.series[name].start or 0 for name in names]
    return [
        range(max(a, start), b)
        for a, b, start in zip(first.tolist(), end.tolist(), starts, strict=True)
    ]


def _counting(versions: Versions, *kinds: str) -> Versions:
    annual = versions.where(versions.is_kind(*kinds) & (versions.season == 1))
    return annual.where(
        np.flatnonzero(np.diff([annual.kind, annual.ordinal], append=-1).any(axis=0))
    )


def _lacking(have: Ints, years: range) -> list[int]:
    return sorted(set(years) - set(have.tolist()))


def _base_fault(versions: Versions, years: range) -> str:
    base = _counting(versions, ACTUAL, FORECAST)
    if len(versions) and not len(base):
        return (
            "has no actuals or forecasts by year, and a base drives whole fiscal years. "
            "Ingest its annual figures."
        )
    wrong = np.where(base.percent, base.value <= -100, base.value <= 0) & (
        base.ordinal >= years.start
    )
    if wrong.any():
        return (
            f"is {base.value[wrong][0]:g} in {base.ordinal[wrong][0]}, which is no level of a "
            "base. If it is growth, ingest it with the unit %; otherwise correct it."
        )
    actuals = base.ordinal[base.is_kind(ACTUAL)]
    if len(actuals) and (
        gaps := _lacking(actuals, range(max(actuals.min(), years.start), actuals.max()))
    ):
        return (
            f"has no actual for {listed(gaps)}. Ingest what is lacking, "
            f"or set start = {gaps[-1] + 1}."
        )
    return ""


def _rate_fault(versions: Versions, years: range) -> str:
    rates = _counting(versions, *RATE_KINDS)
    if not len(rates):
        return "has no figure by year that is published by that day. Ingest the rate of each year."
    wrong = (rates.value <= 0) & (rates.ordinal >= years.start)
    if wrong.any():
        year = rates.ordinal[wrong][-1]
        return (
            f"is {rates.value[wrong][-1]:g} in {year}, and a tax is divided by its rate, which "
            "must be above zero. Correct it, or if the tax was not levied then, "
            f"set start = {year + 1}."
        )
    first = min(max(rates.ordinal.min(), years.start), years.stop - 1)
    if years and (gaps := _lacking(rates.ordinal, range(first, years.stop))):
        return (
            f"has no figure for {listed(gaps)}. Ingest the rate of each year, "
            "also where it did not change."
        )
    return ""
