"""What needs a reader's attention in a forecast."""

from collections.abc import Iterator
from datetime import timedelta
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from models.method import MODELS_ALONE, PROJECT
from models.uncertainty.intervals import FEWEST_ERRORS
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import BUDGET, EPOCH
from tasks.explanation.notices import on_assumptions, on_history, on_levels, on_method
from tasks.figures import counting
from tasks.forecast.base_news import base_news
from tasks.forecast.unused import unused_notices
from tasks.kinds import FORECAST, MEASURE, OFFICIAL_KINDS
from tasks.periods import fiscal_year, spans
from tasks.words.notices import Notice

OFFICIAL_GAP = 0.05
ADDS_UP = 0.001  # of an official total; rounding stays below
STALE_DAYS = 365
Amounts = dict[tuple[str, str, int], float]  # by series, kind and fiscal year


def notices_of(inputs: Inputs, result: Replay, used: pd.DataFrame) -> list[Notice]:
    figures, frame = inputs.figures, result.frame
    forecasts = used[used["current_round"] & (used["kind"] == FORECAST)]
    newest = forecasts.groupby("series")["published"].max()
    cutoff = EPOCH + timedelta(days=int(frame.cutoffs[-1]))
    stale = newest[(pd.Timestamp(cutoff) - newest).dt.days > STALE_DAYS].to_dict()
    measured = set(figures.loc[figures["kind"] == MEASURE, "series"].unique())
    official = _official_figures(inputs)
    preferred = set(figures.loc[figures["rank"] > 0, "series"].unique())

    notices = [] if inputs.has_accounts else unused_notices(inputs, result, used)
    if inputs.has_accounts and frame.cutoffs[-1] < frame.today:
        notices.append(Notice("replay", "", {"year": inputs.year, "published": cutoff.isoformat()}))
    for name, table in inputs.settings.series.items():
        explanation = result.explanations[name]
        notices += on_history(name, explanation, is_sum=bool(table.sum))
        notices += on_assumptions(name, explanation)
        notices += on_levels(name, explanation)
        notices += _outcome(inputs, result, name)
        if not result.forecasts[PROJECT].failure[result.index[name], -1]:
            notices += on_method(name, explanation)
            if table.sum:
                notices += _official_total(inputs, result, name, official)
        notices += [
            Notice(
                "stale_driver", name, {"driver": driver, "published": f"{stale[driver]:%Y-%m-%d}"}
            )
            for driver in dict.fromkeys(explanation.reads)
            if driver in stale
        ]
        if table.sum and table.measures and name in measured:
            notices.append(Notice("sum_measures", name))
        if table.sources and name not in preferred and len(inputs.vintage_index.of([name])):
            notices.append(Notice("unknown_source", name, {"source": table.sources[0]}))
        if table.note:
            notices.append(Notice("note", name, {"text": table.note}))
    if not inputs.has_accounts:
        notices += [*_stopping_measures(inputs, result), *base_news(inputs, result)]
    return notices


def _stopping_measures(inputs: Inputs, result: Replay) -> Iterator[Notice]:
    """A measure that is not lasting drops out after its last figure, which is easily overlooked."""
    project, figures = inputs.settings.project, inputs.figures
    measures = counting(figures[figures["kind"] == MEASURE])
    year = fiscal_year(measures["season"], measures["ordinal"], project.fiscal_year_start)
    last = measures[year == year.groupby([measures["series"], measures["name"]]).transform("max")]
    ends = last.assign(year=year).groupby(["series", "name", "year"])
    row: Any
    for row in (
        ends.agg(value=("value", "sum"), lasts=("lasting", "any")).reset_index().itertuples()
    ):
        table, following = inputs.settings.series.get(row.series), str(row.year + 1)
        if row.lasts or not table or table.sum or not table.measures:
            continue
        explanation = result.explanations[row.series]
        is_forecast = following in result.periods and following >= explanation.open_from
        # In a year that is shown, the effect has today's rate.
        effect = explanation.measures.get(row.name, {}).get(str(row.year), row.value)
        if is_forecast and effect and row.name not in project.optional_measures:
            values = {"name": row.name, "year": row.year, "following": row.year + 1}
            step = {"change": -float(effect), "unit": inputs.units[row.series]}
            yield Notice("measure_stops", row.series, values | step)


def _outcome(inputs: Inputs, result: Replay, name: str) -> Iterator[Notice]:
    s, explanation, forecasts = (
        result.index[name],
        result.explanations[name],
        result.forecasts[PROJECT],
    )
    if reason := forecasts.failure[s, -1]:
        yield Notice("missing", name, {"reason": reason})
        return

    values, unit = result.published[s].tolist(), inputs.units[name]
    column, budget = result.shown.start + BUDGET, values[BUDGET]
    if empty := [period for period, v in zip(result.periods, values, strict=True) if isnan(v)]:
        yield Notice("empty", name, {"periods": spans(empty)})
    official = float(result.facts.official_shown[s, -1, column])
    if official and abs(budget / official - 1) > OFFICIAL_GAP:
        percent = 100 * (budget - official) / abs(official)
        yield Notice("official_gap", name, {"percent": percent, "official": official, "unit": unit})
    if 0 < budget > values[-1] + 1e-9 * budget:
        path = {"start": budget, "end": values[-1], "unit": unit}
        yield Notice(
            "falling", name, path | {"year": inputs.year, "until": int(result.periods[-1])}
        )
    if (errors := int(forecasts.errors[s, -1, column])) < FEWEST_ERRORS and not isnan(budget):
        if np.isnan(forecasts.bounds[s, -1, column, 0]):
            yield Notice("few_errors", name, {"n": errors})
        elif result.lead[s, -1, column]:
            drafted = (
                result.periods[BUDGET] in explanation.official and forecasts.office[s, -1, column]
            )
            yield Notice("cautious_draft" if drafted else "cautious_range", name, {"n": errors})
    if not inputs.settings.series[name].sum and explanation.official and explanation.last_actual:
        yield from _second_opinion(result, name, unit)


def _second_opinion(result: Replay, name: str, unit: str) -> Iterator[Notice]:
    """A draft outside the models' range. Neither side has a judgement in it."""
    bounds = result.forecasts[MODELS_ALONE].bounds[result.index[name], -1, result.shown]
    for period, (lower, upper, *_) in zip(result.periods, bounds.tolist(), strict=True):
        figure = result.explanations[name].official.get(period)
        if not figure or figure.kind != "draft" or figure.corrected:
            continue
        if figure.used < lower or figure.used > upper:
            amounts = {"official": figure.used, "lower": lower, "upper": upper}
            code = "second_opinion_net" if figure.contains else "second_opinion"
            yield Notice(code, name, {"period": period, **amounts, "unit": unit})


def _official_total(inputs: Inputs, result: Replay, name: str, stored: Amounts) -> Iterator[Notice]:
    """A sum's own official figure is shown above its parts', which may add up to another.

    Only figures of one kind are compared: a printed total need not match its parts' drafts.
    """

    def added(total: str, kind: str, year: int) -> float:
        """NaN if no part has such a figure."""
        amounts = [
            weight * stored.get((part, kind, year), added(part, kind, year))
            for part, weight in inputs.settings.series[total].parts.items()
        ]
        return np.nan if np.isnan(amounts).all() else float(np.nansum(amounts))

    s, facts = result.index[name], result.facts
    shown = np.array([result.today(facts.official_shown)[s], result.today(facts.in_force)[s]])
    for period, totals in zip(result.periods, shown.T, strict=True):
        differing = set()
        for kind in OFFICIAL_KINDS:
            total = stored.get((name, kind, int(period)), np.nan)
            if np.isclose(totals, total, rtol=1e-12).any():
                parts = added(name, kind, int(period))
                if abs(total - parts) > ADDS_UP * abs(total):
                    differing.add((total, parts))
        for total, parts in sorted(differing):
            values = {"official": total, "other": parts, "unit": inputs.units[name]}
            yield Notice("official_parts", name, {"period": period, **values})


def _official_figures(inputs: Inputs) -> Amounts:
    """A year's own figure comes before the sum of its months."""
    figures = inputs.figures
    figures = counting(figures[figures["kind"].isin(OFFICIAL_KINDS)])
    first_month = inputs.settings.project.fiscal_year_start
    year = fiscal_year(figures["season"], figures["ordinal"], first_month).rename("year")
    years = figures.groupby(["season", "series", "kind", year])["value"].agg(["sum", "size"])
    return {
        (series, kind, year): amount
        for (season, series, kind, year), amount, given in years[::-1].itertuples()
        if given == season
    }
