"""Notices as a reader sees them: one point for each, or for each group with one cause."""

from collections.abc import Iterable
from dataclasses import dataclass

from tasks.kinds import DECISION, JUDGEMENT, MEASURE
from tasks.present.views.outline import Outline
from tasks.words.notices import MOST_ALIKE, Notice, grouped, summary

_TECHNICAL = {"method", "member", "model", "reason"}  # values that hold method codes
# They tell an analyst how the figures were used, or page one says the same in another place.
_FOR_ANALYSTS = {
    *("usual_growth", "older_rules", "newest_rules_differ", "official_parts"),
    *("gained", "gained_judgement", "rescaled"),
}
_ENTERED = {"draft", JUDGEMENT, DECISION, MEASURE}  # whoever enters one expects it to count


@dataclass(frozen=True)
class Point:
    text: str
    provisional: bool = False


def points(outline: Outline, notices: Iterable[Notice], most: int = MOST_ALIKE) -> list[Point]:
    """Without remedies, which are for the analyst and so in the workbook."""
    return [
        Point(summary(outline.words, group, outline.settings, max(most, 4)), group[0].provisional)
        for group in grouped(notices, most)
    ]


def plain_points(outline: Outline) -> list[Point]:
    """For a committee, so closely grouped."""
    return points(outline, filter(for_committee, outline.notices), most=2)


def for_committee(notice: Notice) -> bool:
    if notice.code.startswith("unused_"):
        return notice.values.get("kind") in _ENTERED
    return _is_plain(notice) and notice.code not in _FOR_ANALYSTS


def _is_plain(notice: Notice) -> bool:
    """It names no method and no key of the project file, or it makes the release provisional."""
    return notice.provisional or not (notice.values.keys() & _TECHNICAL or notice.code == "no_base")
