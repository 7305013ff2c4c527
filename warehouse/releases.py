"""Releases, their lineage and their adoption."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from warehouse import acts, journal, release_rows, validations
from warehouse.connection import Connection
from warehouse.rows import append, append_row, now
from warehouse.user import user

_UNREVOKED = "(SELECT * FROM adoption_record WHERE revoked IS NULL)"
# An adoption may be dated back into the days of one that was revoked: the later entry counts.
_STANDING = """(SELECT * FROM adoption_record
                WHERE decided <= $day AND (revoked IS NULL OR revoked > $day)
                QUALIFY adopted = max(adopted) OVER (PARTITION BY year))"""


def register(
    connection: Connection,
    manifest: release_rows.Manifest,
    backtest: bytes,
    lineage: Mapping[str, pd.DataFrame],
    suites: validations.Suites = (),
    **row: object,
) -> None:
    """`backtest` is the content of backtest.csv, and `row` the release's row in `releases`."""
    release = manifest["release"]
    append_row(connection, "releases", release=release, **row)
    for table, rows in lineage.items():
        append(connection, table, rows.assign(release=release))
    append(connection, "release_forecasts", release_rows.forecast_rows(manifest))
    release_rows.store_details(connection, manifest, backtest, suites)
    acts.release(connection, release)


def adopt(connection: Connection, release: str, decided: date, note: str, accepted: str) -> None:
    adopted = now()
    entry = {"decided": decided, "adopted": adopted, "user_name": user()}
    append_row(connection, "adoptions", release=release, note=note, accepted=accepted, **entry)
    acts.adoption(connection, release, adopted)


def revoke(connection: Connection, release: str, decided: date, note: str) -> None:
    query = f"SELECT adopted FROM {_UNREVOKED} WHERE release = ?"
    for (adopted,) in connection.execute(query, [release]).fetchall():
        entry = {"decided": decided, "revoked": now(), "user_name": user()}
        append_row(connection, "revocations", release=release, adopted=adopted, note=note, **entry)
        acts.adoption(connection, release, adopted, journal.REVOCATION)


def adoption_record(connection: Connection) -> pd.DataFrame:
    """Every adoption, revoked or not, in the order of entry."""
    return connection.execute("SELECT * FROM adoption_record ORDER BY adopted").df()


def listing(connection: Connection) -> pd.DataFrame:
    """Oldest first. Those that follow the adopted one of their year are monitoring."""
    return connection.execute(
        f"""SELECT r.*, a.adopted, coalesce(a.adopted_by, '') AS adopted_by, a.decided,
                   coalesce(a.note, '') AS note, coalesce(a.accepted, '') AS accepted,
                   (SELECT max(decided) FROM revocations v
                    WHERE v.release = r.release AND a.release IS NULL) AS revoked,
                   CASE WHEN a.release IS NOT NULL THEN 'adopted'
                        WHEN version > min(version) FILTER (a.release IS NOT NULL)
                                       OVER (PARTITION BY r.year) THEN 'monitoring'
                        WHEN provisional THEN 'provisional'
                        ELSE 'final' END AS status
            FROM releases r LEFT JOIN {_UNREVOKED} a USING (release)
            ORDER BY created, version"""
    ).df()


def adopted_years(connection: Connection, as_of: date = date.max) -> dict[int, date]:
    """The budget years whose adoption stands on that day, with the day from which it counts."""
    query = f"SELECT year, decided FROM {_STANDING} ORDER BY year"
    return dict(connection.execute(query, {"day": as_of}).fetchall())


def budgets(connection: Connection, as_of: date) -> pd.DataFrame:
    """The budget rows of the releases known on that day, oldest first.

    `adopted` is the day from which a release's adoption counts, if it stands on `as_of`.
    """
    return connection.execute(
        f"""SELECT release, r.year, as_of, a.decided AS adopted, series, value, unit
            FROM release_forecasts JOIN releases r USING (release)
            LEFT JOIN {_STANDING} a USING (release)
            WHERE role = 'budget' AND (as_of <= $day OR a.decided IS NOT NULL)
            ORDER BY r.year, version, series""",
        {"day": as_of},
    ).df()


def adopted_budgets(connection: Connection) -> pd.DataFrame:
    return connection.execute(
        f"""SELECT release, series, period, value, unit
            FROM release_forecasts JOIN {_UNREVOKED} USING (release)
            WHERE role = 'budget' ORDER BY period, series"""
    ).df()


def lineage(connection: Connection, release: str, series: str) -> pd.DataFrame:
    return connection.execute(
        """SELECT * EXCLUDE (release, forecast_series) RENAME (user_name AS "user")
           FROM release_lineage
           WHERE release = ? AND forecast_series = ?
           ORDER BY series, kind, name, period, published""",
        [release, series],
    ).df()


def source_cells(connection: Connection, release: str) -> pd.DataFrame:
    """Each version that it used, once."""
    return connection.execute(
        """SELECT current_round, s.* RENAME (user_name AS "user")
           FROM release_figures JOIN figure_sources s USING (vintage, series, kind, period, name)
           WHERE release = ? ORDER BY series, kind, name, period, published, received""",
        [release],
    ).df()


def registered_lineage(connection: Connection, release: str) -> list[pd.DataFrame]:
    """The versions that it used, and the stored series behind each of its own."""
    query = "SELECT * EXCLUDE (release) FROM {} WHERE release = ? ORDER BY ALL"
    tables = ("release_figures", "release_inputs")
    return [connection.execute(query.format(table), [release]).df() for table in tables]


def using(connection: Connection, vintage: str) -> pd.DataFrame:
    return connection.execute(
        """SELECT release, created, figures, in_current_round
           FROM vintage_use JOIN releases USING (release) WHERE vintage = ? ORDER BY created""",
        [vintage],
    ).df()


def forecasts(connection: Connection, release: str) -> pd.DataFrame:
    query = "SELECT * EXCLUDE (release) FROM release_forecasts WHERE release = ?"
    return connection.execute(query, [release]).df()


def authors(
    connection: Connection, release: str, kinds: Sequence[str]
) -> list[tuple[str, str, str, str]]:
    """User, kind, series and period of the figures of these kinds that its own round used.

    Whoever entered a figure stays its author when a later file repeats it.
    """
    return connection.execute(
        """SELECT DISTINCT entered.user_name, kind, series, period
           FROM release_figures JOIN figures USING (vintage, series, kind, period, name)
           JOIN figure_sources entered USING (series, kind, period, name, value)
           WHERE release = $release AND current_round AND list_contains($kinds, kind)
             AND entered.vintage IN (SELECT vintage FROM release_vintages WHERE release = $release)
           ORDER BY ALL""",
        {"release": release, "kinds": list(kinds)},
    ).fetchall()


def resting_on(connection: Connection, series: str, period: str) -> pd.DataFrame:
    """Each version of the figures of that period, with each published budget that it is behind."""
    return connection.execute(
        f"""SELECT s.vintage, s.kind, s.name, s.value, s.unit, s.published, s.source, s.received,
                   s.user_name AS "user", s.withdrawn, coalesce(l.release, '') AS release,
                   coalesce(l.forecast_series, '') AS forecast_series,
                   coalesce(f.period, '') AS forecast_period, f.value AS forecast,
                   coalesce(f.unit, '') AS forecast_unit,
                   coalesce(l.current_round, false) AS current_round,
                   coalesce(l.release, '') IN (SELECT release FROM {_UNREVOKED}) AS is_adopted,
                   s.file_name, s.place
            FROM figure_sources s
            LEFT JOIN release_lineage l USING (vintage, series, kind, period, name)
            LEFT JOIN releases r ON r.release = l.release
            LEFT JOIN (SELECT * FROM release_forecasts WHERE role = 'budget') f
                   ON (f.release, f.series) = (l.release, l.forecast_series)
            WHERE s.series = ? AND s.period = ?
            ORDER BY s.kind, s.name, s.published, s.received, r.year, r.version, forecast_series""",
        [series, period],
    ).df()
