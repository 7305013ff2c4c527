"""Rules 1: intervals from a method's own past errors at the same horizon."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.uncertainty.intervals import ranges
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts, each
from tasks.engine.result import BatchResult


def by_past_errors(context: Context, results: Sequence[BatchResult]) -> list[BatchResult]:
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
