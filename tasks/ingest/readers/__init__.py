"""One reader for each format. The first that recognises a file reads it."""

from tasks.ingest.readers import table
from tasks.ingest.readers.interface import Reader

READERS: tuple[Reader, ...] = (
    table,  # last: it takes any table
)
