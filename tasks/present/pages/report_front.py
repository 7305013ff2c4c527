"""The report's first page, which must do on its own."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from models.method import AUTO
from tasks.engine.rounds import BUDGET
from tasks.present.views.outline import Item, Outline
from tasks.present.views.table import Cell, Lacking, Noted, Number, Row, Span, Table, percent
from tasks.project.resolve import leaves
from tasks.release.diff import Change
from tasks.words.notices import Notice, sentence

# An A4 page has room for this many lines of notices, beside its headings.
LINES, LETTERS = 43, 105
FEWEST = 4  # series, however much needs attention
MOST_LEADS = 3
MOST_MEASURES = 3  # for each series; the others share a line


@dataclass(frozen=True)
class Point:
    text: str
    provisional: bool
    more: str = ""


def points(outline: Outline, notices: Iterable[Notice], most: int) -> list[Point]:
    """About `most` in all, but at least one of each kind, those on the foremost series first."""
    words, shown = outline.words, {item.name for item in outline.first(most)}
    by_code: dict[str, list[Notice]] = {}
    for notice in notices:
        by_code.setdefault(notice.code, []).append(notice)
    sizes, found = [len(group) for group in by_code.values()], []
    each = max((n for n in range(1, most + 1) if sum(min(n, s) for s in sizes) <= most), default=1)
    for group in by_code.values():
        first = sorted(group, key=lambda notice: notice.series not in shown)
        if len(first) > each + 1:  # to point to a single one would save no room
            first = first[:each]
        rest = len(group) - len(first)
        for notice in first:
            last = rest and notice is first[-1]
            more = words("text.more_notices", n=words.number(rest)) if last else ""
            found.append(Point(sentence(words, notice, outline.settings), notice.provisional, more))
    return found


def _earlier_budgets(outline: Outline, change: Change) -> dict[str, float]:
    own = change.totals[change.totals["period"] == str(outline.year)]
    return dict(zip(own["series"], own["before"], strict=True))


def leads(outline: Outline, items: Sequence[Item]) -> list[tuple[str, str]]:
    """A label and a sentence for each series at the top, where those are few."""
    words, found = outline.words, []
    tops = [item for item in items if not item.place.depth]
    for item in tops if len(tops) <= MOST_LEADS else [i for i in tops if i.parts][:MOST_LEADS]:
        amount = f"{words.number(item.budget, item.decimals)} {item.unit}"
        key = "text.lead_missing" if math.isnan(item.budget) else "text.lead"
        said = [words(key, amount=amount, year=outline.year)]
        if math.isfinite(item.change):
            change = words.percent(item.change, signed=True)
            said.append(words("text.lead_change", percent=change, last=item.last_actual[0]))
        for earlier in outline.contents.changes:
            if (before := _earlier_budgets(outline, earlier).get(item.name)) is not None:
                moved = words.number(item.budget - before, item.decimals, signed=True)
                said.append(words("text.lead_since", release=earlier.before, amount=moved))
        found.append((item.label, " ".join(said)))
    return found


def fitting(outline: Outline, attention: Sequence[Point], most: int) -> list[Item]:
    """As many series as leave room on the first sheet of paper for what needs attention."""
    for count in range(most, FEWEST, -1):
        items = outline.first(count)
        texts = [*(p.text + p.more for p in attention), *map("".join, leads(outline, items))]
        lines = 1.5 * len(outline.status) + sum(math.ceil(len(text) / LETTERS) for text in texts)
        lines += sum(
            1 if row.style == "detail" else 1.7 for row in budget_table(outline, items).rows
        )
        if lines <= LINES:
            return items
    return outline.first(FEWEST)


def range_cell(outline: Outline, item: Item, level: int, horizon: int) -> Cell:
    low, high = item.numbers(item.paths[f"{end}{level}"][horizon] for end in ("lower", "upper"))
    if math.isnan(item.paths["value"][horizon]):
        return Number(math.nan)
    return Lacking(outline.words("word.too_few")) if math.isnan(low.value) else Span(low, high)


def _first_cell(outline: Outline, item: Item, main_unit: str, note: str = "") -> Cell:
    notes = [item.unit] * (item.unit != main_unit) + [note] * bool(note)
    return Noted(outline.signed_label(item), ", ".join(notes))


def _main_unit(outline: Outline) -> str:
    return outline.words.unit(outline.settings.project.unit)


def budget_table(outline: Outline, items: Sequence[Item]) -> Table:
    words, contents, unit = outline.words, outline.contents, _main_unit(outline)
    last_year = str(outline.year - 2)
    rivals = {}
    for change in contents.changes:
        if change.before == contents.monitors:
            rivals[f"{words('word.adopted')} {change.before}"] = _earlier_budgets(outline, change)
    for key in ("official", *[AUTO] * outline.has_named_methods):
        values = {item.name: item.paths[key][BUDGET] for item in items}
        if any(map(math.isfinite, values.values())):
            rivals[words(f"method.{key}")] = values

    head = [words("word.series"), f"{words('role.actual')} {last_year}", outline.year_heads[BUDGET]]
    head += [*words.heads("change", "range80", "range95"), *rivals]
    rows, shown = [], {item.name for item in items}
    for item in items:
        year, actual = item.last_actual
        cells: list[Cell] = [
            _first_cell(outline, item, unit, "" if item.parts else item.method),
            Noted(Number(actual, item.decimals), year * (year != last_year)),
            outline.forecasts(item)[BUDGET],
            percent(item.change, signed=True),
            range_cell(outline, item, 80, BUDGET),
            range_cell(outline, item, 95, BUDGET),
            *item.numbers(values.get(item.name, math.nan) for values in rivals.values()),
        ]
        rows.append(Row(cells, "total" if item.parts else "", item.place.depth))
        hidden = (
            outline.items[name] for name in leaves(outline.settings, item.name).keys() - shown
        )
        if item.parts and not any(part.story["measures"] for part in hidden):
            continue  # its measures stand under its parts
        lines = [(label, n[BUDGET]) for label, n in outline.measure_lines(item, MOST_MEASURES)]
        if measures := [(label, number) for label, number in lines[1:] if number.value]:
            blank, depth = [""] * (len(head) - 3), item.place.depth + 1
            for label, number in (lines[0], *measures):
                rows.append(Row([label, "", number, *blank], "detail", depth))
    notes = [words("text.amounts", unit=unit), words("text.ranges")]
    notes += [words("text.auto")] * (words("method.auto") in rivals)
    return Table(head, rows, note=" ".join([*notes, outline.selection(items)]).strip(), stress=2)


def years_table(outline: Outline, items: Sequence[Item]) -> Table:
    words, unit = outline.words, _main_unit(outline)
    rows = [
        Row(
            [_first_cell(outline, item, unit), *outline.forecasts(item)],
            "total" if item.parts else "",
            item.place.depth,
        )
        for item in items
    ]
    note = f"{words('text.amounts', unit=unit)} {outline.selection(items)}".strip()
    return Table([words("word.series"), *outline.year_heads], rows, note=note, stress=1 + BUDGET)
