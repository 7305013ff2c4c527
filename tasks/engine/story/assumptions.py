"""The base, the rate, the breaks and the measures that a forecast rests on."""

import numpy as np

from tasks.engine.fit.rows import Rows
from tasks.engine.inputs import Inputs
from tasks.engine.scenario import response_of
from tasks.engine.select.drivers import EARLIER
from tasks.engine.select.known import Known
from tasks.engine.story.plain import Story, by_year
from tasks.engine.versions import NONE


def assumptions_of(inputs: Inputs, rows: Rows) -> list[Story]:
    """By series."""
    known, links = rows.adjusted.known, rows.adjusted.links
    bases = _bases(rows) if known.base else [None] * len(known.names)
    rate = _rate(inputs, known) if known.rate is not None else None
    return [
        {
            "base": bases[s],
            "rate": rate and rate | _rate_years(known, s),
            "start": known.table.start,
            "links": {
                str(own.year): float(own.factor[s, -1])
                for own in links
                if np.isfinite(own.factor[s, -1])
            },
        }
        for s in range(len(known.names))
    ]


def _bases(rows: Rows) -> list[Story | None]:
    known, response = rows.adjusted.known, response_of(rows)
    sourced, rounds = known.sources.base, known.rounds
    assert sourced
    picks, origin, columns = sourced.picks[0, -1], rounds.start - EARLIER, rounds.columns[-1]
    told: dict[int, Story] = {}
    for first in np.unique(response.first).tolist():
        span = range(
            max(min(first - response.lag, columns[0]) + EARLIER, 0), columns[-1] + EARLIER + 1
        )
        years = {str(origin + i): i for i in span if np.isfinite(response.growth[i])}
        told[first] = {
            "name": known.table.base,
            "lag": response.lag,
            "first": str(rounds.start + first),
            "growth": {
                year: float(100 * np.expm1(response.growth[i])) for year, i in years.items()
            },
            "ahead": [year for year, i in years.items() if i >= response.open_from],
            "origins": {
                year: sourced.versions.origin(picks[i])
                for year, i in years.items()
                if picks[i] != NONE
            },
        }
    pairs = zip(response.first.tolist(), response.elasticity.tolist(), strict=True)
    return [told[first] | {"elasticity": elasticity} for first, elasticity in pairs]


def _rate(inputs: Inputs, known: Known) -> Story:
    rates, rounds = known.sources.rates, known.rounds
    assert rates
    years = range(max(rounds.columns[-1, 0] - 1, 0), rounds.columns[-1, -1] + 1)
    picks = {
        str(rounds.start + y): rates.in_rounds[-1, y]
        for y in years
        if rates.in_rounds[-1, y] != NONE
    }
    return {
        "name": rates.name,
        "unit": inputs.figures["unit"].iloc[rates.versions.row[-1]] if picks else "",
        "values": {year: float(rates.versions.value[i]) for year, i in picks.items()},
        "origins": {year: rates.versions.origin(i) for year, i in picks.items()},
    }


def _rate_years(known: Known, s: int) -> Story:
    assert known.rate is not None
    years = known.rounds.start + np.arange(known.rounds.known)
    unfitted = np.isfinite(known.history.annual[s, -1]) & np.isnan(known.rate[-1, : len(years)])
    return {
        "ahead": np.array(known.rounds.periods)[~known.closed[s, -1]].tolist(),
        "unfitted": years[unfitted & (years >= (known.table.start or 0))].astype(str).tolist(),
    }


def measures_of(known: Known, s: int) -> dict[str, dict[str, float]]:
    measures, rounds = known.sources.measures.get(s), known.rounds
    if measures is None or not known.table.measures:
        return {}
    effects = {
        name: own[0, rounds.columns[-1]]
        for name, own in measures.each(rounds.cutoffs[-1:], measures.switched_on)
    }
    return {
        name: by_year(own, int(rounds.periods[0])) for name, own in effects.items() if own.any()
    }
