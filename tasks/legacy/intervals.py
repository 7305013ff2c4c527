"""The intervals of rules 2 and of rules 1."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.interface import Floats
from models.uncertainty.error_size import USUAL, USUAL_WEIGHT
from models.uncertainty.intervals import FEWEST_ERRORS, ranges
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts, each
from tasks.engine.intervals import PastForecasts, Typical, with_intervals
from tasks.engine.result import BatchResult


def cautious_with_few_drafts(context: Context, results: Sequence[BatchResult]) -> list[BatchResult]:
    """Rules 2: today's distribution, but with a longer memory, and wider around a first draft."""
    return with_intervals(context, results, _larger_errors, discount=0.9)


def _larger_errors(past: PastForecasts) -> Typical:
    """With too few drafts to judge, the larger of their errors and the models'."""
    drafted = past.drafted
    models = past.models_sizes(np.where(drafted[..., None], np.nan, past.value), _with_the_usual)
    if not drafted.any():
        return Typical(models, past.count(past.value), drafted)
    office = past.sizes(past.of_the_office, past.lead, _with_the_usual)
    count = past.count(past.of_the_office)
    larger = np.where(count[..., None] > 0, np.maximum(models.size, office.size), models.size)
    few = drafted & (count < FEWEST_ERRORS)
    sizes = replace(models, size=larger).where(few, office.where(drafted, models))
    return Typical(sizes, np.where(drafted, count, past.count(past.value)), drafted)


def _with_the_usual(added: Floats, weight: Floats) -> Floats:
    return (added + USUAL_WEIGHT * USUAL) / (weight + USUAL_WEIGHT)


def by_past_errors(context: Context, results: Sequence[BatchResult]) -> list[BatchResult]:
    """Rules 1: from a method's own past errors at the same horizon."""
    return [
        replace(result, choices=each(result.choices, partial(_of_the_list, context, result)))
        for result in results
    ]


def _of_the_list(context: Context, result: BatchResult, choice: Choice) -> Choice:
    choice = choice.changed(partial(_of_a_method, context, result))
    if len(choice.entries) == 1:
        return choice
    # A method without a past borrows that of the list.
    taken, whole = choice.forecasts, _of_a_method(context, result, choice.forecasts)
    borrow = np.isnan(taken.bounds[..., 0])
    bounds = np.where(borrow[..., None], whole.bounds, taken.bounds)
    errors = np.where(borrow, whole.errors, taken.errors)
    return replace(choice, forecasts=replace(taken, bounds=bounds, errors=errors))


def _of_a_method(context: Context, result: BatchResult, forecasts: Forecasts) -> Forecasts:
    if not context.horizons or not forecasts.ok.any():
        return forecasts
    bounds = np.full(forecasts.bounds.shape, np.nan)
    errors = np.zeros(forecasts.errors.shape, dtype=int)
    facts, judged, lag = result.facts, forecasts.judged, result.combined.known.lag
    for h in context.horizons:
        value, past = forecasts.value[..., h], context.frame.by_target_year(judged[..., h], h)
        # The office's own figure is no worse for the actuals that we lack.
        steps = 1 + lag * (value != facts.official[..., h]) / (h + 1)
        bounds[..., h, :], errors[..., h] = ranges(value, facts.actual, past, steps)
    return replace(forecasts, bounds=bounds, errors=errors)
