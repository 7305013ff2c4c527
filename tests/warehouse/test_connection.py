import shutil
import subprocess
import sys

import duckdb
import pytest

from warehouse import file, schema
from warehouse.connection import reading, writing
from warehouse.errors import WarehouseError


def withdrawals(path):
    with reading(path) as opened:
        return opened.sql("SELECT count(*) FROM withdrawals").fetchall()[0][0]


def add_row(opened):
    opened.execute("INSERT INTO withdrawals VALUES ('v', 'why', now(), 'me')")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "warehouse.duckdb"
    with writing(path) as opened:
        add_row(opened)
    return path


@pytest.fixture
def next_migration(tmp_path, monkeypatch):
    folder = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(schema, "MIGRATIONS", folder)
    return folder / "999_next.sql"


def test_a_write_that_fails_leaves_nothing(path):
    with pytest.raises(KeyboardInterrupt), writing(path) as opened:
        add_row(opened)
        raise KeyboardInterrupt
    assert withdrawals(path) == 1


def test_a_newer_warehouse_is_refused_untouched(path):
    with duckdb.connect(path) as opened:
        opened.execute("INSERT INTO schema_versions VALUES (999)")
    before = path.read_bytes()
    for opening in (reading, writing):
        with pytest.raises(WarehouseError, match="newer fiskal"), opening(path):
            pass
    assert path.read_bytes() == before


def test_a_migration_keeps_a_copy_first(path, next_migration):
    before = path.read_bytes()
    next_migration.write_text("ALTER TABLE withdrawals ADD COLUMN more INTEGER DEFAULT 7;")
    with reading(path) as opened:
        assert opened.sql("SELECT reason, more FROM withdrawals").fetchall() == [("why", 7)]
    assert [copy.read_bytes() for copy in path.parent.glob("warehouse.schema-*.duckdb")] == [before]


def test_a_migration_that_fails_changes_nothing(path, next_migration):
    next_migration.write_text("DELETE FROM withdrawals; SELECT no_such_column;")
    with pytest.raises(WarehouseError):
        withdrawals(path)
    next_migration.unlink()
    assert withdrawals(path) == 1


def test_waits_a_bounded_time_and_then_names_the_holder(path, monkeypatch):
    hold = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, path], **pipes) as holder:
        holder.stdout.readline()
        with monkeypatch.context() as patch:
            patch.setattr(file, "WAIT", 0.2)
            with pytest.raises(WarehouseError, match=f"held by another program.*PID {holder.pid}"):
                withdrawals(path)
        holder.stdin.close()
        assert withdrawals(path) == 1


def test_a_damaged_warehouse_is_a_clear_error(path):
    path.write_bytes(b"not a database" * 1000)
    with pytest.raises(WarehouseError, match="restore a backup"):
        withdrawals(path)


def test_no_extension_downloads_itself(path):
    with reading(path) as opened:
        assert opened.sql("SELECT current_setting('autoinstall_known_extensions')").fetchall()[
            0
        ] == (False,)
