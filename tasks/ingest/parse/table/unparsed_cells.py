"""Every number is stored, belongs to a header, or is left out for a reason. Others are refused."""

import re
from collections.abc import Iterable

from tasks.errors import listed
from tasks.ingest.parse.grid import Grid, Row, written
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.period_cells import labelled_year, parse_part, parse_period
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.parse.words import (
    folded,
    heads_accounts,
    is_code,
    is_comparison,
    is_total,
    kind_word,
    kinds_in,
)
from tasks.validate.questions import Answer, Question

_FOOTNOTE = re.compile(
    r"# |(?:quellen?|sources?|fonte|notes?|stand|[ée]tat|anmerkung(?:en)?|hinweis|remarques?) ?:",
    re.I,
)
_ABOUT_THE_FILE = re.compile(
    r"\b(?:tabelle|table|tableau|tabella|seite|page|pagina|version|versione|tel|telefon|telephone"
    r"|telefono|phone|fax|plz|bfs|stand|etat|konto|mandant|buchungskreis|kostenstelle|anhang"
    r"|annexe?|allegato)\b"
)
_OFFICE_NUMBER = re.compile(r"[0-9]{1,6}|[0-9]{1,2}\.[0-9]")
_TAX = re.compile(r"(?:steuern?|tax(?:es)?|impots?|impost[ae]|ertrag|revenue|budget)\b")


def is_footnote(row: Row) -> bool:
    return isinstance(row[0], str) and bool(_FOOTNOTE.match(row[0]))


def amounts_in(row: Row) -> list[int]:
    """The columns of a row's numbers, but for years and the number of a note, page or office."""
    filled = [column for column, cell in enumerate(row) if cell != ""]
    columns = [i for i in filled if is_number(row[i]) and not parse_period(row[i])]
    if not columns or len(columns) > 2:
        return columns
    first = written(row[filled[0]])
    if len(filled) == 1 and parse_unit(first, "CHF"):
        return []  # CHF 1'000
    numbered = re.fullmatch(r"\(?[0-9]{1,2}(?:\.[0-9]{1,2})?[.)]?", first)
    if numbered and len(filled) > 1 and not is_number(row[filled[1]]):
        return []  # a note, or a line of the contents
    about = is_code(first) or (len(first) < 25 and _ABOUT_THE_FILE.search(folded(first)))
    return [] if about and len(columns) == 1 else columns


def stray_cells(grid: Grid, rows: Iterable[int]) -> list[tuple[int, int]]:
    """The amounts in rows outside any table."""
    return [(row, column) for row in rows for column in amounts_in(grid.rows[row])]


def numbered_titles(grid: Grid, titles: list[int], labels: Labels) -> list[int]:
    """The titles with numbers, if all are like an office's or a form's and not like a tax's."""
    rows = [index for index in titles if amounts_in(grid.rows[index])]
    for row in (grid.rows[index] for index in rows):
        numbers = [written(row[column]) for column in amounts_in(row)]
        is_figure = any(
            is_total(cell) or labels.knows(written(cell)) or _TAX.search(folded(written(cell)))
            for cell in row
        )
        is_scale = any(number.rstrip("0") == "1" and len(number) > 2 for number in numbers)
        if is_scale or len(numbers) > 2 or (is_figure and _is_row_of_figures(row)):
            return []
    return rows


def _is_row_of_figures(row: Row) -> bool:
    """A label with nothing but numbers after it."""
    return all(is_number(cell) for cell in [cell for cell in row if cell != ""][1:])


def title_question(layout: Layout, rows: list[int], last_row: int) -> list[Question]:
    """A lone number like an office's needs none."""
    grid = layout.grid
    cells = stray_cells(grid, rows)
    numbers = [written(grid.rows[row][column]) for row, column in cells]
    if not cells or (len(cells) == 1 and _OFFICE_NUMBER.fullmatch(numbers[0])):
        return []
    options = {} if grid.sheet is None else {"sheet": grid.sheet}
    answer = Answer(options | {"range": str(layout.area(last_row))})
    places = tuple(grid.place(*cell) for cell in cells)
    return [Question("unread_title", {"numbers": listed(numbers)}, places, (answer,))]


def strays_beside(layout: Layout, data: list[int], texts: list[int]) -> list[tuple[int, int]]:
    """The amounts in columns without a head, and in notes under the columns of values."""
    rows, values = layout.grid.rows, {column.index for column in layout.columns}
    first = layout.header.period_column if not layout.across else min(values, default=0)
    is_long = not layout.across and bool(layout.names)
    headless = [
        column
        for column in layout.ignored
        if column > (first or 0) and layout.head[column] == "" and column not in layout.aside
    ]
    cells = [(r, c) for r in data for c in headless if not is_long and is_number(rows[r][c])]
    beside = values.union(headless)
    return cells + [cell for cell in stray_cells(layout.grid, texts) if cell[1] in beside]


def unparsed_refusal(grid: Grid, cells: list[tuple[int, int]], option: str) -> Refusal:
    (row, column), *others = sorted(cells)
    places = (grid.place(*cell).removeprefix(f"sheet {grid.sheet}, ") for cell in others)
    more = f", and neither do the numbers in {listed(places, 3)}" if others else ""
    return Refusal(
        f"{quoted(grid.rows[row][column])} belongs to no table with periods{more}. Give such "
        f"numbers a header, or to leave them out, {rerun(option)}.",
        grid.place(row, column),
        "outside",
        number=quoted(grid.rows[row][column]),
    )


def unread_heads(layout: Layout) -> tuple[Refusal | None, list[Question]]:
    """Beside the periods, the columns of numbers whose head speaks of a time or a kind.

    One that looks like a period refuses the file. One such as "Stand Juni" is only a question.
    """
    if not layout.across and not any(column.part for column in layout.columns):
        return None, []
    faulty, questions = [], []
    for index in layout.ignored:
        head = written(layout.head[index])
        if index in layout.aside or not _speaks_of_time(head):
            continue
        # "Compte" before the labels is the account, and not the accounts of some year.
        is_key = index < max(layout.names, default=0) and not re.search("[0-9]", head)
        if is_key or not any(map(is_number, layout.cells(index))):
            continue
        may_be_key = heads_accounts(head) and index < layout.columns[0].index
        if _is_like_a_period(head) and not may_be_key:
            faulty.append(index)
        else:
            cells = (layout.grid.place(layout.header.row, index),)
            skip = (Answer({"skip": [layout.name_of(index)]}),)
            questions.append(Question("unread_column", {"column": quoted(head)}, cells, skip))
    if not faulty:
        return None, questions
    heads = [layout.head[index] for index in faulty]
    if all(map(labelled_year, heads)):
        return Refusal.asking(*(unknown_head(layout, index) for index in faulty)), questions
    text = (
        f"{quoted(heads[0])} is not a period. Write it like 2025, Budget 2025, 2025Q3 or 2025-09, "
        f"or say so with --rename. To leave it out, {rerun(flags('skip', *dict.fromkeys(heads)))}."
    )
    return layout.refusal(text, faulty[0], "not_a_period", text=quoted(heads[0])), questions


def unknown_head(layout: Layout, column: int, row: int | None = None) -> Question:
    """Of a year with words, in the header or in that row."""
    cell = layout.head[column] if row is None else layout.grid.rows[row][column]
    word = (labelled_year(cell) or [written(cell)])[0]
    answers = (*Answer.for_each_kind(word), Answer({"skip": [written(cell)]}))
    place = layout.grid.place(layout.header.row if row is None else row, column)
    return Question("not_a_period", {"text": quoted(cell)}, (place,), answers)


def _is_like_a_period(head: str) -> bool:
    """And not like the state on some day, or the count of some month."""
    if _ABOUT_THE_FILE.match(folded(head)) or re.search(r"[0-9]\.[0-9]{1,2}\.", head):
        return bool(kinds_in(head))
    return bool(re.search("[0-9]", head) or kinds_in(head) or kind_word(head) or head == "TQ")


def _speaks_of_time(head: str) -> bool:
    if is_comparison(head) or (is_total(head) and not labelled_year(head)):
        return False
    year = re.search(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", head) or labelled_year(head)
    mistyped = head[:1].isdigit() and len(head) < 9  # 2O22
    short = re.fullmatch(r"[^\W\d]+\.? ?'?[0-9]{2}", head) or head.upper() == "TQ"  # VA 27
    fiscal = re.search(r"(?i)fye? ?'?[0-9]{2}|\b[0-9]{2}/[0-9]{2}\b", head)
    part = parse_part(head) or any(map(parse_part, head.split()))
    return any((year, mistyped, short, fiscal, part, kind_word(head), kinds_in(head)))
