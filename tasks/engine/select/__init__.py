"""The stage `select`: what each round knew. The rows that it reads are the lineage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.interface import Ints
from tasks.engine.batches import all_batches, in_threads
from tasks.engine.context import Context
from tasks.engine.forecasts import Facts
from tasks.engine.rounds import Rounds
from tasks.engine.select.actuals import Actuals, actuals_by_round, first_period
from tasks.engine.select.drivers import base_by_round, drivers_by_round, under_scenario
from tasks.engine.select.information import InformationSet
from tasks.engine.select.official import OfficialFigures


def select(context: Context) -> list[InformationSet]:
    """Of each figure, every round takes the newest version published by its cut-off:

        known[series, round, year] = last version with published <= cutoff[round]

    A round whose own actuals do not reach last year takes today's, cut off there. Actuals are
    series x rounds x years, drivers and rates rounds x years, and official figures are picks of
    series x rounds x columns. No amount is changed here.
    """
    batches, series = list(all_batches(context)), len(context.settings.series)
    return list(in_threads(partial(select_batch, context), batches, series))


def select_batch(
    context: Context, names: Sequence[str], rounds: Rounds | None = None, lineage: bool = False
) -> InformationSet:
    """With `lineage` it lists the rows of the actuals too, which take as much memory as these."""
    inputs, rules, rounds = context.inputs, context.rules, rounds or context.rounds_of(names[0])
    table, season = inputs.settings.series[names[0]], inputs.seasons[names[0]]
    lag = table.publication_lag

    actuals = select_actuals(context, names, rounds)
    drivers = drivers_by_round(inputs, rounds, table.drivers, season, lag, rules.level_before)
    base = base_by_round(inputs, rounds, table.base, rules.level_before) if table.base else None
    rate = rules.rate(inputs, rounds, names) if table.rate else None
    figures = OfficialFigures(inputs, rounds, names, rules.levels(inputs, names))
    official = rules.official(figures) if len(figures.versions) else None

    facts = replace(
        Facts.of(actuals.receipts.annual, rounds),
        newest=actuals.newest,
        first=actuals.first,
        latest=np.maximum(actuals.latest, rate.latest) if rate else actuals.latest,
    )
    read: list[Ints] = [picked.rows for picked in (drivers, base, rate) if picked]
    if lineage:
        read += [rows for picked in actuals.by_season.values() for rows in picked.read]
    if official:
        facts = replace(
            facts,
            official_shown=figures.versions.values_at(official.shown),
            draft=figures.versions.values_at(official.draft),
            in_force=figures.versions.values_at(figures.in_force),
            official_latest=figures.versions.days_at(official.member).max(axis=-1),
        )
        read += map(figures.rows, (official.shown, official.draft, figures.in_force))
    return InformationSet(
        names=names,
        table=table,
        rounds=rounds,
        season=season,
        origin=first_period(inputs, season),
        actuals=actuals.receipts,
        history=actuals.receipts,
        facts=facts if table.sum else _with_adopted(context, names, rounds, facts),
        # A scenario on the base is left to the stage `assume`, so that it does not count twice.
        drivers=under_scenario(inputs, drivers, season, but=table.base),
        base=base.drivers if base else None,
        picked_drivers=drivers,
        picked_base=base,
        rate=rate,
        official=official,
        read=read,
    )


def select_actuals(context: Context, names: Sequence[str], rounds: Rounds) -> Actuals:
    inputs, lag = context.inputs, context.settings.series[names[0]].publication_lag
    seasons = context.rules.frequencies(inputs, names[0])
    return Actuals({s: actuals_by_round(inputs, rounds, names, s, lag) for s in seasons})


def _with_adopted(context: Context, names: Sequence[str], rounds: Rounds, facts: Facts) -> Facts:
    """Where no budget is published, the adopted figure is in force."""
    released = context.inputs.released
    if released.empty:
        return facts
    adopted = released[released["adopted"].notna() & released["series"].isin(names)]
    if adopted.empty:
        return facts
    table = adopted.pivot_table("value", "series", "year", aggfunc="last")
    years = range(rounds.start, rounds.start + rounds.span)
    values = table.reindex(index=list(names), columns=years).to_numpy(float)[:, rounds.columns]
    return replace(facts, in_force=np.where(np.isnan(facts.in_force), values, facts.in_force))
