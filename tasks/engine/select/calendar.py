"""Which rounds there are, and which of them is the current one."""

from dataclasses import replace

import numpy as np

from models.interface import Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import HORIZONS, Calendar, Rounds, day_number
from tasks.engine.select.official_rounds import newest_budget_year
from tasks.kinds import ACTUAL, DECISION, JUDGEMENT
from tasks.periods import fiscal_year
from tasks.project.resolve import sums_in_order

NO_YEAR = 0


def by_the_calendar(inputs: Inputs) -> Calendar:
    """The current round is that of the year before the budget year."""
    years, project = np.arange(inputs.start, inputs.year), inputs.settings.project
    past = [min(project.cutoff_in(year), inputs.as_of) for year in years[:-1]]
    cutoffs = np.array([day_number(day) for day in (*past, inputs.as_of)])
    width = max(project.years_shown, len(HORIZONS))
    return Calendar(Rounds(inputs.start, years, cutoffs, int(cutoffs[-1]), len(years), width))


def by_the_figures(inputs: Inputs) -> Calendar:
    """Each series' round follows its last complete year and its newest draft, and no date."""
    project, today = inputs.settings.project, day_number(inputs.as_of)
    if inputs.has_accounts:
        frame = by_the_calendar(inputs).frame
        cutoff = min(day_number(project.cutoff_in(inputs.year - 1)), today)
        return Calendar(replace(frame, cutoffs=np.append(frame.cutoffs[:-1], cutoff)))

    names = list(inputs.settings.series)
    complete, begun = years_with_actuals(inputs, names)
    drafted = newest_budget_year(inputs, names) - 1
    first_open = np.where(complete > NO_YEAR, complete + 1, begun)
    first_open = np.where(first_open > NO_YEAR, first_open, np.maximum(drafted, NO_YEAR))
    bare = first_open == NO_YEAR
    first_open = np.maximum(np.where(bare, inputs.year - 1, first_open), inputs.start)
    pairs = zip(first_open.tolist(), np.maximum(first_open, drafted).tolist(), strict=True)
    own = dict(zip(names, pairs, strict=True))
    for name in sums_in_order(inputs.settings):
        opens, rounds = zip(
            *(own[part] for part in inputs.settings.series[name].parts), strict=True
        )
        own[name] = min(opens), max(rounds)

    # A lasting opinion on an open year moves those that are shown.
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(JUDGEMENT, DECISION) & found.lasting & (found.season == 1))
    is_open = found.ordinal >= np.array([own[name][0] for name in names])[found.series]
    first = int(found.ordinal[is_open].min(initial=inputs.year - 1))

    past = np.arange(inputs.start, max(int(complete.max()), inputs.start) + 1)
    cutoffs = [*(day_number(project.cutoff_in(year)) for year in past.tolist()), today]
    last = max(first, int(begun.max()), *(year for _, year in own.values()))
    width = max(inputs.year + project.plan_years + 1 - first, len(HORIZONS))
    years = np.append(past, first)
    known = last + 1 - inputs.start
    return Calendar(
        Rounds(inputs.start, years, np.array(cutoffs), today, known, width, live=first), own
    )


def years_with_actuals(inputs: Inputs, names: list[str]) -> tuple[Ints, Ints]:
    """Each series' last complete fiscal year, and the last of which any period is known."""
    found = inputs.shelf.of(names)
    finest = np.array([inputs.finest[name] for name in names])[found.series]
    found = found.where(found.is_kind(ACTUAL) & ((found.season == 1) | (found.season == finest)))
    # The versions of one figure are neighbours.
    key = np.array([found.series, found.season, found.ordinal])
    found = found.where(np.asarray(np.diff(key, prepend=-1).any(axis=0)))
    year = fiscal_year(found.season, found.ordinal, inputs.settings.project.fiscal_year_start)
    heads = np.flatnonzero(np.diff([found.series, found.season, year], prepend=-1).any(axis=0))
    whole = heads[np.diff(heads, append=len(year)) == found.season[heads]]
    complete, begun = np.full((2, len(names)), NO_YEAR)
    np.maximum.at(complete, found.series[whole], year[whole])
    np.maximum.at(begun, found.series, year)
    return complete, begun
