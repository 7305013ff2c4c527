"""The schema's version, and the migrations that lead to it: `migrations/NNN_name.sql`."""

import tomllib
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from warehouse.backfill import backfill
from warehouse.errors import WarehouseError

MIGRATIONS = Path(__file__).parent / "migrations"
COMMENTS = Path(__file__).parent / "comments.toml"
WITH_JOURNAL = 3  # the version that brought it


def migrations() -> dict[int, Path]:
    return {int(file.name[:3]): file for file in sorted(MIGRATIONS.glob("*.sql"))}


def version_of(connection: Connection) -> int:
    return int(
        connection.sql("SELECT coalesce(max(version), 0) FROM schema_versions").fetchall()[0][0]
    )


def lists_each_migration(connection: Connection) -> bool:
    listed = connection.sql("SELECT version FROM schema_versions ORDER BY version").fetchall()
    return [version for (version,) in listed] == list(migrations())


def is_behind(connection: Connection, path: Path) -> bool:
    stored, known = version_of(connection), max(migrations())
    if stored > known:
        raise WarehouseError(
            f"{path} has version {stored} in its table schema_versions, from a newer fiskal; this "
            f"one knows up to {known}. Install the newer fiskal. The warehouse was not touched."
        )
    has_journal = "SELECT 1 FROM duckdb_tables() WHERE table_name = 'run_journal'"
    if stored < WITH_JOURNAL and connection.sql(has_journal).fetchall():
        raise WarehouseError(
            f"{path}: its table schema_versions was changed. It ends at version {stored}, but the "
            f"tables of version {WITH_JOURNAL} are there. Restore a backup."
        )
    return stored < known


def migrate(connection: Connection, root: Path) -> None:
    """Each step is one transaction. `root` is the project folder."""
    stored = version_of(connection)
    for version, file in migrations().items():
        if version > stored:
            connection.begin()
            connection.execute(file.read_text(encoding="utf-8"))
            if version >= WITH_JOURNAL:
                _comment(connection)
            if version == WITH_JOURNAL and stored:
                backfill(connection, root)
            connection.execute("INSERT INTO schema_versions VALUES (?)", [version])
            connection.commit()


def _comment(connection: Connection) -> None:
    """On each of our tables and views, and on their columns."""
    comments = tomllib.loads(COMMENTS.read_text(encoding="utf-8"))
    common = comments.pop("columns")
    query = """SELECT table_name, table_type, list(column_name)
               FROM information_schema.columns JOIN information_schema.tables
                    USING (table_catalog, table_schema, table_name)
               WHERE table_schema = 'main' GROUP BY ALL"""
    texts = {}
    for table, kind, columns in connection.sql(query).fetchall():
        if table in comments:
            texts[f"{'VIEW' if kind == 'VIEW' else 'TABLE'} {table}"] = comments[table]["about"]
            known = common | comments[table]
            texts |= {f"COLUMN {table}.{name}": known[name] for name in columns if name in known}
    connection.execute("".join(f"COMMENT ON {on} IS $${text}$$;" for on, text in texts.items()))
