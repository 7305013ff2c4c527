"""Headers of several rows: kinds or units above or below the years, series above the kinds."""

from tasks.ingest.parse.grid import Row, written
from tasks.ingest.parse.numbers import meant_as_value
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.words import SHORT_KINDS, folded, kind_word


def read_tiers(layout: Layout, first_free: int, labels: Labels) -> None:
    """Add to the columns what the rows next to the header say. Rows from `first_free` are ours."""
    rows = layout.grid.rows
    while layout.body and _take(layout, layout.body.start, labels):
        layout.body = layout.body[1:]
    while layout.top > first_free and _take(layout, layout.top - 1, labels):
        layout.top -= 1
    nameless = "series" not in layout.fields and not any(c.series for c in layout.columns)
    if nameless and not layout.across and layout.top > first_free:
        above, name = rows[layout.top - 1], ""
        if layout.columns and above[layout.columns[0].index] != "":
            for column in layout.columns:
                name = written(above[column.index]) or name
                column.series, _, unit = labels.heading(name)
                column.unit = column.unit or unit
            layout.top -= 1


def _said(text: str, labels: Labels, by_years: bool) -> dict[str, str]:
    rest, unit = labels.split(text)
    kind = kind_word(rest) or (SHORT_KINDS.get(folded(rest), "") if by_years else "")
    found = {"kind": kind, "unit": unit} if kind or not rest else {}
    return {key: value for key, value in found.items() if value}


def _take(layout: Layout, index: int, labels: Labels) -> bool:
    row, period = layout.grid.rows[index], layout.header.period_column
    if period is not None and parse_period(row[period]):
        return False
    if layout.across:
        _add_columns_under_one_year(layout, row)
    texts = [written(row[column.index]) for column in layout.columns]
    said = [_said(text, labels, layout.across) for text in texts]
    if not any(said) or any(meant_as_value(t) and not s for t, s in zip(texts, said, strict=True)):
        return False
    stated = [facts for facts in said if facts]
    lone_unit = len(stated) == 1 and set(stated[0]) == {"unit"}
    if index < layout.header.row and lone_unit and (layout.across or said[0]):
        return False  # a title such as "in Mio. CHF", wherever it stands
    carried: dict[str, str] = {}
    for position, (column, text, facts) in enumerate(zip(layout.columns, texts, said, strict=True)):
        place = layout.grid.place(index, column.index)
        if text and not facts:
            raise Refusal(
                f"{quoted(text)} is no kind or unit, unlike the cells beside it. Write one such "
                "as actual, budget, plan or mCHF.",
                place,
            )
        if not text and carried and not _carries(layout, position, carried, len(stated)):
            raise Refusal(
                "this cell is empty, and it is open whether the label to its left holds for it "
                "too. Fill it in.",
                place,
            )
        carried = facts or carried  # as under a merged cell
        for key, value in carried.items():
            if (own := getattr(column, key)) and own != value and facts:
                raise Refusal(f"the column is headed both {own} and {value}. Keep one.", place)
            setattr(column, key, own or value)
    return True


def _carries(layout: Layout, position: int, facts: dict[str, str], labels_in_row: int) -> bool:
    """Whether a label surely reaches over the empty cell at this position."""
    first_has_it = all(getattr(layout.columns[0], key) == value for key, value in facts.items())
    if not layout.across:
        return labels_in_row == 1 and first_has_it and facts.get("unit") != "%"
    if facts.get("kind", "actual") == "actual":
        return True
    before, here = (parse_period(c.period) for c in layout.columns[position - 1 : position + 1])
    return bool(before and here and before.period < here.period)


def _add_columns_under_one_year(layout: Layout, row: Row) -> None:
    """A year may stand over several columns, such as Budget and Rechnung."""
    columns = {column.index: column for column in layout.columns}
    for index in range(layout.columns[0].index + 1, len(row)):
        if layout.head[index] == "" and index - 1 in columns and kind_word(row[index]):
            columns.setdefault(index, Column(index, period=columns[index - 1].period))
    layout.columns = [columns[index] for index in sorted(columns)]
