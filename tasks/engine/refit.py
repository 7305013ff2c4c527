"""The stage `refit`: one model on all series and rounds. Nothing here knows of a measure."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.auto.months import with_months
from models.auto.years import Years
from models.fitting import parameter_cache
from models.guard import refuse_short
from models.interface import Details, Fit, Floats, Texts
from models.method import AUTO, Member
from models.registry import MODELS
from tasks.engine.adjust import Adjusted
from tasks.engine.context import Context, Detail
from tasks.engine.samples import Aligned, Samples

ANCHOR = Member(AUTO, "anchor")  # the model of `auto`
ANY_ANCHOR = replace(ANCHOR, fewest=1)  # whatever `min_actuals` says


@dataclass(frozen=True)
class Estimate:
    """One member's fit to a batch, in net amounts."""

    value: Floats  # series x rounds x columns: the receipts so far, and the forecast of the rest
    path: Floats  # (series · rounds) x steps from the last actual
    season: int  # steps a year
    failure: Texts  # series x rounds: a `Failure`, or "" for none
    # The rest is of the current round, by series.
    warning: Texts
    fitted: Floats  # x time: the one-step forecasts within the sample
    details: Sequence[Details]  # the parameters, as far as the plan asks for them


@dataclass(frozen=True)
class FitJob:
    """One model on one batch. It can be sent to another machine."""

    names: Sequence[str]
    members: Sequence[Member]  # the spellings of the model, such as `rhw` and `rhw(k=inf)`
    samples: Samples
    auto_model: Callable[[Years], Fit]
    detail: Detail = "none"

    @property
    def model(self) -> str:
        return model_name(self.members[0])

    @property
    def slow(self) -> bool:
        return self.model in MODELS and MODELS[self.model].slow


@dataclass(frozen=True)
class JobResult:
    estimates: Mapping[Member, Estimate]
    # Handed back, as another process may have fitted them.
    parameters: Collection[parameter_cache.CachedFit]


@dataclass(frozen=True)
class Fits:
    """One model's estimates, by the position of the batch."""

    model: str
    by_batch: Mapping[int, Mapping[Member, Estimate]]
    series: int  # how many were fitted
    failed: list[str]  # those that it has no forecast for in the current round


# Runs `fit_job` on each job, in order: here, in threads, or on a cluster.
Mapper = Callable[[Sequence[FitJob]], Iterable[JobResult]]


def one_after_another(jobs: Sequence[FitJob]) -> Iterable[JobResult]:
    return map(fit_job, jobs)


def model_name(member: Member) -> str:
    return AUTO if member.name == ANCHOR.name else member.name


def refit(
    context: Context,
    model: str,
    members: Mapping[int, Sequence[Member]],
    batches: Sequence[Adjusted],
    mapper: Mapper = one_after_another,
) -> Fits:
    """Fits the model anew to what each round knew. `members` has its spellings, by batch.

        path[row, 1 … steps] = model(net history[row], drivers or base[row])

    A row is one series in one round, so no round sees another's figures. The models' formulas
    are in models/. A failed fit gives a reason and no numbers.
    """
    auto_model, detail = context.rules.auto_model, context.plan.detail
    jobs = [
        FitJob(batches[b].known.names, spellings, batches[b].samples, auto_model, detail)
        for b, spellings in members.items()
    ]
    results, failed = list(mapper(jobs)), []
    for job, result in zip(jobs, results, strict=True):
        parameter_cache.note(result.parameters)
        failures = [estimate.failure[:, -1] != "" for estimate in result.estimates.values()]
        failed += [job.names[s] for s in np.flatnonzero(np.all(failures, axis=0)).tolist()]
    by_batch = {b: result.estimates for b, result in zip(members, results, strict=True)}
    return Fits(model, by_batch, sum(len(job.names) for job in jobs), failed)


def fit_job(job: FitJob) -> JobResult:
    with parameter_cache.noting() as parameters:
        return JobResult(_fit_auto(job) if job.model == AUTO else _fit_named(job), parameters)


def _fit_named(job: FitJob) -> dict[Member, Estimate]:
    samples, model, estimates = job.samples, MODELS[job.model], {}
    if model.uses_base:
        aligned, sample = samples.annual, samples.with_base()
    else:
        aligned, sample = samples.periodic, samples.with_drivers()
    explained = job.detail == "full" or (job.detail == "brief" and model.clips)
    for member in job.members:
        fit = member.fit(sample, samples.table.options, samples.table.min_actuals)
        path = fit.path
        if aligned.season < samples.history.season:  # months that the model has not seen
            path = with_months(path, samples.years())
        estimates[member] = _estimate(fit, path, aligned, explained)
    return estimates


def _fit_auto(job: FitJob) -> dict[Member, Estimate]:
    """Its members differ only in how many actuals they ask for, so they share one fit."""
    samples, estimates = job.samples, {}
    shared = job.auto_model(samples.years())
    for member in job.members:
        fit = Fit(shared.path.copy(), shared.fitted.copy(), shared.details)
        if fewest := member.fewest or samples.table.min_actuals:
            refuse_short(fit, np.isfinite(samples.periodic.values).sum(axis=-1).ravel(), fewest)
        fit.refuse(shared.failure != "", lambda row: shared.failure[row])
        estimates[member] = _estimate(fit, fit.path, samples.annual, job.detail != "none")
    return estimates


def _estimate(fit: Fit, path: Floats, aligned: Aligned, explained: bool) -> Estimate:
    series, rounds = aligned.last.shape
    current = np.arange(1, series + 1) * rounds - 1
    return Estimate(
        value=aligned.by_column(path),
        path=path,
        season=aligned.season,
        failure=fit.failure.reshape(series, rounds),
        warning=fit.warning[current],
        fitted=fit.fitted[current],
        details=[
            fit.details(row) if explained and not fit.failure[row] else {}
            for row in current.tolist()
        ],
    )
