"""Tables on how the forecasts came about, and how their methods did in the past."""

import math
from collections.abc import Sequence

import pandas as pd

from models.method import AUTO
from tasks.engine.rounds import BUDGET
from tasks.evaluate.retropolation import hold_out_checks
from tasks.periods import spans
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Cell, Number, Row, Table, capped, percent


def methods_table(outline: Outline, items: Sequence[Item]) -> Table:
    """Each series' method as the project file names it, and `auto` as a cross-check."""
    words, rows = outline.words, []
    for item in items:
        auto = (
            item.paths[AUTO][BUDGET] if AUTO in outline.rivals(item, with_auto=True) else math.nan
        )
        cells: list[Cell] = [outline.first_cell(item), item.name, item.full_method]
        numbers = [outline.forecasts(item)[BUDGET], item.rounding.number(auto)]
        rows.append(Row([*cells, *numbers], "total" if item.parts else "", item.place.depth))
    head = [*words.heads("label", "series", "method"), outline.year_heads[BUDGET]]
    note = words("text.auto") if outline.has_named_methods else ""
    return Table([*head, words("method.auto")], rows, words("title.methods"), note).without_empty(4)


def members_table(outline: Outline, items: Sequence[Item]) -> Table:
    words, rows = outline.words, []
    for item in items:
        for member in item.explanation.members:
            if member.weight or any(member.weights.values()):
                values = item.numbers(member.values.get(p, math.nan) for p in outline.periods)
                weight = percent(100 * member.weight)
                rows.append(Row([item.label, item.unit, member.member, weight, *values]))
    head = [*words.heads("series", "unit", "member", "weight"), *outline.year_heads]
    return Table(head, rows, words("title.members"), words("text.members"))


def _rows_of(table: pd.DataFrame, items: Sequence[Item]) -> pd.DataFrame:
    """Those of these series, in their order."""
    position = table["series"].map({item.name: i for i, item in enumerate(items)}).dropna()
    return table.loc[position.sort_values(kind="stable").index]


def record_table(outline: Outline, items: Sequence[Item]) -> Table:
    words, accuracy = outline.words, outline.contents.accuracy
    only_auto = [
        i.name for i in items if not i.parts and outline.settings.series[i.name].method == (AUTO,)
    ]
    repeated = (accuracy["method"] == AUTO) & accuracy["series"].isin(only_auto)
    rows = [
        Row(
            [
                outline.items[row["series"]].label,
                words.term("method", row["method"]),
                Number(row["n"]),
                Number(row["n_realtime"]),
                percent(row["mape"]),
                percent(row["mpe"], signed=True),
                percent(row["coverage80"], decimals=0),
                Number(row["n_common"] or math.nan),
                percent(row["mape_common"]),
            ]
        )
        for row in _rows_of(accuracy[(accuracy["n"] > 0) & ~repeated], items).to_dict("records")
    ]
    head = words.heads("series", "method", "years", "realtime", "mape", "mpe", "coverage")
    head += words.heads("common_years", "mape_common")
    return Table(head, rows, words("title.record"), words("text.record"))


def retropolation_check(outline: Outline) -> Table:
    """How well the regression finds years of a split that were hidden from it."""
    words = outline.words
    rows = [
        Row(
            [
                outline.label(check.series),
                f"{check.first}–{check.last}",
                percent(check.mape),
                percent(check.constant_share_mape),
            ]
        )
        for check in hold_out_checks(outline.contents.candidate.inputs)
    ]
    head = words.heads("series", "hold_out.years", "hold_out.regression", "hold_out.constant")
    filled = (i for i in outline.items.values() if i.explanation.retropolated)
    said = [
        words("hold_out.used", series=item.label, years=spans(item.explanation.retropolated))
        for item in filled
    ]
    note = " ".join([words("hold_out.note"), *(said or [words("hold_out.unused")])])
    return Table(head, rows, words("hold_out.title"), note)


def errors_table(outline: Outline, most: int) -> Table:
    words = outline.words
    errors = _rows_of(outline.contents.computed.errors, list(outline.items.values()))
    rows = (
        Row(
            [
                (item := outline.items[row["series"]]).label,
                item.unit,
                words.term("method", row["method"]),
                row["period"],
                *item.numbers(row[key] for key in ("forecast", "lower80", "upper80", "actual")),
                percent(row["error"], signed=True),
                words("word.yes" if row["realtime"] else "word.no"),
            ]
        )
        for row in errors[:most].to_dict("records")
    )
    shown, more = capped(words, rows, len(errors), most, "backtest.csv")
    head = words.heads("series", "unit", "method", "year", "forecast", "lower80", "upper80")
    head += words.heads("role.actual", "error", "realtime")
    return Table(head, shown, words("title.errors"), f"{words('text.error_sign')} {more}".strip())


def adopted_table(outline: Outline, items: Sequence[Item]) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                item.label,
                item.unit,
                row["period"],
                row["release"],
                *item.numbers([row["value"], row["actual"]]),
                percent(row["error"], signed=True),
            ]
        )
        for row in _rows_of(outline.contents.adopted, items).to_dict("records")
        for item in [outline.items[row["series"]]]
    ]
    head = words.heads("series", "unit", "year", "release", "adopted", "role.actual", "error")
    return Table(head, rows, words("title.adopted"), words("text.error_sign"))
