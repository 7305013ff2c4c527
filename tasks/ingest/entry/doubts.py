"""Warnings of a value or a year that may be a slip of the hand. They refuse nothing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tasks.figures import counting, ranked
from tasks.ingest.entry.figure import Entry
from tasks.kinds import ACTUAL, CHANGES, FORECAST, GROWTH, LEVELS, MEASURE
from tasks.periods import fiscal_year
from tasks.project.resolve import leaves
from tasks.project.settings import Settings
from tasks.units import PERCENT, conversion
from tasks.validate.review import fiscal, rates
from tasks.words.language import Words

RECENT = 5  # years that show what is usual
AMOUNT_FACTOR = 1.5  # beyond the recent amounts and their trend
RATE_FACTOR = 1.25  # from the nearest year's rate
LARGE_CHANGE = 0.5  # of the tax
LARGE_GROWTH = 20  # per cent beyond the largest recent change
TINY_GROWTH = 0.1  # per cent; less was probably meant as a fraction
LAW_AHEAD = 3  # years beyond the plan for which a measure or a rate may well be known


def doubts_about(entry: Entry, versions: pd.DataFrame, settings: Settings) -> list[str]:
    """In the project's language. `entry` has its value and unit; `settings` are resolved."""
    check = _Check(entry, versions, settings)
    return [*check.of_year(), *check.of_kind(), *check.of_value()]


class _Check:
    def __init__(self, entry: Entry, versions: pd.DataFrame, settings: Settings) -> None:
        self.entry, self.settings, self.words = entry, settings, Words.of(settings.project)
        self.is_tax, self.is_rate = entry.series in settings.series, entry.series in rates(settings)
        self.weights = leaves(settings, entry.series) if self.is_tax else {entry.series: 1.0}
        stored = versions[versions["series"].isin([entry.series, *self.weights])]
        figures = counting(ranked(stored, settings))
        years = fiscal(figures["season"], figures["ordinal"], settings)[0]
        self.figures = figures.assign(year=years)

        factor = conversion(str(entry.unit), settings.project.unit)
        self.unit = str(entry.unit) if np.isnan(factor) else settings.project.unit
        self.value = float(entry.value or 0) * (1 if np.isnan(factor) else factor)

    def of_year(self) -> Iterator[str]:
        entry, project = self.entry, self.settings.project
        month = entry.published.year * 12 + entry.published.month - 1
        running = fiscal_year(12, month, project.fiscal_year_start)
        last_shown = running + 1 + project.plan_years
        is_law = entry.kind == MEASURE or self.is_rate
        known = self.figures[self.figures["published"] <= pd.Timestamp(entry.published)]
        closed = self._yearly(known, ACTUAL).index
        if entry.year > last_shown + (LAW_AHEAD if is_law else 0):
            yield self._say("doubt.far_year", last=last_shown)
        elif len(closed) and entry.year < closed.min() and not self.is_rate:
            yield self._say("doubt.early_year", first=closed.min())
        elif entry.year in closed and entry.year < running and entry.kind != MEASURE:
            yield self._say("doubt.closed_year")

    def of_kind(self) -> Iterator[str]:
        kind = self.entry.kind
        drivers = {name for table in self.settings.series.values() for name in table.inputs}
        is_driver = self.entry.series in drivers and not self.is_rate
        if self.is_rate and kind in CHANGES:
            yield self._say("doubt.change_of_rate")
        elif is_driver and not self.is_tax and kind != FORECAST:
            yield self._say("doubt.kind_of_base")
        elif self.is_tax and not is_driver and not self.is_rate and kind == FORECAST:
            yield self._say("doubt.forecast_of_tax")
        elif kind == GROWTH and self.settings.project.rules < 3:
            yield self._say("doubt.older_rules", rules=self.settings.project.rules)

    def of_value(self) -> Iterator[str]:
        actuals = self._yearly(self.figures, ACTUAL)
        usual = actuals if actuals.any() else self._yearly(self.figures, *LEVELS)
        if self.is_rate:
            usual = usual.combine_first(self._yearly(self.figures, *LEVELS))
        before = usual[usual.index <= self.entry.year]
        usual = before.tail(RECENT) if len(before) else usual.head(1)

        if self.entry.kind == GROWTH:
            yield from self._of_growth(100 * _ratios(usual) - 100)
        elif not usual.any() or (self.is_rate and self.entry.kind in CHANGES):
            return
        elif self.unit == PERCENT and not self.is_rate and not self.is_tax:
            yield from self._of_growth(usual.to_numpy())
        elif self.entry.kind in CHANGES:
            if abs(self.value) > LARGE_CHANGE * usual.abs().max():
                yield self._against("doubt.large_change", usual)
        elif not self._is_near(usual):
            yield self._against("doubt.far_value", usual)

    def _of_growth(self, past: np.ndarray) -> Iterator[str]:
        if abs(self.value) > LARGE_GROWTH + np.abs(past).max(initial=0):
            yield self._say("doubt.large_growth")
        elif 0 < abs(self.value) < TINY_GROWTH:
            yield self._say("doubt.tiny_growth", meant=self.words.exact(100 * self.value))

    def _is_near(self, usual: pd.Series) -> bool:
        last = float(usual.iloc[-1])
        if self.is_rate:
            return _within(self.value, [last], RATE_FACTOR)
        ratios = _ratios(usual)
        trend = float(np.median(ratios)) if len(ratios) else 1.0
        grown = last * trend ** np.clip(self.entry.year - int(usual.index[-1]), 0, RECENT)
        measures = self.figures[self.figures["kind"] == MEASURE]
        to_come = measures["year"].between(int(usual.index[-1]) + 1, self.entry.year)
        acting = measures[to_come & (measures["lasting"] | (measures["year"] == self.entry.year))]
        return _within(self.value, [*usual, grown, grown + acting["value"].sum()], AMOUNT_FACTOR)

    def _yearly(self, figures: pd.DataFrame, *kinds: str) -> pd.Series:
        """The series' whole years: its own figures, else its periods or its parts added up."""
        rows = figures[figures["kind"].isin(kinds)].sort_values("published")
        rows = rows.drop_duplicates(["series", "period"], keep="last")
        totals = rows.groupby(["series", "year", "season"], as_index=False).agg(
            value=("value", "sum"), periods=("value", "size")
        )
        whole = totals[totals["periods"] == totals["season"]].drop_duplicates(["series", "year"])
        table = whole.pivot(index="year", columns="series", values="value")
        parts = table.reindex(columns=list(self.weights)) @ pd.Series(self.weights, dtype=float)
        stated = table.reindex(columns=[self.entry.series])[self.entry.series]
        return stated.fillna(parts).dropna()

    def _against(self, key: str, usual: pd.Series) -> str:
        return self._say(key, usual=self._amount(usual.iloc[-1]), then=usual.index[-1])

    def _say(self, key: str, **values: object) -> str:
        about = {"series": self.entry.series, "year": self.entry.year}
        return self.words(key, **about, value=self._amount(self.value), **values)

    def _amount(self, value: float) -> str:
        return f"{self.words.exact(value)} {self.words.unit(self.unit)}"


def _ratios(amounts: pd.Series) -> np.ndarray:
    """Each amount over the one before, where both have the same sign."""
    ratios = (amounts / amounts.shift().replace(0, np.nan)).to_numpy()
    return np.asarray(ratios[ratios > 0])


def _within(value: float, usual: list[float], factor: float) -> bool:
    widened = [amount * scale for amount in usual for scale in (factor, 1 / factor)]
    return min(widened) <= value <= max(widened)
