"""What has changed since earlier releases, in sentences."""

from collections.abc import Iterator

import pandas as pd

from tasks.engine.family import with_parts
from tasks.present.views.comparisons import change_title
from tasks.present.views.outline import MOST_TOPS, Item, Outline
from tasks.present.views.review import ReviewView

MOST_CAUSES = 3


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
