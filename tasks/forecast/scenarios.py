"""Scenarios: the same methods and weights, with other bases, drivers, rates, levels or measures."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.errors import UsageError, did_you_mean
from tasks.kinds import MEASURE
from tasks.periods import period_text
from tasks.project.folder import PROJECT_FILE
from tasks.project.resolve import leaves, matching
from tasks.project.scenario import ByPeriod, Scenario
from tasks.words.notices import Notice

KEYS = ("shift", "set", "replace", "scale")


def named_scenario(inputs: Inputs, name: str) -> Scenario:
    scenarios = inputs.settings.scenario
    if name not in scenarios:
        raise UsageError(
            f"{PROJECT_FILE} has no [scenario.{name}]. {did_you_mean(name, scenarios)}"
        )
    return scenarios[name]


def as_flags(scenario: Scenario) -> str:
    """The name of a scenario that stands in no file."""
    return " ".join(f"--{key} {name}" for key in KEYS for name in getattr(scenario, key))


def under_scenario(inputs: Inputs, name: str = "", more: Scenario | None = None) -> Inputs:
    """A name that nothing answers to is refused, or the scenario would silently do nothing."""
    scenario = Scenario()
    if name:
        scenario = _checked(
            inputs, named_scenario(inputs, name), f"{PROJECT_FILE}, scenario.{name}."
        )
    if more:
        more = _checked(inputs, more, "--")
        scenario = scenario.model_copy(
            update={key: getattr(scenario, key) | getattr(more, key) for key in KEYS}
        )
    return replace(inputs, scenario=scenario)


def _checked(inputs: Inputs, scenario: Scenario, place: str) -> Scenario:
    """With `scale` given for the taxes at the bottom."""
    tables = inputs.settings.series
    known, rates = (
        {other for table in tables.values() for other in table.inputs},
        {t.rate for t in tables.values()},
    )
    periods = {
        period_text(season, ordinal)
        for season in {1, *inputs.seasons.values()}
        for ordinal in range(inputs.start * season, (inputs.year + 20) * season)
    }
    for key in KEYS:
        for name, given in getattr(scenario, key).items():
            if key != "scale" and name not in known:
                raise UsageError(f"{place}{key}: {_nothing_follows(name, tables, known)}")
            if isinstance(given, dict) and (wrong := given.keys() - periods):
                raise UsageError(
                    f"{place}{key}: {min(wrong)} is not a period. Write it like {inputs.year}."
                )
            lowest = min(given.values(), default=1) if isinstance(given, dict) else given
            if (
                lowest < -100
                or (key != "scale" and lowest == -100)
                or (key == "set" and name in rates and lowest < 0)
            ):
                raise UsageError(
                    f"{place}{key}: {lowest:g} would take {name} to zero or below. "
                    "Give a higher number."
                )
    scale: dict[str, ByPeriod] = {}
    for name, given in scenario.scale.items():
        if not (taxes := [name] if name in tables else matching(name, tables)):
            hint = (
                "Use shift or set for a base or a rate."
                if name in known
                else did_you_mean(name, tables)
            )
            raise UsageError(f"{place}scale: {name} is no series of the project. {hint}")
        for leaf in {leaf for tax in taxes for leaf in leaves(inputs.settings, tax)}:
            if leaf in scale:
                raise UsageError(
                    f"{place}scale: it reaches {leaf} twice. Scale the sum or its parts."
                )
            scale[leaf] = given
    return scenario.model_copy(update={"scale": scale})


def _nothing_follows(name: str, taxes: Collection[str], known: Collection[str]) -> str:
    if name in taxes:
        return f"{name} is a tax, and no series' driver, base or rate. Use scale to move its level."
    hint = f" {did_you_mean(name, known)}" if known else ""
    remedy = f'To tie a tax to it, add base = "{name}" to its table.'
    return f"{name} is no series' driver, base or rate. {remedy}{hint}"


def unknown_measures(inputs: Inputs) -> list[Notice]:
    """Not an error, since a measure may be published only after the as-of day."""
    stored = set(inputs.figures.loc[inputs.figures["kind"] == MEASURE, "name"].unique())
    named = set(inputs.settings.project.optional_measures)
    named.update(*(scenario.measures for scenario in inputs.settings.scenario.values()))
    return [Notice("unknown_measure", "", {"name": name}) for name in sorted(named - stored)]


def unmoved(
    name: str, variant: Inputs, table: pd.DataFrame, baseline: pd.DataFrame
) -> list[Notice]:
    """Those that the scenario aims at in vain. That it leaves the others alone is no news."""
    assert variant.scenario
    scenario, tables = variant.scenario, variant.settings.series
    same = pd.Series(
        np.isclose(
            table["before_measures"] + table["measures"],
            baseline["before_measures"] + baseline["measures"],
            rtol=1e-12,
            atol=0,
            equal_nan=True,
        )
    )
    still = table[same.groupby(table["series"]).transform("all")].drop_duplicates("series")
    bases = sorted(scenario.series & {own.base for own in tables.values()})
    found = []
    for series, method in zip(still["series"], still["method"], strict=True):
        own = tables[series]
        if same.all() or not scenario.series.isdisjoint(own.inputs) or series in scenario.scale:
            found.append(Notice("scenario_ignored", series, {"scenario": name, "method": method}))
        elif bases and not own.base and not own.sum:
            found.append(Notice("no_base", series, {"scenario": name, "driver": bases[0]}))
    return found
