"""The schema's version, and the migrations that lead to it: `migrations/NNN_name.sql`."""

import shutil
from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection
from filelock import FileLock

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


def create(path: Path, connect: Callable[[Path], Connection]) -> None:
    """Build the warehouse aside, so that a killed process leaves none rather than half of one."""
    draft = path.with_name(f".{path.name}.partial")
    with FileLock(path.with_name(f".{path.name}.lock")):
        if path.exists():
            return
        for leftover in (draft, _log(draft)):
            leftover.unlink(missing_ok=True)
        with connect(draft) as connection:
            connection.execute("CREATE TABLE schema_versions (version INTEGER NOT NULL)")
            migrate(connection)
            connection.execute("CHECKPOINT")
        draft.replace(path)


def migrate(connection: Connection) -> None:
    found = version_of(connection)
    for version, file in _migrations().items():
        if version > found:
            connection.begin()
            connection.execute(file.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO schema_versions VALUES (?)", [version])
            connection.commit()


def keep_copy(reader: Connection, path: Path) -> None:
    copy(path, path.with_name(f"{path.stem}.schema-{version_of(reader)}{path.suffix}"))


def copy(path: Path, target: Path) -> None:
    """Copy the warehouse and its log. Hold a read connection meanwhile: it keeps writers out."""
    shutil.copyfile(path, target)
    if _log(path).exists():
        shutil.copyfile(_log(path), _log(target))


def _log(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")
