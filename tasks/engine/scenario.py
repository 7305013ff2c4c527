"""A scenario on a base, a rate or a tax's level moves the forecast, whatever its method."""

from dataclasses import dataclass, replace

import numpy as np

from models.families.elasticity import ElasticityOptions
from models.interface import Floats, Ints
from models.method import Member, parse
from tasks.engine.fit.rows import Rows
from tasks.engine.select.actuals import last_known
from tasks.engine.select.drivers import EARLIER, supposed
from tasks.engine.track import Choice, Track, each
from tasks.project.scenario import Scenario, in_period

ELASTICITY = Member("elasticity", "elasticity")


@dataclass(frozen=True)
class Response:
    """How the current round's forecasts follow their base. Years are counted from the start."""

    elasticity: Floats  # by series
    lag: int
    first: Ints  # by series: its first year that can move
    growth: Floats  # the base's log growth, from EARLIER years before the start
    open_from: int  # the position in `growth` after the base's last actual


def response_of(rows: Rows) -> Response:
    known = rows.adjusted.known
    assert known.base
    named = (member for text in known.table.method for member in parse(text).members)
    member = next((m for m in named if m.name == ELASTICITY.name), ELASTICITY)
    options = member.options(known.table.options)
    assert isinstance(options, ElasticityOptions)
    elasticity = np.full(len(known.names), options.value)
    if options.estimate:  # where no estimate is possible, the value stands
        current = rows.with_base.take(np.arange(1, len(known.names) + 1) * len(known.rounds) - 1)
        fit = member.fit(current, known.table.options, known.table.min_actuals)
        elasticity[:] = [
            fit.details(s).get("elasticity", options.value) for s in range(len(elasticity))
        ]
    open_from = int(last_known(np.where(known.base.actual[0, -1], 0, np.nan))) + 1
    return Response(
        elasticity, options.lag, rows.annual.last[:, -1] + 1, known.base.as_base()[-1], open_from
    )


def under_scenario(
    choices: dict[str, Choice], rows: Rows, scenario: Scenario | None
) -> dict[str, Choice]:
    if scenario is None:
        return choices
    known = rows.adjusted.known
    factor = np.where(known.closed[:, -1], 1, _factor(rows, scenario))

    def moved(track: Track) -> Track:
        value = track.value.copy()
        value[:, -1] += (value - known.measures)[:, -1] * (factor - 1)
        return replace(track, value=value)

    return each(choices, lambda choice: choice.changed(moved))


def _factor(rows: Rows, scenario: Scenario) -> Floats:
    """Series x columns: on the forecast before measures."""
    known, columns = rows.adjusted.known, rows.adjusted.known.rounds.columns[-1]
    periods, table = known.rounds.periods, known.table
    scale = [[in_period(scenario.scale.get(name), p) or 0 for p in periods] for name in known.names]
    factor = 1 + np.array(scale) / 100
    if known.rate is not None:
        rate = known.rate[-1, columns]
        factor *= np.nan_to_num(supposed(scenario, table.rate, periods, rate, 1) / rate, nan=1)
    if known.base and table.base in scenario.series:
        response = response_of(rows)
        b, year = response.growth, np.arange(len(response.growth)) - EARLIER
        texts = (known.rounds.start + year).astype(str).tolist()
        change = np.log1p(supposed(scenario, table.base, texts, np.expm1(b), 100)) - np.log1p(
            np.expm1(b)
        )
        change[: response.open_from] = 0
        lagged = np.nan_to_num(change)[EARLIER - response.lag :][: known.rounds.span]
        own = np.where(np.arange(len(lagged)) >= response.first[:, None], lagged, 0)
        factor *= np.exp(response.elasticity[:, None] * own.cumsum(axis=1))[:, columns]
    return np.asarray(factor)
