"""The actuals and filled years behind a forecast."""

import numpy as np

from tasks.engine.inputs import Inputs
from tasks.engine.select.actuals import first_period
from tasks.engine.select.information import InformationSet
from tasks.explanation import Explanation, by_year
from tasks.periods import fiscal_year, period_text


def history_of(inputs: Inputs, known: InformationSet, s: int) -> Explanation:
    """Of the series at position `s`. Years and periods are counted from the rounds' start."""
    history, rounds, fill = known.history, known.rounds, known.fills.get(known.names[s])
    start, season, annual = rounds.start, history.season, history.annual[s, -1]
    complete = np.flatnonzero(np.isfinite(known.facts.actual[s, -1]))
    open_from = int(complete[-1]) + 1 if complete.size else 0
    periods = annual[:0] if history.periods is None else history.periods[s, -1]
    booked = np.flatnonzero(np.isfinite(periods))
    end = int(booked[-1]) + 1 if booked.size else 0
    origin = first_period(inputs, season)

    def period(position: int) -> str:
        return period_text(season, origin + position)

    last_actual = str(start + open_from - 1) if open_from else ""
    if end > open_from * season or (known.season > 1 and end == open_from * season > 0):
        last_actual = period(end - 1)

    present = booked if known.season > 1 else np.flatnonzero(np.isfinite(annual))
    gap = ""
    if (breaks := np.flatnonzero(np.diff(present) > 1)).size:
        missing = int(present[breaks[-1] + 1]) - 1
        gap = period(missing) if known.season > 1 else str(start + missing)

    due = running = int(rounds.index[-1])
    if rounds.live is not None:  # only a year that is over can be overdue
        month = 12 * inputs.as_of.year + inputs.as_of.month - 1
        this_year = fiscal_year(12, month, inputs.settings.project.fiscal_year_start)
        due = min(inputs.year - 1, this_year) - start
        running = open_from or max(end - 1, 0) // season
    first = running * season
    return Explanation(
        round=rounds.live or int(rounds.years[-1]),
        season=known.season,
        last_actual=last_actual,
        open_from=str(start + open_from) if open_from else "",
        lagging=max(end, open_from * season) < due * season or not (end or open_from),
        gap=gap,
        retropolated=by_year(fill.retropolated[-1], start) if fill else {},
        provisional_split=by_year(fill.split[-1], start) if fill else {},
        filled_from=list(fill.totals) if fill else [],
        received={period(p): float(periods[p]) for p in booked[booked >= first]},
        not_received=[period(p) for p in range(first, end) if np.isnan(periods[p])],
        retropolation=known.regressions.get(known.names[s]),
    )
