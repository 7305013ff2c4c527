"""An honest office, and taxes without noise. Its plain loop shares no code with the engine.

The office enters changes and rates at random. Every level that it states is true to what it knew
on that day, so on every day the forecast must be the truth.
"""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

from tests.rules3.books import Figure

FIRST, LAST = 2008, 2022  # the years that have their accounts when the diary begins
BUDGET = LAST + 2
YEARS = range(LAST + 1, BUDGET + 5)
ANNUAL = ("auto", ["official", "growth"], "growth", ["official+growth", "growth"], "auto", "rw")
SEASONAL = ("auto", ["official", "sdrift"], "sdrift", ["official+sdrift", "sdrift"], "auto")
WEIGHTS = {4: [1, 5, 1, 3], 12: [2, 1, 6, 1, 1, 3, 1, 1, 14, 2, 1, 3]}


@dataclass
class Change:
    worth: float  # for each unit of the rate
    lasting: bool
    day: date


@dataclass
class Tax:
    name: str
    net: float  # in the year LAST, for each unit of the rate
    growth: float
    season: int
    method: str | list[str]
    lags: list[float]  # empty without a rate
    changes: dict = field(default_factory=dict)  # by kind and name, then by year
    decided: dict = field(default_factory=dict)  # by year: the judgements that a decision holds
    received: tuple[int, int] = (FIRST, 0)  # the next period to come in


class Diary:
    """Call `open` with the books, and then go through `days`.

    With `noise`, receipts and levels miss the truth, for laws that compare two forecasts.
    """

    def __init__(self, seed, noise=0.0):
        self.noise, self.chance = noise, random.Random(-seed)
        self.random = pick = random.Random(seed)
        self.first_month = (1, 7, 1, 4, 10)[seed % 5]
        self.taxes = [self._tax("a", (1, 12, 4)[seed % 3]), self._tax("b", pick.choice([1, 1, 4]))]
        self.sign = pick.choice([1, 1, -1])  # of b in the total
        self.steps = {FIRST: 100.0, 2019: 104.0}  # the years in which the rate changes
        # Where levels count, the office may know of a rise that the models cannot see.
        takes_levels = all(
            tax.season == 1 and tax.method in ("auto", ["official", "growth"]) for tax in self.taxes
        )
        self.rise = 1.05 if takes_levels else 1
        self.today = self.end_of(LAST) + timedelta(days=85)
        self.stored, self.files, self.log = {}, [], []
        self.no_judgements = set()  # years; see `judge`
        self.unreported = None  # a measure that the actuals show and nobody has entered yet

    def _tax(self, name, season):
        pick = self.random
        method = pick.choice(ANNUAL if season == 1 else SEASONAL)
        growth = pick.choice([0, 0.03]) if season == 1 and method != "rw" else 0
        lags = pick.choice([[1], [1], [0, 0.6, 0.4], [0.5, 0.5]] if name == "a" else [[], [], [1]])
        size = 1000 if name == "a" else 300
        return Tax(name, size / (100 if lags else 1), growth, season, method, lags)

    @property
    def toml(self):
        lines = ["[project]", "rules = 3", f"fiscal_year_start = {self.first_month}"]
        for tax in self.taxes:
            lines += [f"[series.{tax.name}]", f"method = {tax.method!r}", "publication_lag = 20"]
            if tax.lags:
                lines.append('rate = "rate"')
            if len(tax.lags) > 1:
                lines.append(f"rate_lags = {tax.lags}")
        lines += ["[series.total]", f"sum = {['a', 'b' if self.sign > 0 else '-b']}"]
        return "\n".join(lines)

    # The calendar

    def end_of(self, year, month=12):
        """The last day of that month of a fiscal year, which is named after its 30 June."""
        begins = 12 * (year - (self.first_month > 6)) + self.first_month - 1
        after, month = divmod(begins + month, 12)
        return date(after, month + 1, 1) - timedelta(days=1)

    @property
    def running(self):
        return next(year for year in YEARS if self.today <= self.end_of(year))

    # The truth

    def rate_of(self, year):
        return self.steps[max(step for step in self.steps if step <= max(year, FIRST))]

    def rate(self, tax, year):
        rates = [share * self.rate_of(year - lag) for lag, share in enumerate(tax.lags)]
        return sum(rates) if rates else 1

    def acting(self, tax, kind, year):
        for (change_kind, _), by_year in tax.changes.items():
            last = max((y for y in by_year if y <= year), default=None)
            if change_kind == kind and last and (last == year or by_year[last].lasting):
                yield by_year[last]

    def worth(self, tax, kind, year):
        return sum(change.worth for change in self.acting(tax, kind, year))

    def net(self, tax, year):
        return tax.net * (1 + tax.growth) ** (year - LAST) * (self.rise if year >= BUDGET else 1)

    def amount(self, tax, year, judged=None):
        judged = self.worth(tax, "judgement", year) if judged is None else judged
        net = self.net(tax, year)
        return self.rate(tax, year) * (net + self.worth(tax, "measure", year) + judged)

    def truth(self, year):
        """A decision gains no later judgement."""
        a, b = (self.amount(tax, year, tax.decided.get(year)) for tax in self.taxes)
        return {"a": a, "b": b, "total": a + self.sign * b}

    def receipt(self, tax, year, position):
        """A judgement comes true in the periods that had not ended on its day."""
        weights, months = WEIGHTS[tax.season], 12 // tax.season
        amount = self.amount(tax, year, judged=0) * weights[position] / sum(weights)
        for change in self.acting(tax, "judgement", year):
            ahead = [
                p for p in range(tax.season) if self.end_of(year, months * (p + 1)) > change.day
            ]
            if position in ahead:
                share = weights[position] / sum(weights[p] for p in ahead)
                amount += self.rate(tax, year) * change.worth * share
        return amount

    # The days

    def open(self, books):
        self.books, self.opened, a = books, self.today, self.taxes[0]
        old_law = self._changed(a, "measure", "Old law", 2020, -60, lasting=True)
        history = self._due()
        if self.random.random() < 0.3:
            self.unreported = old_law
        else:
            history.append(old_law)
        self._file(history)
        if self.rise != 1:
            self.today += timedelta(days=1)
            self._file([self._level(tax, "draft", BUDGET) for tax in self.taxes])

    def days(self, count):
        """Does so many things, and yields after each whenever the truth can be known."""
        acts = [self.legislate, self.change_rate, self.judge, self.state, self.state, self.decide]
        acts += [self.print_budget, self.send_again, self.repeal, self.assume]
        last = self.end_of(LAST + 1 if self.rise != 1 else BUDGET) - timedelta(days=45)
        gap = (last - self.today).days // count
        for _ in range(count):
            self.is_new_day = self.random.random() < 0.7
            if self.is_new_day:
                self.today += timedelta(days=self.random.randint(1, 2 * gap))
            if self.today > last:
                return
            if due := self._due():
                self._file(due)
                self.today += timedelta(days=1)
            if self.unreported and self.random.random() < 0.3:
                self._send([self.unreported])
                self.unreported = None
            else:
                self.random.choice(acts)(self.random.choice(self.taxes))
            if not self.unreported:
                yield self.today

    def _due(self):
        figures, closed = [], set()
        for tax in self.taxes:
            while True:
                year, position = tax.received
                end = self.end_of(year, 12 // tax.season * (position + 1))
                if end + timedelta(days=80 if tax.season == 1 else 20) > self.today:
                    break
                if tax.season == 1:
                    figures.append(
                        Figure(tax.name, "actual", year, self._noisy(self.amount(tax, year)))
                    )
                else:
                    period = f"{end:%Y-%m}" if tax.season == 12 else f"{end.year}Q{end.month // 3}"
                    amount = self._noisy(self.receipt(tax, year, position))
                    figures.append(Figure(tax.name, "actual", period, amount))
                if position == tax.season - 1 and tax.lags:
                    closed.add(year)
                tax.decided.pop(year, None)
                tax.received = divmod(year * tax.season + position + 1, tax.season)
        return figures + [
            Figure("rate", "actual", year, self.rate_of(year)) for year in sorted(closed)
        ]

    # What the office does

    def legislate(self, tax):
        name, year = self.random.choice(["Reform", "Relief"]), self._open_year([tax])
        amount, lasting = self.random.randint(-40, 25), self.random.random() < 0.6
        self._send([self._changed(tax, "measure", name, year, amount, lasting)])

    def repeal(self, tax):
        names = [name for kind, name in tax.changes if kind == "measure"]
        if names and not self.unreported:
            name, year = self.random.choice(names), self._open_year([tax])
            self._send([self._changed(tax, "measure", name, year, 0, self.random.random() < 0.5)])

    def judge(self, tax):
        """Only where the outcome is beyond doubt, whatever the models make of a judgement.

        So not for a year that closes in this diary, nor beneath a decision on the sum or a lasting
        one. Once its year has begun, a judgement is not revised.
        """
        year, lasting = self.random.randint(BUDGET, BUDGET + 1), self.random.random() < 0.5
        name = "View" if self.running < BUDGET else f"View {len(self.log)}"
        if not any(blocked >= year for blocked in self.no_judgements):
            amount = self.random.randint(-20, 20)
            self._send([self._changed(tax, "judgement", name, year, amount, lasting)])

    def change_rate(self, _):
        year = self._open_year([tax for tax in self.taxes if tax.lags])
        self.steps[year] = self.rate_of(year) + self.random.choice([-5, -2, 3])
        self._send(self._rates(self.random.choice(["draft", "budget"]), [year]))

    def state(self, tax):
        kind, ahead = self.random.choice([("draft", 1), ("draft", 1), ("estimate", 0)])
        self._send([self._level(tax, kind, self.running + ahead)])

    def print_budget(self, _):
        """With the plan, and the rates that both assume."""
        year = self.running + 1
        if not self.is_new_day:
            return
        plan = range(year + 1, year + 4)
        figures = [self._level(tax, "budget", year) for tax in self.taxes]
        figures += [self._level(tax, "plan", later) for tax in self.taxes for later in plan]
        self._file(figures + self._rates("budget", [year]) + self._rates("plan", plan))

    def assume(self, tax):
        year = self.running + self.random.randint(1, 3)
        growth = 100 * (self.net(tax, year) / self.net(tax, year - 1) - 1)
        self._send([Figure(tax.name, "growth", year, growth)])

    def decide(self, tax):
        year, lasting = self.running + self.random.choice([0, 1, 1]), False
        name = self.random.choice([tax.name, "total"])
        if name == "total":
            self.no_judgements.add(year)
        else:
            tax.decided[year] = self.worth(tax, "judgement", year)
            lasting = self.random.random() < 0.3
        if lasting:
            self.no_judgements.add(year)
        amount = self._noisy(self.truth(year)[name])
        self._send([Figure(name, "decision", year, amount, "Vote", lasting)])

    def send_again(self, _):
        """An earlier table, without its rates and without what has been replaced since."""
        table = [
            figure
            for figure in self.random.choice(self.files)
            if self.stored[_key(figure)] == figure and figure.series != "rate"
        ]
        if table and self.is_new_day:
            self._file(table)

    def _open_year(self, taxes):
        """One of which nothing has been received, since receipts show the law as it was."""
        begun = [year + (position > 0) for year, position in (tax.received for tax in taxes)]
        return self.random.randint(max(begun), BUDGET + 3)

    def _changed(self, tax, kind, name, year, amount, lasting):
        change = Change(amount / self.rate(tax, year), lasting, self.today)
        tax.changes.setdefault((kind, name), {})[year] = change
        return Figure(tax.name, kind, year, amount, name, lasting)

    def _level(self, tax, kind, year):
        if kind == "estimate":
            tax.decided.pop(year, None)
        return Figure(tax.name, kind, year, self._noisy(self.amount(tax, year)))

    def _noisy(self, amount):
        return amount * self.chance.lognormvariate(0, self.noise)

    def _rates(self, kind, years):
        """A rate that equals the year before's says "unchanged", and follows that from then on."""
        for year in years:
            if self.rate_of(year) == self.rate_of(year - 1):
                self.steps.pop(year, None)
        return [Figure("rate", kind, year, self.rate_of(year)) for year in years]

    def _send(self, figures):
        """By hand where a file could not say it: later on the same day, or the same value anew."""
        is_repeat = any(self.stored.get(_key(figure)) == figure for figure in figures)
        if self.is_new_day and not is_repeat and self.random.random() < 0.5:
            self._file(figures)
            return
        for figure in figures:
            self.log.append(f"{self.today} set {figure}")
            self.stored[_key(figure)] = figure
            self.books.set(self.today, figure)

    def _file(self, figures):
        told = figures if len(figures) < 20 else [f for f in figures if f.kind != "actual"]
        self.log.append(f"{self.today} file {told}")
        self.files.append(figures)
        self.stored |= {_key(figure): figure for figure in figures}
        self.books.file(self.today, figures)


def _key(figure):
    return figure.series, figure.kind, figure.period, figure.name
