"""The stage `assume`: what the office assumes in place of the combination, and scenarios."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.interface import Flags, Floats, Ints, texts
from models.method import AUTO, MODELS_ALONE, OFFICIAL, PROJECT, STEPS, SUM, parse
from models.registry import MODELS
from tasks.engine.combine import Combined, forecast_alone, with_actuals
from tasks.engine.combine.members import OFFICE, Basis, Combination, Members
from tasks.engine.combine.official import corrected
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts
from tasks.engine.moments import Moments
from tasks.engine.rounds import BUDGET, NEVER
from tasks.engine.scenario import base_factor, response_of, scale_factor, supposed_growth
from tasks.engine.select.drivers import under_scenario
from tasks.engine.select.information import InformationSet, News
from tasks.engine.versions import NONE, either
from tasks.project.scenario import Scenario


def assume(context: Context, batches: Sequence[Combined]) -> list[Combined]:
    """A growth rate g of the office's own sets a year's net amount N, and later years follow:

        N'(y) = N'(y − 1) · (1 + g / 100)          N'(y) = N'(y − 1) · N(y) / N(y − 1) without one

    A newer level that is a member stands instead. A new tax's levels stand whatever its method.
    Then a scenario on the base or on the tax's level acts on the current round. All forecasts stay
    series x rounds x columns.
    """
    return [assume_batch(context, batch) for batch in batches]


def assume_batch(context: Context, batch: Combined) -> Combined:
    if batch.known.table.sum:
        return batch
    batch = _with_office_assumptions(context, batch)
    scenario = context.inputs.scenario
    return _under_scenario(context, batch, scenario) if scenario else batch


def _with_office_assumptions(context: Context, batch: Combined) -> Combined:
    known = batch.known
    if known.judged is not None and MODELS_ALONE in batch.choices:
        # The second opinion has no judgement added, so none may be taken out of its months.
        plain = forecast_alone(replace(known, judged=None), [MODELS_ALONE], context.rules)
        batch = replace(batch, choices=batch.choices | plain.choices)
    if PROJECT in batch.choices and known.is_new is not None:
        batch = _with_new_taxes(batch, known.is_new)
    if PROJECT in batch.choices and known.growth:
        batch = _with_growth(batch)
    return batch


def _with_new_taxes(batch: Combined, is_new: Flags) -> Combined:
    """The net amount is 0 before the first level, and stays as it is after the last."""
    known, net, columns = batch.known, batch.members.net, batch.known.rounds.columns[None]
    given = np.isfinite(known.facts.official) & ~known.closed
    last = np.maximum.accumulate(np.where(given, np.arange(known.shape[-1]), NONE), axis=-1)
    stated = np.take_along_axis(net.take_out(known.facts.official, columns), last, axis=-1)
    carried = net.put_back(np.where(last == NONE, 0, stated), columns)
    value = np.where(given, known.facts.official, carried)
    basis = np.select([given, last != NONE], [Basis.GIVEN, Basis.GROWN], Basis.NONE)

    text, first = next(iter(batch.listed.items()))
    levels = _with_office_alone(batch.members, first, is_new, value, basis)
    shown = net.relinked(with_actuals(known, levels.forecasts))
    choices = batch.choices | {PROJECT: Choice.among([shown, *batch.choices[PROJECT].entries[1:]])}
    if MODELS_ALONE in choices:  # they have nothing to go by, and must not blank a sum
        nothing = replace(shown, value=known.measures, office=np.zeros(known.shape))
        choices[MODELS_ALONE] = choices[MODELS_ALONE].changed(
            lambda entry: nothing.where(is_new, entry)
        )
    return replace(batch, choices=choices, listed={**batch.listed, text: levels})


def _with_office_alone(
    members: Members, combination: Combination, where: Flags, value: Floats, basis: Ints
) -> Combination:
    """In these series x rounds, the official member has this value and all the weight."""
    if OFFICE not in combination.members:
        blank = np.zeros((1, *value.shape))
        combination = replace(
            combination,
            members=[*combination.members, OFFICE],
            alone=[*combination.alone, Forecasts.failed(OFFICIAL, value.shape, "is no member")],
            values=np.concatenate([combination.values, blank]),
            weights=np.concatenate([combination.weights, blank]),
            errors=None,
        )
    i, cells = combination.members.index(OFFICE), where[..., None]
    is_office = (np.arange(len(combination.members)) == i)[:, None, None, None]
    official = replace(members.official, failure=texts(where.shape))
    alone = list(combination.alone)
    alone[i] = official.where(where, alone[i])
    return replace(
        combination,
        alone=alone,
        values=np.where(is_office & cells, value, combination.values),
        weights=np.where(cells, is_office, combination.weights),
        basis=np.where(cells, basis, combination.basis),
        label=np.where(where, OFFICIAL, combination.label),
        chosen=np.where(where, "", combination.chosen),
        failure=np.where(where, "", combination.failure),
    )


def _with_growth(batch: Combined) -> Combined:
    choice, entries, applied = batch.choices[PROJECT], [], np.zeros(batch.known.shape, dtype=bool)
    for i, combination in enumerate(batch.listed.values()):
        entry = choice.entries[i]
        value, sets = _grown(batch.members, entry, _levels_in(batch, combination))
        entries.append(batch.members.net.relinked(replace(entry, value=value)))
        applied |= sets & (choice.taken == i)[..., None]
    choices = batch.choices | {PROJECT: Choice.among(entries)}
    return replace(batch, choices=choices, by_growth=applied)


def _levels_in(batch: Combined, combination: Combination) -> Moments:
    """Series x rounds x columns: when the level was made that is a member there, if any."""
    known, basis = batch.known, combination.basis
    if known.official is None or known.news is None:
        return Moments.end_of(np.full(known.shape, NEVER))
    if batch.auto and any(member.name == AUTO for member in combination.members):
        basis = np.where(basis == Basis.NONE, batch.auto.basis, basis)
    picks = np.select(
        [np.isin(basis, (Basis.GIVEN, Basis.CORRECTED)), basis == Basis.LAST_BUDGET],
        [either(known.news.picks, known.official.last_budget), known.official.last_budget],
        NONE,
    )
    return known.official.figures.versions.moments_at(picks)


def _grown(members: Members, forecasts: Forecasts, levels: Moments) -> tuple[Floats, Flags]:
    """The values with the office's growth rates, and the cells that one of them sets."""
    known, net, rounds = members.known, members.net, members.known.rounds
    assert known.growth
    columns, rates = rounds.columns[None], known.growth
    per_cent, made = rates.versions.values_at(rates.picks), rates.versions.moments_at(rates.picks)
    combined = net.take_out(forecasts.value, columns)
    amounts, applied = combined.copy(), np.zeros(known.shape, dtype=bool)
    moved = np.zeros(known.shape, dtype=bool)

    # The year before the first column has its actual, or else it cannot be grown from.
    year_before = (columns[..., :1] - 1).clip(0, rounds.known - 1)
    before = as_combined = np.take_along_axis(net.history.annual, year_before, axis=-1)[..., 0]
    since = Moments.end_of(np.full(known.shape[:2], NEVER))  # the newest rate behind `before`
    follows = np.zeros(known.shape[:2], dtype=bool)  # whether there is one
    for c in range(known.shape[-1]):
        cell = np.s_[:, :, c]
        sets = np.isfinite(per_cent[cell] * before) & forecasts.ok & ~levels[cell].after(made[cell])
        follows &= ~known.closed[cell] & ~levels[cell].after(since)
        with np.errstate(all="ignore"):
            ratio = combined[cell] / as_combined
        # A path through zero has no growth rate, so it keeps its change in money.
        path = np.where(
            np.isfinite(ratio) & (ratio > 0), before * ratio, before + combined[cell] - as_combined
        )
        amounts[cell] = np.select(
            [sets, follows], [before * (1 + per_cent[cell] / 100), path], combined[cell]
        )
        running = sets & (rates.guessed[cell] > 0) & (known.lead[cell] < 1)
        if running.any():
            amounts[cell] = np.where(running, _with_months(members, amounts, c), amounts[cell])
        since = made[cell].where(sets & (made[cell].after(since) | ~follows), since)
        follows |= sets
        applied[cell], moved[cell] = sets, follows
        before, as_combined = amounts[cell], combined[cell]
    return np.where(moved, net.put_back(amounts, columns), forecasts.value), applied


def _with_months(members: Members, amounts: Floats, column: int) -> Floats:
    """Series x rounds: that year's net amount, corrected by later months as a draft would be."""
    known, net, columns = members.known, members.net, members.known.rounds.columns[None]
    assert known.growth
    value = np.where(np.arange(known.shape[-1]) == column, net.put_back(amounts, columns), np.nan)
    news = News(
        picks=known.growth.picks,
        last=net.samples.annual.last,
        value=value,
        guessed=known.growth.guessed,
        ended=known.growth.ended,
        last_guess=np.full(known.shape, np.nan),
        running_guess=value,
        profile=None,
    )
    return net.take_out(corrected(members, news), columns)[..., column]


def _under_scenario(context: Context, batch: Combined, scenario: Scenario) -> Combined:
    """A forecast that follows the base is made again with the scenario's growth, as if stored.

    Any other is multiplied by `base_factor`. A scenario on a rate or a measure has acted already.
    """
    known, net, scale = batch.known, batch.members.net, scale_factor(batch.known, scenario)
    on_base = known.base is not None and known.table.base in scenario.series
    if not on_base and (scale == 1).all():
        return batch
    stored = batch
    if on_base:
        supposed = _with_supposed_base(context, batch, scenario)
        stored = forecast_alone(supposed, list(batch.choices), context.rules)
        stored = _with_office_assumptions(context, stored)

    # Only what is still to come moves: not the measures, and not what has been received.
    received = np.zeros(known.shape)
    if (periods := net.history.periods) is not None:
        by_year = np.nansum(periods.reshape(*known.shape[:2], -1, net.history.season), axis=-1)
        received = np.nan_to_num(known.rounds.by_column(by_year))
    fixed = net.put_back(received, known.rounds.columns[None])[:, -1]
    by_base, choices = base_factor(net, scenario), {}
    for method, choice in batch.choices.items():
        entries = []
        for entry, as_stored in zip(choice.entries, stored.choices[method].entries, strict=True):
            follows = _follows_base(stored, method, as_stored)
            entry = as_stored.where(follows, entry)
            factor = np.where(known.closed[:, -1], 1, scale * np.where(follows[:, -1:], 1, by_base))
            value = entry.value.copy()
            value[:, -1] += np.where(factor == 1, 0, (value[:, -1] - fixed) * (factor - 1))
            entries.append(replace(entry, value=value))
        choices[method] = Choice.among(entries)
    return replace(batch, choices=choices)


def _with_supposed_base(context: Context, batch: Combined, scenario: Scenario) -> InformationSet:
    known, response = batch.known, response_of(batch.members.net)
    assert known.base and known.picked_drivers
    growth, assumed, ahead = known.base.growth.copy(), known.base.assumed.copy(), response.open_from
    growth[0, -1, ahead:] = supposed_growth(known, response, scenario)[ahead:]
    assumed[0, -1, ahead:] = np.isfinite(growth[0, -1, ahead:])
    drivers = under_scenario(context.inputs, known.picked_drivers, known.season)
    return replace(known, base=replace(known.base, growth=growth, assumed=assumed), drivers=drivers)


def _follows_base(batch: Combined, method: str, forecasts: Forecasts) -> Flags:
    """Series x rounds: in the current one, a model that reads the base has a part in the budget."""
    known, budget = batch.known, np.s_[:, -1, batch.known.rounds.back + BUDGET]
    is_stated = (forecasts.office[budget] == 1) & np.isfinite(known.facts.official[budget])
    if method == PROJECT and batch.by_growth is not None:
        is_stated |= batch.by_growth[budget]
    follows = np.zeros(known.shape[:2], dtype=bool)
    follows[:, -1] = [reads_base(known, label) for label in forecasts.label[:, -1]] & ~is_stated
    return follows


def reads_base(known: InformationSet, method: str) -> bool:
    names = {member.name for member in parse(method).members} - {OFFICIAL, SUM, *STEPS}
    is_driver = known.table.base in known.table.drivers
    return AUTO in names or any(
        MODELS[name].uses_base or (MODELS[name].uses_drivers and is_driver) for name in names
    )
