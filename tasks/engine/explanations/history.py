"""The actuals and filled years behind a forecast."""

import numpy as np

from tasks.engine.explanations.plain import Story, by_year
from tasks.engine.inputs import Inputs
from tasks.engine.select.actuals import first_period
from tasks.engine.select.information import Fill, InformationSet
from tasks.periods import fiscal_year, period_text


def history_of(inputs: Inputs, known: InformationSet, s: int, fill: Fill | None) -> Story:
    history, rounds = known.history, known.rounds
    start, season, annual = rounds.start, history.season, history.annual[s, -1]
    complete = np.flatnonzero(np.isfinite(known.facts.actual[s, -1]))
    open_from = int(complete[-1]) + 1 if complete.size else 0
    periods = annual[:0] if history.periods is None else history.periods[s, -1]
    booked = np.flatnonzero(np.isfinite(periods))
    origin = first_period(inputs, season)

    def period(position: int) -> str:
        return period_text(season, origin + position)

    end = int(booked[-1]) + 1 if booked.size else 0
    by_period = (
        end >= open_from * season and end > 0 and (known.season > 1 or end > open_from * season)
    )
    present = booked if known.season > 1 else np.flatnonzero(np.isfinite(annual))
    breaks = np.flatnonzero(np.diff(present) > 1)
    missing = int(present[breaks[-1] + 1]) - 1 if breaks.size else None
    # Only a year that is over can be overdue.
    month = 12 * inputs.as_of.year + inputs.as_of.month - 1
    now = min(inputs.year - 1, fiscal_year(12, month, inputs.settings.project.fiscal_year_start))
    due = int(rounds.index[-1]) if rounds.live is None else now - start
    running = (
        int(rounds.index[-1]) if rounds.live is None else open_from or max(end - 1, 0) // season
    )
    first = running * season
    return {
        "round": rounds.live or int(rounds.years[-1]),
        "season": known.season,
        "last_actual": period(end - 1)
        if by_period
        else str(start + open_from - 1)
        if open_from
        else "",
        "open_from": str(start + open_from) if open_from else "",
        "lagging": max(end, open_from * season) < due * season or not (end or open_from),
        "gap": ""
        if missing is None
        else period(missing)
        if known.season > 1
        else str(start + missing),
        "retropolated": by_year(fill.retropolated[-1], start) if fill else {},
        "provisional_split": by_year(fill.split[-1], start) if fill else {},
        "filled_from": list(fill.totals) if fill else [],
        "received": {period(p): float(periods[p]) for p in booked[booked >= first]},
        "not_received": [period(p) for p in range(first, end) if np.isnan(periods[p])],
    }
