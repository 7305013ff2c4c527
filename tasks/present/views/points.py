"""Notices as a reader sees them: one point for each, or for each group with one cause."""

from collections.abc import Iterable
from dataclasses import dataclass

from tasks.kinds import DECISION, JUDGEMENT, MEASURE
from tasks.present.views.outline import Outline
from tasks.words.notices import MOST_ALIKE, Notice, grouped, remedy, summary

_TECHNICAL = {"method", "member", "model", "reason"}  # values that hold method codes
# They tell an analyst how the figures were used, or page one says the same in another place.
_FOR_ANALYSTS = {"usual_growth", "older_rules", "official_parts", "gained", "rescaled"}
_ENTERED = {"draft", JUDGEMENT, DECISION, MEASURE}  # whoever enters one expects it to count


@dataclass(frozen=True)
class Point:
    text: str
    provisional: bool = False
    more: str = ""  # in small print


def points(outline: Outline, notices: Iterable[Notice], most: int = MOST_ALIKE) -> list[Point]:
    """Each with its remedy."""
    words, found = outline.words, []
    for group in grouped(notices, most):
        text = summary(words, group, outline.settings)
        found.append(Point(text, group[0].provisional, remedy(words, group)))
    return found


def plain_points(outline: Outline) -> list[Point]:
    """For a committee, so without remedies and closely grouped."""
    found = points(outline, filter(_for_committee, outline.notices), most=2)
    return [Point(point.text, point.provisional) for point in found]


def _for_committee(notice: Notice) -> bool:
    if notice.code.startswith("unused_"):
        return notice.values.get("kind") in _ENTERED
    return plain(notice) and notice.code not in _FOR_ANALYSTS


def plain(notice: Notice) -> bool:
    """It names no method and no key of the project file, or it makes the release provisional."""
    return notice.provisional or not (notice.values.keys() & _TECHNICAL or notice.code == "no_base")
