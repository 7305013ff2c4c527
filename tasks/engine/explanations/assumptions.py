"""The base, the rate, the breaks and the measures that a forecast rests on."""

from dataclasses import replace

import numpy as np

from tasks.engine.adjust import Adjusted
from tasks.engine.inputs import Inputs
from tasks.engine.scenario import response_of
from tasks.engine.select.drivers import EARLIER
from tasks.engine.select.information import InformationSet
from tasks.engine.versions import NONE
from tasks.explanation import Base, Explanation, Rate, by_year


def with_assumptions(
    explanation: Explanation, inputs: Inputs, net: Adjusted, s: int
) -> Explanation:
    known = net.known
    columns, first = known.rounds.columns[-1], int(known.rounds.periods[0])
    effects = {name: years[columns] for name, years in known.measures_today.get(s, {}).items()}
    factors = {str(link.year): float(link.factor[s, -1]) for link in net.links}
    return replace(
        explanation,
        rate=_rate(inputs, known, s),
        start=known.table.start,
        links={year: factor for year, factor in factors.items() if np.isfinite(factor)},
        measures={name: by_year(effect, first) for name, effect in effects.items() if effect.any()},
    )


def bases_of(net: Adjusted) -> list[Base | None]:
    """By series. They share the base, but not their last actual or their elasticity."""
    known = net.known
    if not known.base:
        return [None] * len(known.names)
    picked, rounds, response = known.picked_base, known.rounds, response_of(net)
    assert picked
    picks, origin, columns = picked.picks[0, -1], rounds.start - EARLIER, rounds.columns[-1]

    def moving_from(first: int) -> Base:
        earliest = max(min(first - response.lag, columns[0]) + EARLIER, 0)
        span = range(earliest, columns[-1] + EARLIER + 1)
        years = {str(origin + i): i for i in span if np.isfinite(response.growth[i])}
        return Base(
            name=known.table.base,
            lag=response.lag,
            first=str(rounds.start + first),
            growth={year: float(100 * np.expm1(response.growth[i])) for year, i in years.items()},
            ahead=[year for year, i in years.items() if i >= response.open_from],
            origins={
                year: picked.versions.origin(picks[i])
                for year, i in years.items()
                if picks[i] != NONE
            },
            elasticity=1,
        )

    bases = {first: moving_from(first) for first in np.unique(response.first).tolist()}
    pairs = zip(response.first.tolist(), response.elasticity.tolist(), strict=True)
    return [replace(bases[first], elasticity=elasticity) for first, elasticity in pairs]


def _rate(inputs: Inputs, known: InformationSet, s: int) -> Rate | None:
    rates, rounds = known.rate, known.rounds
    if not rates:
        return None
    lags = known.table.rate_lags
    shown = range(max(rounds.columns[-1, 0] - max(len(lags), 1), 0), rounds.columns[-1, -1] + 1)
    picks = {str(rounds.start + y): rates.picks[-1, y] for y in shown if rates.picks[-1, y] != NONE}
    past = rounds.start + np.arange(rounds.known)
    unfitted = np.isfinite(known.history.annual[s, -1]) & np.isnan(rates.billed[-1, : len(past)])
    return Rate(
        name=rates.name,
        unit=inputs.figures["unit"].iloc[rates.versions.row[-1]] if picks else "",
        values={year: float(rates.stated[-1, int(year) - rounds.start]) for year in picks},
        billed=by_year(rates.billed[-1, shown], rounds.start + shown.start) if lags else {},
        origins={year: rates.versions.origin(i) for year, i in picks.items()},
        ahead=np.array(rounds.periods)[~known.closed[s, -1]].tolist(),
        unfitted=past[unfitted & (past >= (known.table.start or 0))].astype(str).tolist(),
    )
