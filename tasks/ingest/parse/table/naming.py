"""Two rows or columns with one name and different figures are two series, or a fault."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from tasks.errors import listed
from tasks.ingest.parse.dates import possible_days
from tasks.ingest.parse.grid import shown
from tasks.ingest.parse.numbers import is_number
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.entries import Entry, Facts
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import SHEET, Layout
from tasks.ingest.parse.words import MAYBE_KIND, folded, header_word, is_code
from tasks.ingest.reading import Figure
from tasks.units import conversion, split_amount

_MOST_KINDS = 6

Pair = tuple[int, int]  # positions among the figures


def tell_apart(figures: list[Figure], entries: list[Entry], labels: Labels) -> list[str]:
    """Lengthen such names by the labels around them, as few as will do. Returns notes."""
    clashing = {figures[i].series for i, _ in _clashes(figures, range(len(figures)))}
    members = defaultdict(list)
    for index, figure in enumerate(figures if clashing else []):
        if figure.series in clashing:
            members[figure.series].append(index)
    longer: dict[str, None] = {}
    for positions in members.values():
        if names := _longer_names(figures, entries, positions):
            for index in positions:
                figures[index] = figures[index]._replace(series=labels.series(names[index]))
                longer[figures[index].series] = None
    if pairs := _clashes(figures, range(len(figures))) if clashing else []:
        _explain(figures, entries, pairs[0])
    return (
        [f"Labels that recur were told apart: {listed(map(quoted, longer), 4)}."] if longer else []
    )


def _clashes(
    figures: list[Figure], among: Iterable[int], also: Callable[[int], Hashable] | None = None
) -> list[Pair]:
    first: dict[Hashable, int] = {}
    pairs = []
    for index in among:
        figure = figures[index]
        key = (figure.identity, also and also(index))
        if (other := first.setdefault(key, index)) != index and _differ(figures[other], figure):
            pairs.append((other, index))
    return pairs


def _differ(one: Figure, other: Figure) -> bool:
    factor = conversion(other.unit, one.unit)
    rounding = 0.5000001 * max(one.resolution, other.resolution * factor)
    if one.unit == other.unit and one.resolution == other.resolution:
        rounding = 0
    return not abs(one.value - other.value * factor) <= rounding


def _longer_names(
    figures: list[Figure], entries: list[Entry], positions: list[int]
) -> dict[int, str]:
    if len({entries[index].facts.layout.grid.sheet for index in positions}) > 1:
        return {}
    if any(entries[index].facts.by_account for index in positions):
        return {}  # an account is one series, under whatever heading
    has_money = any(split_amount(figures[index].unit) for index in positions)
    deepest = max(len(entries[index].facts.above) for index in positions)
    for depth in range(deepest + 1):
        names = {i: _longer(entries[i].facts, depth, has_money) for i in positions}
        if not _clashes(figures, positions, names.__getitem__):
            return names
    return {}


def _longer(facts: Facts, depth: int, has_money: bool) -> str:
    above = facts.above[-depth:] if depth else ()
    parts = (" ".join(part.split()).rstrip(":") for part in (*above, facts.series, *facts.below))
    name = ", ".join(
        part[1:-1] if part[0] + part[-1] == "()" else part for part in dict.fromkeys(parts) if part
    )
    is_other = has_money and not split_amount(facts.unit) and not facts.below
    return f"{name} ({facts.unit})" if is_other else name


def _explain(figures: list[Figure], entries: list[Entry], pair: Pair) -> None:
    """Say what tells the two apart. If nothing does, validation names both."""
    one, other = (entries[index] for index in pair)
    layout, figure = one.facts.layout, figures[pair[0]]
    here = figures[pair[1]].text
    clash = f"{figure.series} {figure.period} is {here} here, but {figure.text} in {one.place}."
    named = f"{figure.series} {figure.period}"
    names = ["sheet" if i == SHEET else layout.name_of(i) for i in layout.names]
    if (sheet := layout.grid.sheet) != other.facts.layout.grid.sheet:
        remedy = f"To read one sheet, {rerun(flags('sheet', sheet))}."
        if len(layout.names) == 1 or not layout.across:
            remedy += (
                f" To read each as its own series, give `{flags('series-from', 'sheet', *names)}`."
            )
        raise Refusal(f"{clash} {remedy}", other.place, "which_sheet", figure=named)
    if layout is not other.facts.layout or one.row == other.row:
        return
    columns, is_enough = _telling_columns(figures, entries, one)
    if columns:
        heads = [layout.name_of(column) for column in columns]
        if dated := [i for i in columns if all(map(possible_days, layout.cells(i)))]:
            option = flags("period-from", layout.name_of(dated[0]))
            remedy = f"If the dates are the periods, {rerun(option)}. If they are the days of "
            remedy += "bookings, give `--add`."
        else:
            remedy = _remedies(layout, columns, is_enough, names, one)
        tell = f"The column `{heads[0]}` tells"
        if len(heads) > 1:
            tell = f"The columns {listed(f'`{head}`' for head in heads)} tell"
        values = {"figure": named, "columns": listed(map(quoted, heads))}
        text = f"{clash} {tell} the rows apart. {remedy}"
        raise Refusal(text, other.place, "several_rows", **values)


def _remedies(
    layout: Layout, columns: list[int], is_enough: bool, names: list[str], first: Entry
) -> str:
    """Only words that recur are offered as names: a voucher's number names no series."""
    heads = [layout.name_of(column) for column in columns]
    cells = [layout.cells(column) for column in columns]
    are_words = not any(is_number(cell) for column in cells for cell in column)
    is_running = not layout.across and any(len(column) >= len(layout.body) for column in cells)
    has_few = len(columns) == 1 and are_words and len(cells[0]) <= _MOST_KINDS
    may_be_kinds = has_few and "kind" not in layout.fields
    remedies = []
    if may_be_kinds:
        remedies.append(f"If it has the kind, give `{flags('kind-from', heads[0])}`.")
    if columns == [layout.account] and not first.facts.by_account:
        option = flags("account-from", heads[0])
        remedies.append(f"To make a series of each account, give `{option}`.")
    elif is_enough and (has_few or not is_running) and not first.facts.by_account:
        option = flags("series-from", *names, *heads)
        is_likely = are_words and not (may_be_kinds and (names or folded(heads[0]) in MAYBE_KIND))
        if is_likely:
            remedies.insert(0, f"To name the series so, {rerun(option)}.")
        elif not any(map(is_code, heads)):
            remedies.append(f"To name the series so, give `{option}`.")
    if has_few or not is_running:
        condition = f"{heads[0]}={shown(layout.grid.rows[first.row][columns[0]])}"
        remedies.append(f"To keep only some rows, give `{flags('where', condition)}`.")
    if split_amount(first.facts.unit):
        remedies.append("To add the rows up, give `--add`.")
    return " ".join(remedies)


def _telling_columns(
    figures: list[Figure], entries: list[Entry], first: Entry
) -> tuple[list[int], bool]:
    """The ignored columns that end most clashes, words before codes, and whether they end all."""
    layout, rows = first.facts.layout, first.facts.layout.grid.rows
    positions = [index for index, entry in enumerate(entries) if entry.facts.layout is layout][
        :20_000
    ]
    free = [
        column
        for column in layout.ignored
        if len(cells := layout.cells(column)) > 1 and column not in layout.aside
        if header_word(layout.head[column]) != "remark" or all(map(is_number, cells))
    ]

    def left(columns: list[int]) -> int:
        return len(
            _clashes(figures, positions, lambda i: tuple(rows[entries[i].row][c] for c in columns))
        )

    chosen: list[int] = []
    words = [column for column in free if not any(map(is_number, layout.cells(column)))]
    codes = [c for c in free if c not in words and c < layout.columns[0].index]
    if layout.across:  # to the right of the years stand comments
        words = [column for column in words if column < layout.columns[0].index] or words
    for group in (words, codes):
        while group and (before := left(chosen)):
            best = min(group, key=lambda column: left([*chosen, column]))
            if left([*chosen, best]) == before:
                break
            chosen.append(best)
    return sorted(chosen), not left(chosen)
