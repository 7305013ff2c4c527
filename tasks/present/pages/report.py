"""report.html. Everything in it is capped, so that it stays small with any number of series."""

from collections.abc import Sequence
from dataclasses import replace

from tasks.engine.rounds import BUDGET
from tasks.present.pages.render import render
from tasks.present.pages.report_changes import account
from tasks.present.pages.report_front import front, total_chart
from tasks.present.pages.report_series import section
from tasks.present.pages.review import review_block
from tasks.present.views import evidence, methods
from tasks.present.views.assumption_tables import assumption_tables
from tasks.present.views.briefing import Briefing
from tasks.present.views.comparisons import scenario_table
from tasks.present.views.origin import origin
from tasks.present.views.outline import Item, Outline
from tasks.present.views.points import Point, points
from tasks.present.views.risks import risk_table
from tasks.present.views.table import Row, Table
from tasks.release.contents import Contents

MOST_IN_DETAIL = 12  # series with charts
MOST_LISTED = 100  # series in the tables of all series
MOST_RESPONDING = 20  # series for each scenario
MOST_ROWS = 60  # assumptions, notices, warnings, sources
MOST_NAMED = 6  # series in a sentence


def report_page(contents: Contents) -> str:
    outline = Outline(contents)
    briefing, words = Briefing(outline), outline.words
    items, listed = outline.first(MOST_IN_DETAIL), outline.first(MOST_LISTED)
    page, notices = front(briefing), points(outline, outline.notices)
    every = briefing.headline.table(listed).noting(outline.selection(listed))
    rest = len(notices) - MOST_ROWS
    return render(
        "report.html",
        words,
        outline=outline,
        contents=contents,
        project=contents.settings.project,
        front=page,
        chart=total_chart(outline, outline.total),
        all_series=every if len(listed) > len(page.table.rows) else None,
        years=_years(outline, listed),
        risk=_named_once(risk_table(outline, outline.tops or [outline.total]), 2),
        assumptions=assumption_tables(outline, briefing.assumptions, MOST_ROWS, "forecast.xlsx"),
        scenarios=[_scenario(outline, name) for name in contents.settings.scenario],
        accounts=[account(outline, change, items) for change in contents.changes],
        review=contents.review
        and review_block(words, contents.review, contents.review.period, 1, 25),
        adopted=replace(methods.adopted_table(outline, items), title="").noting(
            outline.selection(items)
        ),
        sections=[section(outline, item) for item in items],
        others=_others(outline, listed, {item.name for item in items}),
        notices=notices[:MOST_ROWS],
        more_notices=words("text.more_rows", n=rest, where="forecast.xlsx") * (rest > 0),
        methods=[
            replace(methods.methods_table(outline, listed), title=""),
            _named_once(methods.members_table(outline, items), 2),
            _named_once(methods.record_table(outline, items), 1),
        ],
        checks=replace(evidence.checks_table(outline), title=""),
        warnings=evidence.warnings_table(outline, MOST_ROWS),
        sources=replace(evidence.sources_table(outline, MOST_ROWS), title=""),
    )


def _years(outline: Outline, items: Sequence[Item]) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                outline.first_cell(item),
                *outline.forecasts(item),
                outline.range_cell(item, 80, BUDGET),
            ],
            "total" if item.parts else "",
            item.place.depth,
        )
        for item in items
    ]
    head = [words("word.revenue"), *outline.year_heads, f"{words('word.range80')} {outline.year}"]
    note = f"{words('text.amounts', unit=outline.unit)} {words('text.ranges')}"
    return Table(head, rows, note=note, stress=1 + BUDGET).noting(outline.selection(items))


def _others(outline: Outline, listed: Sequence[Item], in_detail: set[str]) -> list[Point]:
    """How the number came about, for the series that have no page of their own."""
    return [
        Point(outline.words.named(item.label, said))
        for item in listed
        if item.name not in in_detail and (said := " ".join(origin(outline, item)))
    ]


def _named_once(table: Table, columns: int) -> Table:
    """Its first columns are blank where they repeat the row above."""
    rows = list(table.rows[:1])
    for above, row in zip(table.rows, table.rows[1:], strict=False):
        repeats = row.cells[:columns] == above.cells[:columns]
        rows.append(row._replace(cells=[""] * columns + [*row.cells[columns:]]) if repeats else row)
    return replace(table, rows=rows)


def _scenario(outline: Outline, name: str) -> tuple[Table, str]:
    """The series that respond to it, and a remark on the others."""
    words, items = outline.words, outline.items.values()
    moved = [item for item in items if item.responds_to(name)]
    shown = outline.foremost(moved, MOST_RESPONDING)
    still = [item.label for item in items if not item.responds_to(name)]
    said = []
    if (rest := len(moved) - MOST_RESPONDING) > 0:
        said.append(words("scenario.more", n=rest))
    if still:
        key = "scenario.unmoved" if moved else "scenario.no_effect"
        said.append(words(key, names=words.listed(still, MOST_NAMED)))
    return _named_once(scenario_table(outline, name, shown), 2), " ".join(said)
