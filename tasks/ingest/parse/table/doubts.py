"""What a table leaves unexplained about the meaning of its figures.

Where the file says that the default is probably wrong, it is refused. What is merely unexplained
becomes a question that is stored with it. Nothing here changes a figure.
"""

import re
from collections import defaultdict
from datetime import date
from itertools import groupby

from tasks.errors import listed
from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.numbers import BLANK, is_number
from tasks.ingest.parse.period_cells import labelled_year, parse_period
from tasks.ingest.parse.refusal import Refusal, quoted
from tasks.ingest.parse.table.captions import kind_column_question
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import SHEET, Column, Layout
from tasks.ingest.parse.table.sdmx import is_sdmx
from tasks.ingest.parse.words import (
    MAYBE_KIND,
    are_kinds,
    folded,
    header_word,
    heads_accounts,
    is_code,
    is_comparison,
    is_total,
    kind_in_full,
    kind_word,
    kinds_in,
    names_a_topic,
    without_status,
)
from tasks.ingest.reading import Context, Figure
from tasks.kinds import ACTUAL
from tasks.numbers import exact
from tasks.units import split_amount
from tasks.validate.questions import Answer, Question

_MOST_KINDS = 6  # different words in a column that could hold the kind
_MOST_WORDS = 200  # a column with more has free text
_LEAST_WITH_CENTS = 100_000
_BEYOND_ANY_TAX = {"CHF": 1e12, "EUR": 1e13, "GBP": 1e13, "USD": 1e13}


def table_questions(layout: Layout, entries: list[Entry], labels: Labels) -> list[Question]:
    """Of one table."""
    _refuse_accounts_as_years(layout, labels)
    questions = _lapsed(layout, entries, labels.today)
    unsure = [entry for entry in entries if entry.facts.assumed_kind]
    if unsure and not labels.given.kind_from:
        questions += _kind_columns(layout, unsure, labels) + _kinds_in_names(layout, labels)
    if layout.across and not labels.given.declares_kinds:
        questions += _words_beside_years(layout, unsure, labels)
    return questions


def _refuse_accounts_as_years(layout: Layout, labels: Labels) -> None:
    """The accounts 2000 and 2001 look like years."""
    if layout.across or labels.given.period_from:
        return
    column = layout.fields["period"]
    if heads_accounts(head := layout.head[column]) and (layout.names or not kind_word(head)):
        answers = (Answer.typed("period"), Answer({"period_from": layout.name_of(column)}))
        cells = (layout.grid.place(layout.header.row, column),)
        raise Refusal.asking(Question("no_table", {}, cells, answers))


def _kind_columns(layout: Layout, entries: list[Entry], labels: Labels) -> list[Question]:
    """The columns that nothing explains, and that have kinds or could have."""
    if labels.given.declares_all:
        return []
    questions, rows = [], layout.grid.rows
    for column in sorted(set(layout.ignored) - layout.aside):
        first = {rows[entry.row][column]: entry.row for entry in reversed(entries)}
        if len(first) > _MOST_WORDS:
            continue
        words = {
            cell: row
            for cell, row in reversed(first.items())
            if isinstance(cell, str) and cell not in BLANK and without_status(cell)
        }
        if any(map(is_number, first)):  # ledgers number their kinds
            is_typed = folded(written(layout.head[column])) in MAYBE_KIND
            if is_typed and not labels.given.declares_kinds and _changes(layout, column, entries):
                questions.append(kind_column_question("possible_kinds", layout, column, first))
            continue
        if not words:
            continue
        kinds = {word: kind_in_full(without_status(word)) for word in words}
        known = [word for word in words if kinds[word] not in ("", ACTUAL)]
        could_be = _could_be_kinds(layout, column, entries, kinds)
        could_be |= len(first) == 1 and _may_tell_a_budget(layout, column, entries, labels)
        # "Soll" beside "Ist" is hardly an actual.
        is_mixed = len(kinds) < 4 and {*kinds.values()} == {ACTUAL, ""}
        if labels.given.declares_kinds:
            suspects = [*words] if are_kinds(words) and len({*kinds.values()} - {""}) > 1 else []
        elif are_kinds(words) or (is_mixed and _changes(layout, column, entries)):
            raise Refusal.asking(kind_column_question("kind_column", layout, column, words))
        else:
            suspects = [*words] if could_be else known
        if suspects:
            cells = {word: words[word] for word in suspects}
            questions.append(kind_column_question("possible_kinds", layout, column, cells))
    return questions


def _kinds_in_names(layout: Layout, labels: Labels) -> list[Question]:
    """Of several columns that were declared to name the series, one that has only kinds."""
    if len(layout.names) < 2 or SHEET in layout.names or labels.given.declares_kinds:
        return []
    for column in layout.names:
        if are_kinds(words := layout.cells(column)):
            name = layout.name_of(column)
            others = [layout.name_of(index) for index in layout.names if index != column]
            values = {"column": quoted(name), "words": listed(map(quoted, words))}
            answer = Answer({"series_from": others, "kind_from": name})
            cells = (layout.grid.place(layout.header.row, column),)
            return [Question("possible_kinds", values, cells, (answer,))]
    return []


def _could_be_kinds(
    layout: Layout, column: int, entries: list[Entry], kinds: dict[str, str]
) -> bool:
    """A few words, under a head such as "Type" or following each other as the years go by."""
    head = layout.head[column]
    if len(kinds) > _MOST_KINDS or header_word(head) == "remark" or {*kinds.values()} == {ACTUAL}:
        return False
    if all(kinds_in(word) for word in kinds) and any(kinds_in(w) - {ACTUAL} for w in kinds):
        return True  # such as "Budget, first reading"
    if any(re.search("[0-9]", word) or len(word) > 40 for word in kinds):
        return False
    by_period: dict[str, set[Cell]] = defaultdict(set)
    for entry in entries:
        by_period[entry.period].add(layout.grid.rows[entry.row][column])
    changes = _changes(layout, column, entries)
    if folded(written(head)) in MAYBE_KIND:
        return changes or len(kinds) == 1  # otherwise it sorts the series into classes
    if not changes or any(len(cells) > 1 for cells in by_period.values()):
        return False
    runs = [cells for cells, _ in groupby(by_period[period] for period in sorted(by_period))]
    return len(runs) <= len(kinds) + 1 and runs[-1] != {""}


def _may_tell_a_budget(layout: Layout, column: int, entries: list[Entry], labels: Labels) -> bool:
    """One unknown word in all rows of one year, or of the newest. A history is no budget."""
    head, word = layout.head[column], written(layout.grid.rows[entries[0].row][column])
    if header_word(head) or names_a_topic(head) or is_code(head) or layout.grid.added:
        return False
    is_filter = column in {layout.find(name, "where") for name in labels.given.where}
    is_plain_word = (
        word.isalpha() and len(word) > 3 and not (kind_in_full(word) or labels.unit(word))
    )
    years = {int(entry.period[:4]) for entry in entries}
    is_recent = len(years) == 1 or min(years) >= labels.this_year - 1
    return is_plain_word and is_recent and not is_filter and not is_sdmx(layout)


def _changes(layout: Layout, column: int, entries: list[Entry]) -> bool:
    """Whether some series has different cells in the column."""
    pairs = {(entry.facts.series, layout.grid.rows[entry.row][column]) for entry in entries}
    return len(pairs) > len({series for series, _ in pairs})


def _words_beside_years(layout: Layout, entries: list[Entry], labels: Labels) -> list[Question]:
    """Such as "Soll 2025", or "Soll" in the row over or under the years."""
    unsure = {entry.column for entry in entries}
    columns = [column for column in layout.columns if column.index in unsure]
    years: dict[str, set[Cell]] = defaultdict(set)
    places: dict[str, list[str]] = defaultdict(list)
    rows = set()
    for column in columns:
        if beside := _word_beside(layout, column, labels):
            word, row = beside
            years[word].add(column.period)
            places[word].append(layout.grid.place(row, column.index))
            rows.add(row)
    unknown = [word for word in years if not _is_explained(word, labels)]
    besides_kinds = _words_besides_kinds(layout, labels)
    places |= besides_kinds

    def ask(code: str, word: str) -> Question:
        answers = [*Answer.for_each_kind(word), Answer({"rename": {word: word}})]
        return Question(code, {"word": quoted(word)}, tuple(places[word]), tuple(answers))

    if not unknown or any(header_word(word) == "value" for word in years):
        return [ask("kind_word", word) for word in besides_kinds]
    everywhere = sum(len(places[word]) for word in years) == len(columns)
    are_measures = _are_measures(list(years.values()), layout.header.row in rows)
    has_kinds = len(columns) < len(layout.columns)
    if len(years) > 1 and everywhere and not are_measures:
        raise Refusal.asking(*(ask("unknown_kind", word) for word in (*unknown, *besides_kinds)))
    if max(rows) < layout.header.row and not has_kinds and (are_measures or not everywhere):
        return []  # groups, or a title
    return [ask("kind_word", word) for word in unknown[:_MOST_KINDS]]


def _words_besides_kinds(layout: Layout, labels: Labels) -> dict[str, list[str]]:
    """Heads such as "Budget initial 2025", whose further words would part a series in two."""
    years: dict[str, set[Cell]] = defaultdict(set)
    places = defaultdict(list)
    for column in layout.columns:
        labelled = labelled_year(layout.head[column.index])
        if labelled and column.kind and not _is_explained(column.series, labels):
            years[column.series].add(column.period)
            places[labelled[0]].append(layout.grid.place(layout.header.row, column.index))
    return {} if _are_measures(list(years.values()), in_heads=True) else places


def _word_beside(layout: Layout, column: Column, labels: Labels) -> tuple[str, int] | None:
    """The words at a column's year, and their row."""
    head, grid = layout.head[column.index], layout.grid
    if not parse_period(labels.split(written(head))[0]) and (labelled := labelled_year(head)):
        return labels.split(labelled[0])[0], layout.header.row
    for row in layout.beside:
        cell = grid.rows[row][column.index]
        if cell == "" and row < layout.header.row and row in layout.tiers:
            left = grid.rows[row][layout.columns[0].index : column.index]
            cell = next((other for other in reversed(left) if other != ""), "")
        name, kind, unit = labels.split(written(cell))[0], column.kind, column.unit
        is_word = re.search(r"[^\W\d_]", without_status(name)) and not re.search("[0-9]", name)
        if is_word and not (kind or column.part or (unit and not split_amount(unit))):
            return name, row
    return None


def _is_explained(word: str, labels: Labels) -> bool:
    if not without_status(word) or labels.knows(word) or labels.unit(word):
        return True
    return bool(header_word(word)) or is_total(word) or is_comparison(word)


def _are_measures(years: list[set[Cell]], in_heads: bool) -> bool:
    """Whether the words run side by side through the years, as "Income" and "Profit" would."""
    if len(years) < 2:
        return False
    if not in_heads and all(spanned == years[0] for spanned in years):
        return True
    return all(
        len(spanned) > 1 and any(spanned & other for other in years if other is not spanned)
        for spanned in years
    )


def _lapsed(layout: Layout, entries: list[Entry], today: date) -> list[Question]:
    """ALFRED ends a figure's validity. fiskal lets a figure count until a newer one comes."""
    heads = [folded(written(cell)) for cell in layout.head]
    if "realtime end" not in heads or "published" not in layout.fields:
        return []
    column = heads.index("realtime end")
    rows = layout.grid.rows
    ends = {cell: min(possible_days(cell), default=date.max) for cell in layout.cells(column)}
    by_day = sorted(entries, key=lambda entry: entry.facts.published)
    newest = {(entry.facts.series, entry.period): entry for entry in by_day}
    # In a download of one day's figures, all of them end on that day.
    horizon = min(max(ends.values(), default=date.min), today)
    questions = []
    for (series, period), entry in newest.items():
        if (end := ends.get(rows[entry.row][column], date.max)) < horizon:
            values = {"figure": f"{series} {period}", "day": end.isoformat()}
            cells = (layout.grid.place(entry.row, column),)
            questions.append(Question("lapsed", values, cells, (), (series,), period))
    return questions


def unit_questions(figures: list[Figure], entries: list[Entry], context: Context) -> list[Question]:
    """Of the whole file: amounts that got the project's unit, and that are far too large for it."""
    unit = context.project_unit
    scale, currency = split_amount(unit) or (1, "")
    assumed = [
        figure
        for figure, entry in zip(figures, entries, strict=True)
        if entry.facts.assumed_unit and figure.unit == unit
    ]
    # A stored series has its own measure, and validation applies it.
    large = [
        figure
        for figure in assumed
        if abs(figure.value) >= _LEAST_WITH_CENTS and figure.series not in context.stored
    ]
    answers = (Answer({"unit": currency}), Answer.typed("unit"))
    with_cents = [figure for figure in large if _decimals(figure) == 2]
    # No ledger has a third decimal, but a table in millions of a small currency may.
    is_finer = bool(large) and 10 * sum(_decimals(figure) > 2 for figure in assumed) > len(assumed)
    if scale >= 1e6 and with_cents and not is_finer:
        values = {"amount": with_cents[0].text, "unit": unit}
        raise Refusal.asking(Question("cents", values, (with_cents[0].place,), answers))
    limit = _BEYOND_ANY_TAX.get(currency, float("inf"))
    for figure in large if not is_finer else ():
        if abs(figure.value) * scale > limit:
            values = {"value": f"{exact(figure.value)} {unit}"}
            return [Question("too_large", values, (figure.place,), answers)]
    return []


def _decimals(figure: Figure) -> int:
    """As written. A workbook's sums have noise far behind the cents."""
    if figure.resolution == 0.01:
        return 2
    return len(f"{figure.value:.6f}".rstrip("0").partition(".")[2])


def equal_rows(figures: list[Figure], entries: list[Entry]) -> list[str]:
    """Two equal rows are one figure twice, unless a column tells them apart. Returns notes."""
    first: dict[tuple[object, ...], Entry] = {}
    repeats = []
    for figure, entry in zip(figures, entries, strict=True):
        other = first.setdefault((figure.identity, figure.value), entry)
        layout = entry.facts.layout
        if other.row == entry.row or other.facts.layout is not layout or not figure.value:
            continue
        if not split_amount(figure.unit) or is_total(figure.series):
            continue
        here, there = layout.grid.rows[entry.row], layout.grid.rows[other.row]
        free = set(layout.ignored) - layout.aside
        if heads := [layout.name_of(i) for i in sorted(free) if here[i] != there[i]]:
            values = {"figure": f"{figure.series} {figure.period}", "place": other.place}
            values["columns"] = listed(map(quoted, heads))
            answers = (Answer({"add": True}), Answer({"skip": heads}))
            raise Refusal.asking(
                Question("equal_rows", values, (entry.place, other.place), answers)
            )
        repeats.append(entry.place)
    if not repeats:
        return []
    return [f"Rows that repeat another were counted once, not added: {listed(repeats, 3)}."]
