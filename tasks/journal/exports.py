"""The Parquet files that other systems read, so that none of them locks the warehouse.

Each file names the journal's last entry that concerns it. It is written when there is a newer one,
so the next change or run also makes up for a crash or a full disk.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from tasks.errors import FiskalError
from tasks.figures import counting, ranked
from tasks.files import clear_drafts, whole_file
from tasks.project.folder import Folder
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from warehouse import journal, vintages
from warehouse.connection import Connection

FORECASTS, FIGURES = "forecasts.parquet", "figures.parquet"
_CHANGED_BY = {
    FORECASTS: (journal.RELEASE, journal.ADOPTION, journal.REVOCATION),
    FIGURES: (journal.INGEST, journal.ENTRY, journal.WITHDRAWAL, journal.SETTINGS),
}
_FORECASTS = "SELECT * FROM published_forecasts ORDER BY year, version, series, period"
# The casts give the columns their types also while there are no rows.
_FIGURES = """
    SELECT series::VARCHAR AS series, kind::VARCHAR AS kind, period::VARCHAR AS period,
           value::DOUBLE AS value, unit::VARCHAR AS unit, published::DATE AS published,
           source::VARCHAR AS source, name::VARCHAR AS name, lasting::BOOLEAN AS lasting,
           vintage::VARCHAR AS vintage, place::VARCHAR AS place, counts::BOOLEAN AS counts
    FROM ranked_figures
"""


def outdated_exports(folder: Folder, connection: Connection) -> dict[Path, str]:
    """Each file that is missing or behind, with the hash that it should name."""
    newest = {
        folder.exports / name: journal.head(connection, acts=acts).hash
        for name, acts in _CHANGED_BY.items()
    }
    return {file: due for file, due in newest.items() if _written_at(connection, file) != due}


def refresh_exports(folder: Folder, settings: Settings | None, connection: Connection) -> None:
    """Hold the warehouse's lock. A failure is left to `status`, since the change is stored."""
    for file, due in outdated_exports(folder, connection).items():
        with suppress(OSError, duckdb.IOException, FiskalError):
            clear_drafts(folder.exports)
            if file.name == FORECASTS:
                _write(connection, _FORECASTS, file, due)
            elif settings:
                with _ranked_figures(connection, settings):
                    _write(connection, _FIGURES, file, due)


def _written_at(connection: Connection, file: Path) -> str | None:
    query = "SELECT value::VARCHAR FROM parquet_kv_metadata(?) WHERE key = 'journal'"
    with suppress(duckdb.Error):
        for (stamp,) in connection.execute(query, [str(file)]).fetchall():
            return str(stamp)
    return None


@contextmanager
def _ranked_figures(connection: Connection, settings: Settings) -> Iterator[None]:
    versions = vintages.versions(connection)
    figures = ranked(versions, resolve(settings, versions["series"].unique()))
    figures["counts"] = figures.index.isin(counting(figures).index)
    connection.register("ranked_figures", figures)
    yield
    connection.unregister("ranked_figures")


def _write(connection: Connection, query: str, file: Path, stamp: str) -> None:
    with whole_file(file) as draft:
        options = "FORMAT parquet, KV_METADATA {journal: $stamp}"
        values = {"draft": str(draft), "stamp": stamp}
        connection.execute(f"COPY ({query}) TO $draft ({options})", values)
