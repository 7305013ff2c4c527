"""What a reader of a format answers."""

from typing import Protocol

from tasks.ingest.parse.document import Document
from tasks.ingest.reading import Context, Reading


class Reader(Protocol):
    """A module with these two functions."""

    def recognises(self, document: Document) -> bool:
        """By content alone, and without reading all of a large text file."""

    def read(self, document: Document, context: Context) -> Reading:
        """The figures, or a `Refusal`."""
