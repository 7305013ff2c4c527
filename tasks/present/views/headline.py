"""How much: the budget beside the last accounts, the budget in force and last year's plan."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import pandas as pd

from tasks.engine.rounds import BUDGET
from tasks.forecast.budgets import printed, with_sums
from tasks.present.views.outline import RUNNING, Item, Line, Outline
from tasks.present.views.table import Cell, Marked, Noted, Table, percent
from tasks.release.contents import Contents

ON_ESTIMATE, APART = "*", "†"
YEARS_BACK = 12


class Headline:
    def __init__(self, outline: Outline) -> None:
        self.outline, self.words = outline, outline.words
        plan = last_plan(outline.contents)
        years = Counter(self._last_accounts(item)[0] for item in outline.items.values())
        self.accounts = max(years, key=lambda year: (years[year], year)) or str(outline.year - 2)
        figures: dict[str, Callable[[Item], float]] = {
            "actual": lambda item: item.history.values.get(self.accounts, math.nan),
            "last_budget": lambda item: item.paths["budget_in_force"][RUNNING],
            "estimate": lambda item: item.paths["value"][RUNNING],
            "budget": lambda item: item.paths["budget_in_force"][BUDGET],
            "forecast": lambda item: item.budget,
            "plan": lambda item: plan[item.name],
        }
        self.columns = {key: outline.column(figure) for key, figure in figures.items()}
        # The figures of a sum's own, which its parts do not add up to.
        self.apart = {
            (item.name, key)
            for item in outline.items.values()
            for key, figure in figures.items()
            if item.parts and outline.apart(item, figure)
        }

    def _last_accounts(self, item: Item) -> tuple[str, float]:
        past = (pair for pair in item.history.actuals.items() if pair[0] < self.outline.periods[0])
        return max(past, default=("", math.nan))

    def _start(self, line: Line) -> str:
        """The column from which its change is counted, so that a per cent spans one year."""
        return "estimate" if math.isnan(line.amount(self.columns["last_budget"])) else "last_budget"

    def _change(self, line: Line, end: str) -> tuple[float, float]:
        """In money and in per cent."""
        start = line.amount(self.columns[self._start(line)])
        change = line.amount(self.columns[end]) - start
        return change, 100 * change / abs(start) if start else math.nan

    def lead(self, item: Item) -> str:
        """Once a budget is in force it is the headline, and fiskal's number follows it."""
        outline, words, line = self.outline, self.words, self.outline.line(item)
        budget, forecast = (self.columns[key][item.name] for key in ("budget", "forecast"))
        end = "forecast" if math.isnan(budget) else "budget"
        if math.isnan(amount := self.columns[end][item.name]):
            return words("front.missing", year=outline.year)
        key = "front.lead_budget" if end == "budget" else "front.lead"
        said = [words(key, amount=outline.money(item, amount), year=outline.year)]
        change, per_cent = self._change(line, end)
        if math.isfinite(per_cent):
            than = "front.than_actual" if outline.closed(item, RUNNING) else "front.than_estimate"
            than = "front.than_budget" if self._start(line) == "last_budget" else than
            said.append(
                words(
                    "front.less" if change < 0 else "front.more",
                    amount=outline.money(item, abs(change)),
                    percent=words.percent(abs(per_cent)),
                    than=words(than, year=outline.periods[RUNNING]),
                )
            )
        if math.isfinite(gap := forecast - budget):
            values = {"amount": outline.money(item, forecast)}
            values["gap"] = outline.amount(item, gap, signed=True)
            said.append(words("front.lead_forecast", **values))
        return " ".join(said)

    def table(self, lines: Sequence[Line]) -> Table:
        """A column of earlier figures is left out where no line has one."""
        outline, words, running = self.outline, self.words, self.outline.periods[RUNNING]
        end = "budget" if outline.has_budget else "forecast"
        starts = {self._start(ln) for ln in lines if math.isfinite(self._change(ln, end)[0])}
        role = "role.actual" if outline.roles[RUNNING] == "actual" else "word.estimate"
        on = "front.on_budget" if "last_budget" in starts else "front.on_year"
        heads = {
            "actual": f"{words('role.actual')} {self.accounts}",
            "last_budget": f"{words('line.budget_in_force')} {running}",
            "estimate": f"{words(role)} {running}",
            "budget": f"{words('line.budget_in_force')} {outline.year}",
            "forecast": outline.year_heads[BUDGET],
            "change": words(on, year=running),
            "percent": words("word.in_percent"),
            "plan": words("front.last_plan", year=outline.year),
        }
        keys = ["actual", "last_budget", "estimate", end, "change", "percent"]
        keys += ["forecast", "plan"] if end == "budget" else ["plan", "budget"]
        for key in ("last_budget", "budget", "plan"):
            if all(math.isnan(line.amount(self.columns[key])) for line in lines):
                keys.remove(key)

        notes = []
        if len(starts) > 1:
            notes.append(f"{ON_ESTIMATE} {words('front.on_estimate', year=running)}")
        elif "last_budget" not in keys:
            notes.append(words("front.none_in_force", year=running))
        if any((ln.item.name, key) in self.apart for ln in lines if ln.item for key in keys):
            notes.append(f"{APART} {words('front.apart')}")
        if (month := outline.settings.project.fiscal_year_start) != 1:
            notes.append(words("text.fiscal_year", month=words.month(month)))
        cells = (self._cells(line, end, marked=len(starts) > 1) for line in lines)
        rows = zip(lines, ([row[key] for key in keys] for row in cells), strict=True)
        stress = keys.index(end) if end in keys else None
        return outline.table([heads[key] for key in keys], rows, " ".join(notes), stress)

    def _cells(self, line: Line, end: str, marked: bool) -> dict[str, Cell]:
        cells: dict[str, Cell] = {}
        for key, column in self.columns.items():
            cells[key] = number = line.number(column)
            if line.item and (line.item.name, key) in self.apart:
                cells[key] = Marked(number, APART)
            elif key in ("estimate", "forecast"):
                cells[key] = self.outline.or_missing(number)
        if line.item and (last := self._last_accounts(line.item))[0] != self.accounts:
            cells["actual"] = Noted(line.rounding.number(last[1]), last[0])
        change, per_cent = self._change(line, end)
        cells["change"] = number = line.rounding.number(change, signed=True)
        if marked and self._start(line) == "estimate" and math.isfinite(change):
            cells["change"] = Marked(number, ON_ESTIMATE)
        return cells | {"percent": percent(per_cent, signed=True)}


def course(outline: Outline, item: Item) -> dict[str, dict[str, float]]:
    """By year: its actuals, forecast and range, and its budgets as printed or else as adopted."""
    contents, since = outline.contents, str(outline.year - YEARS_BACK)
    budgets = with_sums(contents.settings, contents.adopted, _printed(contents, "budget"))
    in_force = outline.by_year(item.paths["budget_in_force"])
    paths = {
        "actual": item.history.actuals,
        **{key: outline.by_year(item.paths[key]) for key in ("value", "lower80", "upper80")},
        "budgets": budgets[item.name] | {y: v for y, v in in_force.items() if math.isfinite(v)},
    }
    return {
        key: {year: value for year, value in path.items() if since <= year <= outline.periods[-1]}
        for key, path in paths.items()
    }


def last_plan(contents: Contents) -> dict[str, float]:
    """What was planned for the budget year: as printed, or else in last year's release."""
    year = str(contents.candidate.inputs.year)
    plans = with_sums(contents.settings, contents.last_plan, _printed(contents, "plan"))
    return {name: by_year.get(year, math.nan) for name, by_year in plans.items()}


def _printed(contents: Contents, kind: str) -> pd.DataFrame:
    return printed(contents.settings, contents.candidate.inputs.figures, kind)
