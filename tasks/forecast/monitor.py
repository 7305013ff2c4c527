"""The running fiscal year against its budget."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd

from tasks.engine.family import with_family, with_parts
from tasks.engine.inputs import Inputs
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Mapper, Replay, one_after_another
from tasks.errors import UsageError
from tasks.forecast.budgets import Estimates, estimates
from tasks.forecast.forecast import current_round, require_forecasts, review, warning_notices
from tasks.forecast.notices import notices_of
from tasks.forecast.risk import distribution_of, require_rules
from tasks.forecast.table import CAUTIOUS, forecast_table
from tasks.forecast.year_to_date import (
    MONTHS,
    YearToDate,
    period_at,
    running_year,
    years_to_date_of,
)
from tasks.kinds import ACTUAL
from tasks.periods import period_end, split_period
from tasks.project.resolve import leaves
from tasks.project.settings import Settings
from tasks.words.notices import Notice, by_urgency

# Of the forecast's notices, those that bear on the running year.
ABOUT_THE_YEAR = ("missing", "auto_abolished", "auto_months", "sum_measures", "note")
TEXTS = ("series", "period", "unit", "through", "profile", "missing", "note")
ESTIMATES = ("estimate_published", "estimates")  # texts too
Line = Mapping[Any, Any]  # one of the table's rows
Remarks = Iterator[tuple[str, dict[str, Any]]]


@dataclass(frozen=True)
class Monitor:
    settings: Settings
    as_of: date
    year: int
    table: pd.DataFrame
    years_to_date: dict[str, YearToDate]
    notices: list[Notice]
    is_selection: bool
    estimates: Estimates


def monitor(
    inputs: Inputs,
    names: Sequence[str] = (),
    year: int | None = None,
    mapper: Mapper = one_after_another,
) -> Monitor:
    """`year` is the fiscal year to watch; that of `inputs` plays no part."""
    require_rules(inputs.settings, "monitor")
    names, year = list(names or inputs.settings.series), _checked(inputs, year)
    is_selection = len(names) < len(inputs.settings.series)
    # Never a past round: the outlook must know the months that stand beside it.
    inputs = replace(inputs, year=year + 1, start=min(inputs.start, year - 1), has_accounts=False)
    if is_selection:
        inputs = inputs.only(with_family(inputs.settings, names))
    result = current_round(inputs, mapper)
    require_forecasts(inputs, result, ())  # one without a forecast still has its receipts

    lines = _outlooks(inputs, result)
    years_to_date = years_to_date_of(
        inputs, year, {name: line["budget_in_force"] for name, line in lines.items()}
    )
    about = with_parts(inputs.settings, names)
    remarks = {
        name: [
            Notice(f"monitor_{code}", name, values)
            for code, values in _remarks(inputs, lines[name], years_to_date)
        ]
        for name in inputs.settings.series
        if name in about
    }
    used = used_figures(inputs)
    general = notices_of(inputs, result, used.figures)
    general += warning_notices(inputs, review(inputs, used))
    general = [n for n in general if n.series in {"", *about} and _bears_on(n, year)]
    lacking = {notice.series: notice for notice in general if notice.code == "missing"}
    if year == running_year(inputs) and _only_last_year_is_in(
        [years_to_date[name] for name in names]
    ):
        general.append(Notice("monitor_last_year", "", {"year": year - 1}))
    entered = estimates(inputs, year)
    rows = [
        _row(inputs, lines[n], years_to_date[n], [*remarks[n], *filter(None, [lacking.get(n)])])
        | _estimate_columns(entered, n)
        for n in names
    ]
    return Monitor(
        inputs.settings,
        inputs.as_of,
        year,
        pd.DataFrame(rows).astype(dict.fromkeys(TEXTS + ESTIMATES, "str")),
        years_to_date,
        by_urgency([notice for of_series in remarks.values() for notice in of_series])
        + by_urgency(general),
        is_selection,
        entered,
    )


def _checked(inputs: Inputs, year: int | None) -> int:
    running = running_year(inputs)
    if year is None:
        return running
    last = max(running, inputs.as_of.year) + 1
    if not inputs.start < year <= last:
        raise UsageError(
            f"--year: {year} is outside {inputs.start + 1} to {last}, the fiscal years that can be "
            f"watched on {inputs.as_of}. Leave it out for the running one, {running}."
        )
    return year


def _outlooks(inputs: Inputs, result: Replay) -> dict[str, Line]:
    """The forecast table's rows of the year, so that the two commands cannot differ."""
    table, names = forecast_table(inputs, result), list(inputs.settings.series)
    budgets = table["budget_in_force"].to_numpy().reshape(len(names), -1)
    table["p_short"] = distribution_of(result, names).below(budgets).ravel()
    running = table[table["period"] == result.periods[0]]
    return dict(zip(names, running.to_dict("records"), strict=True))


def _only_last_year_is_in(years_to_date: Sequence[YearToDate]) -> bool:
    closed = any(
        to_date.season > 1 and np.isfinite(to_date.totals[-2, -1]) for to_date in years_to_date
    )
    return closed and not any(to_date.booked for to_date in years_to_date)


def _bears_on(notice: Notice, year: int) -> bool:
    if notice.code.startswith("unused_") and "periods" in notice.values:
        kind = notice.values.get("kind")
        if kind in ("budget", "plan") and notice.code != "unused_incomplete":
            return False  # the budget is the yardstick here, whether the outlook rests on it or not
        return kind == ACTUAL or str(year) in notice.values["periods"]
    return notice.provisional or notice.code in ABOUT_THE_YEAR


def _row(
    inputs: Inputs, line: Line, to_date: YearToDate, remarks: Sequence[Notice]
) -> dict[str, Any]:
    year, budget, months = int(line["period"]), line["budget_in_force"], to_date.through
    paths = to_date.totals[-1], to_date.due, to_date.totals[-2]
    received, expected, last_year = (float(p[months - 1]) if months else nan for p in paths)
    gap = line["value"] - budget
    return {
        "series": line["series"],
        "period": line["period"],
        "budget": budget,
        "received": received,
        "expected": expected,
        "outlook": line["value"],
        "lower80": line["lower80"],
        "upper80": line["upper80"],
        "gap": gap,
        "p_short": line["p_short"],
        "unit": line["unit"],
        "through": period_at(inputs.settings, year, to_date.season, months) if months else "",
        "last_year": last_year,
        "gap_percent": 100 * gap / abs(budget) if budget else nan,
        "profile": "" if isnan(expected) else to_date.profile,
        "missing": next((n.values["periods"] for n in remarks if n.code == "monitor_missing"), ""),
        "note": "; ".join(n.text.removeprefix(f"{n.series}: ").rstrip(".") for n in remarks),
    }


def _estimate_columns(entered: Estimates, name: str) -> dict[str, Any]:
    values = {day: amounts[name] for day, amounts in entered.items() if name in amounts}
    return {
        "estimate": values[max(values)] if values else nan,
        "estimate_published": str(max(values, default="")),
        "estimates": "; ".join(f"{day}: {value:.14g}" for day, value in values.items()),
    }


def _remarks(inputs: Inputs, line: Line, years_to_date: Mapping[str, YearToDate]) -> Remarks:
    name, year = line["series"], int(line["period"])
    to_date, parts = years_to_date[name], inputs.settings.series[name].parts
    if to_date.added:
        yield from _of_parts(inputs, year, to_date, {part: years_to_date[part] for part in parts})
        yield from _gaps(
            inputs, year, [years_to_date[leaf] for leaf in leaves(inputs.settings, name)]
        )
    else:
        yield from _of_periods(inputs, year, name, to_date)
        if parts and to_date.through:
            yield "own_months", {}
    if isnan(line["budget_in_force"]):
        yield "no_budget", {"year": year}
    elif to_date.through and np.isnan(to_date.due[to_date.through - 1]):
        yield "no_profile", {}
    elif to_date.through and to_date.unused_profile:
        yield "unused_profile", {}
    if line["decision"] and not isnan(line["decision"]):
        yield "decided", {}
    if line["note"].endswith(CAUTIOUS):
        yield "cautious", {}


def _gaps(inputs: Inputs, year: int, years_to_date: Sequence[YearToDate]) -> Remarks:
    gaps = sorted(
        {(months, to_date.season) for to_date in years_to_date for months in to_date.missing}
    )
    if periods := [period_at(inputs.settings, year, season, months) for months, season in gaps]:
        yield "missing", {"periods": ", ".join(periods)}


def _of_periods(inputs: Inputs, year: int, name: str, to_date: YearToDate) -> Remarks:
    season = to_date.season
    if season == 1:
        versions = inputs.vintage_index.of([name])
        yield (
            "annual" if (versions.is_kind(ACTUAL) & (versions.season > 1)).any() else "no_months",
            {},
        )
        return
    yield from _gaps(inputs, year, [to_date])
    if not to_date.booked:
        yield "not_begun", {"year": year}
    if to_date.booked < MONTHS:
        following = period_at(inputs.settings, year, season, to_date.booked + MONTHS // season)
        lag = timedelta(days=inputs.settings.series[name].publication_lag)
        if period_end(*split_period(following)) + lag < inputs.as_of:
            yield "overdue", {"period": following}


def _of_parts(
    inputs: Inputs, year: int, to_date: YearToDate, parts: Mapping[str, YearToDate]
) -> Remarks:
    if bare := [name for name, part in parts.items() if part.season == 1]:
        yield ("no_months", {}) if len(bare) == len(parts) else ("annual_parts", {"parts": bare})
    elif not to_date.booked:
        yield "not_begun", {"year": year}
    elif to_date.through < to_date.booked:
        step = MONTHS // to_date.season
        short = [name for name, part in parts.items() if part.through < to_date.through + step]
        if to_date.through:
            last = period_at(inputs.settings, year, to_date.season, to_date.through)
            yield "uneven", {"parts": short, "period": last}
        else:
            yield "parts_not_begun", {"parts": short, "year": year}
