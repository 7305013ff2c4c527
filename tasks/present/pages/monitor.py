"""The running year on one sheet of paper. What does not fit there unfolds on the screen."""

from collections.abc import Sequence
from pathlib import Path

from tasks.files import write_text
from tasks.forecast.monitor import Monitor
from tasks.forecast.year_to_date import MONTHS, period_at
from tasks.present.pages import marks, paper
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.marks import Chart, Pen
from tasks.present.pages.render import render
from tasks.present.views.monitor import MonitorView
from tasks.present.views.points import Point
from tasks.present.views.table import Lacking, Noted, Row, Table
from tasks.project.folder import Folder
from tasks.words.notices import grouped, summary

MOST_ROWS, MOST_CHARTS, MOST_POINTS, MOST_ESTIMATES = 24, 4, 8, 4  # on the sheet
FIRST_POINTS = 3  # these come before the table's rows
ROWS_BELOW, CHARTS_BELOW, POINTS_BELOW = 600, 16, 100
# In rem: a row of charts, the table's head and first column, a heading, and a reserve.
CHARTS, HEAD, LABELS, HEADING, SPARE = 21, 4.5, 11, 3, 2
NARROW = 1e6  # smaller amounts leave the table room for larger print
RECEIVED, LAST_YEAR = Pen(marks.BLACK, marker="o"), marks.BACKDROP
DUE, OUTLOOK = Pen(marks.VERMILION, dash=(4, 2)), Pen(marks.BLUE, "points", marker="D")


def report_path(folder: Folder, monitor: Monitor) -> Path:
    """Another day's report, or one of a few series, does not replace the one that was sent."""
    name = f"{monitor.year}-as-of-{monitor.as_of}" + ("-selection" if monitor.is_selection else "")
    return folder.monitoring / f"{name}.html"


def write_monitor(path: Path, monitor: Monitor) -> None:
    view = MonitorView(monitor)
    words, names = view.words, list(view.places)
    points = [
        Point(summary(words, group, view.settings), group[0].provisional)
        for group in grouped(monitor.notices, most=2)
        if view.has_months or group[0].code != "monitor_no_months"  # the table shows as much
    ]
    drawable = [name for name in names if monitor.years_to_date[name].season > 1]
    leads = [(view.label(name), said) for name in view.first(1) if (said := view.sentences(name))]
    rows, charts, shown = _fitting(view, leads, len(drawable), points)
    on_sheet = view.first(charts, drawable)
    below = [n for n in view.first(charts + CHARTS_BELOW, drawable) if n not in on_sheet]
    table, whole = _on_the_sheet(view, rows), view.table(view.first(ROWS_BELOW))
    if (earlier := len(view.estimates) - MOST_ESTIMATES) > 0:
        table = table.noting(words("monitor.more_estimates", n=earlier))
    if rest := len(names) - rows:
        table = table.noting(words("monitor.more_series", n=rest))
    if rest := len(names) - len(whole.rows):
        whole = whole.noting(words("text.more_rows", n=rest, where="fiskal monitor --format csv"))
    page = render(
        "monitor.html",
        words,
        owner=view.words.owner(view.settings.project.name),
        title=words("monitor.title", year=monitor.year),
        stamp=_stamp(view),
        leads=leads,
        narrow=not (monitor.table[["budget", "outlook"]].abs() >= NARROW).any(axis=None),
        table=table,
        charts=list(filter(None, (cumulative_chart(view, name) for name in on_sheet))),
        points=points[:shown],
        more_points=len(points) - shown,
        whole=whole if rows < len(names) or table.head != whole.head else None,
        other_charts=list(filter(None, (cumulative_chart(view, name) for name in below))),
        other_points=points[shown:][:POINTS_BELOW],
    )
    write_text(path, page)


def _on_the_sheet(view: MonitorView, rows: int) -> Table:
    """The ranges give way to the office's estimates, if the table would else be split in two."""
    table = view.table(view.first(rows), MOST_ESTIMATES)
    if view.estimates and len(table.folded()) > 1:
        return table.without(view.words("word.range80"))
    return table


def _stamp(view: MonitorView) -> str:
    words, monitor = view.words, view.monitor
    said = [words("monitor.stamp", day=words.day(monitor.as_of))]
    if view.settings.project.fiscal_year_start > 1:
        first, last = (period_at(view.settings, monitor.year, MONTHS, m) for m in (1, MONTHS))
        said.append(words("monitor.fiscal_year", first=first, last=last))
    if view.unit:
        said.append(words("terminal.in_unit", unit=view.unit))
    return " · ".join(said)


def cumulative_chart(view: MonitorView, name: str) -> Chart | None:
    """Beside the year before and the budget's profile, with the outlook at the year's end."""
    words, year, line = view.words, view.monitor.year, view.lines[name]
    to_date = view.monitor.years_to_date[name]
    ends = range(MONTHS // to_date.season, MONTHS + 1, MONTHS // to_date.season)
    periods = {
        period_at(view.settings, year, to_date.season, months): months - 1 for months in ends
    }
    paths = (
        (str(year - 1), LAST_YEAR, to_date.totals[-2]),
        (words("monitor.line_due"), DUE, to_date.due),
        (words("monitor.line_received", year=year), RECEIVED, to_date.totals[-1]),
    )
    last = list(periods)[-1]
    traces = [
        *(
            Trace(label, pen, {p: path[i] for p, i in periods.items()})
            for label, pen, path in paths
        ),
        Trace(words("monitor.outlook"), OUTLOOK, {last: line["outlook"]}),
        Trace(words("word.range80"), marks.INNER, {last: line["lower80"]}, {last: line["upper80"]}),
    ]
    unit = words("monitor.cumulative", unit=words.unit(line["unit"]))
    return time_chart(words, view.label(name), unit, traces, view.decimals(name), list(periods))


def _fitting(
    view: MonitorView, leads: Sequence[tuple[str, str]], charts: int, points: Sequence[Point]
) -> tuple[int, int, int]:
    """How many rows, charts and notices the sheet holds. Notices come before further charts."""
    room = paper.HEIGHT - SPARE - 6 - (CHARTS if charts else 0) - (HEADING + 1.5 if points else 0)
    room -= paper.height([view.settings.project.name], 1, paper.WIDTH / paper.BOLD)
    room -= paper.height(map(": ".join, leads), 1.05, paper.WIDTH - 3, 0.35)
    legend = view.legend + 2 * view.words("monitor.more_series", n=1000)
    room -= paper.height([legend], 0.8, margin=0.7)

    def left(rows: int, shown: int) -> float:
        texts = (paper.with_badge(point.text, point.provisional) for point in points[:shown])
        said = paper.height(texts, 0.93, paper.WIDTH - 1.2, 0.15)
        pieces = _on_the_sheet(view, rows).folded()
        return room - said - sum(HEAD + sum(map(_row_height, piece.rows)) for piece in pieces)

    rows, shown = 1, min(len(points), 1)
    while shown < min(len(points), FIRST_POINTS) and left(rows, shown + 1) >= 0:
        shown += 1
    while rows < min(len(view.lines), MOST_ROWS) and left(rows + 1, shown) >= 0:
        rows += 1
    while shown < min(len(points), MOST_POINTS) and left(rows, shown + 1) >= 0:
        shown += 1
    return rows, min(charts, MOST_CHARTS if left(rows, shown) >= CHARTS else 2), shown


def _row_height(row: Row) -> float:
    label = row.cells[0]
    assert isinstance(label, Noted)
    width = (LABELS - 0.8 * min(row.depth, 5)) / (paper.BOLD if row.style else 1)
    # Words in place of a number may take a second line, as a note does.
    wordy = any(isinstance(c, Lacking) or (isinstance(c, Noted) and c.note) for c in row.cells)
    return 0.35 + max(
        paper.height([str(label.cell)], 0.83, width) + bool(label.note), 2.25 if wordy else 0
    )
