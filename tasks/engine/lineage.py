"""Which stored figures a forecast rests on: those that `select` and `update` read."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.interface import Floats, Ints
from tasks.engine.batches import in_batches
from tasks.engine.context import Context
from tasks.engine.inputs import Inputs
from tasks.engine.retropolate import indicators_needed
from tasks.engine.rules import context_of
from tasks.engine.select import select_batch
from tasks.engine.select.information import InformationSet
from tasks.engine.versions import NONE
from tasks.explanation import plain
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
        digest, inputs = hashlib.sha256(), self.inputs
        context, read = context_of(inputs), _Read(inputs)
        # An adoption is no reason to publish again, unless it keeps a figure out of a method.
        not_in_force = replace(inputs, released=inputs.released.assign(adopted=None))
        never = replace(inputs, adopted=frozenset(), released=inputs.released[:0])
        for names in in_batches(context, inputs.settings.series):
            takes = inputs.settings.series[names[0]].takes_official
            known = _known(replace(context, inputs=not_in_force if takes else never), names)
            read.note(known.read)
            for array in _arrays(known):
                digest.update(_rounded(array).tobytes())
        for array, rows in _beside_the_batches(context):
            read.note(rows)
            digest.update(_rounded(array).tobytes())

        figures = read.figures[[*KEY, "unit", "lasting", "value"]]
        figures = figures.assign(value=_rounded(figures["value"].to_numpy())).drop_duplicates()
        digest.update(np.sort(pd.util.hash_pandas_object(figures, index=False)).tobytes())
        barred = [(figure["series"], figure["period"]) for figure in self.barred]
        digest.update(json.dumps([sorted(context.calendar.current.items()), barred]).encode())
        return digest.hexdigest()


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
    context, read, barred = context_of(inputs), _Read(inputs), []
    for _, rows in _beside_the_batches(context):
        read.note(rows)
    for known in information_sets(context):
        read.note(known.read)
        barred += _barred(known)
    return Used(inputs, read.figures, barred)


def information_sets(context: Context) -> Iterator[InformationSet]:
    """Batch by batch, brought up to date, but without any computed year."""
    for names in in_batches(context, context.settings.series):
        yield _known(context, names)


def _known(context: Context, names: Sequence[str]) -> InformationSet:
    return context.rules.update(context, select_batch(context, names, lineage=True))


def _arrays(known: InformationSet) -> list[Floats]:
    facts, history, news = known.facts, known.history, known.news
    arrays = [history.annual, history.periods, facts.newest, known.effect]
    arrays.append(known.rate.billed if known.rate else None)
    arrays += [facts.official, facts.official_shown, facts.last_budget, facts.draft, facts.in_force]
    arrays += [drivers.growth for drivers in (known.drivers, known.base) if drivers]
    if known.judgements_today:
        arrays += [facts.judgement, known.judged]
    if growth := known.growth:
        arrays += [growth.versions.values_at(growth.picks), growth.guessed]
        if known.official and news:  # which of the two is newer
            made = growth.versions.moments_at(growth.picks)
            for picks in (news.picks, known.official.last_budget):
                levels = known.official.figures.versions.moments_at(picks)
                arrays.append(levels.after(made).astype(float))
    if news:
        arrays += [news.value, news.guessed, news.last_guess, news.running_guess, news.profile]
        arrays.append(news.ended.astype(float))
    return [array for array in arrays if array is not None]


def _beside_the_batches(context: Context) -> Iterator[tuple[Floats, list[Ints]]]:
    """Indicators and what `amend` reads: their values, and the rows behind them."""
    for name in context.settings.series:
        if indicators := indicators_needed(context, name):
            yield indicators.values, [indicators.read[0]]
    yield from context.rules.read_by_amend(context)


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(np.ascontiguousarray(values, dtype=float))
    return np.where(np.isnan(mantissa), np.inf, np.ldexp(mantissa.round(DIGITS), exponent) + 0.0)


def _barred(known: InformationSet) -> list[dict[str, str]]:
    if (official := known.official) is None or not known.table.takes_official:
        return []
    versions = official.figures.versions
    return [
        {
            "series": known.names[versions.series[i]],
            "period": str(versions.ordinal[i]),
            **plain(versions.origin(i)),
        }
        for i in np.unique(official.shown).tolist()
        if i != NONE and official.barred[i]
    ]
