"""The first sheet: years across, totals as formulas, and a chart."""

import math
from collections.abc import Sequence

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from tasks.engine.rounds import BUDGET
from tasks.present.sheets.book import HEAD_ROW, TINT, Book, Sheet, number_style, widths_of
from tasks.present.sheets.sums import MOST_RUNS, Run, runs_of, total_formula
from tasks.present.views.outline import Item
from tasks.present.views.table import Cell, Number, Row, Table, percent

PAST_YEARS = 3
FIRST_YEAR = 3  # the column, after the label, the series and the unit
NOWCAST = FIRST_YEAR + PAST_YEARS
FILLED = {"italic": True, "bg_color": "#FDF1D8"}
_LINES = (
    ("#0072B2", "solid", "circle"),
    ("#D55E00", "dash", "diamond"),
    ("#009E73", "round_dot", "square"),
    ("#CC79A7", "dash_dot", "triangle"),
    ("#E69F00", "long_dash", "x"),
)
_LONGEST_ABOVE_CHART = 25  # rows; beside a longer table the chart stands on the right


class ForecastSheet:
    def __init__(self, book: Book) -> None:
        self.book, self.outline, self.words = book, book.outline, book.words
        self.past = [str(self.outline.year - 1 - back) for back in range(PAST_YEARS, 0, -1)]
        self.row_of: dict[str, int] = {}
        self._long_sums: list[Item] = []

    def write(self) -> None:
        book, words, table = self.book, self.words, self._table()
        widths = widths_of([table])
        self.sheet = sheet = book.sheet("forecast", table.title, table.note, widths)
        book.head(sheet, HEAD_ROW, table, widths)
        sheet.repeat_rows(HEAD_ROW)
        for offset, line in enumerate(table.rows, 1):
            book.line(sheet, HEAD_ROW + offset, line, table.stress)
        terms = HEAD_ROW + 1
        for item in self.outline.items.values():
            mark_fills(book, sheet, self.row_of[item.name], FIRST_YEAR, item, self.past)
            runs = runs_of({self.row_of[part]: sign for part, sign in item.parts.items()})
            if len(runs) > MOST_RUNS:
                self._long_sums.append(item)
                run, terms = Run(terms, terms + len(item.parts) - 1, 1), terms + len(item.parts)
                self._formulas(sheet, self.row_of[item.name], item, [run], words("sheet.terms"))
            elif runs:
                self._formulas(sheet, self.row_of[item.name], item, runs)
            self._change(item)
        self._chart(table)

    def write_terms(self) -> None:
        """The parts of each sum that is too scattered for one formula, signed and in one block."""
        words, items = self.words, self.outline.items
        terms = [(t, items[part], sign) for t in self._long_sums for part, sign in t.parts.items()]
        head = [*words.heads("series", "line", "weight"), *self.outline.year_heads]
        rows = [
            Row(
                [
                    total.label,
                    part.label,
                    Number(sign, 3, signed=True),
                    *self.outline.forecasts(part),
                ]
            )
            for total, part, sign in terms
        ]
        sheet = self.book.tables("terms", [Table(head, rows, words("title.terms"))])
        for row, (_, part, sign) in enumerate(terms, HEAD_ROW + 1):
            run = Run(self.row_of[part.name], self.row_of[part.name], sign)
            self._formulas(sheet, row, part, [run], self.sheet.name, sign)

    def _table(self) -> Table:
        outline, words = self.outline, self.words
        rows: list[Row] = []
        for item in outline.items.values():
            self.row_of[item.name], past = HEAD_ROW + 1 + len(rows), item.history.values
            cells: list[Cell] = [outline.signed_label(item), item.name, item.unit]
            cells += item.numbers(past.get(year, math.nan) for year in self.past)
            cells += [*outline.forecasts(item), percent(item.change, signed=True), item.full_method]
            rows.append(Row(cells, "total" if item.parts else "", item.place.depth))
            for label, numbers in [] if item.parts else outline.measure_lines(item):
                cells = [label, "", item.unit, *[""] * PAST_YEARS, *numbers, "", ""]
                rows.append(Row(cells, "detail", item.place.depth + 1))
        head = words.heads("label", "series", "unit")
        head += [f"{words('role.actual')} {year}" for year in self.past]
        head += [*outline.year_heads, *words.heads("change", "method")]
        title = words("title.release", year=outline.year)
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
        if month != 1:
            said.append(words("text.fiscal_year", month=month))
        if n := len(contents.notices):
            said.append(words("text.see_notes", n=words.number(n), sheet=words("sheet.notes")))
        return " ".join(said)

    def _formulas(
        self, sheet: Sheet, row: int, item: Item, runs: list[Run], source: str = "", sign: float = 1
    ) -> None:
        """Each with its value, for readers that do not calculate."""
        missing, prefix = self.words("word.missing"), source and f"{quote_sheetname(source)}!"
        on_forecast = sheet is self.sheet
        for h, number in enumerate(item.numbers(sign * item.paths["value"])):
            own, read = (NOWCAST if on_forecast else FIRST_YEAR), NOWCAST
            if on_forecast and source:
                read = FIRST_YEAR
            style = number_style(number) | {"bold": on_forecast}
            style |= {"bg_color": TINT} if on_forecast and h == BUDGET else {}
            formula = total_formula(runs, xl_col_to_name(read + h), missing, prefix)
            value = missing if math.isnan(number.value) else number.value
            sheet.write_formula(row, own + h, formula, self.book.format(style), value)

    def _change(self, item: Item) -> None:
        """A formula too, so that it follows a budget that the analyst edits."""
        year, row = item.last_actual[0], self.row_of[item.name]
        if year in self.past and math.isfinite(item.change):
            columns = FIRST_YEAR + self.past.index(year), NOWCAST + BUDGET
            actual, budget = (f"{xl_col_to_name(column)}{row + 1}" for column in columns)
            style = number_style(percent(0, signed=True)) | {"bold": bool(item.parts)}
            self.sheet.write_formula(
                row,
                NOWCAST + len(self.outline.periods),
                f'=IF(ISNUMBER({budget}),({budget}-{actual})/ABS({actual}),"")',
                self.book.format(style),
                item.change / 100,
            )

    def _chart(self, table: Table) -> None:
        """Its names are references to cells, so that no label is read as a formula."""
        items = [item for item in self.outline.first(len(_LINES)) if math.isfinite(item.budget)]
        if not items:
            return
        chart, name = self.book.workbook.add_chart({"type": "line"}), self.sheet.name
        last = NOWCAST + len(self.outline.periods) - 1
        for item, (colour, dash, marker) in zip(items, _LINES, strict=False):
            if item.unit == items[0].unit:
                row, paint = self.row_of[item.name], {"color": colour}
                chart.add_series(
                    {
                        "name": [name, row, 0],
                        "categories": [name, HEAD_ROW, FIRST_YEAR, HEAD_ROW, last],
                        "values": [name, row, FIRST_YEAR, row, last],
                        "line": paint | {"dash_type": dash, "width": 2},
                        "marker": {"type": marker, "size": 6, "fill": paint, "border": paint},
                    }
                )
        chart.set_title({"name": self.words("title.fan"), "name_font": {"size": 12}})
        axis = {"name": items[0].unit, "line": {"none": True}}
        grid = {"visible": True, "line": {"color": "#E2E6EA"}}
        code = number_style(Number(0, items[0].decimals - (items[0].decimals > 0)))["num_format"]
        chart.set_y_axis(axis | {"major_gridlines": grid, "num_format": code})
        chart.set_x_axis({"label_position": "low"})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 940, "height": 360})
        if len(table.rows) <= _LONGEST_ABOVE_CHART:
            self.sheet.insert_chart(HEAD_ROW + len(table.rows) + 2, 0, chart)
            self.sheet.fit_to_pages(1, 1)
        else:
            self.sheet.insert_chart(HEAD_ROW + 1, len(table.head) + 1, chart)
            self.sheet.print_area(0, 0, HEAD_ROW + len(table.rows), len(table.head) - 1)


def mark_fills(
    book: Book, sheet: Sheet, row: int, column: int, item: Item, years: Sequence[str]
) -> None:
    """Shade the years that are computed. The first of `years` stands in `column`."""
    for fill in item.history.fills.values():
        for year in fill.keys() & set(years):
            number = Number(item.history.values[year], item.decimals)
            book.put(sheet, row, column + years.index(year), number, FILLED)
