"""Sorts a table's rows into those with figures and those with text."""

import re
from dataclasses import dataclass, field

from tasks.ingest.parse.grid import Row, written
from tasks.ingest.parse.numbers import MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.words import TOTALS, folded

_FOOTNOTE = re.compile(
    r"# |(?:quellen?|sources?|fonte|notes?|stand|[ée]tat|anmerkung(?:en)?|hinweis|remarques?) ?:",
    re.I,
)


@dataclass
class Body:
    data: list[int] = field(default_factory=list)
    texts: list[int] = field(default_factory=list)  # subheadings and footnotes
    totals: list[int] = field(default_factory=list)  # sums over the periods


def sort_rows(layout: Layout, labels: Labels) -> Body:
    body, grid, period = Body(), layout.grid, layout.header.period_column
    indexes = [column.index for column in layout.columns]
    for index in layout.body:
        row = grid.rows[index]
        if period is not None and parse_period(row[period]):
            is_data = not _is_footnote(row) or any(is_number(row[i]) for i in indexes)
        elif _is_footnote(row):
            is_data = False
        elif period is None:
            label = written(row[layout.fields["series"]]) if "series" in layout.fields else ""
            cells = [row[i] for i in indexes if row[i] != ""]
            is_data = any(labels.knows(label) or c in MISSING or meant_as_value(c) for c in cells)
        elif not any(is_number(row[i]) for i in indexes) and not _has_lost_its_cells(layout, index):
            is_data = False
        elif any(TOTALS.intersection(folded(written(c)).split()[:1]) for c in row[: period + 1]):
            body.totals.append(index)
            continue
        else:
            found = "the period is missing" if row[period] == "" else None
            raise Refusal(
                f"{found or quoted(row[period]) + ' is not a period'}. Write one like 2025, "
                "2025Q3 or 2025-09, and separate the cells as in the header.",
                grid.place(index, period),
            )
        (body.data if is_data else body.texts).append(index)
    if grid.sheet is None:
        _check_lengths(layout, body.data)
    return body


def _is_footnote(row: Row) -> bool:
    return isinstance(row[0], str) and bool(_FOOTNOTE.match(row[0]))


def _has_lost_its_cells(layout: Layout, index: int) -> bool:
    """A row of figures with another delimiter, or shifted, must not pass as a footnote."""
    row = layout.grid.rows[index]
    cells = [part for cell in row for part in re.split(r"[;\t|,]", written(cell))]
    numbers = [cell.strip() for cell in cells if is_number(cell.strip())]
    return len(numbers) > 1 and any(map(parse_period, numbers))


def _check_lengths(layout: Layout, data: list[int]) -> None:
    """A comma inside a number, or a lost delimiter, moves values into other columns."""
    grid = layout.grid
    used = [*layout.fields.values(), *(column.index for column in layout.columns)]
    headed = max([*used, *(i for i, cell in enumerate(layout.head) if cell != "")]) + 1
    width = grid.lengths[layout.header.row]
    needed = min((column.index for column in layout.columns), default=0) + 1
    # Some programs leave out empty cells at the end of a line, but then of other lines too.
    regular = len(data) > 1 and all(grid.lengths[index] >= headed for index in data[:-1])
    some_fit = any(grid.lengths[index] == width for index in data)
    for index in data:
        length = grid.lengths[index]
        if length > headed:
            extra = [cell for cell in grid.rows[index][headed:] if cell != ""]
            split = grid.delimiter == "," and any(map(is_number, extra[:1]))
            if not extra and length > width and grid.delimiter == "," and some_fit:
                raise Refusal(
                    "the line has more cells than the header and other lines. If a number holds "
                    "a comma, put it in quotes; else delete the comma at the end.",
                    grid.place(index),
                )
            if split or (extra and length > width):
                raise Refusal(
                    f"{quoted(extra[0])} stands beyond the header's last column. If a number or "
                    f"a name holds a {grid.delimiter!r}, put it in quotes; else head the column.",
                    grid.place(index),
                )
        elif length < needed or (length < headed and index == len(grid.rows) - 1 and regular):
            raise Refusal(
                f"the line has {length} cells and the header {headed}: the file may be cut "
                f"off. Get it again, or end the line with a {grid.delimiter!r} per empty cell.",
                grid.place(index),
            )
