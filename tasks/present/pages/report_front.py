"""The report's first page, which answers a committee's questions on one sheet of paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from tasks.engine.rounds import BUDGET
from tasks.present.pages import paper
from tasks.present.pages.marks import Chart
from tasks.present.pages.render import cell_text
from tasks.present.pages.svg import WIDTH
from tasks.present.pages.waterfall import Bar, bar_chart
from tasks.present.views.briefing import Briefing, Topic
from tasks.present.views.budget_message import Bridge
from tasks.present.views.outline import Outline
from tasks.present.views.table import Marked, Noted, Row, Table, shortened
from tasks.words.language import Words

MOST_SERIES, MOST_POINTS, LONGEST_LABEL = 24, 12, 60
# In rem: a chart's caption and legend, the most for the table's first column, and a reserve.
AROUND_CHART, LABELS, SPARE = 4, 22, 1.5


@dataclass(frozen=True)
class Front:
    leads: list[tuple[str, str]]
    table: Table
    charts: list[Chart]
    beside: list[Topic]  # the charts
    below: list[Topic]


def front(briefing: Briefing, bridge: Bridge, history: Chart | None) -> Front:
    """The table takes the room that the chart and one point of each topic leave.

    Then the topics grow in turn while the sheet holds them. Whatever is cut says where the rest is.
    The chart of the total's `history` comes last, if there is still room.
    """
    outline, charts = briefing.outline, list(filter(None, [bridge_chart(bridge)]))

    def page(table: Table, counts: Sequence[int]) -> Front:
        pairs = zip(briefing.topics, counts, strict=True)
        risks, news, *below = (topic.first(n, outline.words) for topic, n in pairs)
        return Front(briefing.leads, table, charts, [risks, news], below)

    def fits(table: Table, counts: Sequence[int]) -> bool:
        return _height(outline, page(table, counts)) <= paper.HEIGHT - SPARE

    counts, table = [1] * len(briefing.topics), _table(briefing, MOST_SERIES)
    for rows in range(len(table.rows) - 1, 0, -1):
        if fits(table, counts):
            break
        table = _table(briefing, rows) if len(table.rows) > rows else table
    for _ in range(MOST_POINTS - 1):
        for i, topic in enumerate(briefing.topics):
            grown = [*counts[:i], counts[i] + 1, *counts[i + 1 :]]
            if grown[i] <= len(topic.points) and fits(table, grown):
                counts = grown
    filled = page(table, counts)
    fuller = replace(filled, charts=[*charts, history]) if history else filled
    return fuller if _height(outline, fuller) <= paper.HEIGHT - SPARE - 2 else filled


def bridge_chart(bridge: Bridge) -> Chart | None:
    """Of the total: from last year's budget to the forecast, and on to a budget in force."""
    outline, words, total = bridge.outline, bridge.words, bridge.outline.total
    crossing = bridge.crossings[total.name, str(outline.year)]
    if not all(map(math.isfinite, crossing.causes.values())):
        return None
    bars = [Bar(bridge.start_head([crossing]), crossing.start, is_level=True)]
    bars += [Bar(words(f"bridge.{c}"), amount) for c, amount in crossing.causes.items() if amount]
    bars.append(Bar(outline.year_heads[BUDGET], crossing.value, is_level=True))
    if outline.has_budget:
        budget = outline.path_column("budget_in_force", BUDGET)[total.name]
        if gap := total.rounding.one(budget - crossing.value):
            bars.append(Bar(words("bridge.to_budget"), gap))
        else:
            bars.pop()
        bars.append(Bar(outline.role_heads[BUDGET], budget, is_level=True))
    label = shortened(total.label, LONGEST_LABEL)
    title = words("bridge.chart", series=label, before=outline.year - 1, year=outline.year)
    return bar_chart(words, title, total.unit, bars, total.decimals)


def _table(briefing: Briefing, most: int) -> Table:
    outline, words = briefing.outline, briefing.outline.words
    lines = outline.lines(most)
    table = briefing.headline.table(lines)
    table = replace(table, rows=[r._replace(cells=[_short(r), *r.cells[1:]]) for r in table.rows])
    if rest := len(outline.items) - sum(line.item is not None for line in lines):
        return table.noting(words("front.more_series", n=rest, part=words("title.all_series")))
    return table


def _short(row: Row) -> Noted:
    label = row.cells[0]
    assert isinstance(label, Noted)
    return label._replace(cell=shortened(str(label.cell), LONGEST_LABEL))


def _height(outline: Outline, page: Front) -> float:
    header = 6 + paper.height([outline.settings.project.name], 1, paper.WIDTH / paper.BOLD)
    status = paper.height(outline.status_texts, 1, paper.WIDTH - 2, 0.95)
    leads = paper.height(map(": ".join, page.leads), 1.05, paper.WIDTH - 3, 0.35)
    charts = sum(AROUND_CHART + c.height * (paper.WIDTH / 2 - 1) / WIDTH for c in page.charts)
    beside = max(charts, _topics(page.beside, paper.WIDTH / 2 - 1) - 1)
    table = _table_height(outline.words, page.table)
    return header + status + leads + table + beside + _topics(page.below, paper.WIDTH)


def _table_height(words: Words, table: Table) -> float:
    """The labels get the room that the other columns leave."""
    widths, heads = [], [0.0]
    for column, head in enumerate(table.head[1:], 1):
        cells = (row.cells[column] for row in table.rows)
        texts = (cell_text(words, c[0] if isinstance(c, Noted | Marked) else c) for c in cells)
        pieces = [paper.width(Markup.escape(text).striptags(), 0.83) for text in texts]
        pieces += [paper.width(word, 0.74) for word in head.split(" ")]
        widths.append(0.5 + max(pieces) * paper.BOLD)
        heads.append(paper.height([head], 0.74, widths[-1] - 0.4))
    labels = min(max(paper.WIDTH - sum(widths), 7), LABELS) - 0.6
    rows = sum(_row(row, labels) for row in table.rows)
    return 2.4 + max(heads) + rows + paper.height([table.note], 0.8)


def _row(row: Row, labels: float) -> float:
    room = (labels - 0.6 * min(row.depth, 5)) / (paper.BOLD if row.style else 1)
    noted = any(isinstance(cell, Noted) and cell.note for cell in row.cells)
    return 0.33 + noted + paper.height([str(_short(row).cell)], 0.83, room)


def _topics(topics: Sequence[Topic], width: float) -> float:
    return sum(
        2.9
        + paper.height(
            (paper.with_badge(p.text, p.provisional) for p in t.points), 0.93, width - 1.2, 0.15
        )
        + paper.height([t.more], 0.8, width, 0.35)
        for t in topics
        if t.points
    )
