"""What the base's newest forecast would be worth to a budget that does not follow it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from models.interface import Floats
from models.method import PROJECT
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Replay
from tasks.engine.rounds import BUDGET
from tasks.engine.rules import rules_of
from tasks.engine.select.drivers import EARLIER, USUAL_YEARS, Drivers, base_by_round
from tasks.explanation import Base, Decision, Origin
from tasks.words.notices import Notice

FIRST_RULES = 3
LEAST_SHARE = 0.01  # of the budget; less is not worth a notice


def base_news(inputs: Inputs, result: Replay) -> Iterator[Notice]:
    """With b the base's log growth, ε the elasticity and B the budget before measures:

        amount = B · (exp(ε · Σ (b_newest − b_reference)) − 1)

    The sum runs over the base's years that act on the tax up to its budget year. A figure of the
    office's has as its reference the base's forecast on its day. A method that uses the base in no
    way has the base's mean growth of ten years. A combination has each by its weight.
    """
    if inputs.settings.project.rules < FIRST_RULES:
        return
    growth = _BaseGrowth(inputs, result)
    column, effects = result.shown.start + BUDGET, result.frame.by_column(result.facts.effect)
    forecasts = result.forecasts[PROJECT]
    for name in inputs.settings.series:
        explanation, cell = result.explanations[name], (result.index[name], -1, column)
        if not (base := explanation.base) or not explanation.members or not result.lead[cell]:
            continue
        figure, weight = _office_figure(inputs, result, name)
        share = 0.0
        if figure:
            share += weight * growth.gain(base, figure.published)
        if base.name not in explanation.reads:
            share += (1 - weight) * growth.gain(base, None)
        budget = result.published[cell[0], BUDGET]
        stated = budget if isinstance(figure, Decision) else forecasts.value[cell]
        amount = float(share * (stated - effects[cell]))
        if abs(amount) > LEAST_SHARE * abs(budget):
            values = {
                "driver": base.name,
                "year": inputs.year,
                "change": amount,
                "unit": inputs.units[name],
            }
            if figure and (weight >= 0.5 or base.name in explanation.reads):
                values |= {"kind": figure.kind, "published": figure.published.isoformat()}
                yield Notice("base_has_moved", name, values)
            else:
                yield Notice("base_not_followed", name, values)


def _office_figure(inputs: Inputs, result: Replay, name: str) -> tuple[Origin | None, float]:
    """The decision, growth rate or official figure behind the budget, with its weight in it."""
    explanation, year = result.explanations[name], str(inputs.year)
    decided = result.explanations[explanation.decided_by.get(year, name)]
    if decisions := [decision for decision in decided.decisions if decision.period == year]:
        return decisions[-1], 1
    if year in explanation.growth:
        return explanation.growth[year], 1
    if year in explanation.official:
        weights = result.today(result.forecasts[PROJECT].office)
        figure = explanation.official[year]
        figure = replace(figure, published=figure.unchanged_since or figure.published)
        return figure, float(weights[result.index[name], BUDGET])
    return None, 0


class _BaseGrowth:
    """Each base's log growth by year, as it was known on any day. No scenario enters it."""

    def __init__(self, inputs: Inputs, result: Replay) -> None:
        self._inputs, self._frame = replace(inputs, scenario=None), result.frame
        self._known_on = cache(self._select)

    def gain(self, base: Base, day: date | None) -> float:
        """The share that a tax gains from the reference of that day to the newest forecast."""
        today = self._known_on(base.name, self._inputs.as_of)
        newest, reference = today.as_base()[-1], _usual(today)
        if day is not None:
            then = self._known_on(base.name, day).as_base()[-1]
            reference = np.where(np.isnan(then), reference, then)
        years = np.arange(int(base.first), self._inputs.year + 1) - base.lag
        news = np.nansum((newest - reference)[years - self._frame.start + EARLIER])
        return float(np.expm1(base.elasticity * news))

    def _select(self, name: str, day: date) -> Drivers:
        figures = self._inputs.figures
        known = figures[(figures["series"] == name) & (figures["published"] <= pd.Timestamp(day))]
        then = replace(self._inputs, figures=known.reset_index(drop=True))
        return base_by_round(then, self._frame, name, rules_of(then).level_before).drivers


def _usual(base: Drivers) -> Floats:
    """For every year, the mean log growth of the last actuals. NaN if it has none."""
    growth = base.growth[0, -1]
    past = np.log1p(growth[base.actual[0, -1] & (growth > -1)])[-USUAL_YEARS:]
    return np.full(growth.shape, past.mean() if len(past) else np.nan)
