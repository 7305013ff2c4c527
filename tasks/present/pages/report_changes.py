"""The report's account of the change since an earlier release."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tasks.present.pages.marks import Chart
from tasks.present.pages.waterfall import waterfall
from tasks.present.views.comparisons import causes_table, change_title, changed_figures_table
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Table, capped
from tasks.release.diff import Change

MOST_CHARTS = 4
MOST_ROWS = 25


@dataclass(frozen=True)
class Account:
    title: str
    remark: str
    charts: list[Chart]
    tables: list[Table]


def account(outline: Outline, change: Change, foremost: Sequence[Item]) -> Account:
    """For the budget year, or else the nearest year that both releases cover."""
    words = outline.words
    period = min(sorted(set(change.totals["period"])), key=lambda p: abs(int(p) - outline.year))
    causes = change.causes[change.causes["period"] == period]
    totals = change.totals[change.totals["period"] == period].set_index("series")["before"]
    names, moved = (item.name for item in foremost), set(causes["series"])
    items = [outline.items[n] for n in dict.fromkeys([*names, *outline.items]) if n in moved]

    charts = []
    # A single cause needs no chart: the table says as much.
    several = causes["series"].value_counts() > 1
    for item in [*items[:1], *(i for i in items[1:] if several[i.name])][:MOST_CHARTS]:
        own = causes[causes["series"] == item.name]
        ends = totals[item.name], item.paths["value"][outline.periods.index(period)]
        before, after = (words.number(value, item.decimals) for value in ends)
        title = words.named(
            item.label, words("text.waterfall", year=period, before=before, after=after)
        )
        amounts = dict(zip(own["cause"], own["amount"], strict=True))
        charts.append(waterfall(words, title, item.unit, amounts, item.decimals))

    table = causes_table(outline, change, items, [period])
    rows, more = capped(words, table.rows, len(table.rows), MOST_ROWS, "manifest.json")
    tables = [
        replace(table, rows=rows, title="", note=more),
        changed_figures_table(outline, change, MOST_ROWS),
    ]
    remark = "" if items else words("text.unchanged", year=period)
    return Account(change_title(outline, change), remark, charts, [t for t in tables if t.rows])
