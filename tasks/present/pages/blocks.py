"""A page that is a run of sections, each with sentences, charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tasks.files import write_text
from tasks.present.pages.marks import Chart
from tasks.present.pages.render import render
from tasks.present.views.table import Cell, Number, Row, Table, decimals_for
from tasks.words.language import Words

# A column's heading, and its decimals: TEXT for words, FITTING for as many as its numbers need.
Column = tuple[str, int]
TEXT, FITTING = -1, -2


@dataclass(frozen=True)
class Block:
    title: str
    sentences: Sequence[str] = ()
    charts: Sequence[Chart | None] = ()
    tables: Sequence[Table] = ()


def write_page(
    path: Path, owner: str, title: str, stamp: str, blocks: Sequence[Block], words: Words
) -> None:
    page = render("blocks.html", words, owner=owner, title=title, stamp=stamp, blocks=blocks)
    write_text(path, page)


def frame_table(
    frame: pd.DataFrame, columns: Mapping[str, Column], title: str = "", note: str = ""
) -> Table:
    head, cells = [], []
    for key, (heading, decimals) in columns.items():
        column: list[Cell]
        if decimals == TEXT:
            column = [str(text) for text in frame[key].fillna("")]
        else:
            values = frame[key].astype(float).tolist()
            if decimals == FITTING:  # by the smallest, which is the one that wins
                decimals = decimals_for([min((abs(v) for v in values if abs(v) > 1e-6), default=0)])
            column = [Number(value, decimals) for value in values]
        if any(column):  # a column of empty texts says nothing
            head.append(heading)
            cells.append(column)
    return Table(head, [Row(row) for row in zip(*cells, strict=True)], title, note)
