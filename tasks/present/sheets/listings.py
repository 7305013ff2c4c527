"""The tables that only the workbook has."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from models.method import AUTO
from tasks.engine.rounds import BUDGET
from tasks.forecast.table import BOUNDS
from tasks.present.views.outline import Item, Outline
from tasks.present.views.review import ReviewView
from tasks.present.views.table import Cell, Number, Row, Table, capped, decimals_for
from tasks.words.messages import translated_place
from tasks.words.notices import remedy, sentence


def notices_table(outline: Outline, most: int) -> Table:
    words, notices = outline.words, outline.notices
    rows = (
        Row(
            [
                sentence(words, notice, outline.settings),
                notice.series,
                words("status.provisional") if notice.provisional else "",
                remedy(words, [notice]),
            ]
        )
        for notice in notices
    )
    shown, more = capped(words, rows, len(notices), most, "manifest.json")
    return Table(
        words.heads("notice", "series", "status", "remedy"), shown, words("title.attention"), more
    )


def ranges_table(outline: Outline, items: Sequence[Item]) -> Table:
    words, rows = outline.words, []
    labels = words.heads("lower80", "upper80", "lower95", "upper95")
    for item in items:
        start = [item.label, item.unit]
        rows.append(Row([*start, words("word.forecast"), *outline.forecasts(item), ""], "total"))
        for key, label in zip(BOUNDS, labels, strict=True) if math.isfinite(item.budget) else ():
            remark = words("word.too_few") if np.isnan(item.paths[key]).any() else ""
            rows.append(Row([*start, label, *item.numbers(item.paths[key]), remark]))
        for key in outline.rivals(item, with_auto=True):
            remark = words("front.apart") if key != AUTO and _apart(outline, item, key) else ""
            numbers = item.numbers(item.paths[key])
            rows.append(Row([*start, outline.line_label(key), *numbers, remark]))
    head = [*words.heads("series", "unit", "line"), *outline.year_heads, words("word.notice")]
    note = words("text.ranges")
    if outline.has_named_methods:
        note += f" {words('text.auto')}"
    return Table(head, rows, words("title.ranges"), note, stress=3 + BUDGET)


def _apart(outline: Outline, item: Item, key: str) -> bool:
    def figure(horizon: int, series: Item) -> float:
        return float(series.paths[key][horizon])

    return any(outline.apart(item, partial(figure, h)) for h in range(len(outline.periods)))


def reviewed(outline: Outline, items: Sequence[Item]) -> list[Table]:
    """The adopted release's miss by cause, once it has actuals."""
    if not (review := outline.contents.review):
        return []
    view = ReviewView(outline.words, review, review.period, exact=True)
    return [view.table([item.name for item in items if item.name in view.lines])]


def history_table(outline: Outline, items: Sequence[Item]) -> Table:
    words = outline.words
    pasts = [item.history.values for item in items]
    years = sorted({year for past in pasts for year in past})
    rows = [
        Row(
            [item.label, item.unit, *item.numbers(past.get(year, math.nan) for year in years)],
            "total" if item.parts else "",
            item.place.depth,
        )
        for item, past in zip(items, pasts, strict=True)
    ]
    note = words("text.marked") if any(item.history.fills for item in items) else ""
    return Table([*words.heads("series", "unit"), *years], rows, words("title.history"), note)


def inputs_table(outline: Outline, most: int) -> Table:
    words, figures, rows = outline.words, outline.contents.figures, []
    shown = figures[:most]
    sizes = shown["value"].abs().groupby(shown["series"]).max()
    decimals = {name: min(decimals_for([size]) + 2, 9) for name, size in sizes.items()}
    for row in shown.to_dict("records"):
        cells: list[Cell] = [
            row["series"],
            f"{words.term('kind', row['kind'])} {row['name']}".strip(),
            row["period"],
            Number(row["value"], decimals[row["series"]]),
            words.unit(row["unit"]),
            row["published"].date(),
            row["source"],
            row["file_name"],
            translated_place(words, row["place"]),
            row["vintage"],
        ]
        rows.append(Row(cells))
    rows, more = capped(words, rows, len(figures), most, "`fiskal show`")
    head = words.heads("series", "kind", "period", "value", "unit", "published", "source", "file")
    return Table([*head, *words.heads("place", "vintage")], rows, words("title.inputs"), more)
