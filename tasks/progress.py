"""Shows on a terminal that long work is moving."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from tasks.forecast.engine import Batch, Replay, one_after_another

T = TypeVar("T")


def tracked(items: Iterable[T], total: int, description: str) -> Iterator[T]:
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import track

    yield from track(items, description, total, console=Console(stderr=True), transient=True)


def with_progress(batches: Sequence[Batch]) -> Iterable[Replay]:
    return tracked(one_after_another(batches), len(batches), "Forecasting")
