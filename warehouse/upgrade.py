"""Makes a warehouse, or brings an older one to today's schema and storage format."""

import tempfile
from functools import cache
from pathlib import Path

from filelock import FileLock

from warehouse import journal, schema
from warehouse.errors import WarehouseError
from warehouse.file import STORAGE, Connection, connect, copy, replacing

LAST_BACKUP = ".fiskal/last-backup.txt"  # in the project folder: where and when it was written


def is_current(connection: Connection, path: Path) -> bool:
    return not schema.is_behind(connection, path) and _is_portable(connection)


def create(path: Path) -> None:
    with _lock(path):
        if path.exists():
            return
        _refuse_if_lost(path)
        with replacing(path, like=path) as draft:
            draft.write_bytes(_empty_warehouse(*schema.migrations().values()))


@cache
def _empty_warehouse(*_migrations: Path) -> bytes:
    """Its hundreds of comments take long to write, so a process makes it only once."""
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary) / "warehouse.duckdb"
        with connect(path, read_only=False) as connection:
            connection.execute("CREATE TABLE schema_versions (version INTEGER NOT NULL)")
            schema.migrate(connection, path.parent)
            connection.execute("CHECKPOINT")
        return path.read_bytes()


def _refuse_if_lost(path: Path) -> None:
    """An empty warehouse in the place of a lost one would look like a project with no past."""
    root = path.parent
    releases = sorted(folder.name for folder in root.glob("releases/[0-9]*-v[0-9]*/"))
    entries = (journal.kept_heads(root) or {}).get(journal.ACTS, journal.Head()).entry
    if not releases and not entries:
        return
    sign = f"the release {releases[-1]}" if releases else f"a journal up to entry {entries}"
    backup = "your newest backup, the zip that `fiskal backup` wrote"
    if (root / LAST_BACKUP).is_file():
        backup = f"the last backup, {(root / LAST_BACKUP).read_text(encoding='utf-8')}"
    raise WarehouseError(
        f"{path} is missing, although this project has {sign}. Restore it from {backup}. If there "
        "is no backup, create a new project and ingest the files in archive/ again."
    )


def upgrade(path: Path, root: Path) -> None:
    """`root` is the project folder, whose releases fill new tables."""
    with _lock(path):
        with connect(path, read_only=True) as connection:
            if is_current(connection, path):  # another process was first
                return
            version, portable = schema.version_of(connection), _is_portable(connection)
        copy(path, path.with_name(f"{path.stem}.schema-{version}{path.suffix}"))
        # The migration goes first. From then on no fiskal writes to the file that is replaced:
        # an older one refuses its schema, and this one waits for the lock.
        with connect(path, read_only=False) as connection:
            schema.migrate(connection, root)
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
