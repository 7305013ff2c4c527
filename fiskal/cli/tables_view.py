"""The bridge, the running year and a review for people, in the project's language."""

from collections.abc import Iterable
from itertools import product
from textwrap import wrap

import pandas as pd

from fiskal.cli.output import draw, say, say_list
from tasks.forecast.monitor import Monitor
from tasks.present.views import bridge
from tasks.present.views.monitor import MonitorView
from tasks.present.views.ranking import tree
from tasks.present.views.review import ReviewView
from tasks.present.views.table import Cell, Lacking, Noted, Number, Span
from tasks.project.settings import Settings
from tasks.release.review import Review
from tasks.words.language import Words
from tasks.words.notices import lines

HEAD_WIDTH = 10


def show_bridge(table: pd.DataFrame, settings: Settings) -> None:
    words, roundings = Words.of(settings.project), bridge.roundings_for(settings, table)
    crossings = bridge.rounded(bridge.crossings(table), roundings)
    causes = bridge.causes_in(list(crossings.values()))
    units = dict(zip(table["series"], table["unit"], strict=True))
    years, rows = table["period"].unique(), []
    for name, year in product(units, years):
        amounts = bridge.amounts_of(crossings[name, year], causes, roundings[name].decimals)
        label = [name, units[name]] if year == years[0] else ["", ""]
        rows.append([*label, year, *(_text(words, cell) for cell in amounts)])
    heads = words.heads("series", "unit", "year", "bridge.start")
    heads = _wrapped(words, [*heads, *bridge.cause_heads(words, causes), words("word.forecast")])
    say(words("bridge.title"))
    draw(pd.DataFrame(rows, columns=heads), right=heads[3:])
    say("\n" + words("bridge.starts"))
    say_list(table.attrs["notes"], "table", words("terminal.attention"), words)


def show_monitor(monitor: Monitor) -> None:
    view = MonitorView(monitor)
    words, table = view.words, view.table(list(view.places))
    heads = _wrapped(words, table.head)
    rows = [
        ["  " * row.depth + name, *(_text(words, cell) for cell in row.cells[1:])]
        for name, row in zip(view.places, table.rows, strict=True)
    ]
    shown = pd.DataFrame(rows, columns=heads)
    title = words("monitor.title", year=monitor.year)
    if view.unit:
        title += f", {words('terminal.in_unit', unit=view.unit)}"
    else:
        shown.insert(
            1, words.lower(words("word.unit")), [view.lines[n]["unit"] for n in view.places]
        )
    say(title)
    draw(shown, right=[head for i, head in enumerate(heads) if table.holds_numbers(i)])
    say_list(monitor.table.attrs["notes"], "table", words("terminal.attention"), words)


def show_review(review: Review) -> None:
    words = Words.of(review.settings.project)
    names = [place.name for place in tree(review.settings)]
    for period in sorted(set(review.rows["period"])):
        view = ReviewView(words, review, period)
        shown = [name for name in names if name in view.lines]
        table = view.table(shown)
        rows = [
            [name, view.lines[name]["unit"], *(_text(words, cell) for cell in row.cells[2:])]
            for name, row in zip(shown, table.rows, strict=True)
        ]
        heads = [words.lower(head) for head in table.head]
        say(table.title)
        draw(pd.DataFrame(rows, columns=heads), right=heads[2:-1])
        say()
    say(words("review.sign_budget" if "budget" in review.rows else "review.sign"))
    say_list(lines(review.notices, review.settings), "table", words("terminal.attention"), words)


def _wrapped(words: Words, heads: Iterable[str]) -> list[str]:
    return ["\n".join(wrap(words.lower(h), HEAD_WIDTH, break_long_words=False)) for h in heads]


def _text(words: Words, cell: Cell) -> str:
    match cell:
        case Number(value, decimals, signed, percent):
            return (words.percent if percent else words.number)(value, decimals, signed)
        case Span(low, high):
            return words("terminal.between", low=_text(words, low), high=_text(words, high))
        case Noted(inner, note):
            return _text(words, inner) + (f" ({note})" if note else "")
        case Lacking(text):
            return text
    return str(cell)
