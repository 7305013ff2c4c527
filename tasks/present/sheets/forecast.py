"""Every series with years across, totals as formulas, and a chart."""

import math
from collections.abc import Sequence

from xlsxwriter.utility import xl_col_to_name

from tasks.engine.rounds import BUDGET
from tasks.present.sheets.book import HEAD_ROW, Book, Sheet, line_chart, widths_of
from tasks.present.sheets.totals import Grid, Totals
from tasks.present.views.outline import Item
from tasks.present.views.table import Cell, Number, Row, Table, percent

PAST_YEARS = 3
FIRST_YEAR = 3  # the column, after the label, the series and the unit
NOWCAST = FIRST_YEAR + PAST_YEARS
FILLED = {"italic": True, "bg_color": "#FDF1D8"}
LINKED = {"left": 5, "left_color": "#009E73"}
_LINES = (
    ("#0072B2", "solid", "circle"),
    ("#D55E00", "dash", "diamond"),
    ("#009E73", "round_dot", "square"),
    ("#CC79A7", "dash_dot", "triangle"),
    ("#E69F00", "long_dash", "x"),
)
_LONGEST_ABOVE_CHART = 25  # rows; beside a longer table the chart stands on the right


class ForecastSheet:
    def __init__(self, book: Book, totals: Totals) -> None:
        self.book, self.outline, self.words, self.totals = book, book.outline, book.words, totals
        self.past = [str(self.outline.year - 1 - back) for back in range(PAST_YEARS, 0, -1)]
        self.row_of: dict[str, int] = {}

    def write(self) -> None:
        book, table = self.book, self._table()
        widths = widths_of([table])
        self.sheet = sheet = book.sheet("forecast", table.title, table.note, widths)
        book.table(sheet, HEAD_ROW, table, widths)
        sheet.repeat_rows(HEAD_ROW)
        for item in self.outline.items.values():
            mark_fills(book, sheet, self.row_of[item.name], FIRST_YEAR, item, self.past)
            if item.parts:
                self.totals.write(Grid(sheet, NOWCAST, self.row_of), item, item.history.actuals)
            self._change(item)
        self._chart(table)

    def _table(self) -> Table:
        outline, words = self.outline, self.words
        rows: list[Row] = []
        for item in outline.items.values():
            self.row_of[item.name], past = HEAD_ROW + 1 + len(rows), item.history.values
            cells: list[Cell] = [outline.signed_label(item), item.name, item.unit]
            cells += item.numbers(past.get(year, math.nan) for year in self.past)
            cells += [*outline.forecasts(item), percent(item.change, signed=True), item.full_method]
            rows.append(Row(cells, "total" if item.parts else "", item.place.depth))
            for label, numbers in [] if item.parts else outline.step_lines(item):
                cells = [label, "", item.unit, *[""] * PAST_YEARS, *numbers, "", ""]
                rows.append(Row(cells, "detail", item.place.depth + 1))
        head = words.heads("label", "series", "unit")
        head += [f"{words('role.actual')} {year}" for year in self.past]
        head += [*outline.role_heads, *words.heads("change", "method")]
        title = words("title.years")
        return Table(head, rows, title, self._note(), stress=NOWCAST + BUDGET)

    def _note(self) -> str:
        outline, words, contents = self.outline, self.words, self.outline.contents
        items, month = outline.items.values(), outline.settings.project.fiscal_year_start
        said = []
        if contents.monitors:
            said.append(words("text.monitoring", release=contents.monitors))
        if any(item.parts for item in items):
            said.append(words("text.totals", year=outline.periods[0]))
        if any(max(fill) >= self.past[0] for item in items for fill in item.history.fills.values()):
            said.append(words("text.marked"))
        if any(year in self.past for item in items for year in outline.breaks(item)):
            said.append(words("text.linked"))
        if month != 1:
            said.append(words("text.fiscal_year", month=words.month(month)))
        if n := len(outline.notices):
            said.append(words("text.see_notes", n=n, sheet=words("sheet.notes")))
        return " ".join(said)

    def _change(self, item: Item) -> None:
        """A formula too, so that it follows a budget that the analyst edits."""
        year, row = item.last_actual[0], self.row_of[item.name]
        if year in self.past and math.isfinite(item.change):
            columns = FIRST_YEAR + self.past.index(year), NOWCAST + BUDGET
            actual, budget = (f"{xl_col_to_name(column)}{row + 1}" for column in columns)
            self.book.formula(
                self.sheet,
                row,
                NOWCAST + len(self.outline.periods),
                f'=IF(ISNUMBER({budget}),({budget}-{actual})/ABS({actual}),"")',
                percent(item.change, signed=True),
                {"bold": bool(item.parts)},
            )

    def _chart(self, table: Table) -> None:
        items = [item for item in self.outline.first(len(_LINES)) if math.isfinite(item.budget)]
        if not items:
            return
        name, last = self.sheet.name, NOWCAST + len(self.outline.periods) - 1
        rows = [self.row_of[item.name] for item in items if item.unit == items[0].unit]
        lines = [
            ([name, row, 0], [name, row, FIRST_YEAR, row, last], paint)
            for row, paint in zip(rows, _LINES, strict=False)
        ]
        years = [name, HEAD_ROW, FIRST_YEAR, HEAD_ROW, last]
        chart = line_chart(self.book, self.words("title.fan"), years, lines, items[0])
        if len(table.rows) <= _LONGEST_ABOVE_CHART:
            self.sheet.insert_chart(HEAD_ROW + len(table.rows) + 2, 0, chart)
            self.sheet.fit_to_pages(1, 1)
        else:
            self.sheet.insert_chart(HEAD_ROW + 1, len(table.head) + 1, chart)
            self.sheet.print_area(0, 0, HEAD_ROW + len(table.rows), len(table.head) - 1)


def mark_fills(
    book: Book, sheet: Sheet, row: int, column: int, item: Item, years: Sequence[str]
) -> None:
    """Shade the computed years, and rule off a new definition. `years` begin in `column`."""
    for year, value in book.outline.breaks(item).items():
        if year in years:
            book.put(sheet, row, column + years.index(year), Number(value, item.decimals), LINKED)
    for fill in item.history.fills.values():
        for year in fill.keys() & set(years):
            number = Number(item.history.values[year], item.decimals)
            book.put(sheet, row, column + years.index(year), number, FILLED)
