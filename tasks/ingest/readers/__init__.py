"""One reader for each format. The first that recognises a file reads it."""

from typing import Protocol

from tasks.ingest.parse.document import Document
from tasks.ingest.readers import (
    bfs_wages,
    efv_bundeshaushalt,
    efv_standardauswertung,
    efv_workbook,
    kof,
    table,
)
from tasks.ingest.reading import Context, Reading


class Reader(Protocol):
    """A module with these two functions."""

    def recognises(self, document: Document) -> bool:
        """By content alone, and without reading all of a large text file."""

    def read(self, document: Document, context: Context) -> Reading:
        """The figures, or a `Refusal`."""


READERS: tuple[Reader, ...] = (
    efv_workbook,
    efv_bundeshaushalt,
    efv_standardauswertung,
    bfs_wages,
    kof,
    table,  # last: it takes any table
)
