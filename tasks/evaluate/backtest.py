"""Past rounds beside what came true, at one horizon."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Ints
from models.method import AUTO, MODELS_ALONE, OFFICIAL, PROJECT, STEPS
from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.realtime import replay_in_real_time
from tasks.engine.replay import Mapper, Plan, Replay, one_after_another
from tasks.engine.rounds import BUDGET, HORIZONS
from tasks.errors import UsageError
from tasks.forecast.forecast import checked_method
from tasks.forecast.input_checks import check_inputs
from tasks.forecast.table import BOUNDS
from tasks.project.resolve import sums_in_order

DEFAULT_METHODS = (PROJECT, OFFICIAL, AUTO, "rw")


@dataclass(frozen=True)
class Window:
    """What is judged."""

    first: int | None = None  # the years that were forecast
    last: int | None = None
    horizon: int = BUDGET
    actuals: Literal["newest", "first"] = "newest"
    adjust_measures: bool = False
    periods: tuple[tuple[int, int], ...] = ()  # first and last years, to be judged side by side

    def __post_init__(self) -> None:
        if self.first and self.last and self.first > self.last:
            raise UsageError(f"--from {self.first} is after --to {self.last}. Swap them.")
        if self.actuals not in ("newest", "first"):
            raise UsageError(f"--actuals: {self.actuals} is neither newest nor first.")

    def divided(self, texts: Sequence[str]) -> Self:
        """Into periods like "2006-2015", which may overlap. It then spans them all."""
        if not texts:
            return self
        if self.first or self.last:
            raise UsageError("--period names its own years. Leave out --from and --to.")
        periods = tuple(dict.fromkeys(map(_period, texts)))
        firsts, lasts = zip(*periods, strict=True)
        return replace(self, first=min(firsts), last=max(lasts), periods=periods)


def _period(text: str) -> tuple[int, int]:
    years = re.fullmatch(r"\s*([12]\d{3})\s*(?:-|–|\.\.)\s*([12]\d{3})\s*", str(text))
    if not years or years[1] > years[2]:
        raise UsageError(f"--period: write {text!r} as a first and a last year, like 2006-2015.")
    return int(years[1]), int(years[2])


@dataclass(frozen=True)
class Backtest:
    """Arrays are series x years forecast; those by method have that axis in front."""

    inputs: Inputs
    result: Replay
    names: Sequence[str]
    methods: Sequence[str]
    window: Window

    @cached_property
    def rows(self) -> Ints:
        return np.array([self.result.index[name] for name in self.names])

    @cached_property
    def rounds(self) -> Ints:
        """The positions of the rounds whose forecast year lies in the window."""
        frame = self.result.frame
        years = frame.years[: frame.in_calendar] + self.window.horizon
        last = min(self.window.last or date.max.year, int(frame.years[frame.in_calendar - 1]))
        return np.flatnonzero((years >= (self.window.first or 0)) & (years <= last))

    @property
    def years(self) -> Ints:
        return self.result.frame.years[self.rounds] + self.window.horizon

    @cached_property
    def actual(self) -> Floats:
        outturn = getattr(self.result.facts, self.window.actuals)
        return np.asarray(outturn[self.rows[:, None], self.rounds + self.window.horizon])

    def field(self, name: str) -> np.ndarray:
        """One field of the tracks, by method."""
        where = self.rows[:, None], self.rounds, self.window.horizon
        arrays = (getattr(self.result.forecasts[method], name) for method in self.methods)
        return np.stack([array[where[: array.ndim]] for array in arrays])

    @cached_property
    def adjustment(self) -> Floats:
        return np.asarray(self.field("relinked") + self.field("late") * self.window.adjust_measures)

    @cached_property
    def forecast(self) -> Floats:
        return np.asarray(self.field("value") + self.adjustment)

    @cached_property
    def bounds(self) -> Floats:
        return np.asarray(self.field("bounds") + self.adjustment[..., None])

    @cached_property
    def error(self) -> Floats:
        """In per cent of the actual; positive where revenue was underestimated."""
        base = np.where(self.actual == 0, np.nan, self.actual)
        return np.asarray(100 * (self.actual - self.forecast) / base)

    @cached_property
    def realtime(self) -> Flags:
        return np.asarray(self.field("latest") <= self.result.frame.cutoffs[self.rounds])

    def by_period(self, table_of: Callable[["Backtest"], pd.DataFrame]) -> pd.DataFrame:
        """The table of each of the window's periods, which the further column `years` names."""
        if not self.window.periods:
            return table_of(self)
        tables = []
        for first, last in self.window.periods:
            window = replace(self.window, first=first, last=last, periods=())
            tables.append(table_of(replace(self, window=window)).assign(years=f"{first}-{last}"))
        position = {name: i for i, name in enumerate(self.names)}
        return pd.concat(tables).sort_values(
            "series", key=lambda names: names.map(position), kind="stable", ignore_index=True
        )

    def errors_table(self) -> pd.DataFrame:
        judged = np.isfinite(self.forecast) & np.isfinite(self.actual)
        s, m, y = np.nonzero(judged.swapaxes(0, 1))
        label, chosen = self.field("label")[m, s, y], self.field("chosen")[m, s, y]
        methods = np.array(self.methods, dtype=object)[m]
        return pd.DataFrame(
            {
                "series": np.array(self.names, dtype=object)[s],
                "method": methods,
                "period": self.years.astype(str).astype(object)[y],
                "forecast": self.forecast[m, s, y],
                "actual": self.actual[s, y],
                "realtime": self.realtime[m, s, y],
                **dict(zip(BOUNDS, self.bounds[m, s, y].T, strict=True)),
                "error": self.error[m, s, y],
                "chosen": np.where((chosen != "") | (label == methods), chosen, label),
            }
        ).astype(dict.fromkeys(("series", "method", "period", "chosen"), "str"))


def backtest(
    inputs: Inputs,
    names: Sequence[str],
    methods: Sequence[str],
    window: Window,
    mapper: Mapper = one_after_another,
    explained: bool = False,
) -> Backtest:
    names = list(names or inputs.settings.series)
    methods = list(
        dict.fromkeys(m if m in (PROJECT, *STEPS) else checked_method(m) for m in methods)
    )
    if len(names) < len(inputs.settings.series):
        inputs = inputs.only(with_family(inputs.settings, names))
    inputs = _with_drivers_for_sums(inputs)
    check_inputs(inputs)
    # The member `sum` adds the parts' own methods.
    needs_parts = (
        MODELS_ALONE in methods or any("sum" in method.lower() for method in methods) or explained
    )
    computed = list(dict.fromkeys([*methods, PROJECT])) if needs_parts else methods
    plan = Plan(computed, [window.horizon], "full" if explained else "none")
    return Backtest(inputs, replay_in_real_time(inputs, plan, mapper), names, methods, window)


def _with_drivers_for_sums(inputs: Inputs) -> Inputs:
    """A total that is forecast directly takes its parts' drivers, unless it names its own.

    It takes their base too, if they all have the same.
    """
    series = dict(inputs.settings.series)
    for name in sums_in_order(inputs.settings):
        drivers = {d: None for part in series[name].parts for d in series[part].drivers}
        if not series[name].drivers:
            series[name] = series[name].model_copy(update={"drivers": tuple(drivers)})
        if len(bases := {series[part].base for part in series[name].parts}) == 1:
            series[name] = series[name].model_copy(update={"base": bases.pop()})
    return replace(inputs, settings=inputs.settings.model_copy(update={"series": series}))


def horizon_of(name: str) -> int:
    if name not in HORIZONS:
        raise UsageError(f"--horizon: {name} is none of {', '.join(HORIZONS)}.")
    return HORIZONS.index(name)
