"""What the titles, subheadings and footnotes of a table say about its unit, kind and date."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from tasks.errors import listed
from tasks.ingest.parse.dates import ends_early, is_part_of_year, named_by, possible_days
from tasks.ingest.parse.grid import Cell, Grid, Percent, written
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.table.marks import read_marks
from tasks.ingest.parse.unit_words import (
    hints_at_scale,
    is_share,
    likely_unit,
    names_unknown_unit,
    units_in,
)
from tasks.ingest.parse.words import (
    MAYBE_KIND,
    folded,
    header_word,
    is_annualised,
    is_cumulative,
    is_per_head,
    kind_word,
    kinds_in,
    mixes_short_kinds,
    year_sort,
    years_given_a_kind,
)
from tasks.kinds import ACTUAL
from tasks.units import PERCENT
from tasks.validate.questions import Answer, Question

Text = tuple[str, str]  # and its place
_LONGEST_TITLE = 120  # characters; a longer text is a note
_PURE = re.compile(
    r"\b(?:veranderung(?:en|sraten?)?|wachstum(?:sraten?)?|zuwachs(?:raten?)?|(?:steuer|fiskal)quoten?"
    r"|anteile(?! an (?:den )?(?:bundes|kantons|eidg))|growth|yoy|y y|change (?:on|from|over)"
    r"|shares? (?:of|in)|ratios?|variation|croissance|variazione)\b"
)
_AS_OF = re.compile(r"\bper 3[01] 0[1-9]\b")
_FISCAL_QUARTERS = re.compile(r"\b(?:by|per) (?:fiscal|financial)(?: year)? quarter", re.I)
_BESIDES = re.compile(r" (?:and|und|et|e|with|mit|sowie) .*")  # "Revenue and its growth"
_PLANS = re.compile(r"\b(?:i?afp|kef|ifp|fipla|(?<=for the )projections?)\b", re.I)


@dataclass
class Captions:
    stated: dict[str, str] = field(default_factory=dict)  # "unit" or "kind"
    published: date | None = None
    title: str = ""  # the nearest, which tells this table from others on the sheet
    years: str = ""  # "fiscal" or "calendar"
    fiscal_quarters: bool = False  # a title says that 2024Q1 is one
    year_end: Text | None = None  # one that says what a year is: "Year ended 31 March"
    pure: Text | None = None  # a title that speaks of changes, shares or amounts per head
    cumulative: Text | None = None
    partial: Text | None = None  # one that names a part of the year
    marked_partial: Text | None = None  # such a footnote
    annualised: Text | None = None
    as_of: Text | None = None  # "per 30.06.", which may be no more than the day of writing
    sections: dict[int, dict[str, str]] = field(default_factory=dict)  # what subheadings state
    # Refusals that hold only if some figure needs the unit or kind that is in doubt.
    doubts: dict[str, Refusal] = field(default_factory=dict)
    marked_kind: Refusal | None = None  # for periods and values that point to a footnote


def row_text(grid: Grid, index: int) -> str:
    return ", ".join(written(cell) for cell in grid.rows[index] if cell != "")


def read_captions(
    layout: Layout, body: Body, titles: list[int], footnotes: list[int], labels: Labels
) -> Captions:
    grid, captions = layout.grid, Captions()
    first, last = (body.data[0], body.data[-1]) if body.data else (0, 0)
    opening = [index for index in body.texts if index < first]
    between = [index for index in body.texts if first < index < last]
    if _read_sections(captions, grid, [*opening[-1:], *between], bool(opening and between), labels):
        opening, between = opening[:-1], []
    above = [(row_text(grid, index), grid.place(index)) for index in (*titles, *opening)]
    corner = _corner(layout)
    nearest = [t for t in (*above[: len(titles)][-1:], *corner[:1]) if len(t[0]) < _LONGEST_TITLE]
    captions.title = nearest[0][0] if nearest else ""
    above += corner
    if grid.sheet is not None:
        above.append((grid.sheet, f"sheet {grid.sheet}"))
    below = [(row_text(grid, index), grid.place(index)) for index in footnotes]
    read_unit(captions, above, below, labels, _marks_its_shares(layout, body, labels))
    periods = {column.period for column in layout.columns} | {y for y, _ in body.when.values()}
    years = _years_in(" ".join(map(written, periods)))
    _read_kind(captions, above, max(years, default=labels.this_year), labels)
    if (unsure := read_marks(layout, body)) and not labels.given.declares_kinds:
        captions.doubts["kind"] = unsure
    captions.years = next(filter(None, (year_sort(text) for text, _ in reversed(above))), "")
    captions.fiscal_quarters = any(_FISCAL_QUARTERS.search(text) for text, _ in above)
    heads = [(written(cell), grid.place(layout.header.row)) for cell in layout.head]
    notes = [text for text in below if not _years_in(text[0])]  # and so speak of all years
    captions.year_end = next((t for t in (*heads, *above[::-1], *notes) if named_by(t[0])), None)
    captions.pure = next((text for text in above if _is_pure(text[0])), None)
    captions.partial, captions.marked_partial = (
        next((text for text in texts if is_part_of_year(text[0], labels.first_month)), None)
        for texts in (above, below)
    )
    captions.annualised = next((t for t in (*above, *below) if is_annualised(t[0])), None)
    captions.as_of = next((t for t in above if _AS_OF.search(folded(t[0]))), None)
    captions.cumulative = next((text for text in above if is_cumulative(text[0])), None)
    for text, place in above + below:
        word, rest = [*re.split(r"[:,]| (?=[0-9])", text, maxsplit=1), ""][:2]
        if header_word(word) == "published" and len(days := possible_days(rest.strip(" ,"))) == 1:
            captions.published = days[0]
        if kinds_in(text) - {ACTUAL} and (text, place) in below:
            captions.marked_kind = kind_doubt(text, place)
            if years_given_a_kind(text) & {*map(str, years)} and not labels.given.declares_kinds:
                captions.doubts["title"] = captions.marked_kind
    if labels.guesses or not labels.given.unit:
        _read_ignored_cells(captions, layout, body, labels)
    _read_subheadings(captions, layout, body, between, labels)
    return captions


def without_guesses(captions: Captions, labels: Labels, notes: list[str]) -> Captions:
    """With every role declared, the texts around a table count only for what is still open."""
    kept = Captions(published=captions.published, years=captions.years, year_end=captions.year_end)
    unit, given = captions.stated.get("unit"), labels.given.unit
    if not given:
        kept.stated = {"unit": unit} if unit else {}
        kept.doubts = {key: doubt for key, doubt in captions.doubts.items() if key == "unit"}
        kept.sections = {row: said | {"kind": ""} for row, said in captions.sections.items()}
    elif unit and unit != labels.unit(given):
        notes.append(f"A text around the table speaks of {unit}, but --unit {given} stands.")
    return kept


def _is_pure(title: str) -> bool:
    plain = _BESIDES.sub("", folded(title))
    return bool(_PURE.search(plain) or re.search(r"= ?100\b", title)) or is_per_head(plain)


def _years_in(text: str) -> list[int]:
    return [int(year) for year in re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", text)]


def _corner(layout: Layout) -> list[Text]:
    """The head of the labels often holds the unit."""
    stub = range(layout.columns[0].index if layout.columns else 0)
    return [
        (written(cell), layout.grid.place(row, column))
        for row in (layout.header.row, *layout.tiers)
        for column in stub
        if (cell := layout.grid.rows[row][column]) != "" and not header_word(cell)
        if (layout.across and column != layout.account) or column == layout.header.period_column
    ]


def _units(text: str, labels: Labels) -> set[str]:
    return units_in(text, labels.currency) | ({PERCENT} if is_share(text) else set())


def _read_sections(
    captions: Captions, grid: Grid, rows: list[int], covered: bool, labels: Labels
) -> bool:
    """Subheadings hold for their rows if each row has one, and each states a unit or a kind."""
    texts = [row_text(grid, index) for index in rows] if covered else []
    units = [_units(text, labels) for text in texts]
    kinds = [kind_word(labels.split(text)[0]) for text in texts]
    has_units = all(len(stated) == 1 for stated in units)
    if not texts or (any(units) and not has_units) or not (has_units or all(kinds)):
        return False
    if not all(kinds) and any(kinds_in(text) - {ACTUAL} for text in texts):
        return False
    for index, unit, kind in zip(rows, units, kinds, strict=True):
        captions.sections[index] = {"unit": "".join(unit), "kind": kind}
    return True


def _read_subheadings(
    captions: Captions, layout: Layout, body: Body, rows: list[int], labels: Labels
) -> None:
    for index in rows:
        text, place = row_text(layout.grid, index), layout.grid.place(index)
        units = _units(text, labels) - {captions.stated.get("unit")}
        kinds = kinds_in(text) - {captions.stated.get("kind", ACTUAL)}
        vague = hints_at_scale(text) and not _units(text, labels)
        for key, stated in (("unit", units or vague), ("kind", kinds)):
            if stated and not (key in captions.doubts and "changes" in captions.doubts[key].text):
                option = layout.option_for(max(row for row in body.data if row < index))
                captions.doubts[key] = Refusal(
                    f"{quoted(text)} changes the {key} within the table, and it is open for "
                    f"which rows. Add a column `{key}`, or repeat the header below this row. To "
                    f"read only the rows above it, {rerun(option)}.",
                    place,
                )


def _read_ignored_cells(captions: Captions, layout: Layout, body: Body, labels: Labels) -> None:
    """A remark such as "Budget" or "in 1000 Fr." beside a value must not be ignored."""
    has_units = bool(layout.units) or all(column.unit for column in layout.columns)
    has = {"kind": "kind" in layout.fields, "unit": has_units}
    declared = {"kind": labels.given.declares_kinds, "unit": labels.given.unit}
    open_keys = [key for key in has if not has[key] and not declared[key]]
    for column in set(layout.ignored) - layout.aside if open_keys else ():
        rows = {layout.grid.rows[row][column]: row for row in reversed(body.data)}
        head = written(layout.head[column])
        if "kind" in open_keys and folded(head) in MAYBE_KIND and mixes_short_kinds([*rows]):
            captions.doubts["kind"] = _kinds_in_column(layout, column, rows)
        is_remark = header_word(head) == "remark"
        for cell, row in rows.items():
            if is_remark and ends_early(written(cell), labels.first_month):
                captions.partial = written(cell), layout.grid.place(row, column)
            if not isinstance(cell, str) or (cell.isdecimal() and len(cell) > 4):  # a voucher
                continue
            unit = "unit" in open_keys and labels.unit(cell)
            odd = "unit" in open_keys and len(cell.split()) < 4 and hints_at_scale(cell)
            kind = kind_word(cell) or ("".join(kinds_in(cell)) if cell.isalpha() else "")
            said = {"kind": kind, "unit": unit or odd}
            for key in open_keys:
                if not said[key] or said[key] == captions.stated.get(key, ACTUAL):
                    continue
                if key == "unit":
                    place = layout.grid.place(row, column)
                    captions.doubts[key] = unit_doubt(quoted(cell), place, unit or "")
                else:
                    captions.doubts[key] = _kinds_in_column(layout, column, {cell: row})


def _marks_its_shares(layout: Layout, body: Body, labels: Labels) -> bool:
    """Whether some column or row says itself that it is in per cent."""
    cells = (cell for row in body.data[:200] for cell in layout.grid.rows[row])
    return any(column.unit == PERCENT for column in layout.columns) or any(
        isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell) for cell in cells
    )


def unit_doubt(cause: str, place: str, likely: str = "") -> Refusal:
    if likely:
        remedy = (
            f"Add a column `unit`, or name it: {rerun(flags('unit', likely))}, or give another "
            "with `--unit UNIT`."
        )
    else:
        remedy = (
            "If they are in a currency, or its thousands, millions or billions, "
            f"{rerun('--unit UNIT')}, with one such as kCHF or bnEUR. If not, convert them."
        )
    return Refusal(f"{cause} leaves the unit of the figures in doubt. {remedy}", place, "unit")


def kind_doubt(text: str, place: str) -> Refusal:
    answers = (*Answer.for_each_kind(), Answer.typed("actuals_to"))
    return Refusal.asking(Question("kind_in_text", {"text": quoted(text)}, (place,), answers))


def kind_column_question(
    code: str, layout: Layout, column: int, rows: Mapping[Cell, int] | Mapping[str, int]
) -> Question:
    """`rows` has a row for each of the words in doubt."""
    name = layout.name_of(column)
    first = sorted((row, word) for word, row in rows.items() if word != "")[:6]
    values = {"column": quoted(name), "words": listed(quoted(word) for _, word in first)}
    cells = tuple(layout.grid.place(row, column) for row, _ in first)
    return Question(code, values, cells, (Answer({"kind_from": name}), Answer({"skip": [name]})))


def _kinds_in_column(layout: Layout, column: int, rows: dict[Cell, int]) -> Refusal:
    return Refusal.asking(kind_column_question("kind_column", layout, column, rows))


def read_unit(
    captions: Captions, above: list[Text], below: list[Text], labels: Labels, marked: bool = False
) -> None:
    """`marked`: the table's per cents are marked, so a title's mention of them is explained."""
    units: dict[str, str] = {}
    vague, example = None, f"m{labels.currency}"
    for text, place in above + below:
        mentioned = (
            _units(text, labels) if (text, place) in above else units_in(text, labels.currency)
        )
        units |= dict.fromkeys(sorted(mentioned), place)
        unknown = names_unknown_unit(text, labels.currency)
        if unknown or (hints_at_scale(text) and not any(unit[0].islower() for unit in mentioned)):
            vague = unit_doubt(quoted(text), place, likely_unit(text, labels.currency))
    if marked and len(units) > 1:
        units.pop(PERCENT, None)
    if len(units) > 1:
        vague = unit_doubt(f"the mention of {listed(units)}", [*units.values()][-1], example)
    if vague and not labels.given.unit:
        captions.doubts["unit"] = vague
    elif len(units) == 1 and not vague:
        captions.stated["unit"] = next(iter(units))


def _read_kind(captions: Captions, titles: list[Text], last_year: int, labels: Labels) -> None:
    """A title that is a kind holds. "Basis for the budget" may stand over actuals."""
    exact = {kind_word(labels.split(text)[0]) for text, _ in titles} - {""}
    for text, place in titles:
        is_past = last_year < min(_years_in(text), default=labels.this_year)
        kinds = kinds_in(_PLANS.sub("", text) if is_past else text)  # a plan's years lie ahead
        if kinds - (exact if len(exact) == 1 else {ACTUAL}) and not labels.given.declares_kinds:
            captions.doubts["title"] = kind_doubt(text, place)
    if len(exact) == 1:
        captions.stated["kind"] = exact.pop()
