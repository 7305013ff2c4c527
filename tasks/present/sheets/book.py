"""Cells, formats, charts and page set-up. Text is only ever written as text.

A chart's names are references to cells, so that no label is read as a formula.
"""

import locale
import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Cell, Lacking, Marked, Noted, Number, Row, Span, Table

Sheet = Any  # XlsxWriter has no types
Style = dict[str, Any]

BLUE, TINT, SOFT = "#00578A", "#EDF5FB", "#56606B"
GREY = "#A3ABB3"
MAIN_SHEETS = ("overview", "forecast", "what_if", "entry")  # the others are marked as detail
HEAD_ROW = 3  # after the title, the release and a note
WIDEST = 70  # characters
ROW_STYLES: dict[str, Style] = {"": {}, "total": {"bold": True}, "detail": {"italic": True}}
INPUT: Style = {"bg_color": "#FFF9DB", "font_color": "#0000C0", "border": 4, "border_color": SOFT}
FIXED: Style = {"bg_color": "#E2E6EA", "italic": True}
_LOCALES = {name: f"[$-{code:X}]" for code, name in locale.windows_locale.items()}
_A4 = 9
_TALLEST = 409  # points: the most that Excel allows for a row
HEIGHT_IN_ROWS = 17
Cells = list[Any]  # a sheet's name, and the row and column of a cell or of two corners
Paint = tuple[str, str, str]  # colour, dash (empty for no line) and marker


def _flat(cell: Cell) -> Cell:
    """A sheet has no small print, so a label takes its note in brackets."""
    if isinstance(cell, Noted) and isinstance(cell.cell, str):
        return f"{cell.cell} ({cell.note})" if cell.note else cell.cell
    return cell


def width_of(cell: Cell) -> float:
    if isinstance(cell := _flat(cell), Noted | Marked):
        return width_of(cell[0]) + len(cell[1]) + 1
    if isinstance(cell, Span):
        return width_of(cell.low) + width_of(cell.high)
    if isinstance(cell, Number):
        size = abs(cell.value) if math.isfinite(cell.value) else 0
        return len(f"{size:,.{cell.decimals}f}") + 2
    return len(cell.text if isinstance(cell, Lacking) else str(cell))


class Book:
    def __init__(self, workbook: Any, outline: Outline) -> None:
        self.workbook, self.outline, self.words = workbook, outline, outline.words
        self._formats: dict[tuple[Any, ...], Any] = {}

    def format(self, style: Style) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top"} | style)
        return self._formats[key]

    def number_style(self, number: Number, mark: str = "") -> Style:
        """LibreOffice follows the locale in it, and Excel keeps the computer's own separators."""
        digits = ("#,##0." + "0" * number.decimals).removesuffix(".")
        if number.percent:
            digits += "%"
        if mark:
            digits += f'" {mark}"'
        code = f"+{digits};-{digits};{digits}" if number.signed else digits
        return {
            "num_format": _LOCALES.get(self.words.locale or "de_CH", "") + code,
            "align": "right",
        }

    def formula(
        self, sheet: Sheet, row: int, column: int, formula: str, result: Number, style: Style
    ) -> None:
        """With its result, for readers that do not calculate."""
        value = result.value / 100 if result.percent else result.value
        stored = self.words("word.missing") if math.isnan(value) else value
        cell_format = self.format(self.number_style(result) | style)
        sheet.write_formula(row, column, formula, cell_format, stored)

    def put(self, sheet: Sheet, row: int, column: int, cell: Cell, style: Style) -> None:
        if isinstance(cell, Noted | Marked) and isinstance(number := cell[0], Number):
            self.put(sheet, row, column, number, self.number_style(number, cell[1]) | style)
        elif isinstance(cell, Number) and math.isfinite(cell.value):
            value = cell.value / 100 if cell.percent else cell.value
            sheet.write_number(row, column, value, self.format(self.number_style(cell) | style))
        elif isinstance(cell, Span):
            ends = (self.words.number(end.value, end.decimals) for end in cell)
            self.put(sheet, row, column, Lacking(" – ".join(ends)), style)
        elif isinstance(cell, Lacking):
            sheet.write_string(row, column, cell.text, self.format({"align": "right"} | style))
        elif isinstance(cell, date):
            code = self.words.date_pattern.lower().replace("'", '"')
            as_date = {"num_format": code, "align": "left", "indent": 1}
            sheet.write_datetime(row, column, cell, self.format(as_date | style))
        elif isinstance(cell, str) and cell:
            if cell.startswith(("=", "+", "-", "@")):  # it stays text when the cell is edited
                style = style | {"quote_prefix": True}
            if cell.startswith("<r>"):  # XlsxWriter would take <r>…</r> for its own XML
                cell += " "
            sheet.write_string(row, column, cell, self.format(style))
        elif "bg_color" in style:
            sheet.write_blank(row, column, None, self.format(style))

    def sheet(self, key: str, title: str, note: str, widths: Sequence[float]) -> Sheet:
        """A sheet with its heading, set up for A4. Its name never comes from the user."""
        words, outline = self.words, self.outline
        sheet = self.workbook.add_worksheet(words(f"sheet.{key}"))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        status = [words(f"status.{state}") for state in outline.status]
        marks = status if key in MAIN_SHEETS else [*status, words("sheet.detail")]
        stamp = " · ".join([words.owner(outline.settings.project.name), outline.stamp, *marks])
        sheet.set_tab_color(BLUE if key in MAIN_SHEETS else GREY)
        self.put(sheet, 0, 0, title, {"bold": True, "font_size": 14, "font_color": BLUE})
        self.put(sheet, 1, 0, stamp, {"font_color": SOFT, "bold": bool(status)})
        self.remark(sheet, 2, note, widths)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # periods are text
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(math.ceil(sum(widths) / 250), 0)
        sheet.repeat_columns(0)
        sheet.set_footer(f"&L{' · '.join([outline.contents.release, *status])}&C&A&R&P / &N")
        return sheet

    def remark(
        self, sheet: Sheet, row: int, text: str, widths: Sequence[float], font: Style | None = None
    ) -> None:
        """Wrapped across the first columns, so that it does not widen the printed page."""
        style, last = (font or {"font_color": SOFT}) | {"text_wrap": True}, min(len(widths), 10) - 1
        if text:
            sheet.merge_range(row, 0, row, last, "", self.format(style))
            lines = math.ceil(1.1 * len(text) / sum(widths[: last + 1]))
            sheet.set_row(row, min(4 + 15 * lines, _TALLEST))
            self.put(sheet, row, 0, text, style)

    def _head(self, sheet: Sheet, row: int, table: Table, widths: Sequence[float]) -> None:
        style = {"bold": True, "font_color": "#FFFFFF", "bg_color": BLUE, "text_wrap": True}
        for column, text in enumerate(table.head):
            left: Style = {"align": "left", "indent": min(column, 1)}
            place = {"align": "right"} if table.holds_numbers(column) else left
            self.put(sheet, row, column, text, style | place)
        lines = max(math.ceil(1.25 * len(t) / w) for t, w in zip(table.head, widths, strict=False))
        sheet.set_row(row, 4 + 15 * max(lines, 2))
        if row == HEAD_ROW:
            sheet.freeze_panes(row + 1, 1)

    def table(self, sheet: Sheet, row: int, table: Table, widths: Sequence[float]) -> int:
        """Gives the row after its last."""
        self._head(sheet, row, table, widths)
        for offset, line in enumerate(table.rows, 1):
            self._line(sheet, row + offset, line, table.stress)
        return row + 1 + len(table.rows)

    def tables(self, key: str, tables: Sequence[Table]) -> Sheet | None:
        """One below the other on a new sheet. There is no sheet if all are empty."""
        if not (tables := [table for table in tables if table.rows]):
            return None
        widths = widths_of(tables)
        sheet, row = self.sheet(key, tables[0].title, tables[0].note, widths), HEAD_ROW
        for table in tables:
            if row > HEAD_ROW:
                self.put(sheet, row, 0, table.title, {"bold": True, "font_color": BLUE})
                self.remark(sheet, row + 1, table.note, widths)
                row += 1 + bool(table.note)
            row = self.table(sheet, row, table, widths) + 1
        if len(tables) == 1:
            sheet.repeat_rows(HEAD_ROW)
        else:  # the first table's head would stand over the others' columns
            sheet.freeze_panes(2, 1)
        return sheet

    def _line(self, sheet: Sheet, row: int, line: Row, stress: int | None = None) -> None:
        cells = list(map(_flat, line.cells))
        for column, cell in enumerate(cells):
            style = ROW_STYLES[line.style]
            if column == stress:
                style = style | {"bg_color": TINT}
            if isinstance(cell, str):
                indent = 1 if column else min(line.depth, 8)  # clear of a number on its left
                style = style | {"align": "left", "indent": indent, "text_wrap": len(cell) > WIDEST}
            self.put(sheet, row, column, cell, style)
        longest = max(len(cell) for cell in (*cells, "") if isinstance(cell, str))
        if longest > WIDEST:  # LibreOffice does not fit such a row by itself
            sheet.set_row(row, min(15 * math.ceil(1.1 * longest / WIDEST), _TALLEST))


def widths_of(tables: Sequence[Table]) -> list[float]:
    widths = [9.0] * max(len(table.head) for table in tables)
    for table in tables:
        for column, text in enumerate(table.head):
            cells = (
                width_of(row.cells[column]) + (0 if column else 2 * row.depth) for row in table.rows
            )
            longest_word = 1.15 * max(map(len, text.split()), default=0)
            widths[column] = max(widths[column], longest_word, len(text) / 2, *cells)
    return [min(width, WIDEST) + 3 for width in widths]


def line_chart(
    book: Book,
    title: str | Cells,
    years: Cells,
    lines: Iterable[tuple[Cells, Cells, Paint]],
    like: Item,
) -> Any:
    """Each line has its name, its values and its paint. `like` gives the unit."""
    chart = book.workbook.add_chart({"type": "line"})
    for name, values, (colour, dash, marker) in lines:
        paint = {"color": colour}
        chart.add_series(
            {
                "name": name,
                "categories": years,
                "values": values,
                "line": paint | {"dash_type": dash, "width": 2} if dash else {"none": True},
                "marker": {"type": marker, "size": 6, "fill": paint, "border": paint},
            }
        )
    chart.set_title({"name": title, "name_font": {"size": 12}})
    axis = {"name": like.unit, "line": {"none": True}}
    grid = {"visible": True, "line": {"color": "#E2E6EA"}}
    code = book.number_style(Number(0, max(like.decimals - 1, 0)))["num_format"]
    chart.set_y_axis(axis | {"major_gridlines": grid, "num_format": code})
    chart.set_x_axis({"label_position": "low"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 940, "height": 20 * HEIGHT_IN_ROWS})
    return chart
