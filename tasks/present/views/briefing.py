"""What a committee asks, answered in plain words. The report and the workbook begin with it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from tasks.engine.family import with_parts
from tasks.present.views.assumed import assumed
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.comparisons import change_title
from tasks.present.views.headline import Headline
from tasks.present.views.outline import MOST_TOPS, Item, Outline
from tasks.present.views.points import Point, plain_points
from tasks.present.views.review import ReviewView
from tasks.present.views.risks import risks
from tasks.present.views.table import shortened
from tasks.words.language import Words

LONGEST_POINT, LONGEST_LABEL = 330, 80
MOST_CAUSES = 3


@dataclass(frozen=True)
class Topic:
    key: str
    title: str
    points: list[Point]  # the most important first
    part: str  # the title of the report's part that has them all
    sheet: str  # the key of the workbook's
    more: str = ""

    def first(self, most: int, words: Words) -> "Topic":
        shown = [replace(p, text=shortened(p.text, LONGEST_POINT)) for p in self.points[:most]]
        rest = len(self.points) - len(shown)
        more = words("front.more_points", n=rest, part=self.part) if rest else self.more
        return replace(self, points=shown, more=more)


class Briefing:
    def __init__(self, outline: Outline) -> None:
        self.outline, words = outline, outline.words
        self.headline, self.assumptions = Headline(outline), Assumptions(outline)
        self.leads = [
            (shortened(item.label, LONGEST_LABEL), self.headline.lead(item))
            for item in outline.tops
        ]
        said = {
            "risks": (risks(outline, self.assumptions), "risk", "risk"),
            "news": (news(outline), "changes", "changes"),
            "assumed": (assumed(outline, self.assumptions), "assumptions", "reasons"),
        }
        self.topics = [
            Topic(
                key, words(f"topic.{key}"), list(map(Point, texts)), words(f"title.{part}"), sheet
            )
            for key, (texts, part, sheet) in said.items()
        ]
        title, part = words.heads("title.attention", "title.notices")
        self.topics.append(Topic("attention", title, plain_points(outline), part, "notes"))


def news(outline: Outline) -> Iterator[str]:
    words, contents = outline.words, outline.contents
    for change in contents.changes:
        title, causes = change_title(outline, change), change.causes
        causes = causes[causes["period"] == str(outline.year)]
        if items := _topmost(outline, set(causes["series"])):
            said = [
                _moved(outline, i, causes[causes["series"] == i.name]) for i in items[:MOST_TOPS]
            ]
            if rest := len(items) - len(said):
                said.append(words("format.more", n=rest))
            yield words.named(title, "; ".join(said) + ".")
        elif str(outline.year) in set(change.totals["period"]):
            yield words.named(title, words("text.unchanged", year=outline.year))
        else:
            yield words("front.not_covered", release=change.before, year=outline.year)
    if review := contents.review:
        view = ReviewView(words, review, review.period)
        if outline.total.name in view.lines:
            title = words("front.reviewed", release=review.release)
            yield f"{title} {view.sentence(outline.total.name)}"
    if contents.version == 1 and not contents.changes:
        yield words("text.first_release")


def _topmost(outline: Outline, moved: set[str]) -> list[Item]:
    """Those that are no part of a sum that moved too, the largest first."""
    items = [item for item in outline.by_size if item.name in moved]
    covered = with_parts(outline.settings, (part for item in items for part in item.parts))
    return [item for item in items if item.name not in covered]


def _moved(outline: Outline, item: Item, causes: pd.DataFrame) -> str:
    words = outline.words
    causes = causes.sort_values("amount", key=abs, ascending=False, kind="stable")
    names = [words.lower(words.term("cause", cause)) for cause in causes["cause"]]
    if len(causes) > 1:
        steps = item.rounding.split(causes["amount"].sum(), causes["amount"].tolist())
        amounts = (outline.amount(item, amount, signed=True) for amount in steps)
        names = [f"{name} {amount}" for name, amount in zip(names, amounts, strict=True)]
    total = outline.money(item, causes["amount"].sum(), signed=True)
    return f"{item.label} {total} ({words.listed(names, MOST_CAUSES)})"
