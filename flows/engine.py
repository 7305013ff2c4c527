"""The engine's stages as tasks: retropolate, refit each model, combine, aggregate.

Their order is that of `tasks.engine.replay`, which `forecast` and `verify` follow too. A stage
takes all series at once, so the number of tasks does not grow with them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from flows.step import Job, Result, named, step
from tasks.engine.inputs import Inputs
from tasks.engine.refit import Fits
from tasks.engine.select.information import InformationSet
from tasks.errors import listed
from tasks.evaluate.retropolation import hold_out_checks
from tasks.numbers import count
from tasks.release.candidate import Candidate
from tasks.release.computed import Computed, compute

T = TypeVar("T")
Upstream = Sequence[Result[Any]]  # the results that a stage works on, by which Prefect links it
MOST_LINES = 20


def retropolate_refit_and_combine(job: Job, vintages: Result[Candidate]) -> Result[Computed]:
    stages = Stages(job, vintages)
    computed = compute(vintages.value.inputs, job.mapper, stages.run)
    # The ranges and the scenarios follow `aggregate`, and go on in its result.
    forecasts = stages.last
    forecasts.value = computed
    return forecasts


class Stages:
    """Runs the engine's stages, and knows the tasks that each one's arguments came from."""

    def __init__(self, job: Job, vintages: Result[Candidate]) -> None:
        self._job, self._vintages = job, vintages
        self._origins: list[tuple[object, list[Result[Any]]]] = []
        self.last: Result[Any] = vintages

    def run(self, name: str, stage: Callable[..., T], /, *arguments: Any) -> T:
        upstream = self._upstream_of(arguments)
        match name.split():
            case ["retropolate"]:
                template = retropolate
            case ["refit", _]:
                template = refit
            case ["combine"]:
                template = combine
            case ["aggregate"]:
                template = aggregate
            case _:  # a small stage between two tasks
                value = stage(*arguments)
                self._origins.append((value, upstream))
                return value
        call = Call(self._job, self._vintages.value.inputs, partial(stage, *arguments))
        self.last = named(template, name)(call, upstream)
        self._origins.append((self.last.value, [self.last]))
        result: T = self.last.value
        return result

    def _upstream_of(self, arguments: Sequence[object]) -> list[Result[Any]]:
        results = [
            result
            for value, origins in self._origins
            if any(value is argument for argument in arguments)
            for result in origins
        ]
        return list(dict.fromkeys(results)) or [self._vintages]


class Call:
    """A stage with its arguments. No dataclass, which Prefect would walk through."""

    def __init__(self, job: Job, inputs: Inputs, stage: Callable[[], Any]) -> None:
        self.job, self.inputs, self.stage = job, inputs, stage


@step("retropolate")
def retropolate(call: Call, upstream: Upstream) -> Result[Any]:
    """Fills in the years that a sum's total has and its parts lack."""
    batches = call.stage()
    filled = [line for known in batches for line in _filled_years(known)]
    for line in filled[:MOST_LINES] or ["No year needs retropolating."]:
        call.job.tell(line)
    if len(filled) > MOST_LINES:
        call.job.tell(f"The release's notices name {len(filled) - MOST_LINES} more.")
    for check in hold_out_checks(call.inputs):
        call.job.tell(
            f"Check on the hidden years {check.first} to {check.last}: the MAPE of {check.series} "
            f"is {check.mape:.2f}% by regression and {check.constant_share_mape:.2f}% by a "
            "constant share."
        )
    return Result(batches)


def _filled_years(known: InformationSet) -> Iterator[str]:
    for name, fill in known.fills.items():
        for how, values in (
            ("Retropolated", fill.retropolated),
            ("Split provisionally", fill.split),
        ):
            years = known.rounds.start + np.flatnonzero(np.isfinite(values[-1]))
            if len(years):
                span = f"{years[0]} to {years[-1]}" if len(years) > 1 else f"{years[0]}"
                yield f"{how}: {name}, {span}."
    for total, regression in known.regressions.items():
        if total in known.names and regression.failure:
            yield f"The split of {total} cannot be extended: {regression.failure}."


@step("refit")
def refit(call: Call, upstream: Upstream) -> Result[Any]:
    """Fits one model to every series that needs it, in today's round and in each past one."""
    fits: Fits = call.stage()
    failed = f" It has no forecast for {listed(fits.failed)}." if fits.failed else ""
    call.job.tell(f"Refitted {fits.model} to {count(fits.series, 'series')}.{failed}")
    return Result(fits)


@step("combine")
def combine(call: Call, upstream: Upstream) -> Result[Any]:
    """Weighs the models and the official figure by each series' method."""
    combined = call.stage()
    taxes = sum(not table.sum for table in call.inputs.settings.series.values())
    call.job.tell(f"Combined the forecasts of {count(taxes, 'series')}.")
    return Result(combined)


@step("aggregate")
def aggregate(call: Call, upstream: Upstream) -> Result[Any]:
    """Adds the parts up to their sums."""
    totals = call.stage()
    sums = [name for name, table in call.inputs.settings.series.items() if table.sum]
    call.job.tell(f"Added up {listed(sums)}." if sums else "There is no sum to add up.")
    return Result(totals)
