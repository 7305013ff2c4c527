"""Vintages and their figures."""

import hashlib
import json
from collections.abc import Collection
from datetime import date, datetime

import pandas as pd

from warehouse import acts, validations
from warehouse.connection import Connection
from warehouse.rows import append, append_row, now
from warehouse.user import user

KEY = ["series", "kind", "period", "name"]
FIGURE = [*KEY, "value", "unit", "resolution", "lasting", "place"]
ENTRY_FILE = acts.ENTRY_FILE
_VERSIONS = f"""
    SELECT f.*, v.source, v.published, i.corrects, i.received,
           i.file_name = '{ENTRY_FILE}' AS entered
    FROM figures f JOIN vintages v USING (vintage) JOIN ingests i USING (ingest_id)
"""
_STANDING = "vintage NOT IN (SELECT vintage FROM withdrawals)"


def digests(figures: pd.DataFrame, by: str = "vintage") -> dict[str, str]:
    """The SHA-256 of each vintage's figures, whatever their order. Releases depend on this form."""
    columns = [by, "source", *FIGURE]
    days = figures["published"].to_numpy("datetime64[D]").astype(str).tolist()
    rows: dict[str, list[list[object]]] = {}
    for day, vintage, *row in zip(days, *(figures[c].tolist() for c in columns), strict=True):
        rows.setdefault(vintage, []).append([*row, day])
    return {
        vintage: hashlib.sha256(json.dumps(sorted(of_vintage)).encode()).hexdigest()
        for vintage, of_vintage in rows.items()
    }


def store(
    connection: Connection,
    figures: pd.DataFrame,
    ingest_id: str,
    suites: validations.Suites = (),
    reason: str = "",
    **ingest: str,
) -> None:
    received = _next_moment(connection)
    append_row(
        connection, "ingests", ingest_id=ingest_id, received=received, user_name=user(), **ingest
    )
    vintages = figures[["vintage", "source", "published", "digest"]].drop_duplicates()
    append(connection, "vintages", vintages.assign(ingest_id=ingest_id))
    append(connection, "figures", figures[["vintage", *FIGURE]])
    validations.store(connection, ingest_id, json.loads(ingest["validation"]), suites)
    acts.ingest(connection, ingest_id, reason)


def _next_moment(connection: Connection) -> datetime:
    """Now, but after every earlier ingest whatever the clock does: their order can matter."""
    query = "SELECT greatest(?::TIMESTAMP, max(received) + INTERVAL 1 MICROSECOND) FROM ingests"
    moment: datetime = connection.execute(query, [now()]).fetchall()[0][0]
    return moment


def withdraw(connection: Connection, vintage: str, reason: str) -> None:
    append_row(
        connection, "withdrawals", vintage=vintage, reason=reason, withdrawn=now(), user_name=user()
    )
    acts.withdrawal(connection, vintage)


def versions(
    connection: Connection, as_of: date = date.max, series: Collection[str] | None = None
) -> pd.DataFrame:
    """Every version published by that day and not withdrawn."""
    query = f"{_VERSIONS} WHERE published <= ? AND {_STANDING}"
    if series is not None:
        query += f" AND series IN {_among(connection, series)}"
    return connection.execute(query, [as_of]).df()


def recorded_by(connection: Connection, day: date, as_of: date) -> pd.DataFrame:
    """Those published by `as_of` that were stored, and not withdrawn, by the end of `day`."""
    query = f"""{_VERSIONS} WHERE published <= $as_of AND received::DATE <= $day AND vintage NOT IN
                (SELECT vintage FROM withdrawals WHERE withdrawn::DATE <= $day)"""
    return connection.execute(query, {"day": day, "as_of": as_of}).df()


def pinned(connection: Connection, vintages: Collection[str]) -> pd.DataFrame:
    """The figures of these vintages, withdrawn or not."""
    return connection.execute(f"{_VERSIONS} WHERE vintage IN {_among(connection, vintages)}").df()


def corrections(connection: Connection, as_of: str, moment: str) -> dict[str, list[str]]:
    """What each vintage corrects, of those published by that day that stood at that moment."""
    query = """SELECT vintage, string_split(corrects, ',')
               FROM vintages JOIN ingests USING (ingest_id)
               WHERE corrects <> '' AND published <= ?::DATE AND vintage NOT IN
                     (SELECT vintage FROM withdrawals WHERE withdrawn <= ?::TIMESTAMP)"""
    return dict(connection.execute(query, [as_of, moment.removesuffix("Z")]).fetchall())


def from_file(connection: Connection, sha256: str) -> pd.DataFrame:
    """What earlier readings of the same bytes stored."""
    return connection.execute(
        f"""SELECT f.*, v.published, i.corrects, i.context ->> '$.given' AS given,
                   {_STANDING} AS standing
            FROM figures f JOIN vintages v USING (vintage) JOIN ingests i USING (ingest_id)
            WHERE sha256 = ? ORDER BY received""",
        [sha256],
    ).df()


def series_names(connection: Connection, as_of: date = date.max) -> dict[str, bool]:
    """Each stored series, and whether it has actuals."""
    query = f"""SELECT series, bool_or(kind = 'actual') FROM figures JOIN vintages USING (vintage)
                WHERE published <= ? AND {_STANDING} GROUP BY series ORDER BY series"""
    return dict(connection.execute(query, [as_of]).fetchall())


def periods_by_series(connection: Connection) -> dict[str, list[str]]:
    """Withdrawn figures too."""
    query = "SELECT series, list(DISTINCT period) FROM figures GROUP BY series"
    return dict(connection.execute(query).fetchall())


def has_months_or_quarters(connection: Connection, as_of: date) -> bool:
    query = f"""SELECT 1 FROM figures JOIN vintages USING (vintage) WHERE published <= ?
                AND kind = 'actual' AND length(period) > 4 AND {_STANDING} LIMIT 1"""
    return bool(connection.execute(query, [as_of]).fetchall())


def catalogue(connection: Connection) -> pd.DataFrame:
    """One row for each vintage, with its file, its validation and any withdrawal."""
    return connection.execute(
        """SELECT v.*, i.* EXCLUDE (ingest_id), coalesce(n.figures, 0) AS figures,
                  coalesce(w.reason, '') AS withdrawn
           FROM vintages v JOIN ingests i USING (ingest_id)
           LEFT JOIN (SELECT vintage, count(*) AS figures FROM figures GROUP BY 1) n USING (vintage)
           LEFT JOIN withdrawals w USING (vintage)
           ORDER BY published, received, vintage"""
    ).df()


def withdrawals(connection: Connection) -> pd.DataFrame:
    return connection.execute(
        """SELECT vintage, file_name, reason, w.user_name AS "user", withdrawn
           FROM withdrawals w JOIN vintages USING (vintage) JOIN ingests USING (ingest_id)
           ORDER BY withdrawn"""
    ).df()


def unpinned_files(connection: Connection) -> list[tuple[str, str, str]]:
    """Archive path, name and SHA-256 of each file whose vintages no release could see."""
    return connection.execute(
        """SELECT archive_path, min(file_name), sha256
           FROM ingests JOIN vintages USING (ingest_id)
           GROUP BY archive_path, sha256
           HAVING NOT bool_or(vintage IN (SELECT vintage FROM release_vintages)) ORDER BY ALL"""
    ).fetchall()


def _among(connection: Connection, names: Collection[str]) -> str:
    # Binding thousands of names as a list parameter is far slower than a table of them.
    connection.register("wanted", pd.DataFrame({"text": pd.Series(list(names), dtype=object)}))
    return "(SELECT text::VARCHAR FROM wanted)"
