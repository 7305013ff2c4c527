"""Marks beside a period that tell its kind only in the light of the other periods."""

from typing import NamedTuple

from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.words import folded, is_revised


class _Head(NamedTuple):
    text: str
    period: str
    kind: str
    place: str
    column: Column | None

    @property
    def is_p(self) -> bool:
        return not self.kind and [c for c in folded(self.text) if c.isalpha()] == ["p"]


def read_marks(layout: Layout, body: Body) -> Refusal | None:
    """P is provisional, but after a budget it is the plan. "Revised" may be either's.

    The refusal holds for figures that are left without a kind.
    """
    heads = _heads(layout, body)
    budgets = [head.period for head in heads if head.kind in ("budget", "draft")]
    plans = [head for head in heads if head.is_p and budgets and head.period > min(budgets)]
    for head in plans:
        if head.column is None:
            return _doubt(head, "provisional accounts or the plan", "plan")
        head.column.kind = "plan"
    plain = [head for head in heads if not head.kind and head not in plans]
    if 0 < len(plain) < len(heads) and all(is_revised(head.text) for head in plain):
        return _doubt(plain[0], "revised accounts or a revised budget", "estimate")
    return None


def _heads(layout: Layout, body: Body) -> list[_Head]:
    grid = layout.grid

    def head(cell: Cell, more: list[Cell], place: str, column: Column | None = None) -> _Head:
        period, kind = (parse_period(cell) or ("", ""))[:2]
        text = " ".join(map(written, (cell, *more))).strip()
        return _Head(text, period, kind or (column.kind if column else ""), place, column)

    if not layout.across:
        rows = {year: row for row, (year, _) in body.when.items()}
        return [head(year, [], grid.place(row)) for year, row in rows.items()]
    return [
        head(
            column.period,
            [grid.rows[row][column.index] for row in layout.tiers],
            grid.place(layout.header.row, column.index),
            column,
        )
        for column in layout.columns
    ]


def _doubt(head: _Head, either: str, kind: str) -> Refusal:
    return Refusal(
        f"{quoted(head.text)} may stand for {either}. Write the kind beside the period, or to "
        f"give it to all figures without one, {rerun(f'--kind {kind}')}, for example.",
        head.place,
    )
