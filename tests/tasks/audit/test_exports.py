"""What other systems read: the warehouse's rows and comments, and the Parquet files."""

import json
import os

import duckdb
import pandas as pd
import pytest

from tests.compatibility.stored import restored
from tests.projects import read_csv


def query(project, text):
    with duckdb.connect(project.path / "warehouse.duckdb", read_only=True) as connection:
        return connection.sql(text).df()


def exported(project, name):
    with duckdb.connect() as connection:
        return connection.read_parquet(str(project.path / "exports" / f"{name}.parquet")).df()


def assert_holds_its_files(project, release):
    for table, file in (
        ("release_forecasts", "forecast.csv"),
        ("release_scenarios", "scenarios.csv"),
        ("release_backtest", "backtest.csv"),
    ):
        published = read_csv((project.path / "releases" / release / file).read_text("utf-8"))
        stored = query(project, f"SELECT * FROM {table} WHERE release = '{release}'")
        stored = read_csv(stored[list(published)].to_csv(index=False))
        pd.testing.assert_frame_equal(stored, published, check_dtype=False, rtol=1e-14)
    combined = query(
        project,
        f"""SELECT f.value - coalesce(judgement, 0) - coalesce(decision, 0) AS published,
                   sum(m.weight * m.value) AS members
            FROM release_members m JOIN release_forecasts f USING (release, series, period)
            WHERE release = '{release}' AND role = 'budget' GROUP BY series, published""",
    )
    assert len(combined) > 1
    assert list(combined["members"]) == pytest.approx(list(combined["published"]))
    manifest = json.loads((project.path / "releases" / release / "manifest.json").read_bytes())
    checks = query(project, f"SELECT * FROM validation_results WHERE subject = '{release}'")
    assert list(checks["check_name"]) == [check["check"] for check in manifest["checks"]] != []


@pytest.mark.slow
def test_the_warehouse_holds_all_of_a_release(shared_office):
    assert_holds_its_files(shared_office, "2027-v1")
    failed = query(
        shared_office,
        """SELECT r.subject, f.severity, f.series
           FROM refusals r JOIN validation_findings f ON f.subject = r.refusal_id""",
    )
    assert ["thousands.csv", "implausible", "tax"] in failed.to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_an_upgrade_fills_it_from_the_files_and_comments_everything(version, tmp_path):
    project = restored(f"{version}/rich.zip", tmp_path)
    (tmp_path / "releases" / "2027-v2" / "backtest.csv").write_text("changed")
    assert "The files of 2027-v2 were missing or changed" in project.log()["reason"].iloc[-1]
    assert_holds_its_files(project, "2027-v1")
    assert set(query(project, "FROM release_backtest")["release"]) == {"2027-v1"}
    for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        assert query(project, f"FROM {listing} WHERE NOT internal AND comment IS NULL").empty
    for view, release in (("latest_forecast", "2027-v2"), ("adopted_forecast", "2027-v1")):
        assert set(query(project, f"FROM {view}")["release"]) == {release}


def test_the_exports_follow_each_change(office):
    def flags():
        table = exported(office, "forecasts").drop_duplicates("release")
        return table[["release", "is_latest", "is_adopted"]].to_numpy().tolist()

    assert flags() == [["2027-v1", False, False], ["2027-v2", True, False]]
    office.adopt("2027-v1")
    assert flags() == [["2027-v1", False, True], ["2027-v2", True, False]]

    office.withdraw("2026-08-01", reason="Too early")
    figures, shown = exported(office, "figures"), office.show(all_versions=True)
    assert list(figures) == list(shown)
    columns = ["vintage", "series", "period", "value", "unit", "counts"]
    assert figures[columns].to_numpy().tolist() == shown[columns].to_numpy().tolist()
    assert 1125 not in set(figures["value"])


@pytest.mark.slow
def test_a_file_that_cannot_be_replaced_stays_whole_and_is_made_up_for(office, monkeypatch):
    def held_by_a_reader(source, target, replace=os.replace):
        if str(target).endswith(".parquet"):
            raise PermissionError(13, "In use")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", held_by_a_reader)
        office.adopt("2027-v2")
    assert not exported(office, "forecasts")["is_adopted"].any()
    assert not office.status().set_index("check").at["exports", "ok"]
    office.record_settings("")
    assert exported(office, "forecasts")["is_adopted"].any()
    assert len(list((office.path / "exports").iterdir())) == 2
