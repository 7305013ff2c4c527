"""The figures table, and an office's own tables in any layout."""

from tasks.errors import listed
from tasks.ingest.parse import limits
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.grid import written
from tasks.ingest.parse.numbers import Numbers
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.blocks import blocks
from tasks.ingest.parse.table.bookings import add_up
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.doubts import equal_rows, unit_questions
from tasks.ingest.parse.table.entries import Entry
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.naming import tell_apart
from tasks.ingest.parse.table.pure_numbers import mark_pure_numbers
from tasks.ingest.parse.table.sheet import read_sheet
from tasks.ingest.reading import Context, Figure, Reading
from tasks.kinds import ACTUAL, FORECAST
from tasks.numbers import count
from tasks.periods import fiscal_year, split_period
from tasks.units import split_amount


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
    figures = _with_forecasts(figures, entries, context)
    _note_accounts(entries, reading)
    notes = reading.notes + numbers.notes
    if context.asks:
        reading.questions += unit_questions(figures, entries, context)
    if context.given.add:  # first, so that a rate is known as one and is not added up
        notes += mark_pure_numbers(figures, entries, context, labels.guesses)
    figures, entries, added = add_up(figures, entries, labels)
    notes += added + tell_apart(figures, entries, labels)
    notes += mark_pure_numbers(figures, entries, context, labels.guesses) + defaults.notes()
    if context.asks:
        notes += equal_rows(figures, entries)
    if context.given.negate:
        figures = [_negated(figure) for figure in figures]
        notes.append("The sign of every amount was turned.")
    for label, met in labels.skipped.items():
        notes.append(f"Left out {quoted(label)}." if met else f"--skip found no {quoted(label)}.")
    reading.figures, reading.notes = figures, list(dict.fromkeys(notes))
    reading.dated_today = defaults.dated_today
    reading.assumed_unit = any(entry.facts.assumed_unit for entry in entries)
    reading.assumed_kind = any(entry.facts.assumed_kind for entry in entries)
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
    if reading.deleted:
        reading.notes.append(f"Left out {count(len(reading.deleted), 'row')} whose ACTION is D.")
        reading.nothing_to_store = not entries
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


def _with_forecasts(figures: list[Figure], entries: list[Entry], context: Context) -> list[Figure]:
    """Of figures without a kind, those after the last actual year are forecasts, or as given."""
    sorted_out = []
    for figure, entry in zip(figures, entries, strict=True):
        if entry.facts.last_actual and entry.facts.assumed_kind:
            year = fiscal_year(*split_period(figure.period), context.fiscal_year_start)
            later = FORECAST if figure.kind == ACTUAL else figure.kind
            figure = figure._replace(kind=later if year > entry.facts.last_actual else ACTUAL)
        sorted_out.append(figure)
    return sorted_out


def _negated(figure: Figure) -> Figure:
    """A rate keeps its sign, and zero gets none."""
    return figure._replace(value=0.0 - figure.value) if split_amount(figure.unit) else figure


def _note_accounts(entries: list[Entry], reading: Reading) -> None:
    numbered = (entry for entry in entries if entry.facts.account)
    for entry in sorted(numbered, key=lambda entry: entry.period):
        series, account = entry.facts.series, entry.facts.account
        reading.labels[series] = entry.facts.label
        reading.accounts.setdefault(series, {})[account] = None


def _no_table(has_content: bool, context: Context) -> Refusal:
    if has_content:
        return Refusal(
            "no table was found. It needs a header row: either series, period and value, or a "
            "column of years beside a column for each series, or the years across. If it has a "
            f"column of periods, {rerun('--period-from COLUMN')}. If the whole table is of one "
            "period, give `--period PERIOD`. Or give its cells with `--range CELLS`.",
            "",
            "no_table",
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
