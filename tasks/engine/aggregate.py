"""The stage `aggregate`: parts into sums, by year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.interface import Floats, Ints, texts
from models.method import DRAFT, IN_FORCE, MODELS_ALONE, PROJECT, SUM, WITH_JUDGEMENT
from tasks.engine.combine import Combined, combine_batch
from tasks.engine.context import Context
from tasks.engine.forecasts import Choice, Forecasts, Parts
from tasks.engine.result import Amended, BatchResult
from tasks.words.messages import Message


def aggregate(context: Context, taxes: Amended, combined: Sequence[Combined]) -> list[BatchResult]:
    """Adds the sums to the taxes' results, inner sums first:

        sum = Σ weight · part          for the forecast, its judgements and its decisions

    A sum is missing wherever a part is. All are series x rounds x the frame's columns. Other
    methods of the plan forecast the sum's total directly, and may have `sum` as a member.
    """
    results = list(taxes.results)
    for batch in combined:
        if batch.known.table.sum:
            results.append(_sums(context, batch, results))
    return [_with_office_steps(context, result) for result in results]


def _sums(context: Context, batch: Combined, results: Sequence[BatchResult]) -> BatchResult:
    names = [result.names for result in results]
    weights = [context.settings.series[name].parts for name in batch.known.names]
    sums = list(Parts.among(names, weights))

    def added(arrays: Sequence[Floats]) -> Floats:
        return np.concatenate([parts.add(parts.of(arrays)) for parts in sums])

    by_method = {
        method: Forecasts.stack([_added_forecasts(parts, results, method) for parts in sums])
        for method in (PROJECT, MODELS_ALONE)
        if method in results[0].choices
    }
    combined = combine_batch(batch.members, context.plan.combined, context.rules, by_method)
    result, leads = BatchResult.of(combined, context.frame), [result.lead for result in results]
    facts = replace(
        result.facts,
        judgement=added([result.facts.judgement for result in results]),
        decision=added([result.facts.decision for result in results]),
    )
    lead = np.stack([parts.of(leads).max(axis=0) for parts in sums])
    return replace(result, facts=facts, lead=lead)


def _added_forecasts(parts: Parts, results: Sequence[BatchResult], method: str) -> Forecasts:
    terms = Forecasts.stack(
        [results[b].choices[method].forecasts.take(rows) for b, rows in parts.rows.items()]
    )
    failure, missing = texts((1, terms.failure.shape[1])), ~terms.ok
    for r in np.flatnonzero(missing.any(axis=0)):
        failure[0, r] = _lacking([parts.names[i] for i in np.flatnonzero(missing[:, r])])
    latest = terms.latest.max(axis=0, keepdims=True)
    total = Forecasts.of(SUM, parts.add(terms.value), parts.add(terms.late), failure, latest)
    size = np.abs(terms.value.T * parts.weights).T
    with np.errstate(all="ignore"):
        office = np.nan_to_num((size * terms.office).sum(axis=0) / size.sum(axis=0))[None]
    return replace(total, relinked=parts.add(terms.relinked), office=office)


def _lacking(parts: Sequence[str], most: int = 6) -> Message:
    if len(parts) > most:
        return Message("lacks_more", parts=", ".join(parts[:most]), n=len(parts) - most)
    return Message("lacks", parts=", ".join(parts))


def _with_office_steps(context: Context, result: BatchResult) -> BatchResult:
    """The draft, the forecast with judgement and the budget in force, for a backtest to score."""
    facts, methods, steps = result.facts, context.plan.methods, {}
    if DRAFT in methods:
        latest = np.maximum(facts.latest, facts.official_latest)
        steps[DRAFT] = _as_stored(DRAFT, facts.draft, facts.official_late, latest)
    if IN_FORCE in methods:  # voted after the cut-off, so never real time
        latest = np.full_like(facts.latest, context.frame.today + 1)
        steps[IN_FORCE] = _as_stored(IN_FORCE, facts.in_force, facts.official_late, latest)
    if WITH_JUDGEMENT in methods:
        project = result.choices[PROJECT].forecasts
        never = ~facts.judgement.any(axis=(1, 2)).reshape(-1, 1)
        lacking = texts(never.shape, Message("no_figures", kind=WITH_JUDGEMENT))
        failure = np.where(never, lacking, project.failure)
        value = project.value + facts.judgement
        judged = Forecasts.of(WITH_JUDGEMENT, value, project.late, failure, project.latest)
        steps[WITH_JUDGEMENT] = replace(judged, relinked=project.relinked, office=project.office)
    choices = {method: Choice.among([step]) for method, step in steps.items()}
    return replace(result, choices=result.choices | choices)


def _as_stored(label: str, value: Floats, late: Floats, latest: Ints) -> Forecasts:
    lacking = texts(latest.shape, Message("no_figures", kind=label))
    failure = np.where(np.isnan(value).all(axis=-1), lacking, "")
    return replace(Forecasts.of(label, value, late, failure, latest), office=np.ones(value.shape))
