"""report.html: a short main part for the committee, and an appendix.

Everything in it is capped, so that it stays small with any number of series.
"""

from collections.abc import Sequence
from dataclasses import replace

from tasks.present.pages.commentary import as_html, comments
from tasks.present.pages.render import render
from tasks.present.pages.report_changes import account
from tasks.present.pages.report_front import front
from tasks.present.pages.report_series import section, total_chart
from tasks.present.pages.review import review_block
from tasks.present.views import budget_message, evidence, methods
from tasks.present.views.assumption_tables import assumption_tables
from tasks.present.views.briefing import Briefing
from tasks.present.views.comparisons import scenario_text
from tasks.present.views.origin import origin
from tasks.present.views.outline import Item, Outline
from tasks.present.views.points import Point, points
from tasks.present.views.risks import reserve_over_the_plan, risk_table
from tasks.present.views.table import Table
from tasks.release.contents import Contents

MOST_LINES = 30  # in a table of the main part
MOST_IN_DETAIL = 12  # series with charts
MOST_LISTED = 100  # series in the appendix's tables of all series
MOST_ROWS = 60  # assumptions, notices, warnings, sources
MOST_NAMED = 6  # series in a sentence


def report_page(contents: Contents) -> str:
    outline = Outline(contents)
    briefing, words = Briefing(outline), outline.words
    bridge, lines = budget_message.Bridge(outline), outline.lines(MOST_LINES)
    history = total_chart(outline, outline.total)
    page, items = front(briefing, bridge, history), outline.first(MOST_IN_DETAIL)
    assumptions = assumption_tables(outline, briefing.assumptions, MOST_ROWS, "forecast.xlsx")
    official = assumptions.pop("official", None)
    tops, review = outline.tops or [outline.total], contents.review
    is_cut = len(outline.items) > len(page.table.rows) or any(not line.item for line in lines)
    return render(
        "report.html",
        words,
        outline=outline,
        contents=contents,
        project=contents.settings.project,
        front=page,
        commentary=as_html(contents.candidate.commentary),
        comments=comments(outline),
        years=budget_message.years_table(outline, lines),
        bridge_by_tax=bridge.by_tax(lines),
        bridge_by_year=bridge.by_year(outline.total) if len(outline.periods) > 2 else None,
        variants=list(budget_message.variants_tables(outline)),
        variant_texts=[
            Point(words.named(scenario.label or name, scenario_text(outline, scenario)))
            for name, scenario in contents.settings.scenario.items()
        ],
        running=budget_message.running_year_table(outline, lines),
        chart=history,
        risks=briefing.topics[0].points[:MOST_NAMED],
        risk=_named_once(risk_table(outline, tops), 2).with_unit_noted(words),
        reserves=list(filter(None, (reserve_over_the_plan(outline, top) for top in tops))),
        assumptions=[table.with_unit_noted(words) for table in assumptions.values()],
        accounts=[account(outline, change, items) for change in contents.changes],
        review=review and review_block(words, review, review.period, 1, MOST_LINES),
        official=official,
        **_appendix(briefing, items, is_cut),
    )


def _appendix(briefing: Briefing, items: Sequence[Item], is_cut: bool) -> dict[str, object]:
    """`items` are the series in detail. `is_cut` says that page one lacks some series."""
    outline, words = briefing.outline, briefing.outline.words
    listed, notices = outline.first(MOST_LISTED), points(outline, outline.notices)
    lines, rest = outline.lines(MOST_LISTED), len(notices) - MOST_ROWS
    every = [briefing.headline.table(lines)]
    if len(outline.items) > MOST_LINES:
        every.append(budget_message.years_table(outline, lines))
    selection = outline.selection([line for line in lines if line.item])
    adopted = methods.adopted_table(outline, items).with_unit_noted(words)
    return {
        "all_series": [table.noting(selection) for table in every] if is_cut else [],
        "differences": budget_message.differences_table(outline, outline.lines(MOST_LINES)),
        "unmoved": [Point(s) for n in outline.settings.scenario if (s := _unmoved(outline, n))],
        "hold_out": methods.retropolation_check(outline),
        "adopted": replace(adopted, title="").noting(outline.selection(items)),
        "sections": [section(outline, item) for item in items],
        "others": _others(outline, listed, {item.name for item in items}),
        "notices": notices[:MOST_ROWS],
        "more_notices": words("text.more_rows", n=rest, where="forecast.xlsx") if rest > 0 else "",
        "methods": [
            replace(methods.methods_table(outline, listed), title=""),
            _named_once(methods.members_table(outline, items), 2).with_unit_noted(words),
            _named_once(methods.record_table(outline, items), 1),
        ],
        "checks": replace(evidence.checks_table(outline), title=""),
        "warnings": evidence.warnings_table(outline, MOST_ROWS),
        "sources": replace(evidence.sources_table(outline, MOST_ROWS), title=""),
    }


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


def _unmoved(outline: Outline, name: str) -> str:
    """A remark on the series that do not respond to a scenario."""
    words, items = outline.words, outline.items.values()
    still = [item.label for item in items if not item.responds_to(name)]
    key = "scenario.unmoved" if len(still) < len(items) else "scenario.no_effect"
    said = words(key, names=words.listed(still, MOST_NAMED))
    return words.named(outline.settings.scenario[name].label or name, said) if still else ""
