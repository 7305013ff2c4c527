"""What a row's labels, and the subheadings above it, say about its figures."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from tasks.ingest.parse.grid import Cell, Row, written
from tasks.ingest.parse.numbers import BLANK
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import quoted
from tasks.ingest.parse.table.accounts import account_number, series_by_account
from tasks.ingest.parse.table.body import Body
from tasks.ingest.parse.table.captions import Captions, row_text
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import SHEET, Layout
from tasks.ingest.parse.unit_words import unit_of_code
from tasks.ingest.parse.words import is_comparison
from tasks.ingest.reading import Reading
from tasks.units import CURRENCIES, PERCENT, split_amount
from tasks.validate.questions import Answer, Question

_OF_WHICH = re.compile(r"[-–•· ]*(?:davon|darunter|of which|o/w|dont|di cui)\b|[-–•·] ", re.I)
_AMOUNT = re.compile(r"[^\W\d]\.? 1((?:['’ ,.]?000)+)\W*$")  # as in "Grant (Fr. 1'000'000)"


class RowName(NamedTuple):
    label: str
    series: str
    kind: str
    unit: str
    above: tuple[str, ...]
    account: str
    by_account: bool  # the account gave the series, whatever the label


def row_names(
    layout: Layout, body: Body, captions: Captions, labels: Labels, reading: Reading
) -> Iterator[tuple[int, RowName]]:
    """Of each row with figures."""
    grid, texts = layout.grid, set(body.texts)
    reader, accounts = (
        _LabelReader(layout, body, labels, reading),
        series_by_account(layout, labels),
    )
    number_in = cache(account_number)
    headings: list[str] = []
    run: list[str] = []  # subheadings in a row stand for as many levels
    section: dict[str, str] = {}
    groups, main = [""] * len(layout.groups), ""
    for index in sorted((*body.data, *texts)):
        row = grid.rows[index]
        if index in texts:
            run.append(row_text(grid, index))
            section, main = captions.sections.get(index, {}), ""
            continue
        if run:
            headings, run = [*headings[: -len(run)], *run][-3:], []
        cells = _label_cells(layout, row)
        if layout.groups:
            groups = [labels.text(row[i]) or g for i, g in zip(layout.groups, groups, strict=True)]
            if cells == ("",):  # a group's own row
                cells = (next((row[i] for i in reversed(layout.groups) if row[i] != ""), ""),)
        label, series, kind, unit = reader.read(cells, index)
        account = "" if layout.account is None else number_in(row[layout.account])
        above = (*headings, *groups)
        has_kind = "kind" in layout.fields and row[layout.fields["kind"]] != ""
        if account in accounts:
            series = main = accounts[account]
        elif layout.across and not series and (kind or unit or (has_kind and main)):
            # "in %" or "Budget" under a name
            series = main or (labels.series(headings[-1]) if headings and not section else "")
        elif layout.across and (_OF_WHICH.match(label) or is_comparison(series.partition(" ")[0])):
            above += (main,)
        else:
            main = series
        if section:
            kind, unit = kind or section["kind"], unit or section["unit"]
        yield index, RowName(label, series, kind, unit, above, account, account in accounts)


def _label_cells(layout: Layout, row: Row) -> tuple[Cell, ...]:
    return tuple([layout.grid.sheet or "" if i == SHEET else row[i] for i in layout.names])


class _LabelReader:
    """Takes a kind or a unit out of a label, unless the user or the table says otherwise."""

    def __init__(self, layout: Layout, body: Body, labels: Labels, reading: Reading) -> None:
        self._layout, self._body, self._labels, self._reading = layout, body, labels, reading
        self._declared = labels.heeds_declarations and labels.given.declares_names
        self._parts = cache(self._split)
        self._noted: set[str] = set()

    def read(self, cells: tuple[Cell, ...], index: int) -> tuple[str, str, str, str]:
        """The label, and the series, kind and unit in it."""
        layout, labels, row = self._layout, self._labels, self._layout.grid.rows[index]
        label, name, kind, unit = self._parts(cells)
        has_unit = any(row[i] != "" for i in layout.units)
        is_plain = has_unit and layout.plain_names and not layout.across
        if is_plain or (self._declared and labels.given.unit and not labels.guesses):
            return label, labels.series(label), "", ""
        if labels.heeds_declarations and unit and not self._means_unit(label, name, unit, row):
            self._note(label)
            return label, labels.series(label), "", ""
        if labels.heeds_declarations and kind and not self._means_kind(label, name, kind, index):
            self._note(label)
            name, kind = labels.split(label)[0], ""
        return label, labels.series(name), kind, unit

    def _split(self, cells: tuple[Cell, ...]) -> tuple[str, str, str, str]:
        labels = self._labels
        label = ", ".join(dict.fromkeys(text for cell in cells if (text := labels.text(cell))))
        if self._layout.across:
            return label, *labels.heading(label)
        name, unit = labels.split(label)
        return label, name, "", unit

    def _note(self, label: str) -> None:
        if len(self._noted) < 3 and label not in self._noted:
            self._noted.add(label)
            self._reading.notes.append(f"{quoted(label)} was read as a name alone.")

    def _means_unit(self, label: str, name: str, unit: str, row: Row) -> bool:
        layout, labels = self._layout, self._labels
        if not name:  # ESP is a country too
            return layout.across and not (self._declared and unit in CURRENCIES)
        amount = _AMOUNT.search(label)
        if amount and amount[1].count("0") > 3:
            return False
        in_row = (written(row[i]) for i in layout.units if row[i] not in BLANK)
        stated = {unit_of_code(text, labels.currency) for text in in_row}
        if unit != PERCENT:
            stated |= {column.unit for column in layout.columns if row[column.index] != ""}
        if (amount or self._declared) and stated - {"", unit}:
            is_currency_alone = all(split_amount(unit) and unit.endswith(s) for s in stated)
            return is_currency_alone and not amount and bool(layout.units)
        option = labels.given.unit and labels.unit(labels.given.unit)
        if not (self._declared and option) or option == unit:
            return True
        return name != label and labels.knows(name)  # the project has it under that name

    def _means_kind(self, label: str, name: str, kind: str, index: int) -> bool:
        layout, labels = self._layout, self._labels
        if self._stems[name or label] > 1 and not labels.given.kind_from:
            return True  # "Tax, budget" beside "Tax, accounts"
        if self._kinds_of(layout.grid.rows[index]) - {kind} or labels.given.kind_from:
            return False
        if self._all_have_kinds or labels.knows(name):
            return True
        if self._declared:
            return False
        if name and kind not in self._kinds_of(layout.grid.rows[index]) and layout.names[0] >= 0:
            whole = Answer({"series_from": [layout.name_of(layout.names[0])]})
            cells = (layout.grid.place(index, layout.names[0]),)
            values = {"label": quoted(label), "kind": kind}
            self._reading.questions.append(
                Question("kind_in_label", values, cells, (whole,), (name,))
            )
        return True

    def _kinds_of(self, row: Row) -> set[str]:
        """Those that the heads give to the row's values."""
        filled = [column for column in self._layout.columns if row[column.index] != ""]
        periods = filter(None, (parse_period(column.period) for column in filled))
        return {column.kind for column in filled} - {""} | {p.kind for p in periods if p.kind}

    @cached_property
    def _all_labels(self) -> list[tuple[str, str, str, str]]:
        rows = (self._layout.grid.rows[index] for index in self._body.data)
        return [self._parts(_label_cells(self._layout, row)) for row in rows]

    @cached_property
    def _stems(self) -> Counter[str]:
        return Counter(name or label for label, name, _, _ in self._all_labels)

    @cached_property
    def _all_have_kinds(self) -> bool:
        return len(self._all_labels) > 1 and all(kind for _, _, kind, _ in self._all_labels)
