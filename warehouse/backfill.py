"""Migration 3: fills the new tables from the releases' files, and starts the journal."""

import hashlib
import json
from pathlib import Path

from warehouse import acts, journal, release_rows, validations
from warehouse.file import Connection
from warehouse.journal import Author
from warehouse.seals import seal

_FIRST_COLUMNS = ("release", "series", "period", "role", "value", "unit", "method")
_EARLIER_ACTS = """
    SELECT received AS time, user_name, 'ingest', ingest_id, NULL::TIMESTAMP FROM ingests
    UNION ALL SELECT withdrawn, user_name, 'withdrawal', vintage, NULL FROM withdrawals
    UNION ALL SELECT created, coalesce(user_name, 'unknown'), 'release', r.release, NULL
              FROM releases r LEFT JOIN runs USING (run_id)
    UNION ALL SELECT adopted, user_name, 'adoption', release, adopted FROM adoptions
    UNION ALL SELECT revoked, user_name, 'revocation', release, adopted FROM revocations
    ORDER BY ALL
"""


def backfill(connection: Connection, root: Path) -> None:
    """`root` is the project folder."""
    ingests = connection.sql("SELECT ingest_id, validation FROM ingests").fetchall()
    for ingest_id, validation in ingests:
        validations.store(connection, ingest_id, json.loads(validation))
    releases = connection.sql("SELECT release, manifest_sha256 FROM releases").fetchall()
    unread = [name for name, sha256 in releases if not _fill(connection, root, name, sha256)]

    for time, user_name, act, key, adopted in connection.sql(_EARLIER_ACTS).fetchall():
        author = Author(user_name, time)
        if act == journal.INGEST:
            acts.ingest(connection, key, earlier=author)
        elif act == journal.WITHDRAWAL:
            acts.withdrawal(connection, key, author)
        elif act == journal.RELEASE:
            acts.release(connection, key, author)
        else:
            acts.adoption(connection, key, adopted, act, author)
    reason = "The entries before this one were made from what the warehouse held at the upgrade."
    if unread:
        reason += (
            f" The files of {', '.join(unread)} were missing or changed, so the warehouse has only "
            "the first six columns of their forecasts."
        )
    if journal.head(connection).entry:
        journal.append(connection, journal.UPGRADE, "journal", reason)
    if seals := seal(connection, ["run_events"]):
        journal.append(connection, journal.UPGRADE, "runs", seals=seals, chain=journal.RUNS)


def _fill(connection: Connection, root: Path, name: str, sha256: str) -> bool:
    """Whether the release's files are as they were published. Only then are they taken."""
    folder = root / "releases" / name
    if not folder.exists():  # registered just before a crash
        folder = folder.with_name(f".{name}.staged")
    if (content := _unchanged(folder / "manifest.json", sha256)) is None:
        return False
    manifest = json.loads(content)
    if (backtest := _unchanged(folder / "backtest.csv", manifest["files"]["backtest.csv"])) is None:
        return False
    release_rows.store_details(connection, manifest, backtest)
    # The columns that were there stay as they are, so that an earlier edit still shows.
    published = release_rows.forecast_rows(manifest)
    added = ", ".join(f"{name} = p.{name}" for name in published if name not in _FIRST_COLUMNS)
    connection.register("published", published)
    connection.execute(
        f"""UPDATE release_forecasts f SET {added} FROM published p
            WHERE (f.release, f.series, f.period) = (p.release, p.series, p.period)"""
    )
    connection.unregister("published")
    return True


def _unchanged(file: Path, sha256: str) -> bytes | None:
    if not file.is_file():
        return None
    content = file.read_bytes()
    return content if hashlib.sha256(content).hexdigest() == sha256 else None
