"""Groups series that can be fitted as one array."""

from collections.abc import Iterable

from tasks.forecast.inputs import Inputs

BATCH_SIZE = 100  # small enough for the processor's cache
_OWN_KEYS = {"label", "note", "sum", "retropolate", "sources", "allow_missing", "expect_draft"}


def in_batches(inputs: Inputs, names: Iterable[str]) -> list[list[str]]:
    groups: dict[tuple[int, str], list[str]] = {}
    for name in names:
        table = inputs.settings.series[name]
        shared = table.model_dump_json(include=table.model_fields_set - _OWN_KEYS)
        groups.setdefault((inputs.seasons[name], shared), []).append(name)
    return [
        group[i : i + BATCH_SIZE]
        for group in groups.values()
        for i in range(0, len(group), BATCH_SIZE)
    ]
