"""What the titles, subheadings and footnotes of a table say about its unit, kind and date."""

import re
from dataclasses import dataclass, field
from datetime import date

from tasks.errors import listed
from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import Grid, written
from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.unit_words import hints_at_scale, units_in
from tasks.ingest.parse.words import header_word, kind_word, kinds_in
from tasks.kinds import ACTUAL


@dataclass
class Captions:
    stated: dict[str, str] = field(default_factory=dict)  # "unit" or "kind"
    published: date | None = None
    # Refusals that hold only if some figure needs the unit or kind that is in doubt.
    doubts: dict[str, Refusal] = field(default_factory=dict)
    marked_kind: Refusal | None = None  # for periods that point to a footnote


def row_text(grid: Grid, index: int) -> str:
    return ", ".join(written(cell) for cell in grid.rows[index] if cell != "")


def read_captions(
    layout: Layout, body: Body, titles: list[int], footnotes: list[int], labels: Labels
) -> Captions:
    grid, captions = layout.grid, Captions()
    first, last = (body.data[0], body.data[-1]) if body.data else (0, 0)
    titles = [*titles, *(index for index in body.texts if index < first)]
    above = [(row_text(grid, index), grid.place(index)) for index in titles]
    corner = enumerate(layout.head[: layout.columns[0].index] if layout.columns else [])
    above += [  # the head of the labels often holds the unit
        (written(cell), grid.place(layout.header.row, column))
        for column, cell in corner
        if cell != "" and not header_word(cell) and _heads_labels(layout, column)
    ]
    if grid.sheet is not None:
        above.append((grid.sheet, f"sheet {grid.sheet}"))
    below = [(row_text(grid, index), grid.place(index)) for index in footnotes]
    _read_unit(captions, above + below, labels)
    _read_kind(captions, above, labels)
    for text, place in above + below:
        word, rest = [*re.split(r"[:,]| (?=[0-9])", text, maxsplit=1), ""][:2]
        if header_word(word) == "published" and len(days := possible_days(rest.strip(" ,"))) == 1:
            captions.published = days[0]
        if kinds_in(text) - {ACTUAL} and (text, place) in below:
            captions.marked_kind = doubt("kind", f"the footnote {quoted(text)}", place)
    _read_ignored_cells(captions, layout, body, labels)
    _read_subheadings(captions, grid, [i for i in body.texts if first < i < last], labels)
    return captions


def _heads_labels(layout: Layout, column: int) -> bool:
    return layout.across or column == layout.header.period_column


def _read_subheadings(captions: Captions, grid: Grid, rows: list[int], labels: Labels) -> None:
    for index in rows:
        text, place = row_text(grid, index), grid.place(index)
        units = units_in(text, labels.currency) - {captions.stated.get("unit")}
        kinds = kinds_in(text) - {captions.stated.get("kind", ACTUAL)}
        for key, found in (("unit", units), ("kind", kinds)):
            if found:
                captions.doubts[key] = Refusal(
                    f"{quoted(text)} changes the {key} within the table, and it is open for "
                    f"which rows. Add a column `{key}`, or repeat the header below this row.",
                    place,
                )


def _read_ignored_cells(captions: Captions, layout: Layout, body: Body, labels: Labels) -> None:
    """A remark such as "Budget" or "in 1000 Fr." beside a value must not be ignored."""
    open_keys = [
        key
        for key in ("kind", "unit")
        if key not in layout.fields and not getattr(labels.given, key)
    ]
    for column in layout.ignored if open_keys else ():
        rows = {layout.grid.rows[row][column]: row for row in reversed(body.data)}
        for cell, row in rows.items():
            said = {"kind": kind_word(cell), "unit": isinstance(cell, str) and labels.unit(cell)}
            for key in open_keys:
                if said[key] and said[key] != captions.stated.get(key, ACTUAL):
                    captions.doubts[key] = doubt(key, quoted(cell), layout.grid.place(row, column))


def doubt(key: str, cause: str, place: str) -> Refusal:
    example = "--unit mCHF" if key == "unit" else "--kind actual"
    return Refusal(
        f"{cause} leaves the {key} of the figures in doubt. Add a column `{key}`, or name it: "
        f"{rerun(example)}, for example.",
        place,
    )


def _read_unit(captions: Captions, texts: list[tuple[str, str]], labels: Labels) -> None:
    units: dict[str, str] = {}
    vague = None
    for text, place in texts:
        found = units_in(text, labels.currency)
        units |= dict.fromkeys(sorted(found), place)
        if hints_at_scale(text) and not any(unit[0].islower() for unit in found):
            vague = doubt("unit", quoted(text), place)
    if len(units) > 1:
        vague = doubt("unit", f"the mention of {listed(units)}", [*units.values()][-1])
    if vague and not labels.given.unit:
        captions.doubts["unit"] = vague
    elif len(units) == 1 and not vague:
        captions.stated["unit"] = next(iter(units))


def _read_kind(captions: Captions, titles: list[tuple[str, str]], labels: Labels) -> None:
    """A title that is a kind holds. "Basis for the budget" may stand over actuals."""
    exact = {kind_word(labels.split(text)[0]) for text, _ in titles} - {""}
    for text, place in titles:
        if kinds_in(text) - (exact if len(exact) == 1 else {ACTUAL}) and not labels.given.kind:
            captions.doubts["title"] = doubt("kind", quoted(text), place)
    if len(exact) == 1:
        captions.stated["kind"] = exact.pop()
