"""The stage `intervals`: one distribution for each forecast. A sum's is made of its parts'."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.fitting.rows import ratio
from models.interface import Flags, Floats
from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.distribution import BOUNDS, MEDIAN, knots_of
from models.uncertainty.error_size import LEADS, Seen, Sizes, sizes
from models.uncertainty.intervals import FEWEST_ERRORS
from models.uncertainty.knots import offsets, on_one_side, together
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts, each
from tasks.engine.result import BatchResult
from tasks.engine.rounds import BUDGET, Rounds
from tasks.engine.select.actuals import Receipts

CAUTION = 0.5  # an interval without any past error is wider by this share
FEWEST_FOR_A_SIDE = 5  # actuals of a difference, to tell that it keeps its sign
USUAL_YEARS = 5  # that tell the usual weight of each month
BY_MONEY = 0.75  # the rest goes by time, so that even a month without a due date tells something


def with_intervals(context: Context, results: Sequence[BatchResult]) -> list[BatchResult]:
    """Gives each forecast its 80% and 95% bounds, from the errors that its round knew:

        bound = value + quantile · typical error(lead) · size of the tax · caution
        caution = 1 + 0.5 · max(1 − past errors / FEWEST_ERRORS, 0)

    The lead is the time still unknown up to the year's end. A sum adds its parts' distances from
    their values, and draws them in as far as their errors have offset each other. Bounds are
    series x rounds x columns x 4.
    """
    frame, columns = context.frame, context.horizons
    if not columns:
        return list(results)
    done: list[BatchResult] = []
    place: dict[str, tuple[BatchResult, int]] = {}
    for result in results:  # parts come before their sums
        seen = Seen(result.facts.actual)
        parts = [context.settings.series[name].parts for name in result.names]
        added = [m for m in (PROJECT, MODELS_ALONE) if parts[0] and m in result.choices]
        ranged = partial(_of_one_series, result, seen, frame, columns)
        choices = each(
            {m: choice for m, choice in result.choices.items() if m not in added},
            partial(Choice.changed, change=ranged),
        )
        for method in added:
            sums = [
                _of_a_sum(result, s, weights, place, method, frame, columns)
                for s, weights in enumerate(parts)
            ]
            choices[method] = Choice.among([Forecasts.stack(sums)])
        if PROJECT in choices and result.facts.judgement[:, -1].any():
            stopped = _stopped_at_zero(
                choices[PROJECT].forecasts, result.facts.judgement, seen.side
            )
            choices[PROJECT] = replace(choices[PROJECT], forecasts=stopped)
        done.append(replace(result, choices={m: choices[m] for m in result.choices}))
        place |= {name: (done[-1], s) for s, name in enumerate(result.names)}
    return done


def _of_one_series(
    result: BatchResult, seen: Seen, frame: Rounds, columns: Sequence[int], forecasts: Forecasts
) -> Forecasts:
    if not forecasts.ok.any():
        return forecasts
    known = result.combined.known
    drafted = np.isfinite(known.facts.official[..., known.rounds.back + BUDGET])
    # The office's weight, in the rounds that have its figure for their budget year.
    office = np.where(drafted & forecasts.ok, np.nan_to_num(forecasts.office[..., -1]), 0)
    lead = result.lead + _uneven(known.history)[..., None] * (result.lead > 0)
    if office.any():  # its figure is no worse for the actuals that we lack
        lead = np.maximum(lead - (known.lag * office)[..., None], np.minimum(lead, 1))
    past = _past_forecasts(result.lead, forecasts)
    typical, count = _typical(seen, frame, past, lead, office > 0)

    value = forecasts.value[..., columns]
    caution = 1 + CAUTION * np.maximum(1 - count / FEWEST_ERRORS, 0)
    error = typical.at(lead[..., columns]) * seen.unit(value)
    around = on_one_side(
        value, offsets(error * caution[..., None], typical.tilt), seen.side, seen.level
    )
    return _with_offsets(forecasts, columns, around, count)


def _typical(
    seen: Seen, frame: Rounds, past: Floats, lead: Floats, drafted: Flags
) -> tuple[Sizes, Floats]:
    """The typical error, and by round how many past budgets are behind it.

    The office's figures and the models' are judged apart. Where a round had no model's forecast,
    a plain drift stands in.
    """

    def judged(forecasts: Floats, leads: Floats) -> Sizes:
        return sizes(seen, _by_target(frame, forecasts), _by_target(frame, leads))

    def counted(forecasts: Floats) -> Floats:
        made = np.isfinite(_by_target(frame, forecasts[..., : BUDGET + 1])[..., BUDGET:])
        return seen.added(made.astype(float), seen.counts)[..., 0]

    begun, lead = seen.counts.any(axis=-1, keepdims=True), lead[..., : len(LEADS)]
    past = np.where(begun | (past != 0), past, np.nan)
    by_models = np.isfinite(past) & ~drafted[..., None]
    stand_in = seen.by_drift(frame.index) if (begun & ~by_models).any() else np.nan
    models = judged(np.where(by_models, past, stand_in), np.where(by_models, lead, LEADS))
    models = replace(models, tilt=np.zeros_like(models.tilt))  # a model's bias does not last
    if not drafted.any():
        return models, counted(past)

    drafts = np.where(drafted[..., None], past, np.nan)
    office, count = judged(drafts, lead), counted(drafts)
    few = drafted & (count < FEWEST_ERRORS)
    larger = np.where(count[..., None] > 0, np.maximum(models.size, office.size), models.size)
    typical = replace(models, size=larger).where(few, office.where(drafted, models))
    return typical, np.where(drafted, count, counted(past))


def _uneven(history: Receipts) -> Floats:
    """Series x rounds: what the usual weight of the periods still to come adds to the lead."""
    season, end = history.season, history.end
    if history.periods is None:
        return np.zeros(end.shape)
    by_year = history.periods.reshape(*end.shape, -1, season)
    years = (end // season)[..., None] - np.arange(1, USUAL_YEARS + 1)
    past = np.abs(np.take_along_axis(by_year, years.clip(0)[..., None], axis=2))
    whole = (years >= 0) & np.isfinite(past).all(axis=-1)
    usual = np.where(whole[..., None], past, 0).sum(axis=2)
    to_come = np.arange(season) >= (end % season)[..., None]
    by_time = to_come.mean(axis=-1)
    by_money = ratio((usual * to_come).sum(axis=-1), usual.sum(axis=-1), by_time)
    return np.asarray(BY_MONEY * (by_money - by_time))


def _of_a_sum(
    result: BatchResult,
    row: int,
    parts: Mapping[str, float],
    place: Mapping[str, tuple[BatchResult, int]],
    method: str,
    frame: Rounds,
    columns: list[int],
) -> Forecasts:
    """The parts' knots added up, and drawn in as far as their errors have offset each other."""
    places = [place[name] for name in parts]
    terms = Forecasts.stack([batch.choices[method].forecasts.take([s]) for batch, s in places])
    seen = Seen(np.stack([batch.facts.actual[s] for batch, s in places]))
    lead = np.stack([batch.lead[s] for batch, s in places])
    weights = np.array(list(parts.values()))[:, None, None]

    value = terms.value[..., columns]
    knots = knots_of(terms.bounds[:, :, columns], value + terms.lean[..., columns])
    around = weights[..., None] * (knots - value[..., None])
    around = np.where(weights[..., None] < 0, around[..., ::-1], around)
    width = np.nan_to_num(np.sign(weights) * (around[..., MEDIAN + 1] - around[..., MEDIAN - 1]))
    past = _by_target(frame, _past_forecasts(lead, terms)[..., : BUDGET + 1])
    around = around.sum(axis=0) * together(seen, past, width)[..., None]

    # Terms that all keep to the sum's side of zero keep it there.
    total, forecasts = (
        Seen(result.facts.actual[[row]]),
        result.choices[method].forecasts.take([row]),
    )
    kept = (seen.side * np.sign(weights[..., 0]) == total.side).all(axis=0)
    side = np.where(kept | (total.counts.sum(axis=-1) < FEWEST_FOR_A_SIDE), 0, total.side)
    around = on_one_side(forecasts.value[..., columns], around[None], side, total.level)
    return _with_offsets(forecasts, columns, around, terms.errors[..., 0].min(axis=0)[None])


def _stopped_at_zero(forecasts: Forecasts, judgement: Floats, side: Floats) -> Forecasts:
    """Today's judgement moves the interval as a whole, but no bound across zero."""
    moved, side = judgement[:, -1, :, None], side[:, -1, None, None]
    bounds = forecasts.bounds.copy()
    stays = (forecasts.value[:, -1, :, None] + moved) * side >= 0
    stays = stays & (bounds[:, -1] * side >= 0)
    bounds[:, -1] = np.where(stays & ((bounds[:, -1] + moved) * side < 0), -moved, bounds[:, -1])
    return replace(forecasts, bounds=bounds)


def _past_forecasts(lead: Floats, forecasts: Forecasts) -> Floats:
    """Series x rounds x LEADS, of the years that were still open."""
    first = np.s_[..., : len(LEADS)]
    return np.where(lead[first] > 0, forecasts.judged[first], np.nan)


def _by_target(frame: Rounds, values: Floats) -> Floats:
    """From series x rounds x columns to series x 1 x years forecast x columns."""
    return np.stack([frame.by_target_year(values[..., h], h) for h in range(values.shape[-1])], -1)


def _with_offsets(
    forecasts: Forecasts, columns: Sequence[int], around: Floats, count: Floats
) -> Forecasts:
    bounds, lean = np.full(forecasts.bounds.shape, np.nan), forecasts.lean
    bounds[:, :, columns] = forecasts.value[..., columns, None] + around[..., BOUNDS]
    if around[..., MEDIAN].any():
        lean = np.zeros(lean.shape)
        lean[..., columns] = around[..., MEDIAN]
    errors = np.broadcast_to(count.astype(int)[..., None], forecasts.errors.shape)
    return replace(forecasts, bounds=bounds, lean=lean, errors=errors)
