"""A release against its actuals: the table of causes, and the miss in a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tasks.present.views.table import Cell, Number, Row, Span, Table, decimals_for
from tasks.release.review import CAUSES, Review
from tasks.words.language import ABSENT, Words

Line = Mapping[Any, Any]  # one of a review's rows


def lines_of(review: Review, names: Sequence[str], period: str) -> list[Line]:
    rows = review.rows[review.rows["period"] == period].to_dict("records")
    by_name = {row["series"]: row for row in rows}
    return [by_name[name] for name in names if name in by_name]


def decimals_of(line: Line) -> int:
    return decimals_for([line["forecast"], line["actual"]])


def causes_of(line: Line) -> dict[str, float]:
    return {cause: line[cause] for cause in CAUSES if line[cause]}


def miss_sentence(words: Words, review: Review, line: Line) -> str:
    def number(value: float, signed: bool = False) -> str:
        return words.number(value, decimals_of(line), signed)

    said = words(
        "review.miss",
        year=line["period"],
        actual=f"{number(line['actual'])} {words.unit(line['unit'])}",
        forecast=number(line["forecast"]),
        miss=number(line["actual"] - line["forecast"], signed=True),
    )
    where = {True: "inside", False: "outside"}.get(line["in_range"], "no_range")
    low, high = (
        words.number(line[b], max(decimals_of(line) - 1, 0)) for b in ("lower80", "upper80")
    )
    ranged = words(f"review.{where}", low=low, high=high)
    return words.named(review.settings.label(line["series"]), f"{said} {ranged}")


def review_table(words: Words, review: Review, lines: Sequence[Line]) -> Table:
    """The causes that have a part in any of these lines, from the release to the actual."""
    causes = [cause for cause in CAUSES if any(line[cause] for line in lines)]
    rows: list[Row] = []
    for line in lines:
        decimals, settings = decimals_of(line), review.settings
        cells: list[Cell] = [settings.label(line["series"]), words.unit(line["unit"])]
        cells += [Number(line["forecast"], decimals)]
        cells += [Number(line[cause], decimals, signed=True) for cause in causes]
        cells += [Number(line["actual"], decimals)]
        if pd.isna(line["in_range"]):
            cells += [ABSENT, ABSENT]
        else:
            cells += [
                Span(*(Number(line[b], max(decimals - 1, 0)) for b in ("lower80", "upper80")))
            ]
            cells += [words("word.yes" if line["in_range"] else "word.no")]
        rows.append(Row(cells, "total" if settings.series[line["series"]].sum else ""))
    head = [*words.heads("series", "unit"), review.release]
    head += [words.term("cause", cause) for cause in causes]
    head += words.heads("role.actual", "range80", "review.in_range")
    return Table(head, rows, note=f"{words('review.sign')} {words('review.legend')}")
