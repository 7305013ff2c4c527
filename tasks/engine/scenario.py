"""How a scenario on a base or on a tax's level moves a forecast, whatever its method."""

from dataclasses import dataclass

import numpy as np

from models.families.elasticity import ElasticityOptions
from models.interface import Floats, Ints
from models.method import parse
from tasks.engine.adjust import Adjusted
from tasks.engine.samples import ELASTICITY
from tasks.engine.select.actuals import last_known
from tasks.engine.select.drivers import EARLIER, supposed
from tasks.engine.select.information import InformationSet
from tasks.project.scenario import Scenario, in_period


@dataclass(frozen=True)
class Response:
    """How the current round's forecasts follow their base. Years are counted from the start."""

    elasticity: Floats  # by series
    lag: int
    first: Ints  # by series: its first year that can move
    growth: Floats  # the base's log growth, from EARLIER years before the start
    open_from: int  # the position in `growth` after the base's last actual


def response_of(net: Adjusted) -> Response:
    known, table = net.known, net.known.table
    assert known.base
    named = (member for text in table.method for member in parse(text).members)
    member = next((m for m in named if m.name == ELASTICITY.name), ELASTICITY)
    options = member.options(table.options)
    assert isinstance(options, ElasticityOptions)
    elasticity = np.full(len(known.names), options.value)
    if options.estimate:  # where no estimate is possible, the value stands
        current = np.arange(1, len(known.names) + 1) * len(known.rounds) - 1
        fit = member.fit(net.samples.with_base().take(current), table.options, table.min_actuals)
        elasticity[:] = [
            fit.details(s).get("elasticity", options.value) for s in range(len(current))
        ]
    open_from = int(last_known(np.where(known.base.actual[0, -1], 0, np.nan))) + 1
    first = net.samples.annual.last[:, -1] + 1
    return Response(elasticity, options.lag, first, known.base.as_base()[-1], open_from)


def path_ratio(growth: Floats, other: Floats, elasticity: Floats | float) -> Floats:
    """A tax's path if its base grows by `other`, over its path if it grows by `growth`:

        ratio(y) = Π ((1 + other(t)) / (1 + growth(t))) ^ elasticity     over the years t ≤ y

    Growth is in fractions, with the years on the last axis. A year without any counts as equal.
    """
    yearly = np.nan_to_num(((1 + other) / (1 + growth)).clip(0), nan=1)
    return np.asarray(yearly.cumprod(axis=-1) ** elasticity)


def supposed_growth(known: InformationSet, response: Response, scenario: Scenario) -> Floats:
    """The base's growth under the scenario, as fractions. Its actuals stay."""
    growth, position = np.expm1(response.growth), np.arange(len(response.growth))
    years = (known.rounds.start + position - EARLIER).astype(str).tolist()
    changed = supposed(scenario, known.table.base, years, growth, 100)
    return np.where(position >= response.open_from, changed, growth)


def base_factor(net: Adjusted, scenario: Scenario) -> Floats:
    """Series x the current round's columns: what a scenario on the base multiplies a tax by."""
    known, rounds = net.known, net.known.rounds
    if not known.base or known.table.base not in scenario.series:
        return np.ones(known.shape[::2])
    response = response_of(net)
    lagged = slice(EARLIER - response.lag, EARLIER - response.lag + rounds.span)
    growth = np.expm1(response.growth)[lagged]
    moves = np.arange(len(growth)) >= response.first[:, None]
    other = np.where(moves, supposed_growth(known, response, scenario)[lagged], growth)
    return path_ratio(growth, other, response.elasticity[:, None])[:, rounds.columns[-1]]


def scale_factor(known: InformationSet, scenario: Scenario) -> Floats:
    """Series x the current round's columns: what `scale` multiplies a tax by."""
    per_cent = [
        [in_period(scenario.scale.get(name), period) or 0 for period in known.rounds.periods]
        for name in known.names
    ]
    return np.asarray(1 + np.array(per_cent) / 100)
