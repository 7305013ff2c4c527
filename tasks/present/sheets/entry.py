"""The sheet for entering figures. The inbox reads its defined name, and no other cell."""

from xlsxwriter.utility import quote_sheetname

from tasks.kinds import DECISION, JUDGEMENT, MEASURE
from tasks.present.sheets.book import HEAD_ROW, INPUT, Book, widths_of
from tasks.present.views.table import Row, Table

DEFINED_NAME = "fiskal_entry"
COLUMNS = ("series", "kind", "period", "value", "unit", "name", "lasting")
KINDS = ("draft", MEASURE, JUDGEMENT)
SPARE_ROWS = 2000  # what is typed below the prepared rows is read too
_OPEN = [COLUMNS.index(column) for column in ("value", "name", "lasting")]


def write_entry(book: Book) -> None:
    outline, words = book.outline, book.words
    units = outline.contents.candidate.inputs.units
    rows = [
        Row(
            [
                item.name,
                kind,
                str(year),
                "",
                units[item.name],
                "",
                "",
                f"{item.label}, {words.term('kind', kind)}",
            ]
        )
        for year in (outline.year + 1, outline.year)
        for item in outline.items.values()
        if not item.parts
        for kind in KINDS
    ]
    table = Table([*COLUMNS, words("word.label")], rows)
    widths = widths_of([table])
    widths[COLUMNS.index("name")] = 40
    sheet = book.sheet("entry", words("title.entry"), words("text.entry"), widths)
    end = book.table(sheet, HEAD_ROW, table, widths)
    for row in range(HEAD_ROW + 1, end):
        for column in _OPEN:
            book.put(sheet, row, column, "", INPUT)
    last = end + SPARE_ROWS
    for head, choices in (("kind", [*KINDS, DECISION]), ("lasting", ["true", "false"])):
        at = COLUMNS.index(head)
        rule = {"validate": "list", "source": choices, "show_error": False}
        sheet.data_validation(HEAD_ROW + 1, at, last, at, rule)
    sheet.repeat_rows(HEAD_ROW)
    cells = f"{quote_sheetname(sheet.name)}!$A${HEAD_ROW + 1}:$G${last + 1}"
    book.workbook.define_name(DEFINED_NAME, f"={cells}")
