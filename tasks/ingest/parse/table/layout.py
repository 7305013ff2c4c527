"""A table's frame: its header, its body, and what each column holds.

All layouts are one case: a value takes its series, period, kind and unit from its row or from the
head of its column.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from tasks.errors import listed
from tasks.ingest.parse.grid import Area, Cell, Grid, Row, letters, shown, split_address
from tasks.ingest.parse.numbers import BLANK, meant_as_value
from tasks.ingest.parse.period_cells import Part, parse_period
from tasks.ingest.parse.refusal import Refusal, argument, quoted
from tasks.ingest.parse.table.labels import key
from tasks.validate.questions import OTHER, Question

SHEET = -1  # in place of a column: the sheet's name


class Header(NamedTuple):
    row: int
    period_column: int | None  # None: the periods run across


@dataclass
class Column:
    """A column of values, and what its head says about them."""

    index: int
    series: str = ""  # where the rows have names too, it is added to them
    period: Cell = ""
    part: Part | None = None
    kind: str = ""
    unit: str = ""
    published: date | None = None
    above: tuple[str, ...] = ()  # group heads, which tell columns of one name apart
    below: tuple[str, ...] = ()


@dataclass
class Layout:
    grid: Grid
    header: Header
    top: int  # the header's first row
    body: list[int]  # the rows below the header that the options keep
    head: Row  # the header's row; its gaps are filled from the rows beside it
    tiers: list[int] = field(default_factory=list)  # the header's further rows
    beside: list[int] = field(default_factory=list)  # rows of words at the years, nearest first
    fields: dict[str, int] = field(default_factory=dict)  # such as "kind", and its column
    names: list[int] = field(default_factory=list)  # the columns that together name a series
    groups: list[int] = field(default_factory=list)  # those that tell equal names apart
    account: int | None = None  # the column of account numbers
    deleted: list[int] = field(default_factory=list)  # rows that take a figure back
    questions: list[Question] = field(default_factory=list)  # on how it was laid out
    units: list[int] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    aside: set[int] = field(default_factory=set)  # columns that are left out for a reason
    season: int | None = None  # as the head of the periods, or of their parts, says
    has_sides: bool = False  # each series has its amounts in one of several columns
    is_alone: bool = True  # on its sheet
    plain_names: bool = True  # the names are in a column `series`, and are kept whole
    _cells: dict[int, list[Cell]] = field(default_factory=dict)
    _valued: list[Row] | None = None

    @property
    def across(self) -> bool:
        return self.header.period_column is None

    @property
    def ignored(self) -> list[int]:
        used = {*self.fields.values(), *self.names, *self.groups, *self.units}
        used |= {column.index for column in self.columns}
        return [index for index in range(len(self.head)) if index not in used]

    def cells(self, column: int) -> list[Cell]:
        """The distinct cells of a column, in the rows that may hold figures."""
        if column not in self._cells:
            distinct = dict.fromkeys(row[column] for row in self._rows())
            self._cells[column] = [cell for cell in distinct if cell not in BLANK]
        return self._cells[column]

    def _rows(self) -> list[Row]:
        if self._valued is None:
            rows, period = [self.grid.rows[i] for i in self.body], self.header.period_column
            if period is None:
                at = [column.index for column in self.columns]
                self._valued = [row for row in rows if any(meant_as_value(row[i]) for i in at)]
            else:
                self._valued = [row for row in rows if parse_period(row[period])] or rows
        return self._valued

    def find(self, name: str, option: str) -> int:
        """The column that an option names."""
        if (index := column_named(self.grid, self.head, name)) is None:
            heads = listed((quoted(cell) for cell in self.head if cell != ""), 20)
            raise self.refusal(
                f"--{option}: no column is headed {quoted(name)}. There are {heads}."
            )
        return index

    def name_of(self, column: int) -> str:
        """What to call a column in an option."""
        cell = self.head[column]
        if cell != "" and self.head.count(cell) == 1:
            return shown(cell)
        return letters(column + self.grid.left)

    def area(self, last_row: int) -> Area:
        # Far to the right of the years, "Source" heads a remark.
        fields = (i for key, i in self.fields.items() if not (self.across and key == "source"))
        right = max((*fields, *self.units, *(column.index for column in self.columns), 0))
        return self.grid.area(self.top, 0, last_row, max([right, *self.names]))

    def option_for(self, last_row: int) -> str:
        """The options that read this table alone, down to that row."""
        sheet = "" if self.grid.sheet is None else f"--sheet {argument(self.grid.sheet)} "
        return f"{sheet}--range {self.area(last_row)}"

    def refusal(
        self, text: str, column: int | None = None, code: str = OTHER, /, **values: str
    ) -> Refusal:
        return Refusal(text, self.grid.place(self.header.row, column), code, **values)


def column_named(grid: Grid, head: Row, name: str) -> int | None:
    """By its head, or else by its letter or number in the file."""
    keys = [key(cell) for cell in head]
    if key(name) and key(name) in keys:
        return keys.index(key(name))
    if not re.fullmatch("[A-Z]{1,3}|[0-9]{1,4}", name):
        return None
    index = (int(name) - 1 if name.isdecimal() else split_address(name + "1")[0]) - grid.left
    return index if 0 <= index < len(head) else None
