"""A made-up office for each seed: its frequency, fiscal year, method and figures."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from tasks.periods import fiscal_year, period_end, period_text
from tests.synthetic import figure, forecast_of

FIRST, LAST = 2010, 2025  # the years that have their accounts
ANNUAL = ("auto", "drift", "official+ar2", "rhw+growth(w3)", "elasticity", "official+drift(w5)")
SEASONAL = ("auto", "sdrift", "official+sdrift", "elasticity", "sdrift+rw(w3)")
FIRST_MONTHS = (1, 7, 4, 10, 1)
SEEDS = range(12)


@dataclass(frozen=True)
class Office:
    seed: int
    listed: tuple[str, ...] = ()
    rules: int = 2

    @property
    def season(self):
        return (1, 12, 1, 4)[self.seed % 4]

    @property
    def first_month(self):
        return FIRST_MONTHS[self.seed % 5]

    @property
    def methods(self):
        own = ANNUAL[self.seed // 2 % 6] if self.season == 1 else SEASONAL[self.seed // 2 % 5]
        return self.listed or (own, self.trend)

    @property
    def trend(self):
        return "drift" if self.season == 1 else "sdrift"

    def day(self, year, days):
        """So many days after that fiscal year's end."""
        return str(period_end(1, year, self.first_month) + timedelta(days=days))

    @property
    def today(self):
        return self.day(LAST, 140)

    def toml(self, rules=None, keys=""):
        tax = f'method = {list(self.methods)}\nbase = "gdp"\npublication_lag = 20\n{keys}'
        project = (
            f"[project]\nrules = {rules or self.rules}\nfiscal_year_start = {self.first_month}\n"
        )
        return f'{project}[series.a]\n{tax}\n[series.b]\n[series.total]\nsum = ["a", "b"]\n'

    def rng(self, purpose):
        return np.random.default_rng([self.seed, purpose])

    def _receipts(self, name, season, rng):
        for ordinal in range((FIRST - 1) * season, (LAST + 2) * season):
            end = period_end(season, ordinal, self.first_month)
            published = str(end + timedelta(days=80 if season == 1 else 20))
            if fiscal_year(season, ordinal, self.first_month) >= FIRST and published <= self.today:
                level = 1000 / season * 1.03 ** (ordinal / season - LAST)
                value = level * (1 + 0.3 * np.sin(ordinal % season)) * rng.lognormal(0, 0.02)
                yield figure(name, period_text(season, ordinal), value, published=published)

    def _economy(self, rng):
        """In levels. Each spring's forecast starts from the year that has just ended."""
        level = 5000.0
        for year in range(FIRST - 2, LAST + 1):
            level *= rng.lognormal(0.03, 0.015)
            yield figure("gdp", year, level, published=self.day(year, 60))
            for ahead in (1, 2, 3):
                expected = level * 1.028**ahead
                yield figure("gdp", year + ahead, expected, "forecast", self.day(year, 70))

    @cached_property
    def rows(self):
        rng = self.rng(0)
        a, b = self._receipts("a", self.season, rng), self._receipts("b", 1, rng)
        return [*a, *b, *self._economy(rng)]

    def drafts(self, until=LAST + 2):
        """One each spring, for the year after the running one."""
        rng = self.rng(1)
        return [
            self.own("draft", y, 1000 * 1.03 ** (y - LAST) * rng.lognormal(0, 0.03), y - 2)
            for y in range(LAST - 6, until + 1)
        ]

    def own(self, kind, year, value, after=LAST, days=120, series="a", **more):
        return figure(series, year, value, kind, self.day(after, days), **more)

    def forecast(self, rows, rules=None, keys="", as_of=None, year=LAST + 2):
        return forecast_of(rows, self.toml(rules, keys), as_of=as_of or self.today, year=year)

    def later(self, days):
        return str(date.fromisoformat(self.today) + timedelta(days=days))
