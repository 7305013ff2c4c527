"""report.html. Everything in it is capped, so that it stays small with any number of series."""

from dataclasses import replace

from tasks.present.pages import report_front as front
from tasks.present.pages.render import render
from tasks.present.pages.report_changes import account
from tasks.present.pages.report_series import section
from tasks.present.views.comparisons import scenario_table
from tasks.present.views.evidence import checks_table, sources_table, warnings_table
from tasks.present.views.methods import adopted_table
from tasks.present.views.outline import Outline
from tasks.present.views.table import Row, Table
from tasks.release.contents import Contents

MOST_IN_DETAIL = 12  # series with charts
MOST_LISTED = 100  # series in the tables of all series
MOST_RESPONDING = 20  # series for each scenario
MOST_ROWS = 60  # warnings, sources
MOST_POINTS = 10  # notices on the first page, before they are grouped


def report_page(contents: Contents) -> str:
    outline = Outline(contents)
    items, listed = outline.first(MOST_IN_DETAIL), outline.first(MOST_LISTED)
    ignored = [notice for notice in contents.notices if notice.code == "scenario_ignored"]
    notices = [notice for notice in contents.notices if notice.code != "scenario_ignored"]
    points = front.points(outline, notices, MOST_POINTS)
    first = front.fitting(outline, points, MOST_IN_DETAIL)
    return render(
        "report.html",
        outline.words,
        outline=outline,
        contents=contents,
        project=contents.settings.project,
        leads=front.leads(outline, first),
        budget=front.budget_table(outline, first),
        points=points,
        years=front.years_table(outline, listed),
        all_series=front.budget_table(outline, listed) if len(listed) > len(first) else None,
        sections=[section(outline, item) for item in items],
        scenarios=[
            (
                _scenario(outline, name),
                front.points(outline, (n for n in ignored if n.values["scenario"] == name), 4),
            )
            for name in contents.settings.scenario
        ],
        accounts=[account(outline, change, items) for change in contents.changes],
        adopted=replace(adopted_table(outline, items), title="").noting(outline.selection(items)),
        checks=replace(checks_table(outline), title=""),
        warnings=warnings_table(outline, MOST_ROWS),
        sources=replace(sources_table(outline, MOST_ROWS), title=""),
    )


def _scenario(outline: Outline, name: str) -> Table:
    """The series that respond to it, each named once."""
    moved = [item for item in outline.items.values() if item.responds_to(name)]
    table = scenario_table(outline, name, moved[:MOST_RESPONDING])
    rows = [Row(["", "", *row.cells[2:]], row.style) if row.style else row for row in table.rows]
    left = outline.words.number(len(moved) - MOST_RESPONDING)
    more = outline.words("text.more_series", n=left) * (len(moved) > MOST_RESPONDING)
    return replace(table, rows=rows).noting(more)
