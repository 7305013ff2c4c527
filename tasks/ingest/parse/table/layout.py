"""What each column of a table holds.

Long and wide tables are one case: a value takes its series, period, kind and unit from its row
or from the head of its column.
"""

from dataclasses import dataclass, field

from tasks.errors import listed
from tasks.ingest.parse.grid import Cell, Grid, Row, written
from tasks.ingest.parse.numbers import MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import SEASON_OF_HEADER, parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.header import PERIOD_WORDS, Header, period_heading
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.words import MAYBE_KIND, folded, header_word, kind_word


@dataclass
class Column:
    """A column of values, and what its head says about them."""

    index: int
    series: str = ""
    period: Cell = ""
    kind: str = ""
    unit: str = ""


@dataclass
class Layout:
    grid: Grid
    header: Header
    top: int  # the header's first row
    body: range
    fields: dict[str, int] = field(default_factory=dict)  # such as "unit", and its column
    columns: list[Column] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)
    season: int | None = None  # as the head of the period column says

    @property
    def head(self) -> Row:
        return self.grid.rows[self.header.row]

    @property
    def across(self) -> bool:
        return self.header.period_column is None

    def cells(self, column: int) -> list[Cell]:
        """The distinct cells of a column, in the rows that may hold figures."""
        rows, period = self.grid.rows[self.body.start : self.body.stop], self.header.period_column
        if period is None:
            valued = (
                row for row in rows if any(meant_as_value(row[c.index]) for c in self.columns)
            )
            cells = (row[column] for row in valued)
        else:
            dated = [row for row in rows if parse_period(row[period])]
            cells = (row[column] for row in dated or rows)
        return [cell for cell in dict.fromkeys(cells) if cell not in MISSING]

    def refusal(self, text: str, column: int | None = None) -> Refusal:
        return Refusal(text, self.grid.place(self.header.row, column))


def lay_out(grid: Grid, header: Header, end: int, labels: Labels) -> Layout:
    layout = Layout(grid, header, header.row, range(header.row + 1, end))
    if header.period_column is None:
        _take_periods(layout, labels)
    else:
        layout.fields["period"] = header.period_column
        layout.season = SEASON_OF_HEADER.get(header_word(layout.head[header.period_column]))
    rest = _take_fields(layout, labels)
    if layout.across:
        _take_label_column(layout, rest, labels)
    else:
        _take_value_columns(layout, rest, labels)
    named = "series" in layout.fields or any(column.series for column in layout.columns)
    if not named and "name" in layout.fields and not labels.given.series:
        layout.fields["series"] = layout.fields.pop("name")
    used = {*layout.fields.values(), *(column.index for column in layout.columns)}
    layout.ignored = [index for index in range(len(layout.head)) if index not in used]
    return layout


def _take_periods(layout: Layout, labels: Labels) -> None:
    for index, cell in enumerate(layout.head):
        if cell != "" and period_heading(cell):
            period, unit = (cell, "") if parse_period(cell) else labels.split(written(cell))
            layout.columns.append(Column(index, period=period, unit=unit))
        elif index and _meant_as_period(cell):
            raise layout.refusal(
                f"{quoted(cell)} is not a period. Write it like 2025, Budget 2025, 2025Q3 or "
                "2025-09, or delete the column.",
                index,
            )


def _meant_as_period(cell: Cell) -> bool:
    """One year with something unknown, unlike "Differenz 2023/2024" or "Anteil 2024 in %"."""
    text = written(cell)
    return text[:1].isdigit() and len(text) < 9 and "%" not in text


def _take_fields(layout: Layout, labels: Labels) -> list[int]:
    """Assign the columns that describe a row. Returns those that may hold something else."""
    taken = {*layout.fields.values(), *(column.index for column in layout.columns)}
    rest = []
    for index, cell in enumerate(layout.head):
        word = header_word(cell)
        if index in taken or word == "remark":
            continue
        if word in ("quarter", "month") and layout.season == 1 and "part" not in layout.fields:
            layout.fields["part"], layout.season = index, SEASON_OF_HEADER[word]
            continue
        if word in PERIOD_WORDS and layout.across:
            word = ""  # the corner cell "Jahr" names the row that it stands in
        elif word in PERIOD_WORDS:
            _refuse_second_period(layout, index)
            continue
        if word == "series" and not layout.across and _has_amounts(layout, index):
            word = ""  # "Steuern" above amounts is a series itself
        word = word or _field_by_content(layout, index, labels)
        if word in ("", "value"):
            rest.append(index)
        elif word in layout.fields:
            _choose(layout, word, index)
        else:
            layout.fields[word] = index
    return rest


def _has_amounts(layout: Layout, index: int) -> bool:
    valued = any(header_word(cell) == "value" for cell in layout.head)
    return not valued and any(map(is_number, layout.cells(index)))


def _refuse_second_period(layout: Layout, index: int) -> None:
    if any(map(parse_period, layout.cells(index))) or header_word(layout.head[index]) != "period":
        first = layout.head[layout.fields["period"]]
        raise layout.refusal(
            f"both {quoted(first)} and {quoted(layout.head[index])} may give the period. "
            "Rename or delete one. A date of publication is headed `published`.",
            index,
        )


def _choose(layout: Layout, word: str, index: int) -> None:
    """Of two columns for one thing, take the one with our own name for it."""
    first, second = layout.head[layout.fields[word]], layout.head[index]
    ours = [folded(written(cell)) == word for cell in (first, second)]
    if ours[0] == ours[1] or word in ("unit", "kind"):
        raise layout.refusal(
            f"both {quoted(first)} and {quoted(second)} give the {word}. Keep one column, "
            f"headed `{word}`.",
            index,
        )
    if ours[1]:
        layout.fields[word] = index


def _field_by_content(layout: Layout, index: int, labels: Labels) -> str:
    """Kinds and units must not be overlooked, whatever their column is called."""
    cells = layout.cells(index)
    words = [header_word(cell) for cell in layout.head]
    if not cells or not all(isinstance(cell, str) for cell in cells):
        return ""
    some = any if folded(written(layout.head[index])) in MAYBE_KIND else all
    if "kind" not in words and some(kind_word(cell) for cell in cells):
        return "kind"
    return "unit" if all(labels.unit(written(cell)) for cell in cells) else ""


def _take_label_column(layout: Layout, rest: list[int], labels: Labels) -> None:
    if "series" in layout.fields:
        return
    left = {i: layout.cells(i) for i in rest if i < layout.columns[0].index}
    texts = [i for i, cells in left.items() if not all(map(is_number, cells))]
    known = [i for i, cells in left.items() if any(labels.knows(written(c)) for c in cells)]
    found = known or texts
    if not found and "name" not in layout.fields and not labels.given.series:
        found = [i for i in range(layout.columns[0].index) if layout.cells(i)]
        found = [i for i in found if i not in layout.fields.values()]  # account numbers
    if len(found) > 1:
        raise layout.refusal(
            f"columns {listed(map(layout.grid.column_name, found))} may each name the series. "
            "Head the right one `series`."
        )
    if found:
        layout.fields["series"] = found[0]


def _take_value_columns(layout: Layout, rest: list[int], labels: Labels) -> None:
    named = [i for i in rest if header_word(labels.split(written(layout.head[i]))[0]) == "value"]
    filled = [i for i in rest if layout.head[i] != "" and any(map(meant_as_value, layout.cells(i)))]
    kinds = [i for i in filled if kind_word(layout.head[i])]
    for index in (named + kinds) if named else filled:
        series, kind, unit = labels.heading(written(layout.head[index]))
        layout.columns.append(Column(index, "" if index in named else series, "", kind, unit))
    if len(named) > 1 and len({layout.head[index] for index in named}) < len(named):
        raise layout.refusal("two columns give the value. Keep one.", named[1])
    if "series" in layout.fields and len(named or filled) > 1 and len(kinds) < len(named or filled):
        heads = listed(quoted(layout.head[index]) for index in named or filled)
        raise layout.refusal(f"{heads} may each hold the values. Head only the right one `value`.")
    if "series" in layout.fields:
        for column in layout.columns:
            column.series = ""
    elif len(named) > 1:
        raise layout.refusal("several columns give the value. Head each with its series.", named[1])
