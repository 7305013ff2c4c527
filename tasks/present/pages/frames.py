"""A DataFrame as a table of a page."""

from collections.abc import Mapping

import pandas as pd

from tasks.present.views.table import Cell, Number, Row, Table, decimals_for

# A column's heading, and its decimals: TEXT for words, FITTING for as many as its numbers need.
Column = tuple[str, int]
TEXT, FITTING = -1, -2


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
