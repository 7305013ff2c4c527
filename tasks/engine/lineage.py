"""Which stored figures a forecast rests on: those that `select` reads. Nothing is fitted."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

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
        found, inputs = hashlib.sha256(), self.inputs
        calendar, read = rules_of(inputs).select.calendar(inputs), _Read(inputs)
        # An adoption is no reason to publish again, unless it keeps a figure out of a method.
        not_in_force = replace(inputs, released=inputs.released.assign(adopted=None))
        never = replace(inputs, adopted=frozenset(), released=inputs.released[:0])
        for names in in_batches(inputs, calendar, inputs.settings.series):
            takes = inputs.settings.series[names[0]].takes_official
            known = _known(not_in_force if takes else never, calendar, names)
            read.note(known.sources.read)
            for array in _selected(known):
                found.update(_rounded(array).tobytes())
        for array, rows in _beside_the_batches(inputs, calendar):
            read.note(rows)
            found.update(_rounded(array).tobytes())

        figures = read.figures[[*KEY, "unit", "lasting", "value"]]
        figures = figures.assign(value=_rounded(figures["value"].to_numpy())).drop_duplicates()
        found.update(np.sort(pd.util.hash_pandas_object(figures, index=False)).tobytes())
        barred = [(own["series"], own["period"]) for own in self.barred]
        found.update(json.dumps([sorted(calendar.own.items()), barred]).encode())
        return found.hexdigest()


class _Read:
    def __init__(self, inputs: Inputs) -> None:
        self._figures = inputs.figures
        self._ever, self._today = np.zeros((2, len(inputs.figures) + 1), dtype=bool)

    def note(self, arrays: Iterable[Ints]) -> None:
        for rows in arrays:
            self._ever[rows], self._today[rows[:, -1]] = True, True

    @property
    def figures(self) -> pd.DataFrame:
        marked = self._figures.assign(current_round=self._today[:NONE])
        return marked.iloc[np.flatnonzero(self._ever[:NONE])]


def used_figures(inputs: Inputs) -> Used:
    calendar, read, barred = rules_of(inputs).select.calendar(inputs), _Read(inputs), []
    for _, rows in _beside_the_batches(inputs, calendar):
        read.note(rows)
    for known in each_known(inputs, calendar):
        read.note(known.sources.read)
        barred += _barred(known)
    return Used(inputs, read.figures, barred)


def each_known(inputs: Inputs, calendar: Calendar) -> Iterator[Known]:
    for names in in_batches(inputs, calendar, inputs.settings.series):
        yield _known(inputs, calendar, names)


def _known(inputs: Inputs, calendar: Calendar, names: Sequence[str]) -> Known:
    is_sum = inputs.settings.series[names[0]].sum
    rounds = calendar.frame_of(names[0]) if is_sum else calendar.rounds_of(names[0])
    return select(inputs, rounds, names, rules_of(inputs).select)


def _selected(known: Known) -> list[Floats]:
    facts, history, news = known.facts, known.history, known.news
    arrays = [history.annual, history.periods, facts.newest, known.effect, known.rate]
    arrays += [facts.official, facts.official_shown, facts.last_budget, facts.draft, facts.in_force]
    arrays += [own.growth for own in (known.drivers, known.base) if own]
    if news:
        arrays += [news.value, news.guessed, news.last_guess, news.running_guess, news.profile]
        arrays.append(news.ended.astype(float))
    return [array for array in arrays if array is not None]


def _beside_the_batches(inputs: Inputs, calendar: Calendar) -> Iterator[tuple[Floats, list[Ints]]]:
    """Indicators and opinions: their values, and the rows behind them."""
    for name in inputs.settings.series:
        if indicators := indicators_needed(inputs, calendar, name):
            yield indicators.values, [indicators.read[0]]
    opinions = select_opinions(inputs, calendar.frame, rules_of(inputs).select.contains)
    stated = (*opinions.judgements, *opinions.decisions)
    yield np.array([(own.round, own.column, own.value) for own in stated]), opinions.read
    for since in opinions.since.values():
        yield np.stack([since.contained, since.gained, since.factor]), []


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(np.ascontiguousarray(values, dtype=float))
    return np.where(np.isnan(mantissa), np.inf, np.ldexp(mantissa.round(DIGITS), exponent) + 0.0)


def _barred(known: Known) -> list[dict[str, str]]:
    office, official = known.sources.office, known.sources.official
    if office is None or official is None or not known.table.takes_official:
        return []
    found = office.versions
    kept_out = [i for i in np.unique(official.shown).tolist() if i != NONE and official.barred[i]]
    return [
        {"series": known.names[found.series[i]], "period": str(found.ordinal[i]), **found.origin(i)}
        for i in kept_out
    ]
