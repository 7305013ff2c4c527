"""The base, the rate, the breaks and the measures that a forecast rests on."""

import numpy as np

from tasks.engine.adjust import Adjusted
from tasks.engine.explanations.plain import Story, by_year
from tasks.engine.inputs import Inputs
from tasks.engine.scenario import response_of
from tasks.engine.select.drivers import EARLIER
from tasks.engine.select.information import InformationSet
from tasks.engine.versions import NONE


def assumptions_of(inputs: Inputs, net: Adjusted) -> list[Story]:
    """By series."""
    known, links = net.known, net.links
    bases = _bases(net) if known.base else [None] * len(known.names)
    rate = _rate(inputs, known) if known.rate else None
    return [
        {
            "base": bases[s],
            "rate": rate and rate | _rate_years(known, s),
            "start": known.table.start,
            "links": {
                str(link.year): float(link.factor[s, -1])
                for link in links
                if np.isfinite(link.factor[s, -1])
            },
        }
        for s in range(len(known.names))
    ]


def _bases(net: Adjusted) -> list[Story | None]:
    known, response = net.known, response_of(net)
    sourced, rounds = known.picked_base, known.rounds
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


def _rate(inputs: Inputs, known: InformationSet) -> Story:
    rates, rounds = known.rate, known.rounds
    assert rates
    years = range(max(rounds.columns[-1, 0] - 1, 0), rounds.columns[-1, -1] + 1)
    picks = {str(rounds.start + y): rates.picks[-1, y] for y in years if rates.picks[-1, y] != NONE}
    return {
        "name": rates.name,
        "unit": inputs.figures["unit"].iloc[rates.versions.row[-1]] if picks else "",
        "values": {year: float(rates.versions.value[i]) for year, i in picks.items()},
        "origins": {year: rates.versions.origin(i) for year, i in picks.items()},
    }


def _rate_years(known: InformationSet, s: int) -> Story:
    assert known.rate
    years = known.rounds.start + np.arange(known.rounds.known)
    unfitted = np.isfinite(known.history.annual[s, -1]) & np.isnan(
        known.rate.billed[-1, : len(years)]
    )
    return {
        "ahead": np.array(known.rounds.periods)[~known.closed[s, -1]].tolist(),
        "unfitted": years[unfitted & (years >= (known.table.start or 0))].astype(str).tolist(),
    }


def measures_of(known: InformationSet, s: int) -> dict[str, dict[str, float]]:
    columns, first = known.rounds.columns[-1], int(known.rounds.periods[0])
    effects = {name: years[columns] for name, years in known.measures_today.get(s, {}).items()}
    return {name: by_year(effect, first) for name, effect in effects.items() if effect.any()}
