"""Which columns name the series, and which hold the values."""

import re

from tasks.errors import listed
from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.numbers import MISSING, is_number, meant_as_value
from tasks.ingest.parse.period_cells import parse_part, parse_period
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.fields import SEASON_OF_HEADER
from tasks.ingest.parse.table.header_signs import PERIOD_WORDS
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.unit_words import split_unit
from tasks.ingest.parse.words import (
    MAYBE_KIND,
    are_kinds,
    folded,
    header_word,
    heads_accounts,
    is_code,
    is_comparison,
    kind_word,
    names_a_topic,
    words_in,
)
from tasks.units import split_amount
from tasks.validate.questions import Answer, Question


def take_labels(layout: Layout, rest: list[int], labels: Labels) -> None:
    """With the periods across, the labels stand to their left."""
    left = {i: layout.cells(i) for i in rest if i < layout.columns[0].index}
    texts = [i for i, cells in left.items() if not all(map(is_number, cells))]
    if not layout.names:
        known = [i for i, cells in left.items() if any(labels.knows(written(c)) for c in cells)]
        candidates = known or texts
        if not candidates and "name" not in layout.fields and not labels.given.series:
            used = {*layout.fields.values(), *layout.units, *layout.aside}
            candidates = [i for i in range(layout.columns[0].index) if layout.cells(i)]
            candidates = [i for i in candidates if i not in used]  # account numbers
        unnamed = not (candidates or "name" in layout.fields or labels.given.series)
        if (
            unnamed
            and layout.fields.get("source", layout.columns[0].index) < layout.columns[0].index
        ):
            candidates = [layout.fields.pop("source")]  # of the revenue
        layout.names = _likeliest(layout, candidates)
        _name_by_name(layout, labels)
    _name_by_account(layout, texts)
    if len(layout.names) == 1:
        layout.groups = [i for i in texts if i < layout.names[0] and _is_outline(layout, i)]


def take_values(layout: Layout, rest: list[int], labels: Labels) -> None:
    """With the periods down, a long table has one column of values and a wide one has several."""
    heads = {i: written(layout.head[i]) for i in rest if layout.head[i] != ""}
    filled = [i for i in heads if _holds_values(layout, i, labels) and not _is_key(layout, i)]
    texts = [i for i in heads if layout.cells(i) and not any(map(is_number, layout.cells(i)))]
    texts = [i for i in texts if i not in filled and not {*layout.cells(i)} <= labels.missing]
    named = [i for i in heads if header_word(labels.split(heads[i])[0]) == "value"]
    topics = [i for i in texts if names_a_topic(heads[i])]
    if labels.given.value_from:
        named, filled = [layout.find(labels.given.value_from, "value-from")], []
    elif not named and (topics or layout.names):
        named = [i for i in filled if "value" in words_in(heads[i]) and not kind_word(heads[i])]
        named = named if len(named) == 1 and topics else []
    kinds = [i for i in filled if kind_word(heads[i]) and not (named and heads_accounts(heads[i]))]
    if len({layout.head[i] for i in named}) < len(named) and not layout.names:
        named = []  # under the names of several series
    chosen = sorted(named + kinds) if named else filled
    if not layout.names and "name" not in layout.fields and not labels.given.series:
        nameless = all(_is_nameless(written(layout.head[i]), labels) for i in chosen)
        varying = [i for i in texts if len(layout.cells(i)) > 1]
        telling = set(topics) & set(varying) and _periods_repeat(layout)
        if nameless or (len(chosen) == 1 and (named or telling)):
            candidates = topics or (varying if nameless and _periods_repeat(layout) else [])
            layout.names, layout.plain_names = _likeliest(layout, candidates), False
    _name_by_account(layout, topics or texts)
    if layout.names and (not labels.given.series_from or (layout.grid.added and not named)):
        chosen = _one_measure(layout, chosen, kinds)
    empty = [i for i in heads if not named and {*layout.cells(i)} <= labels.missing]
    layout.columns = [Column(index) for index in sorted({*chosen, *(empty if chosen else ())})]
    if all(i in named or _is_nameless(written(layout.head[i]), labels) for i in chosen):
        _name_by_name(layout, labels)


def _holds_values(layout: Layout, index: int, labels: Labels) -> bool:
    """A column of texts may hold a few that begin like numbers, such as "3. Säule"."""
    cells = [cell for cell in layout.cells(index) if cell not in labels.missing]
    return any(map(is_number, cells)) or (bool(cells) and all(map(meant_as_value, cells)))


def _is_key(layout: Layout, index: int) -> bool:
    """Such as BFS_NR. Its numbers recur, unlike those of a series named tax_no or tax_id."""
    head, cells = layout.head[index], layout.cells(index)
    if all(map(possible_days, cells)):
        return True
    if words := words_in(head) & {*PERIOD_WORDS}:  # Calendar Year, Month Number
        season = max(SEASON_OF_HEADER.get(word, 1) for word in words)
        if all(parse_part(cell, season) if season > 1 else parse_period(cell) for cell in cells):
            return True
    return is_code(head) and len(cells) * 2 <= len(layout.body)


def _is_nameless(head: str, labels: Labels) -> bool:
    name = labels.split(head)[0]
    return not name or header_word(name) == "value" or bool(kind_word(name) or parse_part(name))


def _periods_repeat(layout: Layout) -> bool:
    rows = (layout.grid.rows[index] for index in layout.body)
    keys = [tuple(row[i] for i in layout.fields.values()) for row in rows]
    return len(set(keys)) < len(keys) or len(layout.cells(layout.fields["period"])) == 1


def _name_by_name(layout: Layout, labels: Labels) -> None:
    if not layout.names and "name" in layout.fields and not labels.given.series:
        layout.names = [layout.fields.pop("name")]


def _name_by_account(layout: Layout, texts: list[int]) -> None:
    """Where accounts name the series, any labels serve only rows without a number."""
    if not layout.names and "account" in layout.fields:
        layout.names, layout.plain_names = texts[:1] or [layout.fields["account"]], False


def _one_measure(layout: Layout, chosen: list[int], kinds: list[int]) -> list[int]:
    """Beside a column of names, several columns of values are kinds, months or quarters."""
    if len(chosen) < 2 or sum(bool(parse_part(layout.head[i])) for i in chosen) > 1:
        return chosen
    others = [i for i in chosen if i not in kinds]
    if kinds and all(is_comparison(written(layout.head[i])) for i in others):
        return kinds
    if amounts := [i for i in chosen if i > min(layout.names) >= 0]:
        codes = [i for i in chosen if i not in amounts and i in others and _has_codes(layout, i)]
        if codes:
            return _one_measure(layout, [i for i in chosen if i not in codes], kinds)
    heads = listed(quoted(layout.head[index]) for index in chosen)
    if layout.grid.added and not kinds and _are_sides(layout, chosen):
        answers = tuple(Answer({"value_from": layout.name_of(index)}) for index in chosen)
        cells = tuple(layout.grid.place(layout.header.row, index) for index in chosen)
        layout.questions.append(Question("two_sides", {"columns": heads}, cells, answers))
        layout.has_sides = True
        return chosen
    money = (i for i in others if split_amount(split_unit(written(layout.head[i]), "CHF")[1]))
    likely = next(money, others[-1])
    options = {i: flags("value-from", layout.name_of(i)) for i in chosen}
    rest = " or ".join(f"`{option}`" for i, option in options.items() if i != likely)
    raise layout.refusal(
        f"{heads} may each hold the values. To name the right one, {rerun(options[likely])}, or "
        f"give {rest}.",
        None,
        "which_values",
    )


def _has_codes(layout: Layout, index: int) -> bool:
    """Of a column of numbers to the left of the labels, where ledgers have their accounts."""
    if not layout.grid.added and not is_code(layout.head[index]):
        return False
    return all(re.fullmatch(r"[0-9][0-9.]*", written(cell)) for cell in layout.cells(index))


def _are_sides(layout: Layout, columns: list[int]) -> bool:
    """Whether each label has its amounts in just one of them, as in expense and revenue."""
    sides: dict[tuple[Cell, ...], set[int]] = {}
    for row in (layout.grid.rows[index] for index in layout.body):
        label = tuple(row[index] for index in layout.names)
        sides.setdefault(label, set()).update(i for i in columns if is_number(row[i]))
    return all(len(filled) < 2 for filled in sides.values())


def _likeliest(layout: Layout, candidates: list[int]) -> list[int]:
    """Of several columns of labels, the one that names the series."""
    if len(candidates) > 1:
        candidates = [i for i in candidates if not are_kinds(layout.cells(i))] or candidates
    for better in (
        [i for i in candidates if not is_code(layout.head[i])],
        [i for i in candidates if names_a_topic(layout.head[i])],
        [i for i in candidates if len(layout.cells(i)) > 1],
        [i for i in candidates if not all(map(_looks_coded, layout.cells(i)))],
        [i for i in candidates if i == candidates[-1] or not _is_outline(layout, i)],
    ):
        candidates = [i for i in candidates if i in better] or candidates
    if len(candidates) > 1 and "account" in layout.fields:
        return candidates[-1:]
    if len(candidates) > 1:
        raise _several_labels(layout, candidates)
    return candidates


def _looks_coded(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\S*[0-9]\S*", written(cell)))


def _is_outline(layout: Layout, index: int) -> bool:
    """Whether a column names groups, each in its first row only."""
    rows = (layout.grid.rows[row] for row in layout.body)
    valued = [row for row in rows if any(row[c.index] not in MISSING for c in layout.columns)]
    return layout.across and any(row[index] == "" and row[index + 1] != "" for row in valued)


def _several_labels(layout: Layout, candidates: list[int]) -> Refusal:
    names = [layout.name_of(index) for index in candidates]
    likely = [name for name in names if folded(name) not in MAYBE_KIND] or names
    alone = " or ".join(f"`{flags('series-from', name)}`" for name in names)
    return layout.refusal(
        f"the columns {listed(map(quoted, names))} may each name the series. Name the right ones: "
        f"{rerun(flags('series-from', *likely))}, or give {alone}.",
        None,
        "which_names",
    )
