"""Which series come first when not all can be shown, and the order of a budget's lines."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tasks.project.settings import Settings


class Place(NamedTuple):
    name: str
    depth: int
    weight: float  # in the sum above it


def tree(settings: Settings) -> list[Place]:
    """Each series once: sums first, each followed by its parts."""
    tables = settings.series
    inner = {part for table in tables.values() for part in table.parts}
    seen: set[str] = set()

    def walk(place: Place) -> Iterator[Place]:
        if place.name not in seen:
            seen.add(place.name)
            yield place
            for part, weight in tables[place.name].parts.items():
                yield from walk(Place(part, place.depth + 1, weight))

    roots = sorted((name for name in tables if name not in inner), key=lambda n: not tables[n].sum)
    return [place for root in roots for place in walk(Place(root, 0, 1))]


def foremost(settings: Settings, sizes: Mapping[str, float], most: int) -> list[str]:
    """Of the series in `sizes`: the sums from the top down, then the large ones. In tree order."""
    places = [place for place in tree(settings) if place.name in sizes]

    def rank(place: Place) -> tuple[float, float]:
        level = place.depth if settings.series[place.name].sum else math.inf
        return level, -abs(sizes[place.name])

    chosen = set(sorted(places, key=rank)[:most])
    return [place.name for place in places if place in chosen]
