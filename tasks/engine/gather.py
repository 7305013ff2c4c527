"""Collects what each round knew: actuals, fills, official figures and measures."""

from collections.abc import Mapping, Sequence

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.actuals import actuals_by_round, last_known, yearly
from tasks.engine.inputs import Inputs
from tasks.engine.known import Fill, Known
from tasks.engine.measures import Measures
from tasks.engine.official import Official, official_by_round
from tasks.engine.rounds import HORIZONS, NEVER
from tasks.engine.track import Facts
from tasks.kinds import MEASURE


def gather(
    inputs: Inputs,
    names: Sequence[str],
    fills: Mapping[str, Fill],
    parts: Facts | None = None,
) -> Known:
    """`parts` are the added facts of a sum's parts, for wherever the sum has none of its own."""
    table, season = inputs.settings.series[names[0]], inputs.seasons[names[0]]
    actuals = actuals_by_round(inputs, names, season, table.publication_lag)
    official = official_by_round(inputs, names)
    history, printed = actuals.values, official.versions.values_at
    effect = np.zeros((*history.shape[:2], inputs.rounds.span * season))
    facts = Facts(
        actual=yearly(history, season).copy(),
        newest=yearly(actuals.newest, season),
        first=yearly(actuals.first, season),
        effect=effect if season == 1 else yearly(effect, season),
        late=np.zeros(official.picks.shape),
        official=printed(official.picks),
        official_late=np.zeros(official.picks.shape),
        official_shown=printed(official.shown),
        last_budget=printed(official.last_budget[..., 0]),
        latest=actuals.latest,
        official_latest=official.versions.days_at(official.picks).max(axis=-1),
    )
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(MEASURE))
    measures = {
        int(s): Measures(inputs, found.where(found.series == s), season)
        for s in np.unique(found.series)
    }
    known = Known(inputs, names, table, season, history, effect, measures, facts)
    for s in measures:
        _apply_measures(known, s, official)
    for s, name in enumerate(names):
        if fill := fills.get(name):
            for values in (fill.retropolated, fill.split):
                history[s] = np.where(np.isfinite(history[s]), history[s], values)
            facts.latest[s] = np.maximum(facts.latest[s], fill.latest)
    if parts:
        _fall_back_on(parts, known)
    return known


def _apply_measures(known: Known, s: int, official: Official) -> None:
    measures, facts, season = known.measures[s], known.facts, known.season
    cutoffs = known.inputs.rounds.cutoffs
    rounds = np.arange(len(cutoffs))[:, None]
    years = rounds + np.arange(len(HORIZONS))

    def included(days: Ints) -> Floats:
        """Rounds x horizons: the effects that were known on each one's day."""
        distinct, which = np.unique(np.broadcast_to(days, years.shape), return_inverse=True)
        effects = yearly(measures.effects(distinct, measures.baseline), season)
        return np.asarray(effects[which.reshape(years.shape), years])

    everything, in_round = included(cutoffs[-1:]), included(cutoffs[:, None])
    printed = official.versions.days_at(official.picks[s])
    facts.late[s] = everything - in_round
    facts.official_late[s] = everything - included(printed)
    if not known.table.measures:
        return
    known.effect[s] = measures.effects(cutoffs, measures.baseline)
    by_now = included(np.maximum(printed, cutoffs[:, None]))
    facts.official[s] += by_now - included(printed)
    facts.official_late[s] = everything - by_now
    budget_day = official.versions.days_at(official.last_budget[s])
    facts.last_budget[s] += (in_round - included(budget_day))[:, 0]

    # A scenario switches measures for what is still to come. The past stays as it was.
    switch = measures.effects(cutoffs[-1:], measures.switched_on)[0] - known.effect[s, -1]
    switch[: last_known(known.history[s, -1]) + 1] = 0
    known.effect[s, -1] += switch
    facts.effect[s] = yearly(known.effect[s], season)
    by_year = yearly(switch, season)[years[-1]]
    facts.official[s, -1] += by_year
    facts.last_budget[s, -1] += by_year[0]


def _fall_back_on(parts: Facts, known: Known) -> None:
    facts = known.facts
    borrowed = (np.isnan(facts.actual) & np.isfinite(parts.actual)).any(axis=-1)
    facts.latest = np.maximum(facts.latest, np.where(borrowed, parts.latest, NEVER))
    no_official = np.isnan(facts.official)
    borrowed = (no_official & np.isfinite(parts.official)).any(axis=-1)
    facts.official_latest = np.maximum(
        facts.official_latest, np.where(borrowed, parts.official_latest, NEVER)
    )
    facts.official_late = np.where(no_official, parts.official_late, facts.official_late)
    for field in ("actual", "newest", "first", "official", "official_shown", "last_budget"):
        own = getattr(facts, field)
        setattr(facts, field, np.where(np.isnan(own), getattr(parts, field), own))
    if known.season == 1:
        known.history[:] = facts.actual
        for s in set(range(len(known.names))) - set(known.measures):
            known.effect[s], facts.late[s] = parts.effect[s], parts.late[s]
    # What a sum's forecast contains are the measures of its parts.
    facts.effect = parts.effect
