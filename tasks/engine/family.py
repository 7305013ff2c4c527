"""Which series a forecast rests on."""

from collections.abc import Iterable, Mapping

from tasks.explanation import Explanation
from tasks.project.resolve import leaves, sums_in_order
from tasks.project.settings import Settings


def with_parts(settings: Settings, names: Iterable[str]) -> set[str]:
    reached, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += settings.series[name].parts
    return reached


def with_family(settings: Settings, names: Iterable[str]) -> list[str]:
    """These series, their parts, and the sums over them, whose totals may fill their years."""
    reached = with_parts(settings, names)
    sums = {name: table.parts for name, table in settings.series.items() if table.sum}
    while above := [
        n for n, parts in sums.items() if n not in reached and not reached.isdisjoint(parts)
    ]:
        reached |= with_parts(settings, above)
    return [name for name in settings.series if name in reached]


def series_behind(
    settings: Settings, explanations: Mapping[str, Explanation]
) -> dict[str, set[str]]:
    """For each series, the stored series whose figures reach its forecast."""
    behind = {name: {name, *table.inputs} for name, table in settings.series.items()}
    sums = sums_in_order(settings)
    for name in sums:  # the inner first, whose filled years the outer ones build on
        parts = leaves(settings, name)
        filled = [part for part in parts if name in explanations[part].filled_from]
        decided = list(parts) if explanations[name].decisions else []
        if filled or decided:
            sources = {name, *settings.series[name].outside_series}
            sources.update(*(behind[part] for part in parts))
            for part in (*filled, *decided):
                behind[part] |= sources
    for name in sums:
        behind[name].update(*(behind[part] for part in settings.series[name].parts))
    return behind
