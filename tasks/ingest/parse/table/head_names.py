"""The names in a header of several rows: groups over columns, and words stacked in one column."""

import re

from tasks.ingest.parse.dates import MONTHS
from tasks.ingest.parse.grid import written
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.labels import Labels, key
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.table.unparsed_cells import unknown_head
from tasks.ingest.parse.unit_words import units_in
from tasks.ingest.parse.words import folded, header_word, is_comparison, is_total
from tasks.units import PERCENT

_UNFINISHED = re.compile(r"(?:[-&/]|\b(?:and|of|on|und|auf|et|sur|de|di|sul))$", re.I)
_VAGUE = re.compile(r"\(.*\)|[bn][a-z]+tt?o|gross|net|brut|anzahl|fälle|number|nombre", re.I)


def name_down(layout: Layout, rows: list[int], upper: list[int], labels: Labels) -> None:
    """With the periods down, a column's name is its series."""
    main = [row for row in rows if row == layout.header.row]
    if layout.names and not labels.given.series_from:
        _apply(layout, main, False, labels)
    else:
        stacked = _is_stacked(layout, [*upper[:1], *rows])
        rows = rows if stacked or not _named_apart(layout, main, labels) else main
        stacked |= not _named_apart(layout, main, labels) and len(rows) > len(main)
        ragged = bool(main) and "" in _texts(layout, main[0], labels)
        for row in upper:
            if not (stacked or ragged or _has_groups(layout, row, labels)) and _named_apart(
                layout, rows, labels
            ):
                break
            rows = [row, *rows]
        _apply(layout, rows, stacked or ragged, labels)
    live = [c for c in layout.columns if c.index not in layout.aside and layout.cells(c.index)]
    are_alike = len({column.series for column in live}) < 2 or layout.has_sides
    if layout.names and (are_alike or not labels.given.series_from):
        for column in layout.columns:
            column.series = ""


def name_across(layout: Layout, rows: list[int], upper: list[int], labels: Labels) -> None:
    """With the periods across, words tell apart the columns of one period."""
    lower = rows[1:]
    for column in layout.columns:
        texts = [written(layout.grid.rows[row][column.index]) for row in lower]
        if any(map(labels.skips, texts)) or (
            layout.head[column.index] == "" and any(map(is_comparison, texts))
        ):
            layout.aside.add(column.index)
    if labels.given.value_from:
        _keep_values(layout, [*upper[:1], *lower], labels)
    repeats = _periods_repeat(layout)
    if repeats and (lower or upper):
        rows = lower if lower and _named_apart(layout, lower, labels) else [*upper[:1], *lower]
        _apply(layout, rows, False, labels)
    live = [column for column in layout.columns if column.index not in layout.aside]
    for column in live:
        column.series = ", ".join(filter(None, (*column.above, column.series)))
        column.above = ()
        if not repeats:
            _refuse_unknown_word(layout, column, lower, live[0].series)
    if len({column.series for column in live}) == 1 and layout.names:
        for column in live:
            column.series = ""


def _keep_values(layout: Layout, rows: list[int], labels: Labels) -> None:
    name = labels.given.value_from or ""
    tiers = [_spread(_texts(layout, row, labels), [True] * len(layout.columns)) for row in rows]
    heads = zip(layout.columns, *tiers, strict=True)
    kept = {c.index for c, *texts in heads if key(name) in map(key, (c.series, *texts))}
    kept = kept or {layout.find(name, "value-from")}
    layout.aside |= {column.index for column in layout.columns} - kept


def _periods_repeat(layout: Layout) -> bool:
    keys = [(c.period, c.part, c.kind) for c in layout.columns if c.index not in layout.aside]
    return len(set(keys)) < len(keys)


def _refuse_unknown_word(layout: Layout, column: Column, lower: list[int], usual: str) -> None:
    """A word at one year only may be a kind, and "Jan–Sep" makes it a part of the year."""
    for row in (layout.header.row, *lower):
        text = written(layout.grid.rows[row][column.index])
        months = [MONTHS[word] for word in folded(text).split() if word in MONTHS]
        partial = len(months) == 2 and (months[1] + 1 - months[0]) % 12 and row in lower
        if partial:
            raise Refusal(
                f"{quoted(text)} is no whole period of a known kind, such as Budget 2025. Write "
                f"one, or to leave its column out, {rerun(flags('skip', text))}.",
                layout.grid.place(row, column.index),
                "not_a_period",
                text=quoted(text),
            )
    if column.series != usual:
        unknown = {c.series: c for c in layout.columns if c.series and c.index not in layout.aside}
        raise Refusal.asking(*(unknown_head(layout, other.index) for other in unknown.values()))


def _texts(layout: Layout, row: int, labels: Labels) -> list[str]:
    return [labels.text(layout.grid.rows[row][column.index]) for column in layout.columns]


def _is_stacked(layout: Layout, rows: list[int]) -> bool:
    """Whether the heads run on from row to row, like "Fiscal" over "Year"."""
    cells = [layout.grid.rows[row] for row in sorted(rows)]
    corner = " ".join(dict.fromkeys(written(row[layout.fields["period"]]) for row in cells))
    in_one_cell = any(" " in written(row[layout.fields["period"]]) for row in cells)
    if folded(corner) in ("fiscal year", "financial year", "calendar year") and not in_one_cell:
        return True
    words = (written(row[column.index]) for row in cells[:-1] for column in layout.columns)
    return any(map(_UNFINISHED.search, words))


def _has_groups(layout: Layout, row: int, labels: Labels) -> bool:
    """Whether a row has heads with per cents, which must not pass as the whole table's title."""
    texts = _texts(layout, row, labels)
    shares = [text for text in texts if PERCENT in (labels.split(text)[1], *units_in(text, "CHF"))]
    return bool(shares) and (len(texts) - texts.count("") > 1 or not texts[0])


def _named_apart(layout: Layout, rows: list[int], labels: Labels) -> bool:
    """Whether these rows give each column a name of its own."""
    paths = [
        ((column.period, column.part, column.kind, column.unit, column.below), tuple(path))
        for column, path in zip(layout.columns, _paths(layout, rows, False, labels), strict=True)
        if column.index not in layout.aside and layout.cells(column.index)
    ]
    named = all(any(_name(text, labels) for text in path) for _, path in paths)
    return named and len(set(paths)) == len(paths)


def _name(text: str, labels: Labels) -> str:
    name = labels.heading(text)[0]
    return "" if header_word(name) == "value" else name


def _spread(texts: list[str], has_more: list[bool]) -> list[str]:
    """A label holds for the empty cells to its right, where other heads stand below both."""
    spread, label = [], ""
    for text, more in zip(texts, has_more, strict=True):
        label = (text or label) if more else ""
        spread.append(text or label)
    return spread


def _paths(layout: Layout, rows: list[int], stacked: bool, labels: Labels) -> list[list[str]]:
    """Each column's labels from the top down. Stacked words are joined into one."""
    tiers = {
        row: _texts(layout, row, labels)
        for row in sorted({*rows, *layout.tiers, layout.header.row})
    }
    paths: list[list[str]] = [[] for _ in layout.columns]
    last = lone = [""] * len(paths)
    for row in sorted(rows):
        others = [tiers[other] for other in tiers if other > row]
        more = [any(t[i] not in ("", text) for t in others) for i, text in enumerate(tiers[row])]
        if layout.across:
            more = [True] * len(paths)
        elif stacked:  # "Total" under an empty cell has no more words
            totals = [any(is_total(t[i]) for t in others) for i in range(len(paths))]
            more = [
                m and (text != "" or not t)
                for m, text, t in zip(more, tiers[row], totals, strict=True)
            ]
        for i, text in enumerate(tiers[row]):  # a label ends where a new group begins above it
            if not text and any(tiers[other][i] for other in rows if other < row):
                more[i] = False
        spread = (
            _spread(tiers[row], more)
            if row < layout.header.row or not layout.across
            else tiers[row]
        )
        for path, text, before in zip(paths, spread, last, strict=True):
            if text and text != before:  # a merged cell repeats
                if stacked and before and last.count(before) == lone.count(before):
                    path[-1] = f"{path[-1]} {text}"
                else:
                    path.append(text)
        last, lone = spread, tiers[row]
    return paths


def _apply(layout: Layout, rows: list[int], stacked: bool, labels: Labels) -> None:
    paths = _paths(layout, rows, stacked, labels)
    for column, path in zip(layout.columns, paths, strict=True):
        if any(map(labels.skips, path)):
            layout.aside.add(column.index)
        names: list[str] = []
        for text in reversed(path):
            name, kind, unit = labels.heading(text)
            column.kind, column.unit = column.kind or kind, column.unit or unit
            names.insert(0, name)
        if header_word(names[-1] if names else "") == "value" and not layout.across:
            names = names if len(paths) > 1 and len(names) > 1 else names[:-1]
        *above, name = [*filter(None, names)] or [column.series]
        below_own = max(rows, default=0) > layout.header.row
        vague = is_total(name) or header_word(name) == "value" or _VAGUE.fullmatch(name)
        if above and vague and below_own and not labels.knows(name):
            name = labels.series(f"{above.pop()}, {name.strip('()')}")
        column.series, column.above = name, tuple(above)
    for row in rows:
        texts = _texts(layout, row, labels)
        is_title = row < layout.header.row and texts[0] and not any(texts[1:]) and len(rows) > 1
        if row != layout.header.row and not is_title:
            layout.tiers.append(row)
