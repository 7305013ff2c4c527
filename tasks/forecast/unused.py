"""Names every stored figure of a forecast year that has not entered the forecast, and says why."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.select.rates import RATE_KINDS
from tasks.figures import counting
from tasks.kinds import ACTUAL, DECISION, FORECAST, JUDGEMENT, MEASURE, OFFICIAL_KINDS
from tasks.periods import fiscal_year
from tasks.words.notices import Notice


def spans(periods: Iterable[str]) -> str:
    """Like "2020, 2027–2030". Of many quarters or months, the first and the last."""
    own = sorted(set(periods))
    if not all(map(str.isdigit, own)):
        return ", ".join(own) if len(own) <= 4 else f"{own[0]}, …, {own[-1]}"
    runs: list[list[str]] = []
    for year in own:
        if runs and int(year) == int(runs[-1][-1]) + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def unused_notices(inputs: Inputs, result: Replay, used: pd.DataFrame) -> list[Notice]:
    grouped: dict[tuple[str, ...], list[str]] = {}
    for series, period, *cause in (*_official(inputs, result), *_others(inputs, result, used)):
        grouped.setdefault((series, *cause), []).append(period)
    found = [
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
        story = result.stories[name]
        for driver in dict.fromkeys((*table.drivers, table.base)):
            if driver in ahead and driver not in story["reads"] and story["members"]:
                code = "unused_base" if driver == table.base else "unused_driver"
                found.append(Notice(code, name, {"driver": driver}))
    return found


def _official(inputs: Inputs, result: Replay) -> Iterator[tuple[str, ...]]:
    shown = set(result.periods)
    for name in inputs.settings.series:
        for own in result.stories[name]["unused"]:
            if own["period"] in shown:
                why = "other_draft" if own.get("instead") == "draft" else own["why"]
                yield name, own["period"], why, own["kind"], ""


def _others(inputs: Inputs, result: Replay, used: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    figures, project, periods = inputs.figures, inputs.settings.project, result.periods
    year = fiscal_year(figures["season"], figures["ordinal"], project.fiscal_year_start)
    own = counting(figures.assign(year=year)[year.between(int(periods[0]), int(periods[-1]))])
    own = own.assign(
        read=own["figure"].isin(used.loc[used["current_round"], "figure"]),
        given=own.groupby(["series", "kind", "season", "year"])["ordinal"].transform("size"),
    )
    own = own[~(own["read"] & own["kind"].isin([ACTUAL, FORECAST]))]
    tables = inputs.settings.series.values()
    rates, drivers = {t.rate for t in tables}, {d for t in tables for d in (*t.drivers, t.base)}
    row: Any
    for row in own.itertuples():
        if row.series in inputs.settings.series:
            why = _of_a_tax(inputs, result, row, row.series in drivers)
        elif row.series in rates:
            why = "kind" if row.kind not in RATE_KINDS else "frequency" * (row.season > 1)
        else:
            why = "kind" * (row.series in drivers and row.kind not in (ACTUAL, FORECAST))
        if why:
            yield row.series, row.period, why, row.kind, row.name


def _of_a_tax(inputs: Inputs, result: Replay, row: Any, drives: bool) -> str:
    table, story = inputs.settings.series[row.series], result.stories[row.series]
    if str(row.year) < story["open_from"]:
        return ""  # no forecast year any more
    if row.kind == ACTUAL:
        return "late" if row.season == inputs.seasons[row.series] else "frequency"
    if row.kind in OFFICIAL_KINDS:
        return "incomplete" if row.given < row.season else ""
    if row.kind == MEASURE:
        return (
            "off"
            if not table.measures
            else "optional" * (row.name in inputs.settings.project.optional_measures)
        )
    if row.kind in (JUDGEMENT, DECISION):
        counts = [own["reason"] for own in story[f"{row.kind}s"] if own["period"] == row.period]
        return "" if row.name in counts else "replaced" if counts else "opinion"
    return "" if drives else "kind"
