"""Lines of a text file whose cells have slipped."""

import re

from tasks.ingest.parse.grid import Row, written
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.layout import Layout


def has_lost_its_cells(row: Row) -> bool:
    """A row of figures with another delimiter, or shifted, must not pass as a footnote."""
    cells = [part for cell in row for part in re.split(r"[;\t|,]", written(cell))]
    numbers = [cell.strip() for cell in cells if is_number(cell.strip())]
    return len(numbers) > 1 and any(map(parse_period, numbers))


def check_lengths(layout: Layout, data: list[int]) -> None:
    """A comma inside a number, or a lost delimiter, moves values into other columns."""
    grid = layout.grid
    used = [
        *layout.fields.values(),
        *layout.names,
        *layout.units,
        *layout.aside,
        *(column.index for column in layout.columns),
    ]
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
