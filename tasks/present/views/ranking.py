"""The order of a budget's lines, and which of them are shown when not all fit."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tasks.project.resolve import leaves, sums_in_order
from tasks.project.settings import Settings


class Place(NamedTuple):
    name: str
    depth: int
    weight: float  # in the sum above it
    parent: str = ""  # that sum


class Rest(NamedTuple):
    """One row for the parts of a sum that have no row of their own under it."""

    weights: dict[str, float]
    depth: int


def tree(settings: Settings) -> list[Place]:
    """Each series once, in the project file's order, with the parts of a sum kept together.

    A sum stands before its parts if the file names it first, and else after them. A part of
    several sums stands with the widest.
    """
    tables = settings.series
    position = {name: i for i, name in enumerate(tables)}
    first = dict(position)  # of a sum or anything in it
    for name in sums_in_order(settings):
        first[name] = min([first[name], *(first[part] for part in tables[name].parts)])
    below: dict[str, list[Place]] = {"": []}

    def claim(place: Place) -> None:
        below[place.parent].append(place)
        below[place.name] = []
        for part, weight in tables[place.name].parts.items():
            if part not in below:
                claim(Place(part, place.depth + 1, weight, place.name))

    def walk(parent: str) -> Iterator[Place]:
        for place in sorted(below[parent], key=lambda p: (first[p.name], position[p.name])):
            inner = list(walk(place.name))
            leads = first[place.name] == position[place.name]
            yield from [place, *inner] if leads else [*inner, place]

    parts = {part for table in tables.values() for part in table.parts}
    roots = (name for name in tables if name not in parts)
    for root in sorted(roots, key=lambda name: -len(leaves(settings, name))):
        claim(Place(root, 0, 1))
    return list(walk(""))


def foremost(settings: Settings, sizes: Mapping[str, float], most: int) -> list[str]:
    """Of the series in `sizes`: the sums from the top down, then the large ones. In tree order."""
    places = [place for place in tree(settings) if place.name in sizes]

    def rank(place: Place) -> tuple[float, float]:
        level = place.depth if settings.series[place.name].sum else math.inf
        return level, -abs(sizes[place.name])

    chosen = set(sorted(places, key=rank)[:most])
    return [place.name for place in places if place in chosen]


def whole_levels(
    settings: Settings, places: list[Place], sizes: Mapping[str, float], most: int
) -> list[Place | Rest]:
    """About `most` rows that add up: as many whole levels of the tree as fit.

    Where not even the parts of the top sums fit, the largest are shown and the rest is gathered.
    """
    counts = Counter(place.depth for place in places)
    levels = 0
    while levels in counts and sum(counts[depth] for depth in range(levels + 1)) <= most:
        levels += 1
    shown = {place.name for place in places if place.depth < levels}
    if levels < 2:
        cut = [place for place in places if place.depth == levels]
        cut.sort(key=lambda place: (not settings.series[place.name].sum, -abs(sizes[place.name])))
        room = most - len(shown) - len({place.parent for place in cut})
        shown |= {place.name for place in cut[: max(room, 0 if shown else 1)]}
    return list(_with_rests(settings, places, shown))


def _with_rests(settings: Settings, places: list[Place], shown: set[str]) -> Iterator[Place | Rest]:
    below: dict[str, list[Place]] = {}
    for place in places:
        if place.name in shown:
            below.setdefault(place.parent, []).append(place)
    order = {place.name: i for i, place in enumerate(places)}
    roots = {place.name: 1.0 for place in places if not place.depth}

    def walk(parent: str) -> Iterator[Place | Rest]:
        if parent not in below:
            return
        for place in below[parent]:
            inner = list(walk(place.name))
            leads = not inner or order[place.name] < order[below[place.name][0].name]
            yield from [place, *inner] if leads else [*inner, place]
        parts = settings.series[parent].parts if parent else roots
        listed = {place.name for place in below[parent]}
        if rest := {name: weight for name, weight in parts.items() if name not in listed}:
            yield Rest(rest, below[parent][0].depth)

    return walk("")
