"""Makes a warehouse, or brings an older one to today's schema and storage format."""

from pathlib import Path

from filelock import FileLock

from warehouse import schema
from warehouse.file import STORAGE, Connection, connect, copy, replacing


def is_current(connection: Connection, path: Path) -> bool:
    return not schema.is_behind(connection, path) and _is_portable(connection)


def create(path: Path) -> None:
    with _lock(path):
        if path.exists():
            return
        with replacing(path, like=path) as draft, connect(draft, read_only=False) as connection:
            connection.execute("CREATE TABLE schema_versions (version INTEGER NOT NULL)")
            schema.migrate(connection)
            connection.execute("CHECKPOINT")


def upgrade(path: Path) -> None:
    with _lock(path):
        with connect(path, read_only=True) as connection:
            if is_current(connection, path):  # another process was first
                return
            version, portable = schema.version_of(connection), _is_portable(connection)
        copy(path, path.with_name(f"{path.stem}.schema-{version}{path.suffix}"))
        # The migration goes first. From then on no fiskal writes to the file that is replaced:
        # an older one refuses its schema, and this one waits for the lock.
        with connect(path, read_only=False) as connection:
            schema.migrate(connection)
            connection.execute("CHECKPOINT")  # the log must not outlive its file
        if not portable:
            _convert(path)


def _convert(path: Path) -> None:
    """Copies all that the file holds, a user's own tables too."""
    with replacing(path, like=path) as draft, connect(draft, read_only=False) as connection:
        name = connection.sql("SELECT current_database()").fetchall()[0][0]
        quoted = str(path).replace("'", "''")
        connection.execute(f"ATTACH '{quoted}' AS unconverted (READ_ONLY)")
        connection.execute(f'COPY FROM DATABASE unconverted TO "{name}"')
        connection.execute("CHECKPOINT")


def _is_portable(connection: Connection) -> bool:
    query = "SELECT tags FROM duckdb_databases() WHERE database_name = current_database()"
    return bool(connection.sql(query).fetchall()[0][0]["storage_version"] == f"{STORAGE}+")


def _lock(path: Path) -> FileLock:
    return FileLock(path.with_name(f".{path.name}.lock"))
