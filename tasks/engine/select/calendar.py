"""Which rounds there are, and which of them is the current one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from models.interface import Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import HORIZONS, Calendar, Rounds, day_number
from tasks.engine.select.official import newest_budget_year, without_repeats
from tasks.engine.versions import Versions
from tasks.kinds import ACTUAL, DECISION, JUDGEMENT
from tasks.periods import fiscal_year
from tasks.project.resolve import sums_in_order

NO_YEAR = 0


def by_the_figures(
    inputs: Inputs, levels: Callable[[Inputs, Sequence[str]], Versions] = without_repeats
) -> Calendar:
    """Each series' round follows its last complete year and its newest draft, and no date."""
    project, today = inputs.settings.project, day_number(inputs.as_of)
    if inputs.has_accounts:  # the budget year is over, so its round is replayed at its cut-off
        frame = by_the_calendar(inputs).frame
        cutoff = min(day_number(project.cutoff_in(inputs.year - 1)), today)
        return Calendar(replace(frame, cutoffs=np.append(frame.cutoffs[:-1], cutoff)))

    names = list(inputs.settings.series)
    complete, begun = years_with_actuals(inputs, names)
    drafted = newest_budget_year(levels(inputs, names), len(names), project.fiscal_year_start) - 1
    first_open = np.where(complete > NO_YEAR, complete + 1, begun)
    first_open = np.where(first_open > NO_YEAR, first_open, np.maximum(drafted, NO_YEAR))
    has_no_figures = first_open == NO_YEAR
    first_open = np.maximum(np.where(has_no_figures, inputs.year - 1, first_open), inputs.start)
    pairs = zip(first_open.tolist(), np.maximum(first_open, drafted).tolist(), strict=True)
    current = dict(zip(names, pairs, strict=True))
    for name in sums_in_order(inputs.settings):
        parts = [current[part] for part in inputs.settings.series[name].parts]
        current[name] = min(opened for opened, _ in parts), max(year for _, year in parts)

    # A lasting judgement or decision on an open year moves the years that are shown.
    versions = inputs.vintage_index.of(names)
    lasting = versions.where(
        versions.is_kind(JUDGEMENT, DECISION) & versions.lasting & (versions.season == 1)
    )
    is_open = lasting.ordinal >= np.array([current[name][0] for name in names])[lasting.series]
    first = int(lasting.ordinal[is_open].min(initial=inputs.year - 1))

    past = np.arange(inputs.start, max(int(complete.max()), inputs.start) + 1)
    cutoffs = [*(day_number(project.cutoff_in(year)) for year in past.tolist()), today]
    last = max(first, int(begun.max()), *(year for _, year in current.values()))
    frame = Rounds(
        inputs.start,
        years=np.append(past, first),
        cutoffs=np.array(cutoffs),
        today=today,
        known=last + 1 - inputs.start,
        width=max(inputs.year + project.plan_years + 1 - first, len(HORIZONS)),
        live=first,
    )
    return Calendar(frame, current)


def by_the_calendar(inputs: Inputs) -> Calendar:
    """One round a year, up to the year before the budget year."""
    years, project = np.arange(inputs.start, inputs.year), inputs.settings.project
    past = [min(project.cutoff_in(year), inputs.as_of) for year in years[:-1]]
    cutoffs = np.array([day_number(day) for day in (*past, inputs.as_of)])
    width = max(project.years_shown, len(HORIZONS))
    return Calendar(Rounds(inputs.start, years, cutoffs, int(cutoffs[-1]), len(years), width))


def years_with_actuals(inputs: Inputs, names: Sequence[str]) -> tuple[Ints, Ints]:
    """Each series' last complete fiscal year, and the last of which any period is known."""
    versions = inputs.vintage_index.of(names)
    finest = np.array([inputs.finest[name] for name in names])[versions.series]
    is_read = versions.is_kind(ACTUAL) & ((versions.season == 1) | (versions.season == finest))
    key = np.array([versions.series, versions.season, versions.ordinal])[:, is_read]
    # The versions of one figure are neighbours.
    series, season, ordinal = key[:, np.diff(key, prepend=-1).any(axis=0)]
    year = fiscal_year(season, ordinal, inputs.settings.project.fiscal_year_start)
    heads = np.flatnonzero(np.diff([series, season, year], prepend=-1).any(axis=0))
    whole = heads[np.diff(heads, append=len(year)) == season[heads]]
    complete, begun = np.full((2, len(names)), NO_YEAR)
    np.maximum.at(complete, series[whole], year[whole])
    np.maximum.at(begun, series, year)
    return complete, begun
