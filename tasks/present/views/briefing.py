"""What a committee asks, answered in plain words. The report and the workbook begin with it."""

from dataclasses import dataclass, replace

from tasks.present.views.assumed import assumed
from tasks.present.views.assumptions import Assumptions
from tasks.present.views.headline import Headline
from tasks.present.views.news import news
from tasks.present.views.outline import Outline
from tasks.present.views.points import Point, plain_points
from tasks.present.views.risks import risks
from tasks.present.views.table import shortened
from tasks.words.language import Words

LONGEST_POINT, LONGEST_LABEL = 330, 80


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
