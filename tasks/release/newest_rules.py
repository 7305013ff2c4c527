"""Tells a project on older rules where the newest would count its own figures differently."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from models.interface import Flags
from tasks.engine.family import with_family
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.engine.rounds import BUDGET
from tasks.kinds import ACTUAL, CHANGES, GROWTH, LEVELS
from tasks.numbers import amount
from tasks.project.folder import Folder
from tasks.project.general import NEWEST_RULES
from tasks.release.code import remembered
from tasks.release.counterfactual import Grid, State
from tasks.release.stored import Release
from tasks.words.notices import Notice, by_urgency
from warehouse import vintages
from warehouse.connection import reading

ROUNDING = 1e-6  # relative
MODELS_SLACK = 1.25  # a measure in past years changes the models' own difference a little
CODES = ("older_rules", "newest_rules_differ")


def about_the_rules(
    folder: Folder,
    inputs: Inputs,
    forecast: pd.DataFrame | None,
    mapper: Mapper = one_after_another,
) -> list[Notice]:
    """`forecast` is the table under the project's own rules, if it is to be compared."""
    if inputs.settings.project.rules == NEWEST_RULES:
        return []
    notices = [older_rules(inputs)]
    has_figures = _of_the_office(inputs.figures, inputs).any()
    if forecast is not None and has_figures and not inputs.has_accounts:
        with reading(folder.warehouse) as connection:
            versions = vintages.pinned(connection, inputs.vintages)
        notices += differences(State.of(inputs, versions), forecast, mapper)
    return notices


def older_rules(inputs: Inputs) -> Notice:
    values = {"rules": inputs.settings.project.rules, "newest": NEWEST_RULES}
    return Notice("older_rules", "", values)


def notices_today(folder: Folder, release: Release) -> list[Notice]:
    """A release's notices. One that an older fiskal published knew nothing of the newest rules."""
    notices = release.notices
    is_told = any(n.code == "older_rules" and n.values["newest"] == NEWEST_RULES for n in notices)
    if release.settings.project.rules == NEWEST_RULES or is_told:
        return by_urgency(notices)

    def compare() -> list[object]:
        inputs = release.inputs(release.versions(folder))
        return [notice.to_json() for notice in about_the_rules(folder, inputs, release.forecast)]

    stored = remembered(folder, ["rules", release.name, release.manifest["fingerprint"]], compare)
    return by_urgency(
        [*(n for n in notices if n.code not in CODES), *map(Notice.from_json, stored)]
    )


def differences(state: State, forecast: pd.DataFrame, mapper: Mapper) -> list[Notice]:
    """For each series, the first year from the budget on that the office's figures would move.

    The rules differ in their models too. So both are run again without those figures, and a
    difference counts only if it is not one that the models give anyway, in whole or in part.
    """
    inputs, shown = state.inputs, forecast["series"].unique().tolist()
    holders = inputs.figures.loc[_of_the_office(inputs.figures, inputs), "series"].unique()
    state = _narrowed(state, _reached(inputs, set(holders), shown))
    if not state.settings.series:
        return []
    grid = Grid(state.settings, sorted(set(forecast["period"]))[BUDGET:])
    older = grid.of(forecast, "value")
    newest = grid.outcome(state.with_project(rules=NEWEST_RULES), mapper).published
    gap, noise = newest - older, ROUNDING * np.abs(older)
    if not (np.abs(gap) > noise).any():
        return []

    bare = replace(state, versions=state.versions[~_of_the_office(state.versions, inputs)])
    by_models = grid.outcome(bare.with_project(rules=NEWEST_RULES), mapper).published
    by_models = MODELS_SLACK * np.nan_to_num(by_models - grid.outcome(bare, mapper).published)
    moved = (gap < np.minimum(by_models, 0) - noise) | (gap > np.maximum(by_models, 0) + noise)

    notices = []
    for s, name in enumerate(grid.names):
        years = [y for y in np.flatnonzero(moved[s]) if amount(older[s, y]) != amount(newest[s, y])]
        if years:
            values = older_rules(inputs).values | {
                "year": grid.periods[years[0]],
                "amount": float(older[s, years[0]]),
                "other": float(newest[s, years[0]]),
                "change": float(gap[s, years[0]]),
                "unit": inputs.units[name],
            }
            notices.append(Notice("newest_rules_differ", name, values))
    return notices


def _of_the_office(figures: pd.DataFrame, inputs: Inputs) -> Flags:
    """Its levels, changes and growth rates of a tax, and the tax rates that it plans."""
    tables, series, kind = inputs.settings.series, figures["series"], figures["kind"]
    of_taxes = series.isin(list(tables)) & kind.isin([*LEVELS, *CHANGES, GROWTH])
    of_rates = series.isin({table.rate for table in tables.values()}) & (kind != ACTUAL)
    return np.asarray(of_taxes | (of_rates & (figures["period"] >= str(inputs.year))))


def _reached(inputs: Inputs, holders: Collection[str], shown: Collection[str]) -> list[str]:
    """The series behind those shown that such figures can move, with all that they rest on."""
    settings = inputs.settings
    behind = with_family(settings, shown)
    touched = [name for name in behind if name in holders or settings.series[name].rate in holders]
    return with_family(settings, touched)


def _narrowed(state: State, names: Collection[str]) -> State:
    series = {name: state.settings.series[name] for name in names}
    return replace(state, settings=state.settings.model_copy(update={"series": series}))
