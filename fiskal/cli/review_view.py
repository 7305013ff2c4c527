"""A review for people, in the project's language."""

import pandas as pd

from fiskal.cli.output import draw, say, say_list
from tasks.present.views.ranking import tree
from tasks.present.views.review import lines_of, review_table
from tasks.present.views.table import Cell, Number, Span
from tasks.release.review import Review
from tasks.words.language import Words
from tasks.words.notices import lines


def show_review(review: Review) -> None:
    words = Words.of(review.settings.project)
    names = [place.name for place in tree(review.settings)]
    for period in sorted(set(review.rows["period"])):
        own = lines_of(review, names, period)
        table = review_table(words, review, own)
        rows = [
            [line["series"], line["unit"], *(_text(words, cell) for cell in row.cells[2:])]
            for line, row in zip(own, table.rows, strict=True)
        ]
        heads = [words.lower(head) for head in table.head]
        say(words("review.title", release=review.release, year=period))
        draw(pd.DataFrame(rows, columns=heads), right=heads[2:-1])
        say()
    say(words("review.sign"))
    say_list(lines(review.notices, review.settings), "table", words("terminal.attention"), words)


def _text(words: Words, cell: Cell) -> str:
    if isinstance(cell, Span):
        return words("terminal.between", low=_text(words, cell.low), high=_text(words, cell.high))
    if isinstance(cell, Number):
        return (
            words.number(cell.value, cell.decimals, cell.signed)
            if cell.value or not cell.signed
            else ""
        )
    return str(cell)
