"""Reads a file of any known format into figures."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tasks.errors import DataError
from tasks.ingest.cumulative import refuse_totals, take_differences
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.refusal import Refusal, Unanswered, with_answers
from tasks.ingest.parse.text import MIXED
from tasks.ingest.readers import READERS, table
from tasks.ingest.reading import Context, Reading

_PICKING = {
    "range",
    "where",
    "series_from",
    "period_from",
    "value_from",
    "kind_from",
    "account_from",
}
_FOR_TABLES = "skip missing cumulative years rename period actuals_to negate add"


def read_file(path: Path, context: Context) -> Reading:
    """The result depends on the bytes and the context alone, never on the path."""
    try:
        with _without_collector():
            return _read(Document(path, context.given.sheet), context)
    except Refusal as refusal:
        place = f", {refusal.place}" if refusal.place else ""
        text = f"{context.file_name}{place}: {refusal.text}"
        raise Unanswered(with_answers(text, refusal.questions), refusal.questions) from None
    except OSError as error:
        raise DataError(
            f"{context.file_name}: the file cannot be read ({error.strerror or error}). "
            "Check the path and your rights, and close it in other programs."
        ) from error
    except Exception as error:  # one odd file must not end a run that has good ones
        raise DataError(
            f"{context.file_name}: fiskal failed on this file ({error!r}). Please report that. "
            "Meanwhile, give the figures as a table with the columns series, period and value."
        ) from error


@contextmanager
def _without_collector() -> Iterator[None]:
    """Rows form no cycles, and looking for some takes a third of the time for a large table."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(document: Document, context: Context) -> Reading:
    given = context.given.stated()
    # Whoever picks cells from a publisher's file wants it read as a table.
    readers = (table,) if given.keys() & _PICKING else READERS
    reader = next((reader for reader in readers if reader.recognises(document)), None)
    if reader is None:
        raise Refusal("this JSON is not a time series from KOF. Give the figures as CSV or xlsx.")
    reading = reader.read(document, context)
    if reader is not table:
        unused = (key for key in _FOR_TABLES.split() if key in given)
        reading.notes += [f"This is a publisher's file, so `{key}` was ignored." for key in unused]
    elif context.given.cumulative:
        take_differences(reading, context.fiscal_year_start)
    elif reading.so_far:
        refuse_totals(reading, context.fiscal_year_start)
    if document.text and document.text.encoding in ("cp1252", MIXED):
        reading.notes.append("What is not UTF-8 in the file was read as Windows-1252.")
    if context.given.sheet is not None and not document.book:
        reading.notes.append("The file is no workbook, so --sheet was ignored.")
    return reading
