"""The grid of the office's own figures: its rows for each tab, and the edits that come back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd
from pydantic import BaseModel

from fiskal.workbench import results
from fiskal.workbench.visit import Visit
from tasks.kinds import DECISION, GROWTH, JUDGEMENT, MEASURE, NAMED_KINDS
from tasks.project.workbench import Edit
from tasks.units import PERCENT, conversion, split_amount
from tasks.validate.review import BY_HAND, rates

RATE, DRAFT, ESTIMATE, BUDGET = "rate", "draft", "estimate", "budget"
TABS = (GROWTH, RATE, MEASURE, DRAFT, JUDGEMENT, DECISION, ESTIMATE, BUDGET)
CHANGES = (MEASURE, JUDGEMENT)  # a tax may have several, each a row with its name
ALSO_FOR_SUMS = (DECISION, BUDGET)


class Typed(BaseModel):
    """A cell as it was typed. An empty text takes its figure back."""

    series: str
    kind: str
    year: int
    name: str = ""
    text: str
    lasting: bool = False


@dataclass(frozen=True)
class Cell:
    text: str = ""  # the stored figure
    hint: str = ""  # what holds without one
    origin: str = ""


@dataclass(frozen=True)
class Line:
    series: str
    kind: str
    name: str = ""
    depth: int = 0
    is_sum: bool = False
    unit: str = ""  # where it is not the tab's
    lasting: bool = False
    cells: dict[str, Cell] = field(default_factory=dict)  # by year; none in a heading


def lines_of(visit: Visit, tab: str) -> list[Line]:
    """All rows of a tab, still without their cells."""
    budget = results.budget(visit)
    if tab == RATE:
        return _rate_lines(visit, DRAFT)
    figures = results.stored(visit)
    figures = figures[figures["kind"] == tab].sort_values(["period", "published"])
    if tab in CHANGES:
        last = figures.drop_duplicates(["series", "name"], keep="last")
        shown = last[(last["period"] >= budget.running_year) | last["lasting"]]
        order = {place.name: i for i, place in enumerate(budget.places)}
        lines = [
            Line(row["series"], tab, row["name"], lasting=row["lasting"])
            for row in shown.to_dict("records")
            if row["series"] in order
        ]
        return sorted(lines, key=lambda line: (order[line.series], line.name))
    tables, last = budget.settings.series, figures.drop_duplicates("series", keep="last")
    lasting = set(last.loc[last["lasting"] & (last["period"] >= budget.running_year), "series"])
    lines = [
        Line(
            place.name,
            tab,
            depth=place.depth,
            is_sum=bool(tables[place.name].sum),
            lasting=place.name in lasting,
        )
        for place in budget.places
    ]
    return [*lines, *_rate_lines(visit, tab)] if tab == BUDGET else lines


def fill(visit: Visit, lines: Sequence[Line], years: Sequence[str]) -> None:
    """Gives each row its stored figures, and beside them what holds without."""
    words, names = visit.words, {line.series for line in lines}
    figures = results.stored(visit)
    figures = figures[figures["series"].isin(names)].sort_values("published", kind="stable")
    stored = {
        (
            row["series"],
            row["kind"],
            row["name"] if row["kind"] in CHANGES else "",
            row["period"],
        ): row
        for row in figures.to_dict("records")
    }
    hints = _hints(visit, lines)
    for line in lines:
        if line.is_sum and line.kind not in ALSO_FOR_SUMS:
            continue
        for year in years:
            hint = hints.get((line.series, year), "")
            if row := stored.get((line.series, line.kind, line.name, year)):
                source = row["source"].removeprefix(BY_HAND).removeprefix(": ") or row["name"]
                origin = f"{words.day(row['published'])}: {source}"
                line.cells[year] = Cell(words.as_typed(row["value"]), hint, origin)
            else:
                line.cells[year] = Cell(hint=hint)


def edits_of(visit: Visit, cells: Sequence[Typed]) -> tuple[dict[int, Edit], dict[int, str]]:
    """By position: the edits of the cells that can be read, and the faults of the others."""
    edits, faults = {}, {}
    for i, cell in enumerate(cells):
        try:
            edits[i] = _edit(visit, cell)
        except ValueError as fault:
            faults[i] = str(fault)
    return edits, faults


def as_typed(visit: Visit, edit: Edit) -> dict[str, object]:
    """As the page keeps an unsaved cell."""
    unit = visit.settings.project.unit
    factor = conversion(edit.unit, unit) if edit.unit and split_amount(edit.unit) else 1
    text = "" if edit.value is None else visit.words.as_typed(edit.value * factor)
    name = edit.name if edit.kind in CHANGES else ""
    is_rate = edit.kind == DRAFT and edit.series in rates(visit.settings)
    cell = edit.model_dump(include={"series", "kind", "year", "lasting"})
    return cell | {"name": name, "text": text, "tab": RATE if is_rate else edit.kind}


def _edit(visit: Visit, cell: Typed) -> Edit:
    words, budget = visit.words, results.budget(visit)
    settings = budget.settings
    is_rate = cell.series in rates(settings)
    if not is_rate and cell.series not in settings.series:
        raise ValueError(words("fault.no_tax", name=cell.series))
    figure = {"series": cell.series, "year": cell.year, "kind": cell.kind, "name": cell.name}
    if not cell.text.strip():
        return Edit.model_validate(figure | {"name": _name_to_take_back(visit, cell)})
    value = words.typed_number(cell.text)
    in_percent = cell.kind == GROWTH or (is_rate and _unit_of(visit, cell.series) == PERCENT)
    if "%" in cell.text and not in_percent:
        raise ValueError(words("fault.no_percent"))
    if cell.kind == GROWTH and value < -100:
        raise ValueError(words("fault.growth"))
    if is_rate and value <= 0:
        raise ValueError(words("fault.rate"))
    lasting = cell.lasting and cell.kind in NAMED_KINDS
    # A variant must keep its amounts if the project's unit is changed.
    is_amount = not is_rate and cell.kind != GROWTH
    unit = budget.rows[cell.series][budget.year]["unit"] if is_amount else None
    return Edit.model_validate(figure | {"value": value, "lasting": lasting, "unit": unit})


def _name_to_take_back(visit: Visit, cell: Typed) -> str:
    """A decision is named by its reason, which its row does not show."""
    figures = results.stored(visit)
    alike = figures[
        (figures["series"] == cell.series)
        & (figures["kind"] == cell.kind)
        & (figures["period"] == str(cell.year))
        & ((figures["name"] == cell.name) | (cell.kind == DECISION))
    ].sort_values("published", kind="stable")
    if alike.empty:
        raise ValueError(visit.words("fault.nothing_to_clear"))
    if not alike["source"].iloc[-1].startswith(BY_HAND):
        raise ValueError(visit.words("fault.from_file"))
    return str(alike["name"].iloc[-1])


def _rate_lines(visit: Visit, kind: str) -> list[Line]:
    names = sorted(rates(results.budget(visit).settings))
    return [Line(name, kind, unit=_unit_of(visit, name)) for name in names]


def _unit_of(visit: Visit, series: str) -> str:
    figures = results.stored(visit)
    return str(next(iter(figures.loc[figures["series"] == series, "unit"]), ""))


def _hints(visit: Visit, lines: Sequence[Line]) -> dict[tuple[str, str], str]:
    """By series and year: the rate in force, the forecast's growth, or the forecast."""
    words, budget = visit.words, results.budget(visit)
    hints: dict[tuple[str, str], str] = {}
    if any(line.unit for line in lines):
        for explanation in results.forecast(visit).explanations.values():
            if rate := explanation.rate:
                hints |= {(rate.name, year): words.exact(v) for year, v in rate.values.items()}
    kinds = {line.kind for line in lines if not line.unit}
    names = [line.series for line in lines if not line.unit]
    if GROWTH in kinds:
        steps: pd.DataFrame = results.bridge(visit, names)
        for step in steps[steps["cause"] == "growth"].to_dict("records"):
            name, year = step["series"], step["period"]
            before = budget.value(name, str(int(year) - 1), "before_measures")
            if before and math.isfinite(growth := 100 * step["amount"] / before):
                hints[name, year] = words.number(growth, 1)
    elif kinds.isdisjoint(CHANGES):
        for name in names:
            for year, row in budget.rows[name].items():
                hints[name, year] = words.number(row["value"], budget.decimals)
    return hints
