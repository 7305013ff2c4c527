"""Lays out one table: its header's rows, the rows that the options keep, and its columns."""

from itertools import pairwise

from tasks.errors import listed
from tasks.ingest.parse.grid import Cell, Grid, Row, shown, written
from tasks.ingest.parse.numbers import BLANK, MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import labelled_year, parse_part, parse_period
from tasks.ingest.parse.refusal import quoted
from tasks.ingest.parse.table import sdmx
from tasks.ingest.parse.table.accounts import account_column
from tasks.ingest.parse.table.fields import take_fields
from tasks.ingest.parse.table.header_signs import period_heading
from tasks.ingest.parse.table.heads import read_heads
from tasks.ingest.parse.table.labels import Labels, key
from tasks.ingest.parse.table.layout import Column, Header, Layout
from tasks.ingest.parse.table.name_columns import take_labels, take_values
from tasks.ingest.parse.words import header_word, is_comparison, words_in

_TIERS = 5  # rows of a header on either side of its main one


def lay_out(grid: Grid, header: Header, rows: range, labels: Labels, is_alone: bool) -> Layout:
    """`rows` are those that may belong to this table."""
    head = [*grid.rows[header.row]]
    layout = Layout(grid, header, header.row, [*range(header.row + 1, rows.stop)], head)
    layout.is_alone = is_alone
    if header.period_column is None:
        _take_periods(layout, labels)
    else:
        layout.fields["period"] = header.period_column
    reach = _TIERS if labels.guesses or layout.across else 0
    lower = _tiers(layout, range(header.row + 1, rows.stop)[:reach], labels)
    upper = _tiers(layout, range(header.row - 1, rows.start - 1, -1)[:reach], labels)
    _complete_head(layout, lower, upper)
    layout.body = layout.body[len(lower) :]
    _keep_rows(layout, labels)
    if sdmx.is_sdmx(layout):
        sdmx.take_columns(layout, labels)
        return layout
    rest = take_fields(layout, labels)
    (take_labels if layout.across else take_values)(layout, rest, labels)
    read_heads(layout, lower, upper, labels)
    layout.beside, layout.account = [*lower, *upper[:1]], account_column(layout, labels)
    layout.body[:0] = [row for row in lower if row not in layout.tiers]
    return layout


def _take_periods(layout: Layout, labels: Labels) -> None:
    for index, cell in enumerate(layout.head):
        if cell != "" and period_heading(cell):
            period, unit = (cell, "") if parse_period(cell) else labels.split(written(cell))
            layout.columns.append(Column(index, period=period, unit=unit))
    for index, cell in enumerate(layout.head if not layout.columns else []):
        if index and (labelled := labelled_year(cell)):
            name, kind, unit = labels.heading(labelled[0])
            layout.columns.append(Column(index, name, labelled[1], None, kind, unit))
    if any(not is_comparison(column.series) for column in layout.columns):
        layout.columns = [column for column in layout.columns if not is_comparison(column.series)]


def _tiers(layout: Layout, rows: range, labels: Labels) -> list[int]:
    """Of these rows, the first ones that have words over the values, and no values."""
    period, tiers = layout.header.period_column, []
    for index in rows:
        row = layout.grid.rows[index]
        if period is None:
            cells = row[layout.columns[0].index :]
            ends = labels.knows(written(row[0])) and rows.step > 0
        else:
            cells = row[:period] + row[period + 1 :]
            ends = bool(parse_period(row[period]) or parse_part(row[period]))
        if ends or (any(_is_value(cell, labels) for cell in cells) and not _counts(layout, row)):
            break
        if any(cell != "" for cell in cells) or (period is not None and header_word(row[period])):
            tiers.append(index)
        else:
            break
    return tiers


def _is_value(cell: Cell, labels: Labels) -> bool:
    if cell == "" or cell in MISSING:
        return cell != ""
    text = written(cell)
    if not meant_as_value(cell) or labels.unit(text):
        return False
    return is_number(cell) or not (labels.split(text)[1] or parse_part(text))


def _counts(layout: Layout, row: Row) -> bool:
    """Whether the row numbers the quarters or months under years that span them."""
    first = layout.columns[0].index if layout.columns else 0
    if not layout.across or any(c != "" and not header_word(c) for c in row[:first]):
        return False
    numbers = [written(cell) for cell in row[first:] if is_number(cell)]
    cycles = ([str(i % season + 1) for i in range(len(numbers))] for season in (4, 12))
    years = {column.period for column in layout.columns}
    return len(numbers) > max(len(years), 3) and numbers in cycles


def _complete_head(layout: Layout, lower: list[int], upper: list[int]) -> None:
    """A column may have its head in another row, and a year may stand over several columns."""
    rows, columns = layout.grid.rows, {column.index: column for column in layout.columns}
    for index, cell in enumerate(layout.head):
        under = next((rows[i][index] for i in lower if rows[i][index] != ""), "")
        if cell == "" and under != "" and index - 1 in columns:
            columns[index] = Column(index, period=columns[index - 1].period)
        elif cell == "":
            right = layout.across or index > layout.fields["period"]  # to the left stand titles
            over = (rows[i][index] for i in upper if right and rows[i][index] != "")
            layout.head[index] = under or next(over, "")
    layout.columns = [columns[index] for index in sorted(columns)]


def _keep_rows(layout: Layout, labels: Labels) -> None:
    """--where and --skip."""
    rows, given = layout.grid.rows, labels.given
    if layout.grid.added or not labels.guesses:  # a printed ledger repeats its header on each page
        head = rows[layout.header.row][: len(layout.head) - layout.grid.added]
        layout.body = [index for index in layout.body if rows[index][: len(head)] != head]
    for name, values in given.where.items():
        column, wanted, kept = layout.find(name, "where"), {key(value) for value in values}, []
        keys = {cell: key(cell) for cell in {rows[index][column] for index in layout.body}}
        for index in layout.body:
            row = rows[index]  # notes stay, since they may give the unit
            if keys[row[column]] in wanted or len(row) - row.count("") == 1:
                kept.append(index)
        if not wanted & {*keys.values()} and keys:
            held = dict.fromkeys(rows[index][column] for index in layout.body)
            raise layout.refusal(
                f"--where: no row that is left has {listed(map(quoted, values))} in this column. "
                f"It has {listed((quoted(shown(c)) for c in held if c not in BLANK), 8)}.",
                column,
            )
        layout.body = kept
    if given.skip:
        period = layout.header.period_column
        stub = layout.columns[0].index if period is None else period + 1
        stub = 1 if layout.grid.added else stub
        coded = {at for at, cell in enumerate(layout.head) if words_in(cell) & {"period", "month"}}
        layout.body = [
            index
            for index in layout.body
            if not any(
                labels.skips(cell)
                for at, cell in enumerate(rows[index])
                if at < stub or at in coded or (cell != "" and not is_number(cell))
            )
        ]
        for index, cell in enumerate(layout.head):
            if labels.skips(cell if cell != "" else layout.name_of(index)):
                layout.aside.add(index)
        for before, after in pairwise(layout.columns):  # under a year that is left out
            if before.index in layout.aside and layout.head[after.index] == "":
                layout.aside.add(after.index)
