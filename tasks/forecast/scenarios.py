"""Scenarios: the same methods and weights, with other bases, drivers, rates, levels or measures."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.errors import UsageError, did_you_mean
from tasks.explanation import Explanation, Rate
from tasks.kinds import MEASURE
from tasks.numbers import exact
from tasks.periods import period_text
from tasks.project.folder import PROJECT_FILE
from tasks.project.resolve import leaves, matching
from tasks.project.scenario import ByPeriod, Scenario, in_period
from tasks.words.notices import Notice

KEYS = ("shift", "set", "replace", "scale")
LARGEST_FACTOR = 10  # a rate that changes by so much was meant in another unit
HIGHEST_GROWTH = 20  # in per cent; a higher number was meant as a rate
_RATE_NAME = re.compile(
    r"steuerf[uü]ss|steueranlage|satz|^rate$|tax.?rate|multiplier|taux.d.imp|coefficient"
    r"|moltiplicatore|aliquota"
)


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
                raise UsageError(f"{place}{key}: {_nothing_follows(inputs, name, given, known)}")
            if isinstance(given, dict) and (wrong := given.keys() - periods):
                raise UsageError(
                    f"{place}{key}: {min(wrong)} is not a period. Write it like {inputs.year}."
                )
            lowest = min(given.values(), default=1) if isinstance(given, dict) else given
            vanishes = lowest < -100 or (key != "scale" and lowest == -100)
            if vanishes and name not in rates:  # `check_rates` knows what those are today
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


def _nothing_follows(inputs: Inputs, name: str, given: ByPeriod, known: set[str]) -> str:
    if name in inputs.settings.series:
        return f"{name} is a tax, and no series' driver, base or rate. Use scale to move its level."
    highest = max(given.values(), default=0) if isinstance(given, dict) else given
    if highest > HIGHEST_GROWTH or _RATE_NAME.search(name.lower()):
        remedy = f'To scale a tax by this rate, add rate = "{name}" to the tax\'s table.'
    else:
        remedy = (
            f'To let a tax grow with it, add base = "{name}" to the tax\'s table. '
            f'If it is a tax rate, add rate = "{name}" instead.'
        )
    hint = f" {did_you_mean(name, known)}" if known else ""
    return f"{name} is no series' driver, base or rate. {remedy}{hint}"


def check_rates(
    scenario: Scenario,
    baseline: Mapping[str, Explanation],
    name: str = "",
    more: Scenario | None = None,
) -> None:
    """Refuse a scenario that takes a rate to zero or below, or changes it tenfold.

    Either is a slip between per cent and a multiple, such as 150 for a rate of 1.54. `name`
    and `more` are the scenario's two sources, as `under_scenario` takes them.
    """
    for explanation in baseline.values():
        rate = explanation.rate
        if rate and rate.name in scenario.series and (fault := _rate_fault(scenario, rate)):
            on_the_line = more is not None and rate.name in more.series
            place = "--" if on_the_line else f"{PROJECT_FILE}, scenario.{name}."
            changes = more if more and on_the_line else scenario
            key = next(key for key in KEYS if rate.name in getattr(changes, key))
            raise UsageError(f"{place}{key}: {fault}")


def _rate_fault(scenario: Scenario, rate: Rate) -> str:
    for year in filter(rate.values.__contains__, rate.ahead):
        stored, fixed = rate.values[year], scenario.fixed(rate.name, year)
        supposed = stored if fixed is None else fixed
        supposed += in_period(scenario.shift.get(rate.name), year) or 0
        if supposed == stored:
            continue
        change = (
            f"{rate.name} would go from {exact(stored)} to {exact(round(supposed, 9))} in {year}"
        )
        points = "0.02" if 0 < stored < LARGEST_FACTOR else "2"
        remedy = (
            f"Write it as the rate is stored: to lower {exact(stored)} by {points}, shift it by "
            f"-{points} or set it to {exact(round(stored - float(points), 9))}."
        )
        if round(supposed, 9) <= 0:
            return f"{change}, but a rate must stay above zero. {remedy}"
        if stored > 0 and round(max(supposed / stored, stored / supposed), 9) >= LARGEST_FACTOR:
            return f"{change}, which is a tenfold change or more. {remedy}"
    return ""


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
    bases = sorted(scenario.series & {table.base for table in tables.values()})
    notices = []
    for series, method in zip(still["series"], still["method"], strict=True):
        settings = tables[series]
        if (
            same.all()
            or not scenario.series.isdisjoint(settings.inputs)
            or series in scenario.scale
        ):
            notices.append(Notice("scenario_ignored", series, {"scenario": name, "method": method}))
        elif bases and not settings.base and not settings.sum:
            notices.append(Notice("no_base", series, {"scenario": name, "driver": bases[0]}))
    return notices
