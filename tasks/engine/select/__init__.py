"""Stage 1, select: what each round knew. The rows that it reads are the lineage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.interface import Floats
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import NEVER, Calendar, Rounds
from tasks.engine.select.actuals import Actuals, actuals_by_round, first_period, yearly
from tasks.engine.select.drivers import Before, base_by_round, drivers_by_round, under_scenario
from tasks.engine.select.known import Known, Sources
from tasks.engine.select.measures import Contains, Measures
from tasks.engine.select.office_facts import with_official
from tasks.engine.select.official import Choose, Office
from tasks.engine.select.rates import Rates
from tasks.engine.track import Facts, constant
from tasks.kinds import MEASURE


@dataclass(frozen=True)
class SelectRules:
    calendar: Callable[[Inputs], Calendar]
    frequencies: Callable[[Inputs, str], tuple[int, ...]]  # of the actuals that are read
    level_before: Before
    official: Choose
    contains: Contains
    reads_guesses: bool  # what an official figure's vintage guessed of the years known since


def select(inputs: Inputs, rounds: Rounds, names: Sequence[str], rules: SelectRules) -> Known:
    table, season = inputs.settings.series[names[0]], inputs.seasons[names[0]]
    actuals, lag = select_actuals(inputs, rounds, names, rules), table.publication_lag
    drivers = drivers_by_round(inputs, rounds, table.drivers, season, lag, rules.level_before)
    base = base_by_round(inputs, rounds, table.base, rules.level_before) if table.base else None
    rates = Rates(inputs, rounds, table.rate) if table.rate else None

    read = [*(rows for picked in actuals.by_season.values() for rows in picked.read), drivers.rows]
    read += [base.rows] if base else []
    read += [rates.versions.rows_at(rates.in_rounds)[None]] if rates else []
    facts = blank_facts(actuals.receipts.annual, rounds)
    latest = actuals.latest
    if rates:
        latest = np.maximum(latest, rates.versions.days_at(rates.in_rounds).max(axis=1))
    known = Known(
        names,
        table,
        rounds,
        season,
        first_period(inputs, season),
        actuals.receipts,
        replace(facts, newest=actuals.newest, first=actuals.first, latest=latest),
        # A scenario on the base acts on the result, so that it does not count twice.
        under_scenario(inputs, drivers, season, but=table.base),
        base=base.drivers if base else None,
        rate=rates.by_round if rates else None,
        sources=Sources(read, base=base, rates=rates),
    )
    known, switch = _with_measures(inputs, known)
    office = Office(inputs, rounds, names)
    if len(office.versions):
        official = rules.official(office)
        known = with_official(known, office, official, rules.contains, switch, rules.reads_guesses)
    return _with_adopted(inputs, known)


def select_actuals(
    inputs: Inputs, rounds: Rounds, names: Sequence[str], rules: SelectRules
) -> Actuals:
    lag, seasons = (
        inputs.settings.series[names[0]].publication_lag,
        rules.frequencies(inputs, names[0]),
    )
    return Actuals({s: actuals_by_round(inputs, rounds, names, s, lag) for s in seasons})


def blank_facts(actual: Floats, rounds: Rounds) -> Facts:
    """Actuals alone."""
    shape = (len(actual), *rounds.columns.shape)
    nothing, zero, never = constant(np.nan, shape), constant(0.0, shape), np.full(shape[:2], NEVER)
    return Facts(
        actual=actual,
        newest=actual[:, -1],
        first=actual[:, -1],
        effect=constant(0.0, (*shape[:2], rounds.span)),
        latest=never,
        official_latest=never,
        **dict.fromkeys(("late", "official_late", "judgement", "decision"), zero),
        **dict.fromkeys(
            ("official", "official_shown", "last_budget", "draft", "in_force"), nothing
        ),
    )


def _with_measures(inputs: Inputs, known: Known) -> tuple[Known, dict[int, Floats]]:
    """And what a scenario switches, by series and year."""
    rounds, season, found = known.rounds, known.history.season, inputs.shelf.of(known.names)
    measures = {
        s: Measures(inputs, rounds, found.where(found.series == s))
        for s in np.unique(found.series[found.is_kind(MEASURE)]).tolist()
    }
    if not measures:
        return known, {}
    effect, late = np.zeros((*known.shape[:2], rounds.span * season)), np.zeros(known.shape)
    read, switches = list(known.sources.read), {}
    for s, own in measures.items():
        effects = own.effects(np.append(rounds.cutoffs, rounds.today), own.baseline, season)
        late[s] = rounds.by_column(yearly(effects[-1] - effects[:-1], season))
        if known.table.measures:
            read.append(own.rows(rounds.cutoffs)[None])
            # A scenario switches measures for what is still to come. The past stays as it was.
            switch = own.effects(rounds.cutoffs[-1:], own.switched_on, season)[0] - effects[-2]
            switch[: known.history.end[s, -1]] = 0
            effect[s], switches[s] = effects[:-1], yearly(switch, season)
            effect[s, -1] += switch
    facts = replace(known.facts, effect=yearly(effect, season), late=late, official_late=late)
    sources = replace(known.sources, read=read, measures=measures)
    return replace(known, effect=effect, facts=facts, sources=sources), switches


def _with_adopted(inputs: Inputs, known: Known) -> Known:
    """Where no budget is published, the adopted figure is in force. A sum has its parts'."""
    released, rounds = inputs.released, known.rounds
    if released.empty:
        return known
    adopted = released[released["adopted"].notna() & released["series"].isin(known.names)]
    if adopted.empty or known.table.sum:
        return known
    table = adopted.pivot_table("value", "series", "year", aggfunc="last")
    years = range(rounds.start, rounds.start + rounds.span)
    values = table.reindex(index=list(known.names), columns=years).to_numpy(float)[
        :, rounds.columns
    ]
    in_force = np.where(np.isnan(known.facts.in_force), values, known.facts.in_force)
    return replace(known, facts=replace(known.facts, in_force=in_force))
