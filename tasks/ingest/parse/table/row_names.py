"""What a row's labels, and the subheadings above it, say about its figures."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tasks.ingest.parse.grid import Cell
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.captions import Captions, row_text
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import SHEET, Layout
from tasks.ingest.parse.words import is_comparison

_OF_WHICH = re.compile(r"[-–•· ]*(?:davon|darunter|of which|o/w|dont|di cui)\b|[-–•·] ", re.I)


class RowName(NamedTuple):
    label: str
    series: str
    kind: str
    unit: str
    above: tuple[str, ...]


def row_names(
    layout: Layout, body: Body, captions: Captions, labels: Labels
) -> Iterator[tuple[int, RowName]]:
    """Of each row with figures."""
    grid, texts = layout.grid, set(body.texts)
    read = cache(lambda cells, has_unit: _read(layout, cells, has_unit, labels))
    headings: list[str] = []
    run: list[str] = []  # subheadings in a row stand for as many levels
    section: dict[str, str] = {}
    groups, main = [""] * len(layout.groups), ""
    for index in sorted((*body.data, *texts)):
        row = grid.rows[index]
        if index in texts:
            run.append(row_text(grid, index))
            section, main = captions.sections.get(index, {}), ""
            continue
        if run:
            headings, run = [*headings[: -len(run)], *run][-3:], []
        cells = tuple([grid.sheet or "" if i == SHEET else row[i] for i in layout.names])
        if layout.groups:
            groups = [labels.text(row[i]) or g for i, g in zip(layout.groups, groups, strict=True)]
            if cells == ("",):  # a group's own row
                cells = (next((row[i] for i in reversed(layout.groups) if row[i] != ""), ""),)
        label, series, kind, unit = read(cells, any(row[i] != "" for i in layout.units))
        above = (*headings, *groups)
        has_kind = "kind" in layout.fields and row[layout.fields["kind"]] != ""
        if (
            layout.across and not series and (kind or unit or (has_kind and main))
        ):  # "in %" or "Budget" under a name
            series = main or (labels.series(headings[-1]) if headings and not section else "")
        elif layout.across and (_OF_WHICH.match(label) or is_comparison(series.partition(" ")[0])):
            above += (main,)
        else:
            main = series
        if section:
            kind, unit = kind or section["kind"], unit or section["unit"]
        yield index, RowName(label, series, kind, unit, above)


def _read(
    layout: Layout, cells: tuple[Cell, ...], has_unit: bool, labels: Labels
) -> tuple[str, str, str, str]:
    label = ", ".join(dict.fromkeys(text for cell in cells if (text := labels.text(cell))))
    if layout.across:
        return label, *labels.heading(label)
    if has_unit and layout.plain_names:
        return label, labels.series(label), "", ""
    name, unit = labels.split(label)
    return label, labels.series(name), "", unit
