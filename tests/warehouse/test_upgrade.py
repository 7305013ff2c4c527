"""The storage format of DuckDB 1.0, the way there, and copies of an open warehouse."""

import os
import shutil
import subprocess
import sys

import duckdb
import pytest

import fiskal
from tests.warehouse.upgrades import (
    assert_recovers,
    old_warehouse,
    rows_of,
    storage_number,
    upgrade_with,
)
from warehouse import connection, upgrade
from warehouse.connection import reading, writing


@pytest.fixture
def old(tmp_path):
    return old_warehouse(tmp_path / "l'État")


def test_a_new_warehouse_has_the_storage_format_of_duckdb_1(tmp_path):
    with writing(tmp_path / "warehouse.duckdb") as opened:
        opened.execute("INSERT INTO withdrawals VALUES ('v', 'why', now(), 'me')")
    assert storage_number(tmp_path / "warehouse.duckdb") == 64


@pytest.mark.slow
def test_an_old_one_is_converted_whole_and_a_copy_is_kept(old):
    with duckdb.connect(old) as opened:
        opened.execute("CREATE TABLE of_the_user AS SELECT 7 AS n")
    old.chmod(0o640)
    rows, before, mode = rows_of(old), old.read_bytes(), old.stat().st_mode
    assert storage_number(old) > 64
    assert_recovers(old, rows)
    (kept,) = old.parent.glob("warehouse.schema-*")
    assert kept.read_bytes() == before
    assert old.stat().st_mode == kept.stat().st_mode == mode


@pytest.mark.slow
def test_rows_that_are_only_in_the_log_survive(old):
    crash = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]);"
        "c.execute(\"INSERT INTO withdrawals VALUES ('v', 'late', now(), 'me')\"); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", crash, old], check=True)
    assert old.with_name("warehouse.duckdb.wal").exists()
    rows = rows_of(old)
    assert rows["withdrawals"][-1][1] == "late"
    assert_recovers(old, rows)


@pytest.mark.slow
def test_a_kill_in_the_midst_of_starting_the_journal(old):
    rows = rows_of(old)
    assert upgrade_with(old, "kill", 18) != 0
    with duckdb.connect(old, read_only=True) as opened:
        assert opened.sql("SELECT max(version) FROM schema_versions").fetchall() == [(2,)]
    assert storage_number(old) > 64
    assert_recovers(old, rows)


@pytest.mark.slow
def test_a_failure_between_the_migration_and_the_conversion(old, monkeypatch):
    def interrupted(path):
        raise KeyboardInterrupt

    rows = rows_of(old)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(upgrade, "_convert", interrupted)
        with reading(old):
            pass
    with duckdb.connect(old, read_only=True) as opened:
        assert opened.sql("SELECT count(*) FROM revocations").fetchall() == [(0,)]
    assert storage_number(old) > 64
    assert_recovers(old, rows)


@pytest.mark.slow
def test_an_old_one_is_read_without_the_right_to_write(old, monkeypatch):
    before, files = old.read_bytes(), sorted(old.parent.iterdir())
    monkeypatch.setattr(connection, "_may_write", lambda path: False)  # root always may
    with reading(old) as opened:
        assert opened.sql("SELECT release FROM adoption_record").fetchall() == [("2027-v1",)]
    assert (old.read_bytes(), sorted(old.parent.iterdir())) == (before, files)


@pytest.mark.slow
def test_writers_stay_out_until_a_backup_has_the_file_and_its_log(old, monkeypatch, tmp_path):
    project, replace, got_in = fiskal.Project(old.parent), os.replace, []
    project.releases()
    old.with_name("warehouse.duckdb.wal").touch()

    def and_try_to_write(copy):
        def copying(source, target):
            copy(source, target)
            if "warehouse" in str(target):
                write = [sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])"]
                got_in.append(subprocess.run([*write, old], capture_output=True).returncode == 0)

        return copying

    monkeypatch.setattr(os, "replace", and_try_to_write(replace))
    monkeypatch.setattr(shutil, "copyfile", and_try_to_write(shutil.copyfile))
    project.backup(tmp_path / "copy.zip")
    assert got_in == [False, False]
