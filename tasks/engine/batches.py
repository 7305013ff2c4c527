"""Groups series that can be fitted as one array."""

from collections.abc import Iterable, Sequence

from models.interface import Model
from models.method import AUTO, MODELS_ALONE, PROJECT, STEPS, WITH_JUDGEMENT, parse
from models.registry import MODELS
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Calendar
from tasks.engine.rules import rules_of

BATCH_SIZE = 200  # small enough for the processor's cache
SIDE_BY_SIDE = 60  # with 2, the smoothing models take three times as long
SLOW_BATCH_SIZE = 2  # so that progress shows, and a cluster has enough to share out
_OWN_KEYS = {"label", "note", "sum", "retropolate", "sources", "allow_missing", "expect_draft"}


def in_batches(
    inputs: Inputs, calendar: Calendar, names: Iterable[str], methods: Sequence[str] = ()
) -> list[list[str]]:
    """`methods` are those that will be fitted to them."""
    groups: dict[tuple[object, ...], list[str]] = {}
    shared: dict[int, str] = {}  # a pattern gives many series one table
    for name in names:
        table = inputs.settings.series[name]
        if id(table) not in shared:
            shared[id(table)] = table.model_dump_json(include=table.model_fields_set - _OWN_KEYS)
        frequency = inputs.seasons[name], inputs.finest[name]
        key = shared[id(table)], bool(table.sum), frequency, calendar.own.get(name)
        groups.setdefault(key, []).append(name)
    batches = []
    for group in groups.values():
        slow = _slow_models(inputs, group[0], methods)
        sizes = (SIDE_BY_SIDE if model.side_by_side else SLOW_BATCH_SIZE for model in slow)
        size = min([BATCH_SIZE, *sizes])
        batches += [group[i : i + size] for i in range(0, len(group), size)]
    return batches


def is_slow(inputs: Inputs, name: str, methods: Sequence[str]) -> bool:
    return bool(_slow_models(inputs, name, methods))


def _slow_models(inputs: Inputs, name: str, methods: Sequence[str]) -> list[Model]:
    table = inputs.settings.series[name]
    texts = [method for method in methods if method not in (PROJECT, *STEPS)]
    if {PROJECT, MODELS_ALONE, WITH_JUDGEMENT} & set(methods) and not table.sum:
        texts += table.method
    members = {member for text in texts for member in parse(text).members}
    if any(member.name == AUTO for member in members):
        members.update(rules_of(inputs).combine.auto_members(inputs.seasons[name]))
    models = (MODELS[member.name] for member in members if member.name in MODELS)
    return [model for model in models if model.slow]
