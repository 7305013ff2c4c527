"""The sheet for entering figures. The inbox reads its defined name, and no other cell.

Its heads and kinds are in the project's language, in words that the table reader knows.
"""

import math
from collections.abc import Iterator, Sequence

from xlsxwriter.utility import quote_sheetname

from tasks.engine.rounds import BUDGET
from tasks.kinds import DECISION, GROWTH, JUDGEMENT, MEASURE, NAMED_KINDS
from tasks.present.sheets.book import HEAD_ROW, INPUT, Book, widths_of
from tasks.present.views.outline import RUNNING, Outline
from tasks.present.views.table import Cell, Number, Row, Table
from tasks.units import PERCENT

DEFINED_NAME = "fiskal_entry"
COLUMNS = ("series", "kind", "period", "value", "unit", "name", "lasting")
DRAFT, ESTIMATE = "draft", "estimate"
KINDS = (DRAFT, GROWTH, ESTIMATE, MEASURE, JUDGEMENT, DECISION)
SPARE_ROWS = 2000  # what is typed below the prepared rows is read too
MOST_WITH_PLAN = 200  # series; a larger project gets no rows for the growth of its plan years


def write_entry(book: Book) -> None:
    words, rows = book.words, list(_rows(book.outline))
    head = [words(f"entry.{column}") for column in COLUMNS]
    table = Table([*head, *words.heads("label", "entry.now")], rows)
    widths = widths_of([table])
    widths[COLUMNS.index("name")] = 40
    sheet = book.sheet("entry", words("title.entry"), words("entry.note"), widths)
    end = book.table(sheet, HEAD_ROW, table, widths)
    named = {words(f"entry.{kind}") for kind in NAMED_KINDS}
    for number, row in enumerate(rows, HEAD_ROW + 1):
        for column in ("value", "name", "lasting") if row.cells[1] in named else ("value",):
            book.put(sheet, number, COLUMNS.index(column), "", INPUT)
    last = end + SPARE_ROWS
    for column, choices in (("kind", KINDS), ("lasting", ("true", "false"))):
        source = [words(f"entry.{choice}") for choice in choices]
        at, rule = COLUMNS.index(column), {"validate": "list", "show_error": False}
        sheet.data_validation(HEAD_ROW + 1, at, last, at, rule | {"source": source})
    sheet.autofilter(HEAD_ROW, 0, end - 1, len(table.head) - 1)
    sheet.repeat_rows(HEAD_ROW)
    cells = f"{quote_sheetname(sheet.name)}!$A${HEAD_ROW + 1}:$G${last + 1}"
    book.workbook.define_name(DEFINED_NAME, f"={cells}")


def _rows(outline: Outline) -> Iterator[Row]:
    """The budget year, the running year, and then the years after the budget."""
    yield from _year(outline, BUDGET, (DRAFT, GROWTH, MEASURE, JUDGEMENT))
    yield from _year(outline, RUNNING, (ESTIMATE,))
    yield from _year(outline, BUDGET + 1, (DRAFT, GROWTH, MEASURE, JUDGEMENT))
    if len(outline.items) <= MOST_WITH_PLAN:
        for horizon in range(BUDGET + 2, len(outline.periods)):
            yield from _year(outline, horizon, (GROWTH,))


def _year(outline: Outline, horizon: int, kinds: Sequence[str]) -> Iterator[Row]:
    words, year = outline.words, str(outline.year - BUDGET + horizon)
    taxes = [item for item in outline.items.values() if not item.parts]

    def row(name: str, kind: str, unit: str, now: Cell) -> Row:
        return Row([name, words(f"entry.{kind}"), year, "", unit, "", "", outline.label(name), now])

    if horizon >= BUDGET:
        for rate in {r.name: r for item in taxes if (r := item.explanation.rate)}.values():
            yield row(rate.name, DRAFT, rate.unit, Number(rate.values.get(year, math.nan), 2))
    units = outline.contents.candidate.inputs.units
    for item in taxes:
        forecast = item.rounding.number(outline.by_year(item.paths["value"]).get(year, math.nan))
        for kind in kinds:
            unit = PERCENT if kind == GROWTH else units[item.name]
            yield row(item.name, kind, unit, forecast if kind in (DRAFT, ESTIMATE) else "")
