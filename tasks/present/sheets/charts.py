"""Line charts. Their names are references to cells, so that no label is read as a formula."""

from collections.abc import Iterable
from typing import Any

from tasks.present.sheets.book import Book
from tasks.present.views.outline import Item
from tasks.present.views.table import Number

HEIGHT_IN_ROWS = 17
Cells = list[Any]  # a sheet's name, and the row and column of a cell or of two corners
Paint = tuple[str, str, str]  # colour, dash (empty for no line) and marker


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
