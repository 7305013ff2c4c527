"""Runs many optimisers side by side, so that what they ask is computed for all at once."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import Any, TypeVar

from greenlet import getcurrent, greenlet

T = TypeVar("T")
Ask = Callable[[Any], Any]


def in_lockstep(
    jobs: Sequence[Callable[[Ask], T]], answer: Callable[[list[Any]], Sequence[Any]]
) -> list[T]:
    """Each job's result. A job that asks waits until all the others have asked or ended."""
    ask = getcurrent().switch
    runners = [greenlet(job) for job in jobs]
    for runner in runners:
        runner.gr_context = copy_context()
    said = [runner.switch(ask) for runner in runners]
    while waiting := [i for i, runner in enumerate(runners) if not runner.dead]:
        for i, reply in zip(waiting, answer([said[i] for i in waiting]), strict=True):
            said[i] = runners[i].switch(reply)
    return said
