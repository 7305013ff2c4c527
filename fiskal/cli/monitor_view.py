"""The running year for people, in the project's language."""

from textwrap import wrap

import pandas as pd

from fiskal.cli.output import draw, say, say_list
from tasks.forecast.monitor import Monitor
from tasks.present.views.monitor import MonitorView
from tasks.present.views.table import Cell, Lacking, Noted, Number, Span
from tasks.words.language import Words

HEAD_WIDTH = 10


def show_monitor(monitor: Monitor) -> None:
    view = MonitorView(monitor)
    words, table = view.words, view.table(list(view.places))
    heads = [
        "\n".join(wrap(words.lower(head), HEAD_WIDTH, break_long_words=False))
        for head in table.head
    ]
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
    draw(shown, right=heads[2:])
    say_list(monitor.table.attrs["notes"], "table", words("terminal.attention"), words)


def _text(words: Words, cell: Cell) -> str:
    match cell:
        case Number(value, decimals, signed, percent):
            return (words.percent if percent else words.number)(value, decimals, signed)
        case Span(low, high):
            return words("terminal.between", low=_text(words, low), high=_text(words, high))
        case Noted(inner, note):
            return _text(words, inner) + f" ({note})" * bool(note)
        case Lacking(text):
            return text
    return str(cell)
