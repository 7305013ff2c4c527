"""Releases, their lineage and their adoption."""

from collections.abc import Mapping

import pandas as pd

from warehouse.connection import Connection
from warehouse.rows import append, append_row, now, user


def register(
    connection: Connection, release: str, lineage: Mapping[str, pd.DataFrame], **row: object
) -> None:
    append_row(connection, "releases", release=release, **row)
    for table, rows in lineage.items():
        append(connection, table, rows.assign(release=release))


def adopt(connection: Connection, release: str, note: str, accepted: str) -> None:
    who = {"adopted": now(), "user_name": user()}
    append_row(connection, "adoptions", release=release, note=note, accepted=accepted, **who)


def listing(connection: Connection) -> pd.DataFrame:
    """Oldest first. Those that follow the adopted one of their year are monitoring."""
    return connection.execute(
        """SELECT r.*, a.adopted, coalesce(a.user_name, '') AS adopted_by,
                  coalesce(a.note, '') AS note, coalesce(a.accepted, '') AS accepted,
                  CASE WHEN a.release IS NOT NULL THEN 'adopted'
                       WHEN version > min(version) FILTER (a.release IS NOT NULL)
                                      OVER (PARTITION BY year) THEN 'monitoring'
                       WHEN provisional THEN 'provisional'
                       ELSE 'final' END AS status
           FROM releases r LEFT JOIN adoptions a USING (release)
           ORDER BY created, version"""
    ).df()


def adopted_years(connection: Connection) -> frozenset[int]:
    rows = connection.execute("SELECT year FROM releases JOIN adoptions USING (release)").fetchall()
    return frozenset(year for (year,) in rows)


def adopted_budgets(connection: Connection) -> pd.DataFrame:
    return connection.execute(
        """SELECT release, series, period, value, unit
           FROM release_forecasts JOIN adoptions USING (release)
           WHERE role = 'budget' ORDER BY period, series"""
    ).df()


def lineage(connection: Connection, release: str, series: str) -> pd.DataFrame:
    return connection.execute(
        """SELECT * EXCLUDE (release, forecast_series) FROM release_lineage
           WHERE release = ? AND forecast_series = ?
           ORDER BY series, kind, name, period, published""",
        [release, series],
    ).df()


def using(connection: Connection, vintage: str) -> pd.DataFrame:
    return connection.execute(
        """SELECT release, created, figures, in_current_round
           FROM vintage_use JOIN releases USING (release) WHERE vintage = ? ORDER BY created""",
        [vintage],
    ).df()


def forecasts(connection: Connection, release: str) -> pd.DataFrame:
    query = "SELECT * EXCLUDE (release) FROM release_forecasts WHERE release = ?"
    return connection.execute(query, [release]).df()
