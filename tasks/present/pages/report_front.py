"""The report's first page, which answers a committee's questions on one sheet of paper."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from tasks.present.pages import marks, paper
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart
from tasks.present.views.briefing import Briefing, Topic
from tasks.present.views.budgets import course
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Noted, Row, Table, shortened

MOST_SERIES, MOST_POINTS, LONGEST_LABEL = 24, 12, 60
# In rem: the chart with its caption and legend, the table's first column, and a reserve.
CHART, LABELS, SPARE = 22, 16, 2


@dataclass(frozen=True)
class Front:
    leads: list[tuple[str, str]]
    table: Table
    beside: list[Topic]  # the chart
    below: list[Topic]


def front(briefing: Briefing) -> Front:
    """The table and the topics grow in turn while the sheet holds them.

    Whatever is cut says where the rest is.
    """
    outline = briefing.outline
    table = cache(lambda series: _table(briefing, series))

    def page(counts: Sequence[int]) -> Front:
        pairs = zip(briefing.topics, counts[1:], strict=True)
        risks, news, *below = (topic.first(n, outline.words) for topic, n in pairs)
        return Front(briefing.leads, table(counts[0]), [risks, news], below)

    most = [min(len(outline.items), MOST_SERIES)]
    most += [min(len(topic.points), MOST_POINTS) for topic in briefing.topics]
    counts = [1] * len(most)
    for _ in range(MOST_SERIES):
        for i in (0, 0, *range(1, len(most))):  # a row takes less room than a point
            grown = [*counts[:i], counts[i] + 1, *counts[i + 1 :]]
            if grown[i] <= most[i] and _height(outline, page(grown)) <= paper.HEIGHT - SPARE:
                counts = grown
    return page(counts)


def _table(briefing: Briefing, series: int) -> Table:
    outline, words = briefing.outline, briefing.outline.words
    table = briefing.headline.table(outline.first(series))
    rows = [row._replace(cells=[_short(row), *row.cells[1:]]) for row in table.rows]
    rest = len(outline.items) - len(rows)
    more = words("front.more_series", n=rest, part=words("title.all_series"))
    return replace(table, rows=rows).noting(more * bool(rest))


def _short(row: Row) -> Noted:
    label = row.cells[0]
    assert isinstance(label, Noted)
    return label._replace(cell=shortened(str(label.cell), LONGEST_LABEL))


def _height(outline: Outline, page: Front) -> float:
    header = 6 + paper.height([outline.settings.project.name], 1, paper.WIDTH / paper.BOLD)
    status = paper.height(outline.status_texts, 1, paper.WIDTH - 2, 0.95)
    leads = paper.height(map(": ".join, page.leads), 1.05, paper.WIDTH - 3, 0.35)
    head = max(paper.height([text], 0.74, 4.5) for text in page.table.head[1:])
    table = 2.4 + head + sum(map(_row, page.table.rows)) + paper.height([page.table.note], 0.8)
    beside = max(CHART, _topics(page.beside, paper.WIDTH / 2 - 1) - 1)
    return header + status + leads + table + beside + _topics(page.below, paper.WIDTH)


def _row(row: Row) -> float:
    room = (LABELS - 0.8 * min(row.depth, 5)) / (paper.BOLD if row.style else 1)
    noted = any(isinstance(cell, Noted) and cell.note for cell in row.cells)
    return 0.5 + noted + paper.height([str(_short(row).cell)], 0.83, room)


def _topics(topics: Sequence[Topic], width: float) -> float:
    return sum(
        2.9
        + paper.height(
            ("W" * 8 * p.provisional + p.text for p in t.points), 0.93, width - 1.2, 0.15
        )
        + paper.height([t.more], 0.8, width, 0.35)
        for t in topics
        if t.points
    )


def total_chart(outline: Outline, item: Item) -> Chart | None:
    """Its past, its range and the earlier budgets."""
    words, paths = outline.words, course(outline, item)
    breaks = outline.breaks(item).items()
    traces = [
        Trace(words("role.actual"), marks.ACTUAL, paths["actual"]),
        Trace(words("word.forecast"), marks.FORECAST, paths["value"]),
        Trace(words("word.range80"), marks.INNER, paths["lower80"], paths["upper80"]),
        Trace(words("front.budgets"), marks.OFFICIAL, paths["budgets"]),
        Trace(words("basis.link"), marks.LINK, {y: v for y, v in breaks if y in paths["actual"]}),
    ]
    title = shortened(item.label, LONGEST_LABEL)
    return time_chart(words, title, item.unit, traces, item.decimals)
