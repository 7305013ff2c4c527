"""The engine: every series in every round, through a flat list of stages.

A round is one year's budget exercise, and knows only what was published by its cut-off. The past
rounds give the backtest, the weights and the intervals. The last round is today's forecast.

Each stage has a module of its name, and changes nothing that it is given. Its result is a list
with one entry for each batch of series that share their settings.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from tasks.engine.adjust import adjust
from tasks.engine.aggregate import aggregate
from tasks.engine.combine import combine, models_of
from tasks.engine.context import Plan
from tasks.engine.inputs import Inputs
from tasks.engine.refit import Mapper, one_after_another, refit
from tasks.engine.result import Replay
from tasks.engine.retropolate import retropolate
from tasks.engine.rules import context_of
from tasks.engine.select import select
from tasks.engine.update import update

__all__ = ["Mapper", "Plan", "Replay", "Runner", "directly", "one_after_another", "replay"]

T = TypeVar("T")


class Runner(Protocol):
    """Calls a stage. The Prefect flow passes one that makes a task of each call."""

    def __call__(self, name: str, stage: Callable[..., T], /, *arguments: Any) -> T: ...


def directly(name: str, stage: Callable[..., T], /, *arguments: Any) -> T:
    return stage(*arguments)


def replay(
    inputs: Inputs, plan: Plan, mapper: Mapper = one_after_another, run: Runner = directly
) -> Replay:
    """`mapper` says where the models are fitted: here, in threads or on a cluster."""
    context = context_of(inputs, plan)
    rules = context.rules

    known = run("select vintages", select, context)  # what each round knew
    filled = run("retropolate", retropolate, context, known)  # the years that a sum's parts lack
    updated = run("update", update, context, filled)  # official figures gain what is new since
    net = run("adjust", adjust, updated)  # the history without measures, rates and breaks
    fits = [
        run(f"refit {model}", refit, context, model, members, net, mapper)
        for model, members in models_of(context, net).items()
    ]
    combined = run("combine", combine, context, net, *fits)  # in money, with the official figure
    assumed = run("assume", rules.assume, context, combined)  # the office's growth; a scenario
    amended = run("amend", rules.amend, context, assumed)  # judgements and decisions
    totals = run("aggregate", aggregate, context, amended, assumed)  # sums
    ranged = run("intervals", rules.intervals, context, totals)
    return run("join", Replay.join, context, ranged, amended)
