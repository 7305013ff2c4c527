"""The schema's version, and the migrations that lead to it: `migrations/NNN_name.sql`."""

from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from warehouse.errors import WarehouseError

MIGRATIONS = Path(__file__).parent / "migrations"


def _migrations() -> dict[int, Path]:
    return {int(file.name[:3]): file for file in sorted(MIGRATIONS.glob("*.sql"))}


def version_of(connection: Connection) -> int:
    return int(
        connection.sql("SELECT coalesce(max(version), 0) FROM schema_versions").fetchall()[0][0]
    )


def is_behind(connection: Connection, path: Path) -> bool:
    found, known = version_of(connection), max(_migrations())
    if found > known:
        raise WarehouseError(
            f"{path} has schema version {found}, from a newer fiskal; this one knows up to "
            f"{known}. Install the newer fiskal. The warehouse was not touched."
        )
    return found < known


def migrate(connection: Connection) -> None:
    found = version_of(connection)
    for version, file in _migrations().items():
        if version > found:
            connection.begin()
            connection.execute(file.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO schema_versions VALUES (?)", [version])
            connection.commit()
