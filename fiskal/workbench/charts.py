"""Where the marks of the two charts go. The templates draw them, in the report's colours.

The report's charts are not used, because they need inline styles, which the content security
policy forbids, and because loading matplotlib takes longer than a page may.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from tasks.words.language import Words

WIDTH, HEIGHT, TOP, RIGHT, BOTTOM, LETTER = 480, 230, 10, 18, 24, 7
YEARS_OF_HISTORY = 15
Point = tuple[float, float]


@dataclass(frozen=True)
class Fan:
    """Actuals, then the forecast within its 80% range."""

    left: float
    actuals: list[list[Point]]  # a missing year breaks the line
    forecast: list[Point]
    band: list[Point]
    years: list[tuple[float, int]]
    amounts: list[tuple[float, str]]


class Bar(NamedTuple):
    """From `left`, in per cent of the width that all bars share."""

    left: float
    width: float


def fan(
    words: Words, actuals: Mapping[str, float], rows: Sequence[Mapping[str, Any]]
) -> Fan | None:
    """`rows` are a series' lines of the forecast table. None if there is nothing to draw."""
    past = {int(year): value for year, value in list(actuals.items())[-YEARS_OF_HISTORY:]}
    ahead = {int(row["period"]): row["value"] for row in rows if math.isfinite(row["value"])}
    ranged = [row for row in rows if math.isfinite(row["lower80"] + row["upper80"])]
    outline = [(int(row["period"]), row["upper80"]) for row in ranged]
    outline += [(int(row["period"]), row["lower80"]) for row in reversed(ranged)]
    if not (marks := [*past.items(), *ahead.items(), *outline]):
        return None
    first, last = min(year for year, _ in marks), max(year for year, _ in marks)
    ticks, decimals = _ticks([value for _, value in marks])
    labels = [words.number(tick, decimals) for tick in ticks]
    left = 12 + LETTER * max(map(len, labels))

    def x(year: int) -> float:
        return round(
            left + 8 + (WIDTH - RIGHT - left - 8) * (year - first) / (last - first or 1), 1
        )

    def y(value: float) -> float:
        return round(
            TOP + (HEIGHT - TOP - BOTTOM) * (ticks[-1] - value) / (ticks[-1] - ticks[0]), 1
        )

    runs = groupby(enumerate(sorted(past)), lambda pair: pair[1] - pair[0])
    step = next((step for step in (1, 2, 5, 10, 20) if (last - first) / step <= 7), 50)
    return Fan(
        left,
        [[(x(year), y(past[year])) for _, year in run] for _, run in runs],
        [(x(year), y(value)) for year, value in ahead.items()],
        [(x(year), y(value)) for year, value in outline],
        [(x(year), year) for year in range(first, last + 1) if year % step == 0],
        [(y(tick), label) for tick, label in zip(ticks, labels, strict=True)],
    )


def _ticks(values: Sequence[float]) -> tuple[list[float], int]:
    """Round amounts that enclose the values, and the decimals that they need."""
    low, high = min(values), max(values)
    if high - low <= 1e-9 * abs(high):
        margin = 0.05 * abs(high) or 1
        low, high = low - margin, high + margin
    power = math.floor(math.log10((high - low) / 5))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) <= 5.01)
    numbers = range(math.floor(low / step), math.ceil(high / step) + 1)
    return [number * step for number in numbers], max(-math.floor(math.log10(step * 1.001)), 0)


def waterfall(amounts: Sequence[float]) -> list[Bar]:
    """Each amount from where the one before it ends, and last their total from zero."""
    ends = list(accumulate(amounts, initial=0.0))
    return _bars([*pairwise(ends), (0.0, ends[-1])])


def from_zero(amounts: Sequence[float]) -> list[Bar]:
    return _bars([(0.0, amount if math.isfinite(amount) else 0.0) for amount in amounts])


def _bars(spans: Sequence[tuple[float, float]]) -> list[Bar]:
    ends = [0.0, *(end for span in spans for end in span)]
    low, scale = min(ends), 100 / ((max(ends) - min(ends)) or 1)
    return [
        Bar(round((min(span) - low) * scale, 2), round(abs(span[1] - span[0]) * scale, 2))
        for span in spans
    ]
