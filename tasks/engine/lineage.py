"""Which stored figures a forecast rests on: those that `select` reads. Nothing is fitted."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from models.interface import Floats, Ints
from tasks.engine.batches import in_batches
from tasks.engine.fill.extend import indicators_needed
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Calendar
from tasks.engine.rules import rules_of
from tasks.engine.select import select
from tasks.engine.select.known import Known
from tasks.engine.select.opinions import select_opinions
from tasks.engine.versions import NONE
from warehouse.vintages import KEY

DIGITS = 13  # so that the same figure in another unit is the same


@dataclass(frozen=True)
class Used:
    inputs: Inputs
    figures: pd.DataFrame  # the versions, with `current_round`
    barred: list[dict[str, str]]  # printed figures that are no member, as they may be our own

    @cached_property
    def digest(self) -> str:
        """Of what the rounds knew, and not of the vintages that told them."""
        # An adoption puts a number in force, which is no reason to publish that number again.
        inputs = replace(self.inputs, released=self.inputs.released.assign(adopted=None))
        calendar, found = rules_of(inputs).select.calendar(inputs), hashlib.sha256()
        figures = self.figures[[*KEY, "unit", "lasting"]].assign(
            value=_rounded(self.figures["value"].to_numpy())
        )
        found.update(
            pd.util.hash_pandas_object(figures.drop_duplicates(), index=False)
            .sort_values()
            .to_numpy()
            .tobytes()
        )
        for array in _selected(inputs, calendar):
            found.update(_rounded(array).tobytes())
        found.update(
            json.dumps(
                [sorted(calendar.own.items()), [(b["series"], b["period"]) for b in self.barred]]
            ).encode()
        )
        return found.hexdigest()


def used_figures(inputs: Inputs) -> Used:
    calendar = rules_of(inputs).select.calendar(inputs)
    ever, today = np.zeros((2, len(inputs.figures) + 1), dtype=bool)
    read: list[Ints] = select_opinions(
        inputs, calendar.frame, rules_of(inputs).select.contains
    ).read
    for name in inputs.settings.series:
        if indicators := indicators_needed(inputs, calendar, name):
            read = [*read, indicators.read[0]]
    barred = []

    def note(arrays: Any) -> None:
        for rows in arrays:
            ever[rows], today[rows[:, -1]] = True, True

    note(read)
    for known in each_known(inputs, calendar):
        note(known.sources.read)
        barred += _barred(known)
    marked = inputs.figures.assign(current_round=today[:NONE])
    return Used(inputs, marked.iloc[np.flatnonzero(ever[:NONE])], barred)


def each_known(inputs: Inputs, calendar: Calendar) -> Iterator[Known]:
    for names in in_batches(inputs, calendar, inputs.settings.series):
        is_sum = inputs.settings.series[names[0]].sum
        rounds = calendar.frame_of(names[0]) if is_sum else calendar.rounds_of(names[0])
        yield select(inputs, rounds, names, rules_of(inputs).select)


def _selected(inputs: Inputs, calendar: Calendar) -> Iterator[Floats]:
    for known in each_known(inputs, calendar):
        facts, news = known.facts, known.news
        arrays = [
            known.history.annual,
            known.history.periods,
            facts.newest,
            known.effect,
            known.rate,
        ]
        arrays += [
            facts.official,
            facts.official_shown,
            facts.last_budget,
            facts.draft,
            facts.in_force,
        ]
        arrays += [own.growth for own in (known.drivers, known.base) if own]
        if news:
            arrays += [news.value, news.guessed, news.last_guess, news.running_guess, news.profile]
            arrays.append(news.ended.astype(float))
        yield from (array for array in arrays if array is not None)
    for name in inputs.settings.series:
        if indicators := indicators_needed(inputs, calendar, name):
            yield indicators.values
    opinions = select_opinions(inputs, calendar.frame, rules_of(inputs).select.contains)
    yield np.array(
        [(o.round, o.column, o.value) for o in (*opinions.judgements, *opinions.decisions)]
    )
    for since in opinions.since.values():
        yield np.stack([since.contained, since.gained, since.factor])


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(np.ascontiguousarray(values, dtype=float))
    return np.where(np.isnan(mantissa), np.inf, np.ldexp(mantissa.round(DIGITS), exponent) + 0.0)


def _barred(known: Known) -> list[dict[str, str]]:
    office, official = known.sources.office, known.sources.official
    if office is None or official is None or known.table.sum:
        return []
    found = office.versions
    kept_out = [i for i in np.unique(official.shown).tolist() if i != NONE and official.barred[i]]
    return [
        {"series": known.names[found.series[i]], "period": str(found.ordinal[i]), **found.origin(i)}
        for i in kept_out
    ]
