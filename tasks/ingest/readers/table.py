"""The figures table, and an office's own tables in any layout."""

from tasks.errors import listed
from tasks.ingest.parse import limits
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import written
from tasks.ingest.parse.numbers import Numbers
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.blocks import blocks
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.naming import tell_apart
from tasks.ingest.parse.table.pure_numbers import mark_pure_numbers
from tasks.ingest.parse.table.sheet import read_sheet
from tasks.ingest.reading import Caution, Context, Figure, Reading
from tasks.numbers import count, exact
from tasks.units import split_amount
from tasks.words.language import ENGLISH

_BEYOND_ANY_TAX = 1e13


def recognises(document: Document) -> bool:
    return document.json is None


def read(document: Document, context: Context) -> Reading:
    reading, labels = Reading("table"), Labels(context)
    defaults = Defaults(context, labels)
    entries = _entries(document, context, labels, defaults, reading)
    numbers = Numbers(
        (entry.number for entry in entries if isinstance(entry.number, str)),
        context.given.decimal,
        document.text.delimiter if document.text else "",
        lambda text: next(entry.place for entry in entries if entry.number == text),
        in_english=any(entry.facts.unit.endswith(("USD", "GBP")) for entry in entries[:100]),
    )
    figures = [_figure(entry, numbers) for entry in entries]
    notes = reading.notes + numbers.notes + tell_apart(figures, entries, labels)
    notes += mark_pure_numbers(figures, entries, context) + defaults.notes()
    if defaults.assumed_unit:
        reading.cautions += _too_large(figures, context.project_unit)
    for label, met in labels.skipped.items():
        notes.append(f"Left out {quoted(label)}." if met else f"--skip found no {quoted(label)}.")
    reading.figures, reading.notes = figures, list(dict.fromkeys(notes))
    reading.dated_today = defaults.dated_today
    return reading


def _entries(
    document: Document, context: Context, labels: Labels, defaults: Defaults, reading: Reading
) -> list[Entry]:
    entries: list[Entry] = []
    without_table, unaccounted, missing, tables = [], [], 0, 0
    for block in blocks(document, labels):
        try:
            sheet = read_sheet(block, labels, defaults, reading)
        except Refusal as refusal:
            if entries and block.grid.sheet != entries[-1].facts.layout.grid.sheet:
                refusal.text += (
                    f" To leave this sheet out, give `{flags('skip', block.grid.sheet)}`."
                )
            raise
        entries += sheet.entries
        unaccounted += sheet.unaccounted
        missing += sheet.missing
        tables += sheet.tables
        if block.grid.rows and not sheet.tables:
            without_table.append(block.grid.sheet)
        if len(entries) > limits.FIGURES:
            raise limits.too_many("figures", limits.FIGURES)
        if block.is_form:
            reading.notes.append(f"Only the entries in sheet {block.grid.sheet} were read.")
            reading.nothing_to_store = bool(tables and not entries)
            return entries
    if not tables:
        raise _no_table(bool(without_table), context)
    # What the first reader stored is no less right for a number that it passed over.
    if unaccounted and context.reader_version > 1:
        raise unaccounted[0]
    hidden = document.book.hidden if document.book and document.sheet is None else []
    if without_table:
        reading.notes.append(f"Ignored sheets without a table: {listed(without_table)}.")
    if hidden:
        reading.notes.append(f"Ignored hidden sheets, which --sheet can name: {listed(hidden)}.")
    if missing:
        reading.notes.append(f"Skipped {count(missing, 'missing value')}.")
    return entries


def _too_large(figures: list[Figure], unit: str) -> list[Caution]:
    scale, currency = split_amount(unit) or (1, "")
    large = (f for f in figures if f.unit == unit and abs(f.value) * scale > _BEYOND_ANY_TAX)
    if currency not in ("CHF", "EUR", "GBP", "USD") or not (figure := next(large, None)):
        return []
    text = ENGLISH("message.too_large", value=f"{exact(figure.value)} {unit}")
    return [Caution("unit", figure.series, figure.period, figure.place, text)]


def _no_table(has_content: bool, context: Context) -> Refusal:
    if has_content:
        return Refusal(
            "no table was found. It needs a header row: either series, period and value, or a "
            "column of years beside a column for each series, or the years across. If it has one, "
            f"{rerun('--period-from COLUMN')}, or give its cells with --range."
        )
    if context.given.range:
        return Refusal(f"the range {context.given.range} is empty. Check it, and --sheet.")
    return Refusal("the file is empty: no visible cell has content. Save it again with figures.")


def _figure(entry: Entry, numbers: Numbers) -> Figure:
    series, kind, name, unit, published, source, lasting = entry.facts[:7]
    value, step = numbers.of(entry.number)
    period, place, text = entry.period, entry.place, written(entry.cell)
    return Figure(
        series, kind, period, name, value, unit, published, source, lasting, step, place, text
    )
