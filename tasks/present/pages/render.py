"""Fills a template. Everything is escaped, except the SVG that matplotlib has escaped itself."""

from datetime import date
from functools import cache
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tasks.present.pages.svg import WIDTH, with_own_ids
from tasks.present.views.table import Cell, Lacking, Marked, Noted, Number, Span
from tasks.words.language import Words

LONG_WORD = 24


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def cell_text(words: Words, cell: Cell) -> str:
    match cell:
        case Number(value, decimals, signed, percent):
            return (words.percent if percent else words.number)(value, decimals, signed)
        case Span(low, high):
            between = "…" if low.value < 0 else "–"  # a dash would read as a minus
            ends = cell_text(words, low), between, cell_text(words, high)
            return " ".join(ends)
        case Lacking(text):
            return Markup("<em>{}</em>").format(text)
        case Noted(inner, note):
            shown = cell_text(words, inner)
            return Markup("{} <small>{}</small>").format(shown, note) if note else shown
        case Marked(number, mark):
            return Markup("{}<sup>{}</sup>").format(cell_text(words, number), mark)
        case date():
            return Markup("<time>{}</time>").format(words.day(cell))
    return cell


def _fit(cell: Cell) -> str:
    """The classes that keep long text from widening or squeezing its table."""
    text = cell.cell if isinstance(cell, Noted) else cell
    if not isinstance(text, str) or len(text) <= LONG_WORD:
        return ""
    return " loose wordy" if any(len(word) > LONG_WORD for word in text.split()) else " wordy"


def render(template: str, words: Words, **values: object) -> str:
    numbers = count(1)
    page = (
        _environment()
        .get_template(template)
        .render(
            words=words,
            shown=lambda cell: cell_text(words, cell),
            inline=lambda svg: Markup(with_own_ids(svg, f"c{next(numbers)}-")),
            fit=_fit,
            chart_width=WIDTH,
            **values,
        )
    )
    # Attributes are in double quotes, so 34'324.9 can stay as it is, for those who search the file.
    return page.replace("&#39;", "'")
