"""Analyses a series of the project, with its settings and its drivers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.engine.single import Setup
from tasks.errors import DataError
from tasks.evaluate.analyse import Analysis, analyse
from tasks.evaluate.observed import base_growth
from tasks.figures import counting
from tasks.kinds import ACTUAL
from tasks.units import PERCENT
from tasks.words.messages import Message


def analyse_stored(inputs: Inputs, name: str, drivers: Sequence[str], **choices: Any) -> Analysis:
    """The actuals as they count today. `drivers` replace those of its table."""
    table = inputs.settings.series[name]
    figures = counting(inputs.figures)
    figures = figures[figures["kind"] == ACTUAL]
    base = figures[(figures["series"] == table.base) & (figures["season"] == 1)]
    percent = set(figures.loc[figures["unit"] == PERCENT, "series"])
    figures = figures[figures["season"] == inputs.seasons[name]]
    columns = {}
    for wanted in (name, *(drivers or table.drivers)):
        rows = figures[figures["series"] == wanted]
        if rows.empty and (wanted == name or drivers):
            cause = "no actuals" if wanted == name else f"no actuals at the frequency of {name}"
            raise DataError(f"{wanted} has {cause}. `fiskal show {wanted}` lists what it has.")
        if len(rows):
            columns[wanted] = pd.Series(rows["value"].to_numpy(), rows["period"].to_numpy())
    series = columns.pop(name)
    levels = pd.Series(base["value"].to_numpy(), base["period"].to_numpy(), name=table.base)
    growth = base_growth(levels, percent) if len(base) else None
    result = analyse(
        series,
        name=inputs.settings.label(name),
        unit=inputs.units[name],
        drivers=pd.DataFrame(columns) if columns else None,
        percent=percent,
        setup=Setup(table.options, table.min_actuals, inputs.settings.project.rules, growth),
        **choices,
    )
    absent = [Message("driver_left_out", series=d) for d in table.drivers if d not in columns]
    return replace(result, notes=(*result.notes, *([] if drivers else absent)))
