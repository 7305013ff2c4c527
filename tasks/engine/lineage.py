"""Which stored figures a forecast uses, found without fitting anything."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.interface import Ints
from models.method import AUTO, OFFICIAL, parse
from tasks.engine.actuals import actuals_by_round
from tasks.engine.batches import in_batches
from tasks.engine.drivers import drivers_by_round
from tasks.engine.extend import indicators_needed
from tasks.engine.inputs import Inputs
from tasks.engine.measures import Measures
from tasks.engine.official import official_by_round
from tasks.engine.versions import NONE
from tasks.kinds import MEASURE


@dataclass(frozen=True)
class Used:
    # The versions, with `current_round` and `rounds`: the sum of the years of the rounds using one.
    figures: pd.DataFrame
    barred: list[int]  # budget years in which an adoption keeps a printed budget out of a method


def used_figures(inputs: Inputs) -> Used:
    rounds, figures = inputs.rounds, inputs.figures
    in_round = np.zeros((len(rounds), len(figures) + 1), dtype=bool)
    barred: set[int] = set()

    def note(rows: Ints) -> None:
        """`rows` are … x rounds x …"""
        in_round[np.arange(len(rounds))[:, None], rows] = True

    for names in in_batches(inputs, inputs.settings.series):
        table, season = inputs.settings.series[names[0]], inputs.seasons[names[0]]
        actuals = actuals_by_round(inputs, names, season, table.publication_lag)
        note(actuals.versions.rows_at(actuals.picks))
        note(drivers_by_round(inputs, table.drivers, season, table.publication_lag).rows)
        official = official_by_round(inputs, names)
        note(official.versions.rows_at(official.shown))
        members = {member.name for text in table.method for member in parse(text).members}
        forecast = [not inputs.settings.series[name].sum for name in names]
        if members & {OFFICIAL, AUTO}:
            note(official.versions.rows_at(official.last_budget[forecast]))
            differs = (official.picks != official.shown)[forecast].any(axis=(0, 2))
            barred.update((rounds.years[differs] + 1).tolist())
        found = inputs.shelf.of(names)
        found = found.where(found.is_kind(MEASURE) & table.measures)
        for s in np.unique(found.series):
            measures = Measures(inputs, found.where(found.series == s), season)
            note(measures.versions.rows_at(measures.picks(rounds.cutoffs)))
    for name in inputs.settings.series:
        if indicators := indicators_needed(inputs, name):
            note(indicators.versions.rows_at(indicators.picks))

    in_round = in_round[:, :NONE]
    years = sum(year * row for year, row in zip(rounds.years, in_round, strict=True))
    marked = figures.assign(current_round=in_round[-1], rounds=years)
    return Used(marked.iloc[np.flatnonzero(in_round.any(axis=0))], sorted(barred))
