"""forecast.xlsx. Every series has its forecast; long listings stop, and say where the rest is."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tasks.present.sheets import listings
from tasks.present.sheets.book import HEAD_ROW, Book
from tasks.present.sheets.entry import write_entry
from tasks.present.sheets.forecast import ForecastSheet, mark_fills
from tasks.present.sheets.overview import OverviewSheet
from tasks.present.sheets.totals import Totals
from tasks.present.sheets.what_if import WhatIfSheet
from tasks.present.views import budget_message, comparisons, evidence, methods
from tasks.present.views.assumption_tables import assumption_tables
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.briefing import Briefing
from tasks.present.views.outline import Outline
from tasks.present.views.risks import risk_table
from tasks.release.contents import Contents

MOST_ROWS = 5000
MOST_IN_DETAIL = 500  # series on the sheets that only list


def write_sheets(contents: Contents, path: Path) -> None:
    outline = Outline(contents, exact=True)
    # In memory, so that confidential figures never lie in the system's temporary folder.
    workbook = xlsxwriter.Workbook(path, {"in_memory": True})
    title = outline.words("title.release", year=outline.year)
    workbook.set_properties(
        {"title": title, "subject": contents.release, "created": contents.created}
    )
    _fill(Book(workbook, outline))
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, which callers put in plain words


def _fill(book: Book) -> None:
    outline, contents = book.outline, book.outline.contents
    items = outline.first(MOST_IN_DETAIL)
    # Sheets with formulas keep all digits, whatever `round_to` says.
    shown = Outline(contents) if outline.settings.project.round_to else outline
    briefing, totals = Briefing(shown), Totals(book)
    assumptions = briefing.assumptions if shown is outline else Assumptions(outline)
    OverviewSheet(book, briefing).write()
    ForecastSheet(book, totals).write()
    WhatIfSheet(book, assumptions, totals).write()
    write_entry(book)
    book.tables("bridge", [budget_message.Bridge(shown).whole()])
    running = budget_message.running_year_table(shown, shown.lines(MOST_IN_DETAIL))
    book.tables(
        "running", [replace(running, title=book.words("monitor.title", year=outline.year - 1))]
    )
    reasons = assumption_tables(outline, assumptions, MOST_ROWS, "manifest.json")
    book.tables("reasons", list(reasons.values()))
    book.tables("notes", [listings.notices_table(outline, MOST_ROWS)])
    book.tables("variants", list(budget_message.variants_tables(shown)))
    scenarios = outline.settings.scenario
    details = {
        "ranges": [listings.ranges_table(outline, items)],
        "risk": [risk_table(outline, items)],
        "scenarios": [comparisons.scenario_table(outline, name, items) for name in scenarios],
        "changes": [
            comparisons.causes_table(outline, change, items, outline.periods)
            for change in contents.changes
        ],
        "members": [methods.members_table(outline, items)],
        "backtest": [methods.record_table(outline, items)],
        "adopted": [methods.adopted_table(outline, items), *listings.reviewed(outline, items)],
    }
    for key, tables in details.items():
        book.tables(key, [table.noting(outline.selection(items)) for table in tables])
    named = [comparisons.named_changes(outline, change, MOST_ROWS) for change in contents.changes]
    book.tables("settings", list(chain(*named)))
    book.tables("errors", [methods.errors_table(outline, MOST_ROWS)])
    history = listings.history_table(outline, items).noting(outline.selection(items))
    if any(map(outline.breaks, items)):
        history = history.noting(book.words("text.linked"))
    sheet = book.tables("history", [history])
    for row, item in enumerate(items, HEAD_ROW + 1):
        mark_fills(book, sheet, row, 2, item, history.head[2:])
    book.tables("inputs", [listings.inputs_table(outline, MOST_ROWS)])
    warnings = evidence.warnings_table(outline, MOST_ROWS)
    book.tables("validation", [evidence.checks_table(outline), warnings])
    book.tables("sources", [evidence.sources_table(outline, MOST_ROWS, by_vintage=True)])
    totals.write_terms()
