"""How much: the budget beside the last accounts, the budget in force and last year's plan."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tasks.engine.rounds import BUDGET
from tasks.present.views.budgets import last_plan
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Cell, Marked, Noted, Number, Row, Table, percent

RUNNING = BUDGET - 1
ON_ESTIMATE, APART = "*", "†"


@dataclass(frozen=True)
class Step:
    """From the running year to the budget year, so that a per cent spans one year."""

    start: float
    end: float
    in_force: bool  # it starts from the budget in force, and not from the estimate

    @classmethod
    def of(cls, item: Item) -> "Step":
        budget = float(item.paths["budget_in_force"][RUNNING])
        if math.isnan(budget):
            return cls(float(item.paths["value"][RUNNING]), item.budget, False)
        return cls(budget, item.budget, True)

    @property
    def amount(self) -> float:
        return self.end - self.start

    @property
    def percent(self) -> float:
        return 100 * self.amount / abs(self.start) if self.start else math.nan


def lead(outline: Outline, item: Item) -> str:
    words, step = outline.words, Step.of(item)
    if math.isnan(item.budget):
        return words("front.missing", year=outline.year)
    said = words("front.lead", amount=outline.money(item, item.budget), year=outline.year)
    if math.isnan(step.percent):
        return said
    before = "front.than_budget" if step.in_force else "front.than_estimate"
    if not step.in_force and outline.roles[RUNNING] == "actual":
        before = "front.than_actual"
    change = words(
        "front.less" if step.amount < 0 else "front.more",
        amount=outline.money(item, abs(step.amount)),
        percent=words.percent(abs(step.percent)),
        than=words(before, year=outline.periods[RUNNING]),
    )
    return f"{said} {change}"


class Headline:
    def __init__(self, outline: Outline) -> None:
        self.outline, self.words = outline, outline.words
        self.plan = last_plan(outline.contents)
        years = Counter(self._last_accounts(item)[0] for item in outline.items.values())
        self.accounts = max(years, key=lambda year: (years[year], year)) or str(outline.year - 2)
        # By column, the figures that a sum may have of its own.
        self.figures: dict[int, Callable[[Item], float]] = {
            1: lambda item: item.history.values.get(self.accounts, math.nan),
            2: lambda item: float(item.paths["budget_in_force"][RUNNING]),
            3: lambda item: float(item.paths["value"][RUNNING]),
            7: lambda item: self.plan[item.name],
            8: lambda item: float(item.paths["budget_in_force"][BUDGET]),
        }

    def _apart(self, item: Item) -> list[int]:
        return [at for at, figure in self.figures.items() if self.outline.apart(item, figure)]

    def _last_accounts(self, item: Item) -> tuple[str, float]:
        past = (pair for pair in item.history.actuals.items() if pair[0] < self.outline.periods[0])
        return max(past, default=("", math.nan))

    def table(self, items: Sequence[Item]) -> Table:
        """A column of earlier figures is left out where no series has one."""
        outline, words = self.outline, self.words
        running, steps = outline.periods[RUNNING], [Step.of(item) for item in items]
        marked = len({step.in_force for step in steps if math.isfinite(step.amount)}) > 1
        in_force = any(step.in_force for step in steps)
        role = "role.actual" if outline.roles[RUNNING] == "actual" else "word.estimate"
        rows = [self._row(item, step, marked) for item, step in zip(items, steps, strict=True)]
        head = [
            words("word.revenue"),
            f"{words('role.actual')} {self.accounts}",
            f"{words('line.budget_in_force')} {running}",
            f"{words(role)} {running}",
            outline.year_heads[BUDGET],
            words("front.on_budget" if in_force else "front.on_year", year=running),
            words("word.in_percent"),
            words("front.last_plan", year=outline.year),
            f"{words('line.budget_in_force')} {outline.year}",
        ]
        notes = [words("text.amounts", unit=outline.unit)]
        if marked:
            notes.append(f"{ON_ESTIMATE} {words('front.on_estimate', year=running)}")
        elif not in_force:
            notes.append(words("front.none_in_force", year=running))
        if any(self._apart(item) for item in items):
            notes.append(f"{APART} {words('front.apart')}")
        if (month := outline.settings.project.fiscal_year_start) != 1:
            notes.append(words("text.fiscal_year", month=words.month(month)))
        return Table(head, rows, note=" ".join(notes), stress=4).without_empty(2, 7, 8)

    def _row(self, item: Item, step: Step, marked: bool) -> Row:
        year, actual = self._last_accounts(item)
        in_force, forecasts = (
            item.numbers(item.paths["budget_in_force"]),
            self.outline.forecasts(item),
        )
        change = Number(step.amount, item.decimals, signed=True)
        mark = marked and not step.in_force and math.isfinite(step.amount)
        cells: list[Cell] = [
            self.outline.first_cell(item),
            Number(actual, item.decimals),
            in_force[RUNNING],
            forecasts[RUNNING],
            forecasts[BUDGET],
            Marked(change, ON_ESTIMATE) if mark else change,
            percent(step.percent, signed=True),
            Number(self.plan[item.name], item.decimals),
            in_force[BUDGET],
        ]
        for at in self._apart(item):
            cells[at] = Marked(Number(self.figures[at](item), item.decimals), APART)
        if year != self.accounts:
            cells[1] = Noted(Number(actual, item.decimals), year)
        return Row(cells, "total" if item.parts else "", item.place.depth)
