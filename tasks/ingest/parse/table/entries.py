"""Gives each value of a table its series, period, kind, unit, date and source."""

from datetime import date
from functools import cache
from typing import NamedTuple

from tasks.ingest.parse import limits
from tasks.ingest.parse.grid import Cell, Percent, Scaled, written
from tasks.ingest.parse.numbers import MISSING, split_symbol
from tasks.ingest.parse.period_cells import PeriodCell, parse_period, part_of_year
from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.parse.table.captions import Captions, doubt
from tasks.ingest.parse.table.dating import days_of, periods_of_dates
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.unit_words import hints_at_scale
from tasks.ingest.parse.words import NO, YES, folded, kind_word, unguarded
from tasks.kinds import NAMED_KINDS
from tasks.units import PERCENT

_FIELDS = ("series", "kind", "unit", "published", "source", "name", "lasting")


class Facts(NamedTuple):
    """What many values share, so that it is worked out once."""

    series: str
    kind: str
    name: str
    unit: str
    published: date
    source: str
    lasting: bool


class Entry(NamedTuple):
    """A figure whose number is still to be read, with the whole file's decimal mark."""

    facts: Facts
    period: str
    number: Cell  # without a unit beside it
    cell: Cell
    place: str


class Entries:
    """The entries of one table."""

    def __init__(
        self, layout: Layout, captions: Captions, labels: Labels, defaults: Defaults
    ) -> None:
        self.layout, self.captions, self.labels, self.defaults = layout, captions, labels, defaults
        self.missing = 0
        self.notes: list[str] = []
        self._days: dict[Cell, date] = {}
        self._above: dict[tuple[str, str], str] = {}  # the last unusual word in a column
        self._has_kinds = "kind" in layout.fields or any(c.kind for c in layout.columns)
        self._heading = cache(labels.heading)

    def read(self, rows: list[int]) -> list[Entry]:
        layout, grid = self.layout, self.layout.grid
        self._read_dates(rows)
        self._has_kinds |= any(self._period(row, c).kind for row, c in self._corners(rows))
        described = [layout.fields[key] for key in _FIELDS if key in layout.fields]
        by_line = grid.sheet is None and len(layout.columns) == 1 and not layout.across
        known: dict[object, Facts] = {}
        entries: list[Entry] = []
        dated = {}
        for index in rows:
            row = grid.rows[index]
            words = tuple([row[column] for column in described])
            for column in layout.columns:
                cell = row[column.index]
                if cell in MISSING:
                    self.missing += 1
                    continue
                place = grid.place(index, None if by_line else column.index)
                period = self._period(index, column)
                number, symbol = split_symbol(cell) if isinstance(cell, str) else (cell, "")
                head = (column.kind, column.unit) if layout.across else column.index
                key = (words, head, period.kind, period.marked, symbol, type(cell))
                if (facts := known.get(key)) is None:
                    facts = known[key] = self._facts(index, column, period, symbol, place)
                if not period.period:
                    dated[len(entries)] = column.period or row[layout.fields["period"]]
                entries.append(Entry(facts, period.period, number, cell, place))
            if len(entries) > limits.FIGURES:
                raise limits.too_many("figures", limits.FIGURES)
        self._date_periods(entries, dated)
        return entries

    def _corners(self, rows: list[int]) -> list[tuple[int, Column]]:
        """One row and column for each period cell."""
        columns = self.layout.columns
        if self.layout.across:
            return [(row, column) for row in rows[:1] for column in columns]
        return [(row, column) for column in columns[:1] for row in rows]

    def _read_dates(self, rows: list[int]) -> None:
        grid, column = self.layout.grid, self.layout.fields.get("published")
        if column is not None:
            first = {grid.rows[row][column]: row for row in reversed(rows)}
            cells = (cell for cell in reversed(first) if cell not in MISSING)
            self._days = days_of(cells, lambda cell: grid.place(first[cell], column))

    def _date_periods(self, entries: list[Entry], dated: dict[int, Cell]) -> None:
        keys = {i: (entries[i].facts.series, cell) for i, cell in dated.items()}
        if self.layout.across:  # one header for all series, whatever their gaps
            keys = {i: ("", cell) for i, cell in dated.items()}
        places = {key: entries[i].place for i, key in keys.items()}
        periods = periods_of_dates(places, self.layout.season, self.notes)
        for i, key in keys.items():
            entries[i] = entries[i]._replace(period=periods[key])

    def _period(self, index: int, column: Column) -> PeriodCell:
        row, fields = self.layout.grid.rows[index], self.layout.fields
        found = parse_period(column.period or row[fields["period"]])
        assert found  # or the row would not be among those with figures
        if "part" not in fields:
            return found
        if period := part_of_year(found.period, row[fields["part"]], self.layout.season or 1):
            return found._replace(period=period)
        raise Refusal(
            f"{quoted(row[fields['part']])} is no quarter or month of a year. Write its number.",
            self.layout.grid.place(index, fields["part"]),
        )

    def _facts(
        self, index: int, column: Column, period: PeriodCell, symbol: str, place: str
    ) -> Facts:
        row, labels, defaults = self.layout.grid.rows[index], self.labels, self.defaults
        cells = {key: row[at] for key, at in self.layout.fields.items() if row[at] not in MISSING}
        own = {key: unguarded(written(cells.get(key, ""))) for key in _FIELDS}
        series, row_kind, row_unit, label = column.series, "", "", ""
        if "series" in self.layout.fields:
            label = written(row[self.layout.fields["series"]])
            series = labels.series(label)
            if self.layout.across:
                series, row_kind, row_unit = self._heading(label)
            elif not own["unit"]:
                name, row_unit = labels.split(label)
                series = labels.series(name)
        if not (series := defaults.settle("series", series)):
            raise Refusal(
                "nothing names the series of this value. Name it in each row of a column "
                f"`series`, or {rerun('--series NAME')}.",
                place,
            )
        kinds = (kind_word(own["kind"]) or own["kind"], row_kind, column.kind, period.kind)
        kind = self._settle("kind", kinds, series, place, period.marked)
        cell = row[column.index]
        shown = PERCENT if isinstance(cell, Percent) else labels.unit(symbol)
        units = (labels.unit(own["unit"]) or own["unit"], row_unit, column.unit, shown)
        for text in (label, written(self.layout.head[column.index])):
            vague = not any(units) and not labels.knows(text) and hints_at_scale(text)
            if vague and not labels.given.unit:
                raise doubt("unit", quoted(text), place)
        unit = self._unit(units, cell, place)
        day = self._days.get(cells.get("published", ""))
        self._check_gap("published", day.isoformat() if day else "", "", place)
        if kind in NAMED_KINDS and not own["name"]:
            raise Refusal(f"a {kind} needs a name. Give it one in a column `name`.", place)
        lasting = folded(own["lasting"])
        if kind in NAMED_KINDS and lasting not in YES | NO:
            raise Refusal(f"`lasting` is {quoted(own['lasting'])}. Write true or false.", place)
        return Facts(
            series,
            kind,
            own["name"] if kind in NAMED_KINDS else "",
            unit,
            defaults.day(day or self.captions.published),
            defaults.settle("source", own["source"]),
            kind in NAMED_KINDS and lasting in YES,
        )

    def _unit(self, stated: tuple[str, ...], cell: Cell, place: str) -> str:
        titled = self.captions.stated.get("unit")
        if isinstance(cell, Scaled) and (any(stated) or titled or not self.labels.given.unit):
            raise Refusal(
                f"the cell holds {written(cell)}, but its format shows it in thousands or "
                "millions, so its unit is in doubt. Format the cells as plain numbers.",
                place,
            )
        # A currency format under "in Mio. CHF" may be decoration, or may be meant.
        if stated[-1] not in ("", PERCENT) and titled and not any(stated[:-1]):
            stated = (titled, *stated)
        return self._settle("unit", stated, "", place)

    def _settle(
        self, key: str, stated: tuple[str, ...], series: str, place: str, marked: bool = False
    ) -> str:
        words = [word for word in dict.fromkeys(stated) if word]
        if len(words) > 1:
            raise Refusal(
                f"the {key} of this value is given both as {words[0]} and as {words[1]}. Keep one.",
                place,
            )
        self._check_gap(key, "".join(words), series, place)
        if words:
            return self.defaults.settle(key, words[0])
        unsure = self.captions.doubts.get(key)
        if key == "kind" and not self._has_kinds:
            unsure = unsure or self.captions.doubts.get("title")
        if marked and key not in self.defaults.options:
            unsure = unsure or self.captions.marked_kind
        if unsure:
            raise unsure
        titled = self.captions.stated.get(key, "")
        if key == "kind" and self._has_kinds:
            titled = ""  # beside "Budget 2027", a plain 2025 is no budget, whatever the title
        if titled:
            self.notes.append(f"The {key} {titled} was taken from the text around the table.")
        return self.defaults.settle(key, titled)

    def _check_gap(self, key: str, word: str, series: str, place: str) -> None:
        """An empty cell may mean "as above" or "as usual". Refuse where these differ."""
        if key not in self.layout.fields or key in self.defaults.options:
            return
        usual = self.captions.stated.get(key) or self.defaults.values[key]
        if word not in ("", usual):
            self._above[key, series] = word
        elif not word and (above := self._above.get((key, series))):
            raise Refusal(
                f"the column `{key}` is empty here, which may mean {above}, as above, or {usual}. "
                f"Fill it in, or {rerun(f'--{key} {above}')}.",
                place,
            )
