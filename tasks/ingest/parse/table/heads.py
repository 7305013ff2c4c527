"""What a header of one or more rows says about each column: kind, unit, month or quarter."""

import re
from collections import Counter
from typing import NamedTuple

from tasks.ingest.parse.dates import days_in_name
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import Part, parse_part, parse_period
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.head_names import name_across, name_down
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.words import (
    SHORT_KINDS,
    header_word,
    is_comparison,
    is_total,
    kind_word,
    without_status,
)
from tasks.units import PERCENT
from tasks.validate.questions import Answer, Question

_OF = ("of", "in", "as", "en", "des", "du", "del", "vom", "am", "gdp", "bip", "pib", "pil")
_COUNTED = ([*"1234"], ["I", "II", "III", "IV"], [str(month + 1) for month in range(12)])


class _Said(NamedTuple):
    kind: str = ""
    unit: str = ""
    part: Part | None = None


def read_heads(layout: Layout, lower: list[int], upper: list[int], labels: Labels) -> None:
    """`lower` and `upper` are the rows of words beside the header's own, the nearest first."""
    if not layout.columns:
        return
    main = layout.header.row
    worded = [row for row in lower if not _take(layout, row, labels)]
    if (
        layout.across
        or _are_numbered_series(layout, labels)
        or not _take_parts(layout, main, labels)
    ):
        worded.insert(0, main)
    while upper and _take(layout, upper[0], labels):
        upper = upper[1:]
    (name_across if layout.across else name_down)(layout, worded, upper, labels)
    for row in upper:  # kinds or units above the groups
        if row not in layout.tiers and not (row + 1 in layout.tiers and _take(layout, row, labels)):
            break
    layout.top = min([main, *layout.tiers])
    layout.columns = [column for column in layout.columns if column.index not in layout.aside]
    if not layout.across:
        _drop_empty(layout, labels)
        _take_vintages(layout, labels)


def _are_numbered_series(layout: Layout, labels: Labels) -> bool:
    """Heads 1 to 4 are quarters only if something else names the series."""
    heads = [written(layout.head[column.index]) for column in layout.columns]
    counted = [head.lstrip("0") for head in heads if not is_total(head)]
    if counted not in _COUNTED or layout.names or labels.given.series or not layout.is_alone:
        return False
    if layout.tiers or labels.knows(layout.grid.sheet or "") or any(map(labels.knows, heads)):
        return False
    cells = tuple(layout.grid.place(layout.header.row, column.index) for column in layout.columns)
    values = {"heads": f"{counted[0]}–{counted[-1]}"}
    layout.questions.append(Question("numbered_heads", values, cells, (Answer.typed("series"),)))
    return True


def _take_vintages(layout: Layout, labels: Labels) -> None:
    """ALFRED has a column for each day of publication: TAX_20230301."""
    heads = [re.fullmatch(r"(.+)_([0-9]{8})", column.series) for column in layout.columns]
    if len(heads) > 1 and all(head and days_in_name(head[2]) for head in heads):
        for column, head in zip(layout.columns, filter(None, heads), strict=True):
            if not labels.knows(column.series):
                column.series, column.published = labels.series(head[1]), days_in_name(head[2])[0]


def _drop_empty(layout: Layout, labels: Labels) -> None:
    """They were needed only because a label above them may reach over to the next."""
    filled = [c for c in layout.columns if not {*layout.cells(c.index)} <= labels.missing]
    layout.columns = filled or layout.columns


def _said(cell: Cell, labels: Labels, by_years: bool) -> _Said:
    rest, unit = labels.split(written(cell))
    plain = without_status(rest)
    kind = kind_word(rest) or kind_word(plain) or (SHORT_KINDS.get(plain, "") if by_years else "")
    is_share = unit == PERCENT and plain.partition(" ")[0] in _OF
    return _Said(kind, unit) if kind or not rest or is_share else _Said()


def _take_parts(layout: Layout, index: int, labels: Labels) -> bool:
    """A row of months or quarters, under or beside the years."""
    row = layout.grid.rows[index]
    cells = [row[column.index] for column in layout.columns]
    numbers = [float(written(c)) for c in cells if layout.across and written(c).isdecimal()]
    season = (12 if max(numbers) > 4 else 4) if numbers else None
    if (counted := [written(c).lstrip("0") for c in cells if not is_total(c)]) in _COUNTED:
        season = len(counted)
    parts = [None if labels.knows(written(c)) else parse_part(c, season) for c in cells]
    if sum(map(bool, parts)) < 2 or 2 * sum(map(bool, parts)) <= len(cells) - cells.count(""):
        return False
    for column, cell, part in zip(layout.columns, cells, parts, strict=True):
        column.part = part
        is_sum = is_total(cell) or header_word(cell) == "year" or is_comparison(written(cell))
        if labels.skips(cell) or is_sum:
            layout.aside.add(column.index)
        elif not part and cell != "" and column.index not in layout.aside:
            raise _odd_one(layout, index, column, "month or quarter", "Jan or Q1")
    return True


def _take(layout: Layout, index: int, labels: Labels) -> bool:
    """A row of kinds, units, months or quarters."""
    if _take_parts(layout, index, labels):
        layout.tiers.append(index)
        return True
    cells = [layout.grid.rows[index][column.index] for column in layout.columns]
    said = [_said(cell, labels, layout.across) for cell in cells]
    stated = [facts for facts in said if any(facts)]
    lone_unit = len(stated) == 1 and not stated[0].kind
    if index < layout.header.row and lone_unit and (layout.across or said[0].unit):
        return False  # a title such as "in Mio. CHF", wherever it stands
    named = [c for c, facts in zip(cells, said, strict=True) if c != "" and not any(facts)]
    if not stated or (named and all(facts == _Said(unit=PERCENT) for facts in stated)):
        return False
    heads = [(c.period or layout.head[c.index], c.part) for c in layout.columns]
    recurring = {head for head, count in Counter(heads).items() if count > 1}
    carried, label, skipped = _Said(), "", False
    for position, (column, cell, facts) in enumerate(zip(layout.columns, cells, said, strict=True)):
        skipped = labels.skips(cell) if cell != "" else skipped and bool(any(carried))
        if skipped or _is_computed(layout, column, cell, facts):
            layout.aside.add(column.index)
        if column.index in layout.aside or (
            cell != "" and not without_status(written(cell)) and not any(facts)
        ):
            carried = facts if cell != "" else carried
            continue
        if cell != "" and not any(facts):
            if header_word(cell) != "value" and any(map(is_number, layout.cells(column.index))):
                raise _odd_one(layout, index, column, "kind or unit", "actual, budget or mCHF")
            carried = facts
        recurs = heads[position] in recurring
        if (
            cell == ""
            and any(carried)
            and not _carries(layout, position, carried, len(stated), recurs)
        ):
            raise Refusal(
                "this cell is empty, and it is open whether the label to its left holds for it "
                "too. Fill it in.",
                layout.grid.place(index, column.index),
            )
        carried = facts if any(facts) else carried  # as under a merged cell
        _add(layout, index, column, carried, any(facts))
        label = written(cell) or label
        if carried.unit == PERCENT and labels.split(label)[0]:
            column.below += (label,)
    layout.tiers.append(index)
    return True


def _add(layout: Layout, index: int, column: Column, facts: _Said, is_written: bool) -> None:
    for key, value in (("kind", facts.kind), ("unit", facts.unit)):
        before = getattr(column, key)
        if value and before and before != value and is_written:
            raise Refusal(
                f"the column is headed both {before} and {value}. Keep one.",
                layout.grid.place(index, column.index),
            )
        setattr(column, key, before or value)


def _is_computed(layout: Layout, column: Column, cell: Cell, facts: _Said) -> bool:
    """Such as Abweichung, beside Budget and Rechnung under one year."""
    if cell == "" or facts.kind or not is_comparison(written(cell)):
        return False
    return layout.head[column.index] == "" if layout.across else not facts.unit


def _odd_one(layout: Layout, index: int, column: Column, what: str, like: str) -> Refusal:
    cell = layout.grid.rows[index][column.index]
    if what == "kind or unit" and not is_comparison(written(cell)):
        answers = (*Answer.for_each_kind(written(cell)), Answer({"skip": [written(cell)]}))
        cells = (layout.grid.place(index, column.index),)
        return Refusal.asking(Question("unknown_kind", {"word": quoted(cell)}, cells, answers))
    return Refusal(
        f"{quoted(cell)} is no {what}, unlike the cells beside it. Write one such as {like}, or "
        f"to leave its column out, {rerun(flags('skip', cell))}.",
        layout.grid.place(index, column.index),
    )


def _carries(layout: Layout, position: int, facts: _Said, labels_in_row: int, recurs: bool) -> bool:
    """Whether a label surely reaches over the empty cell at this position."""
    columns, first = layout.columns, layout.columns[0]
    if labels_in_row > 1 and recurs and (first.kind or first.unit):
        return True  # the same heads recur under each label
    if not layout.across:
        from_the_first = facts.kind in ("", first.kind) and facts.unit in ("", first.unit)
        return labels_in_row == 1 and from_the_first and facts.unit != PERCENT
    if facts.kind in ("", "actual") or layout.head[columns[position].index] == "":
        return True
    before, here = (parse_period(c.period) for c in columns[position - 1 : position + 1])
    return bool(before and here and before.period < here.period)
