"""Names every stored figure of a forecast year that has not entered the forecast, and says why."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.select.rates import RATE_KINDS
from tasks.explanation import UnusedFigure
from tasks.figures import counting
from tasks.kinds import ACTUAL, DECISION, FORECAST, GROWTH, JUDGEMENT, MEASURE, OFFICIAL_KINDS
from tasks.periods import fiscal_year, spans
from tasks.words.notices import Notice

GROWTH_RULES = 3  # the first that read the office's own growth rates


def unused_notices(inputs: Inputs, result: Replay, used: pd.DataFrame) -> list[Notice]:
    grouped: dict[tuple[str, ...], list[str]] = {}
    for series, period, *cause in (*_official(inputs, result), *_others(inputs, result, used)):
        grouped.setdefault((series, *cause), []).append(period)
    notices = [
        Notice(
            f"unused_{why}",
            series,
            {"kind": kind, "periods": spans(periods), **({"name": name} if name else {})},
        )
        for (series, why, kind, name), periods in grouped.items()
    ]
    figures = inputs.figures
    ahead = set(figures.loc[(figures["kind"] == FORECAST), "series"].unique())
    for name, table in inputs.settings.series.items():
        explanation = result.explanations[name]
        for driver in dict.fromkeys((*table.drivers, table.base)):
            if driver in ahead and driver not in explanation.reads and explanation.members:
                code = "unused_base" if driver == table.base else "unused_driver"
                notices.append(Notice(code, name, {"driver": driver}))
    return notices


def _official(inputs: Inputs, result: Replay) -> Iterator[tuple[str, ...]]:
    shown = set(result.periods)
    for name in inputs.settings.series:
        for figure in result.explanations[name].unused:
            if figure.period in shown:
                why = (
                    f"other_{figure.instead}" if figure.instead in ("draft", GROWTH) else figure.why
                )
                yield name, figure.period, why, figure.kind, figure.name or ""


def _others(inputs: Inputs, result: Replay, used: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    figures, project, periods = inputs.figures, inputs.settings.project, result.periods
    year = fiscal_year(figures["season"], figures["ordinal"], project.fiscal_year_start)
    ahead = counting(figures.assign(year=year)[year.between(int(periods[0]), int(periods[-1]))])
    ahead = ahead.assign(
        read=ahead["figure"].isin(used.loc[used["current_round"], "figure"]),
        given=ahead.groupby(["series", "kind", "season", "year"])["ordinal"].transform("size"),
    )
    ahead = ahead[~(ahead["read"] & ahead["kind"].isin([ACTUAL, FORECAST]))]
    tables = inputs.settings.series.values()
    rates, drivers = {t.rate for t in tables}, {d for t in tables for d in (*t.drivers, t.base)}
    row: Any
    for row in ahead.itertuples():
        if row.series in inputs.settings.series:
            why = _of_a_tax(inputs, result, row, row.series in drivers)
        elif row.series in rates and row.kind in RATE_KINDS:
            why = "frequency" if row.season > 1 else ""
        elif row.series in rates or (row.series in drivers and row.kind not in (ACTUAL, FORECAST)):
            why = "kind"
        else:
            why = ""
        if why:
            yield row.series, row.period, why, row.kind, row.name


def _of_a_tax(inputs: Inputs, result: Replay, row: Any, drives: bool) -> str:
    table, explanation = inputs.settings.series[row.series], result.explanations[row.series]
    if str(row.year) < explanation.open_from:
        return ""  # no forecast year any more
    if row.kind == ACTUAL:
        return "late" if row.season == inputs.seasons[row.series] else "frequency"
    if row.kind in OFFICIAL_KINDS:
        return "incomplete" if row.given < row.season else ""
    if row.kind == MEASURE:
        if not table.measures:
            return "off"
        return "optional" if row.name in inputs.settings.project.optional_measures else ""
    if any(_is_about(unused, row) for unused in explanation.unused):
        return ""  # the engine has said why
    if row.kind == GROWTH:
        if row.period in explanation.growth:
            return ""
        return "growth" if inputs.settings.project.rules >= GROWTH_RULES else "needs_rules"
    if row.kind in (JUDGEMENT, DECISION):
        counts = [
            entry.reason
            for entry in explanation.opinions
            if (entry.kind, entry.period) == (row.kind, row.period)
        ]
        return "" if row.name in counts else "replaced" if counts else "opinion"
    return "" if drives else "kind"


def _is_about(unused: UnusedFigure, row: Any) -> bool:
    return bool((unused.kind, unused.period, unused.name or "") == (row.kind, row.period, row.name))
