"""Groups series that can be fitted as one array."""

from collections.abc import Iterable, Sequence

from models.method import PROJECT, any_is_slow
from tasks.engine.inputs import Inputs

BATCH_SIZE = 100  # small enough for the processor's cache
SLOW_BATCH_SIZE = 2  # so that progress shows, and a cluster has enough to share out
_OWN_KEYS = {"label", "note", "sum", "retropolate", "sources", "allow_missing", "expect_draft"}


def in_batches(
    inputs: Inputs, names: Iterable[str], methods: Sequence[str] = ()
) -> list[list[str]]:
    """`methods` are those that will be fitted to them."""
    groups: dict[tuple[int, str], list[str]] = {}
    for name in names:
        table = inputs.settings.series[name]
        shared = table.model_dump_json(include=table.model_fields_set - _OWN_KEYS)
        groups.setdefault((inputs.seasons[name], shared), []).append(name)
    batches = []
    for group in groups.values():
        size = SLOW_BATCH_SIZE if is_slow(inputs, group[0], methods) else BATCH_SIZE
        batches += [group[i : i + size] for i in range(0, len(group), size)]
    return batches


def is_slow(inputs: Inputs, name: str, methods: Sequence[str]) -> bool:
    table = inputs.settings.series[name]
    own = table.method if PROJECT in methods and not table.sum else ()
    return any_is_slow([*own, *(m for m in methods if m != PROJECT)], inputs.seasons[name])
