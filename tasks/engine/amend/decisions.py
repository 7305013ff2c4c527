"""A decision replaces a year's value. One on a sum is passed down to its undecided parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from models.interface import Floats
from tasks.engine.rounds import Rounds
from tasks.engine.select.opinions import Opinion, Opinions
from tasks.errors import DataError, listed
from tasks.numbers import amount
from tasks.project.resolve import leaves, sums_in_order
from tasks.project.settings import Settings

AGREE = 1e-9  # of the parts' size


@dataclass
class Decided:
    differences: dict[str, Floats] = field(default_factory=dict)  # by part and column
    counting: list[Opinion] = field(default_factory=list)
    passed_down: dict[str, dict[str, str]] = field(default_factory=dict)  # part, year: the sum


def decided(
    open_: Mapping[str, Floats],
    shown: Mapping[str, Floats],
    opinions: Opinions,
    settings: Settings,
    frame: Rounds,
) -> Decided:
    """`open_` are today's values of the years that can move, `shown` those of all years."""
    order = {name: i for i, name in enumerate(sums_in_order(settings))}
    touched = {leaf for leaf, _ in opinions.since}
    value = {leaf: np.where(np.isnan(open_[leaf]), shown[leaf], open_[leaf]) for leaf in touched}
    before, result = {leaf: own.copy() for leaf, own in value.items()}, Decided()
    fixed: dict[tuple[str, int], Opinion] = {}
    for own in sorted(opinions.decisions, key=lambda d: (d.column, order.get(d.series, -1))):
        weights, at = leaves(settings, own.series), own.column
        movable = {leaf for leaf in weights if np.isfinite(open_[leaf][at])}
        if not movable or any(np.isnan(value[leaf][at]) for leaf in weights):
            continue
        # It is compared with the parts as they stood on its date, and gains what they have since.
        since = {leaf: opinions.since[leaf, own.day] for leaf in weights}
        then = {leaf: float(since[leaf].taken_back(value[leaf])[-1, at]) for leaf in weights}
        gap = own.value - sum(weight * then[leaf] for leaf, weight in weights.items())
        free = {leaf for leaf in movable if (leaf, at) not in fixed}
        shares = _shares(settings, own.series, then, free)
        reach = sum(weights[leaf] * share for leaf, share in shares.items())
        if abs(reach) < AGREE:
            if abs(gap) > AGREE * sum(abs(w * then[leaf]) for leaf, w in weights.items()):
                raise _disagree(
                    own, [fixed[leaf, at] for leaf in sorted(movable - free)], gap, frame
                )
            shares = {}
        for leaf, share in shares.items():
            old = value[leaf][at]
            value[leaf][at] += gap * share / reach * since[leaf].factor[-1, at]
            if own.lasting and old:
                value[leaf][at + 1 :] *= np.where(
                    np.isnan(open_[leaf][at + 1 :]), 1, value[leaf][at] / old
                )
            if leaf != own.series:
                result.passed_down.setdefault(leaf, {})[frame.periods[at]] = own.series
        fixed |= {(leaf, at): own for leaf in free}
        result.counting.append(own)
    result.differences = {leaf: np.nan_to_num(value[leaf] - before[leaf]) for leaf in touched}
    return result


def _shares(
    settings: Settings, name: str, then: Mapping[str, float], free: set[str]
) -> dict[str, float]:
    """What each free series at the bottom gains for the sum to gain one."""
    parts = settings.series[name].parts
    if not parts:
        return {name: 1} if name in free else {}
    inner = {part: shares for part in parts if (shares := _shares(settings, part, then, free))}
    sizes = {
        part: abs(parts[part] * sum(w * then[leaf] for leaf, w in leaves(settings, part).items()))
        for part in inner
    }
    total, found = sum(sizes.values()), dict[str, float]()
    for part, shares in inner.items():
        own = (sizes[part] / total if total else 1 / len(inner)) / parts[part]
        for leaf, share in shares.items():
            found[leaf] = found.get(leaf, 0) + own * share
    return found


def _disagree(own: Opinion, others: list[Opinion], gap: float, frame: Rounds) -> DataError:
    named = dict.fromkeys(f"{o.series} {amount(o.value)} ({o.reason})" for o in others)
    return DataError(
        f"The decision on {own.series} for {frame.periods[own.column]} is {amount(own.value)} "
        f"({own.reason}), but its parts are all decided and add up to {amount(own.value - gap)}: "
        f"{listed(named)}. Change one of these decisions with `fiskal set`, or withdraw it."
    )
