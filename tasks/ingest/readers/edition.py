"""One edition of a publisher's file: its date, its records, and the figures in it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from tasks.errors import listed
from tasks.ingest.parse.dates import days_in_name
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.file_names import split_fetched_name
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.numbers import BLANK, Number, Numbers
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.reading import Context, Figure, Reading
from tasks.numbers import count

ABSENT = BLANK | {"NA"}  # the publishers export from R


class YearCell(NamedTuple):
    """A cell that holds one series' value for one year."""

    series: str
    year: int
    cell: Cell
    unit: str
    place: str


def remapped(usual: dict[str, str], mapped: dict[str, str]) -> dict[str, str]:
    """A series has one origin, so the project's replaces ours. An empty name switches one off."""
    kept = {key: series for key, series in usual.items() if series not in mapped.values()}
    return {key: series for key, series in (kept | mapped).items() if series}


def year_in(cell: Cell, place: str) -> int:
    parsed = parse_period(cell)
    if not parsed or len(parsed.period) != 4 or parsed.kind or parsed.marked:
        raise Refusal(f"{quoted(cell)} is not a year. Use the publisher's file as it came.", place)
    return int(parsed.period)


def numbers_in(places: dict[Cell, str], context: Context) -> Numbers:
    """The publishers write a decimal point, but a spreadsheet may have saved the file since."""
    texts = [cell for cell in places if isinstance(cell, str)]
    return Numbers(texts, context.given.decimal, ",", places.__getitem__)


class Edition:
    def __init__(
        self, reader: str, source: str, context: Context, stated: date | None = None
    ) -> None:
        self.reading = Reading(reader)
        self.source, self.context = source, context
        self.published = self._date(stated)
        for option in ("unit", "kind", "source", "series"):
            if getattr(context.given, option):
                self.note(f"A file of {source} has its own {option}, so --{option} was ignored.")

    def note(self, text: str) -> None:
        if text not in self.reading.notes:
            self.reading.notes.append(text)

    def numbered(self, cells: list[YearCell]) -> list[tuple[YearCell, Number]]:
        present = [item for item in cells if item.cell not in ABSENT]
        if missing := len(cells) - len(present):
            self.note(f"Skipped {count(missing, 'missing value')}.")
        numbers = numbers_in({item.cell: item.place for item in present}, self.context)
        self.reading.notes += numbers.notes
        return [(item, numbers.of(item.cell)) for item in present]

    def add(self, item: YearCell, number: Number, kind: str) -> None:
        self.reading.figures.append(
            Figure(
                series=item.series,
                kind=kind,
                period=str(item.year),
                name="",
                value=number.value,
                unit=item.unit,
                published=self.published,
                source=self.source,
                lasting=False,
                resolution=number.resolution,
                place=item.place,
                text=written(item.cell),
            )
        )

    def _date(self, stated: date | None) -> date:
        """Never the day of the reading: an old edition would pass as the newest."""
        given, name = self.context.given.published, self.context.file_name
        if stated:
            if given and given != stated:
                self.note(f"The file's own date, {stated}, stands, and not --published {given}.")
            return stated
        fetched = split_fetched_name(name)
        named = [fetched[1]] if fetched else days_in_name(name)
        if given:
            if named and given not in named:
                self.note(f"--published {given} was used, and not {named[0]} from the file's name.")
            return given
        if len(named) != 1:
            in_name = f"its name has several ({listed(named)})" if named else "nor has its name"
            raise Refusal(
                f"this file of {self.source} has no publication date inside, {in_name}. Put the "
                f"date in its name, like 2026-08-20, or {rerun('--published YYYY-MM-DD')}."
            )
        self.note(f"The publication date, {named[0]}, was taken from the file's name.")
        return named[0]


def records(
    document: Document, header: list[str], names: Sequence[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and its cells in the named columns; "" where there is no such column."""
    assert document.text
    for name in names:
        if header.count(name) > 1:
            raise Refusal(f"two columns are headed {name}. Use the publisher's file as it came.")
    wanted = [header.index(name) if name in header else len(header) for name in names]
    headed = max(index for index, name in enumerate(header) if name) + 1
    rows = document.text.rows()
    for _, cells in rows:
        if [cell.casefold() for cell in cells] == header:
            break
    for number, cells in rows:
        if len(cells) != len(header):
            if len(cells) < headed or any(cells[headed:]):
                raise Refusal(
                    f"the line has {len(cells)} cells and the header {headed}: the file is cut "
                    "off or was edited. Download it again.",
                    f"line {number}",
                )
            cells = cells[:headed] + [""] * (len(header) - headed)
        cells.append("")
        yield number, [cells[index] for index in wanted]
