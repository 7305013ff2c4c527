"""The columns that describe a row: its quarter or month, kind, unit, date and source."""

import re

from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.numbers import MISSING, is_number
from tasks.ingest.parse.period_cells import is_closing_period, parse_part, parse_period
from tasks.ingest.parse.refusal import flags, quoted, rerun
from tasks.ingest.parse.table.header_signs import PERIOD_WORDS, is_long
from tasks.ingest.parse.table.labels import Labels, key
from tasks.ingest.parse.table.layout import SHEET, Layout
from tasks.ingest.parse.unit_words import unit_of_code
from tasks.ingest.parse.words import MAYBE_KIND, folded, header_word, is_total, kind_word, words_in

SEASON_OF_HEADER = {"year": 1, "quarter": 4, "month": 12}
_MOST_PARTS = 1000  # different cells. A ledger's vouchers need not all be tried as months.
_VERSIONS = ("vintage", "release date", "as of", "stand", "datenstand", "edition")
_CODE = re.compile("[A-Z]+_[A-Z0-9_]+")
_MULTIPLIERS = ("unit mult", "unit multiplier", "scalar factor", "scale", "magnitude", "powercode")


def take_fields(layout: Layout, labels: Labels) -> list[int]:
    """Returns the columns that may hold something else."""
    given, period = labels.given, layout.header.period_column
    if period is not None:
        layout.season = SEASON_OF_HEADER.get(header_word(layout.head[period]))
    if given.period_from:
        layout.find(given.period_from, "period-from")
    take_given_names(layout, labels)
    if given.kind_from:
        layout.fields["kind"] = layout.find(given.kind_from, "kind-from")
    if given.account_from:
        layout.fields["account"] = layout.find(given.account_from, "account-from")
    taken = {*layout.fields.values(), *layout.names, *layout.aside}
    taken |= {column.index for column in layout.columns}
    if given.value_from and period is not None:
        taken.add(layout.find(given.value_from, "value-from"))
    _take_part(layout, [i for i in range(len(layout.head)) if i not in taken], labels)
    filters = {layout.find(name, "where") for name in given.where}
    rest = []
    for index, cell in enumerate(layout.head):
        word = header_word(cell)
        if index not in taken and labels.guesses and _dates_versions(layout, index):
            word = "published"
        if index in taken or word == "remark" or index == layout.fields.get("part"):
            continue
        if word in PERIOD_WORDS and not layout.across:
            _refuse_second_period(layout, index, labels)
            continue
        is_amounts = word == "series" and not layout.across and _has_amounts(layout, index)
        is_filter = word == "kind" and index in filters
        if word in PERIOD_WORDS or is_amounts or is_filter:
            word = ""  # "Jahr" names the row that it stands in; "Steuern" over amounts is a series
        word = word or _field_by_content(layout, index, labels)
        if _is_overruled(layout, index, word, labels):
            continue
        if word in ("", "value"):
            rest.append(index)
        elif word == "unit":
            layout.units.append(index)
        elif word in layout.fields:
            _choose(layout, word, index, labels)
        else:
            layout.fields[word] = index
    if (named := layout.fields.pop("series", None)) is not None and not layout.names:
        layout.names = [named]
    return rest


def _is_overruled(layout: Layout, index: int, word: str, labels: Labels) -> bool:
    """Whether the user has declared what this column seems to hold."""
    given = labels.given
    if word == "kind":
        return bool(given.kind_from) or not (labels.guesses or header_word(layout.head[index]))
    if labels.guesses or not given.unit or word not in ("unit", "power"):
        return False
    # A column that is headed so and has nothing but units stands. "Einheit" may be an office too.
    cells = (written(cell) for cell in layout.cells(index))
    are_units = all(unit_of_code(text, labels.currency) for text in cells)
    return not (header_word(layout.head[index]) and are_units)


def take_given_names(layout: Layout, labels: Labels) -> None:
    for name in labels.given.series_from:
        is_sheet = key(name) == "sheet" and "sheet" not in map(key, layout.head)
        has_sheet = is_sheet and layout.grid.sheet is not None
        layout.names.append(SHEET if has_sheet else layout.find(name, "series-from"))
        layout.plain_names = False


def _take_part(layout: Layout, free: list[int], labels: Labels) -> None:
    """The column of months or quarters, beside years that run down or across."""
    period = layout.header.period_column
    years = [c.period for c in layout.columns] if period is None else layout.cells(period)[:20]
    if any(parsed and len(parsed.period) != 4 for parsed in map(parse_period, years)):
        return
    seasons = {}
    for index in free:
        if period is None and index > layout.columns[0].index:
            break
        cells = [cell for cell in layout.cells(index)[:_MOST_PARTS] if not is_total(cell)]
        headed = SEASON_OF_HEADER.get(header_word(layout.head[index]), 1)
        if period is not None and _counts_months(layout.head[index], cells):
            headed = 12
        if folded(written(layout.head[index])) == "q" and all(parse_part(c, 4) for c in cells):
            headed = 4
        alone = period is None and layout.head[index] == "" and layout.columns[0].index == 1
        if headed > 1 and not any(map(parse_period, cells)):
            seasons[index] = headed
        elif season := _season_of(cells, alone, labels):
            seasons[index] = season
    if seasons:  # months before quarters, and names before numbers
        index = max(seasons, key=lambda i: (seasons[i], not any(map(is_number, layout.cells(i)))))
        layout.fields["part"], layout.season = index, seasons[index]
        layout.aside |= seasons.keys() - {index}


def _counts_months(head: Cell, cells: list[Cell]) -> bool:
    """Ledgers head the months "Period"."""
    months = [cell for cell in cells if not is_closing_period(cell)]
    parts = [parse_part(cell, 12) for cell in months] if "period" in words_in(head) else []
    return all(parts) and any(part and part.number > 4 for part in parts)


def _season_of(cells: list[Cell], alone: bool, labels: Labels) -> int:
    if len(cells) > 40 or any(labels.knows(written(cell)) for cell in cells):
        return 0
    parts = [part for cell in cells if (part := parse_part(cell))]
    if len(parts) > 1 and 2 * len(parts) > len(cells):
        return parts[0].season
    numbers = [written(cell) for cell in cells if is_number(cell)]
    counted = (s for s in (4, 12) if numbers[:s] == [str(n + 1) for n in range(s)])
    season = max(counted, default=0)
    return season if alone and str(season + 1) not in numbers else 0


def _dates_versions(layout: Layout, index: int) -> bool:
    """Whether a column such as "vintage" gives one period several days."""
    if layout.across or folded(written(layout.head[index])) not in _VERSIONS:
        return False
    if "published" in map(header_word, layout.head) or not all(
        map(possible_days, layout.cells(index))
    ):
        return False
    rows, period = layout.grid.rows, layout.fields["period"]
    pairs = {(rows[row][period], rows[row][index]) for row in layout.body}
    return len(pairs) > len({when for when, _ in pairs})


def _has_amounts(layout: Layout, index: int) -> bool:
    return not is_long(layout.head) and any(map(is_number, layout.cells(index)))


def _refuse_second_period(layout: Layout, index: int, labels: Labels) -> None:
    cells, first = layout.cells(index), layout.fields["period"]
    is_declared = labels.given.period_from or layout.grid.added
    if is_declared or index in layout.aside or not any(map(parse_period, cells)):
        return
    others = [i for i, cell in enumerate(layout.head) if header_word(cell) in PERIOD_WORDS]
    others = [i for i in others if any(map(parse_period, layout.cells(i)))]
    finer = max([first, *others], key=lambda column: len(layout.cells(column)))
    raise layout.refusal(
        f"both {quoted(layout.head[first])} and {quoted(layout.head[index])} may give the period. "
        f"To name the right one, {rerun(flags('period-from', layout.name_of(finer)))}. "
        "A date of publication is headed `published`.",
        index,
        "which_period",
    )


def _choose(layout: Layout, word: str, index: int, labels: Labels) -> None:
    """Of two columns for one thing, take the one with our own name for it."""
    first, second = layout.head[layout.fields[word]], layout.head[index]
    ours = [folded(written(cell)) == word for cell in (first, second)]
    if word == "series" and labels.given.declares_names:
        return
    if ours[0] == ours[1] or word == "kind":
        option = flags("series-from" if word == "series" else "skip", layout.name_of(index))
        raise layout.refusal(
            f"both {quoted(first)} and {quoted(second)} give the {word}. Keep one column, "
            f"headed `{word}`, or {rerun(option)}.",
            index,
        )
    if ours[1]:
        layout.fields[word] = index


def _field_by_content(layout: Layout, index: int, labels: Labels) -> str:
    """Kinds and units must not be overlooked, whatever their column is called."""
    head = folded(written(layout.head[index]))
    if head in _MULTIPLIERS and (layout.across or any("value" in words_in(c) for c in layout.head)):
        return "power"
    cells = [cell for cell in layout.cells(index) if cell not in MISSING]
    if not cells or not all(isinstance(cell, str) for cell in cells):
        return ""
    quantifier = any if head in MAYBE_KIND else all
    if "kind" not in map(header_word, layout.head) and quantifier(map(kind_word, cells)):
        return "kind"
    texts = [written(cell) for cell in cells]
    is_unit = (labels.unit(t) or (_CODE.fullmatch(t) and unit_of_code(t, "CHF")) for t in texts)
    return "unit" if all(is_unit) else ""
