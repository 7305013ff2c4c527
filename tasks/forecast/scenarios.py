"""Scenarios: the same methods and weights, with other driver forecasts or measures."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.errors import UsageError, did_you_mean
from tasks.kinds import MEASURE
from tasks.periods import period_text
from tasks.project.folder import PROJECT_FILE
from tasks.words.notices import Notice


def under_scenario(inputs: Inputs, name: str) -> Inputs:
    """A name that nothing answers to is refused, or the scenario would silently do nothing."""
    scenarios = inputs.settings.scenario
    if name not in scenarios:
        raise UsageError(
            f"{PROJECT_FILE} has no [scenario.{name}]. {did_you_mean(name, scenarios)}"
        )
    scenario, place = scenarios[name], f"{PROJECT_FILE}, scenario.{name}"
    drivers = {driver for table in inputs.settings.series.values() for driver in table.drivers}
    periods = {
        period_text(season, ordinal)
        for season in set(inputs.seasons.values())
        for ordinal in range(inputs.start * season, (inputs.year + 20) * season)
    }
    for driver, given in (*scenario.shift.items(), *scenario.replace.items()):
        if driver not in drivers:
            raise UsageError(
                f"{place}: {driver} is no series' driver. {did_you_mean(driver, drivers)}"
            )
        if isinstance(given, dict) and (wrong := given.keys() - periods):
            raise UsageError(f"{place}: {min(wrong)} is not a period. Write it like {inputs.year}.")
    return replace(inputs, scenario=scenario)


def unknown_measures(inputs: Inputs) -> list[Notice]:
    """Not an error, since a measure may be published only after the as-of day."""
    stored = set(inputs.figures.loc[inputs.figures["kind"] == MEASURE, "name"].unique())
    named = set(inputs.settings.project.optional_measures)
    named.update(*(scenario.measures for scenario in inputs.settings.scenario.values()))
    return [Notice("unknown_measure", "", {"name": name}) for name in sorted(named - stored)]


def unmoved(name: str, table: pd.DataFrame, baseline: pd.DataFrame) -> list[Notice]:
    same = pd.Series(np.isclose(table["value"], baseline["value"], rtol=1e-12, atol=0))
    still = table[same.groupby(table["series"]).transform("all")].drop_duplicates("series")
    return [
        Notice("scenario_ignored", series, {"scenario": name, "method": method})
        for series, method in zip(still["series"], still["method"], strict=True)
    ]
