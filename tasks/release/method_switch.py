"""What part of a change is due to another entry of a series' list of methods taking over."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from models.interface import Flags, Floats, Ints
from models.method import OFFICIAL, parse
from tasks.kinds import OFFICIAL_KINDS
from tasks.periods import fiscal_year, split_period
from tasks.release.counterfactual import Grid, Outcome, State

Step = tuple[State, Outcome]


def by_method_switch(
    grid: Grid, outcome: Callable[[State], Outcome], old: Step, new: Step, official: bool
) -> Floats:
    """The two entries are compared on the same figures: those on which both have a forecast.

    `official` says that the step is one of official figures.
    """
    was, now = old[1].entry, new[1].entry
    share = np.zeros(old[1].published.shape)
    # The earlier entry has come in, or it has dropped out. The later one can stand in for it.
    for sign, (state, result), other in ((1, new, was), (-1, old, now)):
        moved = (result.entry >= 0) & (result.entry < other)
        if moved.any():
            without = outcome(state.preferring(other * moved))
            if official and (mixed := _mixing_official(grid, moved, result.entry)):
                result = outcome(_agreeing(grid, state, mixed, result, without.forecast))
            share += sign * np.nan_to_num(result.published - without.published)
    # No method has a part in a year's actual.
    return np.where(old[1].closed | new[1].closed, 0, share)


def _mixing_official(grid: Grid, which: Flags, entry: Ints) -> dict[str, int]:
    rows = {}
    for s in np.flatnonzero(which).tolist():
        members = parse(grid.settings.series[grid.names[s]].method[entry[s]]).members
        if len(members) > 1 and any(member.name == OFFICIAL for member in members):
            rows[grid.names[s]] = s
    return rows


def _agreeing(
    grid: Grid, state: State, rows: Mapping[str, int], outcome: Outcome, forecast: Floats
) -> State:
    """As if the official figures were the other entry's numbers, so that only the models differ."""
    with np.errstate(all="ignore"):
        ratio = forecast / outcome.official
    ratio = np.where(np.isfinite(ratio) & ~outcome.closed, ratio, 1)
    versions, first_month = state.versions, state.settings.project.fiscal_year_start
    chosen = (
        versions["series"].isin(list(rows)) & versions["kind"].isin(OFFICIAL_KINDS)
    ).to_numpy()
    factor = np.ones(len(versions))
    for i in np.flatnonzero(chosen):
        year = str(fiscal_year(*split_period(versions["period"].iloc[i]), first_month))
        if year in grid.periods:
            factor[i] = ratio[rows[versions["series"].iloc[i]], grid.periods.index(year)]
    # A budget that agrees with an earlier release would be barred.
    released = state.released[~state.released["series"].isin(list(rows))]
    return replace(
        state, versions=versions.assign(value=versions["value"] * factor), released=released
    )
