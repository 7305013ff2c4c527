"""The report's account of the change since an earlier release."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tasks.present.pages.marks import Chart
from tasks.present.pages.waterfall import Bar, bar_chart
from tasks.present.views.comparisons import (
    causes_table,
    change_title,
    changed_figures_table,
    named_changes,
)
from tasks.present.views.outline import Item, Outline
from tasks.present.views.points import Point, points
from tasks.present.views.table import Number, Table
from tasks.release.diff import Change

MOST_ROWS = 25
MOST_NOTICES = 12


@dataclass(frozen=True)
class Account:
    title: str
    remark: str
    chart: Chart | None  # of the foremost series that moved
    notices: list[Point]  # such as a change of method
    tables: list[Table]  # for the appendix


def account(outline: Outline, change: Change, foremost: Sequence[Item]) -> Account:
    """For the budget year, or else the nearest year that both releases cover."""
    words = outline.words
    period = min(sorted(set(change.totals["period"])), key=lambda p: abs(int(p) - outline.year))
    moved = set(change.causes.loc[change.causes["period"] == period, "series"])
    names = dict.fromkeys([*(item.name for item in foremost), *outline.items])
    items = [outline.items[name] for name in names if name in moved]
    shown = {item.name for item in items[:MOST_ROWS]}
    table = causes_table(
        outline, change, [i for i in outline.items.values() if i.name in shown], [period]
    )
    if rest := len(items) - len(shown):
        table = table.noting(words("text.more_rows", n=rest, where="manifest.json"))
    tables = [
        replace(table, title="").with_unit_noted(words),
        *named_changes(outline, change, MOST_ROWS),
        changed_figures_table(outline, change, MOST_ROWS),
    ]
    top = min(items, key=lambda item: (item.place.depth, -item.size), default=None)
    return Account(
        change_title(outline, change),
        "" if items else words("text.unchanged", year=period),
        _chart(outline, change, top, period) if top else None,
        points(outline, change.notices)[:MOST_NOTICES],
        [table for table in tables if table.rows],
    )


def _chart(outline: Outline, change: Change, item: Item, period: str) -> Chart:
    table = causes_table(outline, change, [item], [period])
    bars = [
        Bar(label, cell.value, is_level=not cell.signed)
        for label, cell in zip(table.head, table.rows[0].cells, strict=True)
        if isinstance(cell, Number) and (cell.value or not cell.signed)
    ]
    return bar_chart(outline.words, f"{item.label}, {period}", item.unit, bars, item.decimals)
