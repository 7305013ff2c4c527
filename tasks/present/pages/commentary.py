"""The office's own words as HTML: paragraphs, lists and emphasis. All else stays text."""

from functools import cache

from markdown_it import MarkdownIt
from markupsafe import Markup

from tasks.present.views.outline import Outline

MOST_NAMED = 6  # of the series that share one comment


@cache
def _markdown() -> MarkdownIt:
    """With no rule but these, it escapes HTML and makes neither links nor images."""
    return MarkdownIt("zero").enable(["list", "emphasis", "heading", "newline", "escape"])


def as_html(text: str) -> Markup:
    """A heading becomes a paragraph in bold, so that the report's own parts stay as they are."""
    markdown = _markdown()
    tokens = markdown.parse(text)
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = "p"
        if token.type == "heading_open":
            token.attrSet("class", "opening strong")
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))


def comments(outline: Outline) -> list[tuple[str, Markup]]:
    """Each comment with the labels of its series. A pattern may give many the same one."""
    labels: dict[str, list[str]] = {}
    for item in outline.items.values():
        if comment := outline.settings.series[item.name].comment.strip():
            labels.setdefault(comment, []).append(item.label)
    return [(outline.words.listed(names, MOST_NAMED), as_html(c)) for c, names in labels.items()]
