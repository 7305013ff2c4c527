"""Every number of a release. `verify` calls the same function."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.fitting import parameter_cache
from models.method import AUTO, MODELS_ALONE, OFFICIAL, PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.realtime import replay_in_real_time
from tasks.engine.replay import Mapper, Plan, Replay, Runner, directly, one_after_another
from tasks.evaluate.backtest import DEFAULT_METHODS, Backtest, Window
from tasks.forecast.forecast import current_round, require_forecasts
from tasks.forecast.input_checks import check_inputs
from tasks.forecast.risk import FIRST_RULES, risk_table
from tasks.forecast.scenarios import under_scenario, unmoved
from tasks.forecast.table import forecast_table
from tasks.project.scenario import Scenario
from tasks.words.notices import Notice


@dataclass(frozen=True)
class Computed:
    inputs: Inputs
    result: Replay
    forecast: pd.DataFrame
    scenarios: pd.DataFrame  # the forecast's columns after `scenario`
    scenario_notices: list[Notice]
    missing: set[str]
    parameters: tuple[parameter_cache.CachedFit, ...] = ()

    @cached_property
    def backtest(self) -> Backtest:
        names = list(self.inputs.settings.series)
        return Backtest(self.inputs, self.result, names, DEFAULT_METHODS, Window())

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The project's and the official past budgets, and those of `auto` where it is a rival."""
        table = self.backtest.errors_table()
        named = [
            name for name, series in self.inputs.settings.series.items() if series.method != (AUTO,)
        ]
        rival = (table["method"] == AUTO) & table["series"].isin(named)
        return table[rival | table["method"].isin([PROJECT, OFFICIAL])].reset_index(drop=True)

    @cached_property
    def risk(self) -> pd.DataFrame:
        """As `fiskal risk` gives it. Empty under rules that have no distribution."""
        settings = self.inputs.settings
        names = list(settings.series) if settings.project.rules >= FIRST_RULES else []
        return risk_table(self.inputs, self.result, names)

    @cached_property
    def with_less_growth(self) -> dict[str, pd.DataFrame]:
        """By base: the forecast table if it grows by one point less in every year to come."""
        tables = {}
        for base in dict.fromkeys(t.base for t in self.inputs.settings.series.values() if t.base):
            slower = replace(self.inputs, scenario=Scenario(shift={base: -1}))
            tables[base] = forecast_table(slower, current_round(slower))
        return tables

    @property
    def auto(self) -> pd.DataFrame:
        """What `auto` makes of each series, in the rows of the forecast."""
        track, rows = self.result.forecasts[AUTO], self.backtest.rows
        return self.forecast[["series", "period", "role"]].assign(
            value=self.result.today(track.value)[rows].ravel(),
            chosen=np.repeat(track.chosen[rows, -1], len(self.result.periods)),
        )

    @property
    def history(self) -> pd.DataFrame:
        """By fiscal year. `basis` is actual, retropolated or provisional_split."""
        names, actual = self.backtest.names, self.result.facts.actual[self.backtest.rows, -1]
        s, y = np.nonzero(np.isfinite(actual))
        periods = (self.inputs.start + y).astype(str).tolist()
        rows = [
            (names[i], p, v, "actual")
            for i, p, v in zip(s.tolist(), periods, actual[s, y].tolist(), strict=True)
        ]
        for name in names:
            for basis, years in self.result.explanations[name].fills.items():
                rows += [(name, year, value, basis) for year, value in years.items()]
        table = pd.DataFrame(rows, columns=["series", "period", "value", "basis"])
        return table.sort_values("period", kind="stable", ignore_index=True)


def compute(inputs: Inputs, mapper: Mapper = one_after_another, run: Runner = directly) -> Computed:
    """`run` calls the stages of the main forecast. The flow's makes Prefect tasks of them."""
    with parameter_cache.noting() as fits:
        return replace(_compute(inputs, mapper, run), parameters=tuple(sorted(fits)))


def _compute(inputs: Inputs, mapper: Mapper, run: Runner) -> Computed:
    variants = {name: under_scenario(inputs, name) for name in inputs.settings.scenario}
    check_inputs(inputs)
    result = replay_in_real_time(
        inputs, Plan((*DEFAULT_METHODS, MODELS_ALONE), detail="full"), mapper, run=run
    )
    missing = require_forecasts(inputs, result, list(inputs.settings.series))
    baseline = forecast_table(inputs, result)
    tables, notices = [baseline[:0].assign(scenario="")], []
    for name, variant in variants.items():
        table = forecast_table(variant, current_round(variant, mapper))
        tables.append(table.assign(scenario=name))
        notices += unmoved(name, variant, table, baseline)
    scenarios = pd.concat(tables, ignore_index=True)[["scenario", *baseline.columns]]
    return Computed(inputs, result, baseline, scenarios, notices, missing)
