"""One reader for each format. The first that recognises a file reads it."""

from tasks.ingest.readers import (
    bfs_wages,
    efv_bundeshaushalt,
    efv_standardauswertung,
    efv_workbook,
    kof,
    table,
)
from tasks.ingest.readers.interface import Reader

READERS: tuple[Reader, ...] = (
    efv_workbook,
    efv_bundeshaushalt,
    efv_standardauswertung,
    bfs_wages,
    kof,
    table,  # last: it takes any table
)
