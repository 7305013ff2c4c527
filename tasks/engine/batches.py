"""Groups series that can be worked on as one array."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from models.interface import Model
from models.method import AUTO, MODELS_ALONE, PROJECT, STEPS, WITH_JUDGEMENT, parse
from models.registry import MODELS
from tasks.engine.context import Context
from tasks.project.resolve import sums_in_order

BATCH_SIZE = 200  # small enough for the processor's cache
SIDE_BY_SIDE = 60  # with 2, the smoothing models take three times as long
SLOW_BATCH_SIZE = 2  # so that progress shows, and a cluster has enough to share out
THREADS = 2  # numpy lets a second one work meanwhile; each more would cost its memory
# The keys in which the series of a batch may differ.
_FREE_KEYS = {
    *("label", "note", "comment", "account", "sources", "allow_missing", "expect_draft"),
    *("sum", "absorb", "retropolate"),
}


Batch = TypeVar("Batch")
T = TypeVar("T")


def in_threads(work: Callable[[Batch], T], batches: Sequence[Batch], series: int) -> Iterator[T]:
    """`map`, for batches of so many series in all. Small arrays gain nothing by a second thread."""
    is_large = series >= THREADS * BATCH_SIZE and 2 * series >= len(batches) * BATCH_SIZE
    if not is_large or (os.cpu_count() or 1) < THREADS:
        yield from map(work, batches)
        return
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(work, batches)


def all_batches(context: Context) -> Iterator[list[str]]:
    """The taxes first, and each sum after its parts."""
    series, waiting = context.settings.series, sums_in_order(context.settings)
    ready = [name for name, table in series.items() if not table.sum]
    done: set[str] = set()
    while ready:
        yield from in_batches(context, ready, context.plan.methods)
        done.update(ready)
        ready = [name for name in waiting if name not in done and done >= series[name].parts.keys()]


def in_batches(
    context: Context, names: Iterable[str], methods: Sequence[str] = ()
) -> list[list[str]]:
    """`methods` are those that will be fitted to them."""
    inputs = context.inputs
    groups: dict[tuple[object, ...], list[str]] = {}
    shared: dict[int, str] = {}  # a pattern gives many series one table
    for name in names:
        table = inputs.settings.series[name]
        if id(table) not in shared:
            shared[id(table)] = table.model_dump_json(include=table.model_fields_set - _FREE_KEYS)
        frequency = inputs.seasons[name], inputs.finest[name]
        key = shared[id(table)], bool(table.sum), frequency, context.calendar.current.get(name)
        groups.setdefault(key, []).append(name)
    batches = []
    for group in groups.values():
        slow = slow_models(context, group[0], methods)
        sizes = (SIDE_BY_SIDE if model.side_by_side else SLOW_BATCH_SIZE for model in slow)
        size = min([BATCH_SIZE, *sizes])
        batches += [group[i : i + size] for i in range(0, len(group), size)]
    return batches


def slow_models(context: Context, name: str, methods: Sequence[str]) -> list[Model]:
    """Those that these methods would fit to the series with an optimiser."""
    table = context.settings.series[name]
    texts = [method for method in methods if method not in (PROJECT, *STEPS)]
    if {PROJECT, MODELS_ALONE, WITH_JUDGEMENT} & set(methods) and not table.sum:
        texts += table.method
    members = {member for text in texts for member in parse(text).members}
    if any(member.name == AUTO for member in members):
        members.update(context.rules.auto_members(context.inputs.seasons[name]))
    models = (MODELS[member.name] for member in members if member.name in MODELS)
    return [model for model in models if model.slow]
