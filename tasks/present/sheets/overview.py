"""The first sheet, which says what the report's first page says, for every series."""

from dataclasses import replace

from tasks.present.sheets.book import (
    BLUE,
    HEAD_ROW,
    HEIGHT_IN_ROWS,
    SOFT,
    Book,
    line_chart,
    widths_of,
)
from tasks.present.views.briefing import Briefing
from tasks.present.views.headline import course
from tasks.present.views.table import Row, Table

MOST_POINTS = 12
LONGEST_FIRST = 25  # rows; a longer table stands after the text
_PAINTS = {
    "actual": ("#000000", "solid", "none"),
    "value": ("#0072B2", "solid", "circle"),
    "lower80": ("#56B4E9", "dash", "none"),
    "upper80": ("#56B4E9", "dash", "none"),
    "budgets": ("#D55E00", "", "diamond"),
}


class OverviewSheet:
    def __init__(self, book: Book, briefing: Briefing) -> None:
        self.book, self.briefing, self.outline, self.words = (
            book,
            briefing,
            briefing.outline,
            book.words,
        )
        self.table = self._table()
        self.widths = widths_of([self.table])
        title = self.words("title.release", year=self.outline.year)
        self.sheet = book.sheet("overview", title, " ".join(self.outline.status_texts), self.widths)
        self.row = HEAD_ROW

    def write(self) -> None:
        for label, text in self.briefing.leads:
            self._say(self.words.named(label, text), bold=True)
        if short := len(self.table.rows) <= LONGEST_FIRST:
            self._list(self.table)
        self._topics()
        self.row += 1
        self._say(self.words("text.details"), font_color=SOFT)
        chart_row, self.row = self.row + 1, self.row + HEIGHT_IN_ROWS + 1
        if not short:
            self._list(self.table)
        self.sheet.set_portrait()
        self.sheet.fit_to_pages(1, int(short))
        self.sheet.print_area(0, 0, self.row, len(self.widths) - 1)
        self.sheet.freeze_panes(2, 0)
        self._chart(chart_row)

    def _table(self) -> Table:
        items = list(self.outline.items.values())
        table = self.briefing.headline.table(list(map(self.outline.line, items)))
        rows = [
            row._replace(cells=[row.cells[0], item.name, *row.cells[1:]])
            for item, row in zip(items, table.rows, strict=True)
        ]
        head = [table.head[0], self.words("word.series"), *table.head[1:]]
        return replace(table, head=head, rows=rows, stress=table.stress and table.stress + 1)

    def _say(self, text: str, **style: object) -> None:
        self.book.remark(self.sheet, self.row, text, self.widths, style)
        self.row += 1

    def _list(self, table: Table) -> None:
        self.row = self.book.table(self.sheet, self.row + 1, table, self.widths)
        self.book.remark(self.sheet, self.row, table.note, self.widths)
        self.row += 1

    def _topics(self) -> None:
        words = self.words
        for topic in self.briefing.topics:
            if topic.points:
                self.row += 1
                self._say(topic.title, bold=True, font_color=BLUE)
            for point in topic.points[:MOST_POINTS]:
                status = words("status.provisional")
                self._say(
                    words.named(status, point.text) if point.provisional else point.text, bold=False
                )
            if (rest := len(topic.points) - MOST_POINTS) > 0:
                self._say(words("front.more_points", n=rest, part=words(f"sheet.{topic.sheet}")))

    def _chart(self, at: int) -> None:
        """Its numbers stand below what is printed."""
        item, words = self.outline.total, self.words
        paths = course(self.outline, item)
        years = sorted({year for path in paths.values() for year in path})
        rows = [
            Row([year, "", *item.numbers(path.get(year, float("nan")) for path in paths.values())])
            for year in years
        ]
        labels = words.heads("role.actual", "forecast", "lower80", "upper80", "front.budgets")
        self.row += 2
        head = self.row + 1
        self._list(Table([item.label, item.unit, *labels], rows, note=words("title.numbers")))
        name, first, last = self.sheet.name, head + 1, head + len(rows)
        lines = [
            ([name, head, column], [name, first, column, last, column], _PAINTS[key])
            for column, key in enumerate(paths, 2)
        ]
        chart = line_chart(self.book, [name, head, 0], [name, first, 0, last, 0], lines, item)
        chart.set_size({"width": min(7 * sum(self.widths), 940), "height": 20 * HEIGHT_IN_ROWS})
        self.sheet.insert_chart(at, 0, chart)
