"""A release against its actuals: the table of causes, and the miss in a sentence."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tasks.present.views.ranking import tree
from tasks.present.views.rounding import Roundings
from tasks.present.views.table import Cell, Row, Span, Table
from tasks.release.review import VOTE, Review
from tasks.words.language import ABSENT, Words

Line = Mapping[Any, Any]  # one of a review's rows


class ReviewView:
    """One year of a review, rounded so that its table adds up across and down."""

    def __init__(self, words: Words, review: Review, period: str, exact: bool = False) -> None:
        self.words, self.review, self.period, self.exact = words, review, period, exact
        rows = review.rows[review.rows["period"] == period].set_index("series")

        def by_series(key: str) -> dict[str, Any]:
            return dict(zip(rows.index, rows[key], strict=True))

        self.sizes = by_series("actual")
        self.roundings = Roundings(review.settings, by_series("unit"), self.sizes, exact)
        self.from_budget = VOTE in rows and bool(rows["budget"].notna().any())
        rows["start"] = rows["forecast"] - rows.get(VOTE, 0)
        *causes, rest = review.cause_names
        for key in ("start", "actual", *causes):
            rows[key] = pd.Series(self.roundings.column(by_series(key)))
        left = rows["actual"] - rows["start"] - rows[causes].sum(axis=1)
        rows[rest] = [self.roundings[name].one(left[name]) for name in rows.index]
        self.lines: dict[str, Line] = {str(k): v for k, v in rows.to_dict("index").items()}

    @property
    def title(self) -> str:
        key = "review.title_budget" if self.from_budget else "review.title"
        return self.words(key, release=self.review.release, year=self.period)

    @property
    def sign(self) -> str:
        return self.words("review.sign_budget" if self.from_budget else "review.sign")

    def has_budget(self, name: str) -> bool:
        return self.from_budget and not pd.isna(self.lines[name]["budget"])

    def causes(self, name: str) -> dict[str, float]:
        line = self.lines[name]
        return {cause: line[cause] for cause in self.review.cause_names if line[cause]}

    def sentence(self, name: str) -> str:
        words, line, rounding = self.words, self.lines[name], self.roundings[name]

        def number(value: float, signed: bool = False) -> str:
            return words.number(rounding.one(value), rounding.decimals, signed)

        said = words(
            "review.miss_budget" if self.has_budget(name) else "review.miss",
            year=self.period,
            actual=f"{number(line['actual'])} {words.unit(line['unit'])}",
            forecast=number(line["start"]),
            miss=number(line["actual"] - line["start"], signed=True),
        )
        where = {True: "inside", False: "outside"}.get(line["in_range"], "no_range")
        ranged = words(f"review.{where}", low=number(line["lower80"]), high=number(line["upper80"]))
        return words.named(self.review.settings.label(name), f"{said} {ranged}")

    def table(self, names: Sequence[str]) -> Table:
        """The causes that have a part in any of these series, from the start to the actual."""
        words, settings = self.words, self.review.settings
        causes = [c for c in self.review.cause_names if any(self.lines[n][c] for n in names)]
        depths = {place.name: place.depth for place in tree(settings)}
        rows: list[Row] = []
        for name in names:
            line, number = self.lines[name], self.roundings[name].number
            cells: list[Cell] = [settings.label(name), words.unit(line["unit"])]
            steps = (line[cause] if line[cause] or self.exact else math.nan for cause in causes)
            cells += [number(line["start"]), *(number(step, signed=True) for step in steps)]
            cells += [number(line["actual"])]
            if pd.isna(line["in_range"]):
                cells += [ABSENT, ABSENT]
            else:
                cells += [Span(number(line["lower80"]), number(line["upper80"]))]
                cells += [words("word.yes" if line["in_range"] else "word.no")]
            rows.append(Row(cells, "total" if settings.series[name].sum else "", depths[name]))
        head = words.heads("series", "unit")
        head += [words("role.budget") if self.from_budget else self.review.release]
        head += [words.term("cause", cause) for cause in causes]
        head += words.heads("role.actual", "range80", "review.in_range")
        return Table(head, rows, self.title, f"{self.sign} {words('review.legend')}")
