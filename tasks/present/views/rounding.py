"""Rounds amounts for a reader, so that the rounded parts still add up to their rounded total."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median

from tasks.present.views.table import Number, decimals_for
from tasks.project.general import Project
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings

NOISE = 1e-6  # of a step


@dataclass(frozen=True)
class Rounding:
    step: float
    decimals: int
    exact: bool = False  # the amounts keep all their digits, as a sheet hides them itself

    @classmethod
    def of(cls, project: Project, unit: str, sizes: Iterable[float]) -> "Rounding":
        """To `round_to`, or else to decimals that suit series of these sizes."""
        if project.round_to and unit == project.unit:
            exponent = Decimal(repr(project.round_to)).normalize().as_tuple().exponent
            return cls(project.round_to, max(-int(exponent), 0))
        known = [abs(size) for size in sizes if size and math.isfinite(size)] or [0]
        decimals = decimals_for(known)
        if max(known) < 1000:  # there is room for one more digit, if most series need it
            decimals = min(decimals + 1, decimals_for([median(known)]))
        return cls(10.0**-decimals, decimals)

    def one(self, value: float) -> float:
        """A half goes away from zero, as in Excel."""
        if self.exact or not math.isfinite(value):
            return value
        return self._amount(self._steps(value))

    def number(self, value: float, signed: bool = False) -> Number:
        return Number(self.one(float(value)), self.decimals, signed)

    def split(self, total: float, amounts: Sequence[float]) -> list[float]:
        """The amounts, rounded so that they add up to the rounded total.

        Each is first rounded by itself. Those that lost most by that then take the steps that are
        left over: 1.4, 1.3 and 1.3 become 2, 1 and 1. An amount of zero stays zero.
        """
        if self.exact or not all(map(math.isfinite, (total, *amounts))):
            return [self.one(amount) for amount in amounts]
        steps = [self._steps(amount) for amount in amounts]
        left = self._steps(total) - sum(steps)
        sign = 1 if left > 0 else -1
        takers = sorted(
            (i for i, amount in enumerate(amounts) if amount),
            key=lambda i: (round(sign * (steps[i] - amounts[i] / self.step), 6), -abs(amounts[i])),
        )
        for turn in range(abs(left) if takers else 0):
            steps[takers[turn % len(takers)]] += sign
        return [self._amount(count) for count in steps]

    def tree(
        self, settings: Settings, values: Mapping[str, float], tops: Mapping[str, float] = {}
    ) -> dict[str, float]:
        """By series, from the top down: each sum's parts add up to it, if they did unrounded.

        A sum that takes only a share of a part is left alone, as a reader cannot add it anyway.
        `tops` are sums whose rounded amount is given.
        """
        rounded = {name: self.one(tops.get(name, value)) for name, value in values.items()}
        settled: set[str] = set()  # a part of two sums follows the first
        for name in reversed(sums_in_order(settings)):
            parts = settings.series[name].parts
            terms = {part: weight * values.get(part, math.nan) for part, weight in parts.items()}
            gap = abs(values.get(name, math.nan) - sum(terms.values()))
            if gap < NOISE * self.step + 1e-12 * abs(values.get(name, 0)) and all(
                abs(weight) == 1 for weight in parts.values()
            ):
                free = [part for part in parts if part not in settled]
                taken = sum(parts[part] * rounded[part] for part in parts if part in settled)
                shares = self.split(rounded[name] - taken, [terms[part] for part in free])
                for part, share in zip(free, shares, strict=True):
                    if abs(share - terms[part]) < 2 * self.step:
                        rounded[part] = parts[part] * share + 0.0
                settled.update(free)
        return rounded

    def _steps(self, value: float) -> int:
        return int(math.copysign(math.floor(abs(value) / self.step + 0.5 + NOISE), value))

    def _amount(self, steps: int) -> float:
        return round(steps * self.step, self.decimals)


class Roundings:
    """Of a table of series: one rounding for each unit, so that a column has one form."""

    def __init__(
        self,
        settings: Settings,
        units: Mapping[str, str],
        sizes: Mapping[str, float],
        exact: bool = False,
    ) -> None:
        self._settings, self._units = settings, units
        by_unit: dict[str, list[float]] = {}
        for name, unit in units.items():
            by_unit.setdefault(unit, []).append(sizes[name])
        self._by_unit = {
            unit: replace(Rounding.of(settings.project, unit, values), exact=exact)
            for unit, values in by_unit.items()
        }

    def __getitem__(self, series: str) -> Rounding:
        return self._by_unit[self._units[series]]

    def column(
        self, values: Mapping[str, float], tops: Mapping[str, float] = {}
    ) -> dict[str, float]:
        """One amount for each series, rounded so that the parts add up."""
        rounded: dict[str, float] = {}
        for unit, rounding in self._by_unit.items():
            in_unit = {name: value for name, value in values.items() if self._units[name] == unit}
            rounded |= rounding.tree(self._settings, in_unit, tops)
        return rounded
