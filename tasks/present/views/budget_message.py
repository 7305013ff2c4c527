"""The tables of a budget message: the plan, the bridge, the variants and the running year."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from tasks.engine.rounds import BUDGET
from tasks.forecast.bridge import CAUSES, bridge_table
from tasks.forecast.budgets import estimates
from tasks.present.views import bridge
from tasks.present.views.bridge import Crossing
from tasks.present.views.monitor import estimate_heads
from tasks.present.views.outline import RUNNING, Column, Item, Line, Outline
from tasks.present.views.table import Cell, Row, Table, percent, shortened

LONGEST_HEAD = 40


def years_table(outline: Outline, lines: Sequence[Line]) -> Table:
    words, rows = outline.words, []
    columns = [outline.path_column("value", h) for h in range(len(outline.periods))]
    for line in lines:
        span = outline.range_cell(line.item, 80, BUDGET) if line.item else ""
        rows.append((line, [*(outline.or_missing(line.number(c)) for c in columns), span]))
    head = [*outline.year_heads, f"{words('word.range80')} {outline.year}"]
    return outline.table(head, rows, words("text.ranges"), stress=BUDGET)


class Bridge:
    """A release's bridge, with the same rounded amounts as its other tables."""

    def __init__(self, outline: Outline) -> None:
        self.outline, self.words, computed = outline, outline.words, outline.contents.computed
        table = bridge_table(outline.settings, computed.forecast, computed.result.explanations)
        self.crossings = bridge.crossings(table)
        if not outline.exact:
            self.crossings = bridge.rounded(self.crossings, outline.roundings)

    def of(self, line: Line, year: str) -> Crossing:
        parts = {name: self.crossings[name, year] for name in line.weights}
        return Crossing(
            line.amount({name: part.start for name, part in parts.items()}),
            {c: line.amount({name: p.causes[c] for name, p in parts.items()}) for c in CAUSES},
            line.amount({name: part.value for name, part in parts.items()}),
            all(part.from_budget for part in parts.values()),
        )

    def start_head(self, crossings: Sequence[Crossing]) -> str:
        """What the budget year starts from."""
        outline, from_budget = self.outline, {c.from_budget for c in crossings if c.start}
        if True not in from_budget:
            return outline.year_heads[RUNNING]
        key = "role.budget" if from_budget == {True} else "bridge.start"
        return f"{self.words(key)} {outline.periods[RUNNING]}"

    def by_tax(self, lines: Sequence[Line]) -> Table:
        """Into the budget year."""
        outline, words = self.outline, self.words
        crossings = [self.of(line, str(outline.year)) for line in lines]
        causes = bridge.causes_in(crossings)
        rows = [
            (line, bridge.amounts_of(crossing, causes, line.rounding.decimals))
            for line, crossing in zip(lines, crossings, strict=True)
        ]
        head = [self.start_head(crossings), *bridge.cause_heads(words, causes)]
        head.append(outline.year_heads[BUDGET])
        return outline.table(head, rows, words("bridge.starts"), stress=len(head) - 1)

    def by_year(self, item: Item) -> Table:
        """Of one series through the plan, with the years across."""
        outline, words = self.outline, self.words
        crossings = [self.crossings[item.name, year] for year in outline.periods[BUDGET:]]
        causes = bridge.causes_in(crossings)
        labels = [words("bridge.start"), *bridge.cause_heads(words, causes), item.label]
        columns = [bridge.amounts_of(crossing, causes, item.decimals) for crossing in crossings]
        rows = [Row(cells, depth=1) for cells in zip(labels, *columns, strict=True)]
        rows[0], rows[-1] = Row(rows[0].cells), Row(rows[-1].cells, "total")
        return Table([item.unit, *outline.year_heads[BUDGET:]], rows, stress=1)

    def whole(self) -> Table:
        """Every series and year, with every cause."""
        outline, words, rows = self.outline, self.words, []
        for year in outline.periods[BUDGET:]:
            for item in outline.items.values():
                amounts = bridge.amounts_of(self.crossings[item.name, year], CAUSES, item.decimals)
                cells = [outline.signed_label(item), item.name, item.unit, year, *amounts]
                rows.append(Row(cells, "total" if item.parts else "", item.place.depth))
        head = words.heads("label", "series", "unit", "year", "bridge.start")
        head += [*bridge.cause_heads(words, CAUSES), words("word.forecast")]
        return Table(head, rows, words("bridge.title"), words("bridge.starts"), len(head) - 1)


def variants_tables(outline: Outline) -> Iterator[Table]:
    """For each total that a scenario moves, or else for the largest."""
    if names := list(outline.settings.scenario):
        moved = [top for top in outline.tops if any(map(top.responds_to, names))]
        yield from (_variants(outline, item) for item in moved or [outline.total])


def _variants(outline: Outline, item: Item) -> Table:
    """The running year is shown only if a scenario moves it, and is never in the sum."""
    words, one = outline.words, item.rounding.one
    baseline = [one(value) for value in item.paths["value"]]
    paths = {name: [one(value) for value in path] for name, path in item.scenarios.items()}
    moves_now = any(abs(path[RUNNING] - baseline[RUNNING]) > 1e-9 for path in paths.values())
    first, has_plan = RUNNING if moves_now else BUDGET, len(outline.periods) > BUDGET + 1

    def cells(values: Sequence[float], signed: bool = False) -> list[Cell]:
        shown = [*values[first:], sum(values[BUDGET:])] if has_plan else values[first:]
        return list(map(outline.or_missing, item.numbers(shown, signed)))

    rows = [Row([words("word.baseline"), *cells(baseline)], "total")]
    for name, path in paths.items():
        gaps = [value - base for value, base in zip(path, baseline, strict=True)]
        rows.append(Row([outline.settings.scenario[name].label or name, *cells(path)]))
        rows.append(Row([words("variants.gap"), *cells(gaps, signed=True)], "detail", 1))
    head = [item.unit, *outline.year_heads[first:]]
    if has_plan:
        head.append(words("variants.sum", first=outline.year, last=outline.periods[-1]))
    decisions = outline.by_year(item.paths["decision"])
    decided = [
        year
        for h, year in enumerate(outline.periods)
        if h >= first and decisions[year] and all(p[h] == baseline[h] for p in paths.values())
    ]
    note = words("variants.decided", years=words.listed(decided)) if decided else ""
    return Table(head, rows, item.label, note, stress=len(head) - 1)


def differences_table(outline: Outline, lines: Sequence[Line]) -> Table:
    """Each scenario less the baseline, by tax: in the budget year, and summed over the plan."""
    words, years = outline.words, range(BUDGET, len(outline.periods))
    spans = {str(outline.year): years[:1]}
    if len(years) > 1:
        spans[words("variants.sum", first=outline.year, last=outline.periods[-1])] = years
    head, columns = [], []
    for (name, scenario), (span, horizons) in product(
        outline.settings.scenario.items(), spans.items()
    ):
        head.append(f"{shortened(scenario.label or name, LONGEST_HEAD)} · {span}")
        columns.append(_differences(outline, name, horizons))
    rows = [(line, [line.number(column, signed=True) for column in columns]) for line in lines]
    return outline.table(head, rows, words("variants.differences"))


def _differences(outline: Outline, scenario: str, horizons: range) -> Column:
    exact, tops = {}, {}
    for name, item in outline.items.items():
        ends = [(item.scenarios[scenario][h], item.paths["value"][h]) for h in horizons]
        exact[name] = sum(after - before for after, before in ends)
        if not item.place.depth:  # as the table of variants has it
            one = item.rounding.one
            tops[name] = sum(one(after) - one(before) for after, before in ends)
    return outline.roundings.column(exact, tops)


def running_year_table(outline: Outline, lines: Sequence[Line]) -> Table:
    """It has no rows if the office has neither a budget nor an estimate for the year."""
    words, inputs = outline.words, outline.contents.candidate.inputs
    budgets, outlooks = (outline.path_column(key, RUNNING) for key in ("budget_in_force", "value"))
    entered = estimates(inputs, outline.year - 1)
    columns = [budgets, *map(outline.roundings.column, entered.values())]
    rows = []
    for line in lines if any(math.isfinite(ln.amount(c)) for ln in lines for c in columns) else ():
        budget, outlook = line.amount(budgets), line.amount(outlooks)
        cells: list[Cell] = [line.number(column) for column in columns]
        cells.append(outline.or_missing(line.number(outlooks)))
        cells.append(line.rounding.number(outlook - budget, signed=True))
        cells.append(percent(100 * (outlook - budget) / abs(budget or math.nan), signed=True))
        rows.append((line, cells))
    head = [words("role.budget"), *estimate_heads(words, list(entered))]
    head += words.heads("monitor.outlook", "monitor.gap", "in_percent")
    return outline.table(head, rows, words("monitor.legend"), stress=len(columns))
