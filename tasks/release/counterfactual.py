"""Forecasts from inputs that no release had: some of one day's figures, and some of another's."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from models.interface import Flags, Floats, Ints
from models.method import PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.realtime import replay_in_real_time
from tasks.engine.replay import Mapper, Plan
from tasks.errors import DataError
from tasks.project.resolve import sums_in_order
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.units import conversion

NOISE = 1e-12  # relative


@dataclass(frozen=True, eq=False)
class State:
    """What `Inputs` are made from, so that each piece can be swapped."""

    settings: Settings
    versions: pd.DataFrame
    as_of: date
    year: int
    adopted: Collection[int]
    released: pd.DataFrame
    scenario: Scenario | None = None

    @classmethod
    def of(cls, inputs: Inputs, versions: pd.DataFrame) -> Self:
        return cls(
            inputs.settings, versions, inputs.as_of, inputs.year, inputs.adopted, inputs.released
        )

    @cached_property
    def inputs(self) -> Inputs:
        given = self.settings, self.versions, self.as_of, self.year, self.adopted, self.released
        return replace(Inputs.of(*given), scenario=self.scenario)

    def with_project(self, **keys: object) -> Self:
        project = self.settings.project.model_copy(update=keys)
        return replace(self, settings=self.settings.model_copy(update={"project": project}))

    def with_series(self, keys: Mapping[str, Mapping[str, object]]) -> Self:
        series = self.settings.series
        series = series | {
            name: series[name].model_copy(update=update) for name, update in keys.items()
        }
        return replace(self, settings=self.settings.model_copy(update={"series": series}))

    def preferring(self, entry: Ints) -> Self:
        """With that entry of each series' list of methods moved to its head."""
        names, lists = list(self.settings.series), {}
        for s in np.flatnonzero(entry > 0):
            listed = list(self.settings.series[names[s]].method)
            lists[names[s]] = {"method": (listed.pop(entry[s]), *listed)}
        return self.with_series(lists)


@dataclass(frozen=True)
class Outcome:
    """On a grid. What a state has no forecast for is NaN."""

    published: Floats
    forecast: Floats  # before judgements and decisions
    measures: Floats
    official: Floats  # the figure that its method may take
    closed: Flags  # the years that need no forecast
    entry: Ints  # by series: which of its list of methods gave the number; −1 if none


@dataclass(frozen=True)
class Grid:
    """The settings' series x some years."""

    settings: Settings
    periods: list[str]

    @cached_property
    def names(self) -> list[str]:
        return list(self.settings.series)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @property
    def nothing(self) -> Outcome:
        blank = np.full((len(self.names), len(self.periods)), np.nan)
        return Outcome(blank, blank, blank, blank, np.isfinite(blank), np.full(len(blank), -1))

    def of(self, table: pd.DataFrame, column: str) -> Floats:
        wide = table.pivot(index="series", columns="period", values=column)
        return wide.reindex(index=self.names, columns=self.periods).to_numpy(float)

    def cells(self, table: pd.DataFrame) -> tuple[Ints, Ints]:
        """Where each row of a table lies."""
        rows = pd.Index(self.names).get_indexer(pd.Index(table["series"]))
        return rows, pd.Index(self.periods).get_indexer(pd.Index(table["period"]))

    def added_up(self, values: Floats, sizes: bool = False) -> Floats:
        """With each sum as its parts give it. For `sizes`, no part cancels another."""
        values = np.abs(values) if sizes else values.copy()
        for name in sums_in_order(self.settings):
            values[self.index[name]] = self.sum_of(name, values, sizes)
        return values

    def sum_of(self, name: str, values: Floats, sizes: bool = False) -> Floats:
        parts = self.settings.series[name].parts
        weights = np.array(list(parts.values()), dtype=float)
        rows = values[[self.index[part] for part in parts]]
        return np.asarray((np.abs(weights) if sizes else weights) @ rows)

    def outcome(self, state: State, mapper: Mapper) -> Outcome:
        try:
            result = replay_in_real_time(state.inputs, Plan(horizons=()), mapper, past=False)
        except DataError:  # such as two decisions that agree only on the newer figures
            return self.nothing
        rows = pd.Index(result.names).get_indexer(pd.Index(self.names))
        columns = pd.Index(result.periods).get_indexer(pd.Index(self.periods))

        def placed(values: Floats) -> Floats:
            return np.pad(values, (0, 1), constant_values=np.nan)[rows[:, None], columns]

        track = result.forecasts[PROJECT]
        return Outcome(
            placed(result.published),
            placed(result.today(track.value)),
            placed(result.today(result.frame.by_column(result.facts.effect))),
            placed(result.today(result.facts.official)),
            placed(result.today(result.lead)) == 0,
            np.append(np.where(track.ok[:, -1], result.taken, -1), -1)[rows],
        )


def settled(values: Floats, fallback: Floats) -> Floats:
    """A counterfactual state may have no forecast. Its share then goes to the next cause."""
    same = np.isclose(values, fallback, rtol=NOISE, atol=0)
    return np.where(np.isnan(values) | same, fallback, values)


def in_unit(forecast: pd.DataFrame, unit: str, columns: Sequence[str]) -> pd.DataFrame:
    """With these columns, where they are money, in that unit. One that it lacks is empty."""
    factor = forecast["unit"].map(
        {given: conversion(given, unit) for given in set(forecast["unit"])}
    )
    amounts = forecast.reindex(columns=list(columns)).mul(factor.astype(float).fillna(1), axis=0)
    return forecast.assign(**dict(amounts), unit=forecast["unit"].where(factor.isna(), unit))
