"""Law 13: every act is on record, and `verify` notices if that record is changed."""

import json
import random
import shutil
import threading
import zipfile

import duckdb
import pytest

import fiskal
from tasks.audit.journal_check import journal_faults
from tasks.journal import head
from tasks.project.folder import Folder
from tests import projects
from tests.compatibility.stored import restored
from warehouse import journal
from warehouse.seals import TABLES
from warehouse.user import account, acting_as, user

OTHER_VALUE = {
    "VARCHAR": "coalesce({0}, '') || 'x'",
    "DOUBLE": "nextafter(coalesce({0}, 0), 'infinity'::DOUBLE)",
    "INTEGER": "{0} + 1",
    "BOOLEAN": "NOT {0}",
    "DATE": "{0} - 1",
    "TIMESTAMP": "{0} - INTERVAL 1 MICROSECOND",
}


def edit(project, *statements):
    with duckdb.connect(project.path / "warehouse.duckdb") as connection:
        for statement in statements:
            connection.execute(statement)


def faults(table):
    return " ".join(table.loc[~table["ok"], "detail"])


def test_the_log_has_each_act_with_its_user_and_reason(shared_office):
    log = shared_office.log()
    assert list(log["entry"]) == list(range(1, 13))
    assert log["time"].is_monotonic_increasing
    assert list(zip(log["user"], log["act"], strict=True)) == [
        *(("carl", "settings"), ("carl", "ingest"), ("carl", "refusal"), ("anna", "entry")),
        *(("dora", "entry"), ("carl", "release"), ("eva", "adoption"), ("eva", "revocation")),
        *(("ben", "settings"), ("carl", "withdrawal"), ("carl", "ingest"), ("carl", "release")),
    ]
    reasons = dict(zip(log["subject"], log["reason"], strict=True))
    assert reasons["tax 2027 draft"] == "Spring"
    assert reasons["fee 2027 judgement"] == "A payer leaves"
    assert reasons["series.tax.rhw.lambda1: not set → 0.9"] == "The level lagged"
    assert "1,000 times" in reasons["thousands.csv"]
    assert {"Council", "Sent back", "The payer stays"} <= set(log["reason"])
    assert f"through the account {account()}" in log["detail"][3]
    assert "the-secret" not in log.to_csv()


def test_the_log_of_one_series_and_since_a_day(shared_office, command):
    assert list(shared_office.log("fee")["entry"]) == [1, 2, 5, 6, 7, 8, 10, 12]
    assert list(shared_office.log("ta*")["entry"]) == [1, 2, 3, 4, 6, 7, 8, 9, 11, 12]
    assert len(shared_office.log(since=shared_office.log()["time"][0])) == 12
    assert shared_office.log(since="2199-01-01").empty
    status, text, _ = command("log", "fee", "-p", shared_office.path)
    assert (status, "dora  entry" in text, "anna" in text) == (0, True, False)
    assert "Did you mean fee?" in command("log", "fees", "-p", shared_office.path)[2]


def test_an_edit_by_hand_is_entered_by_the_next_act(office):
    projects.edit(office, "lambda1 = 0.9", "lambda1 = 0.5")
    assert "0.9 → 0.5" in office.log().attrs["notes"][-1]
    with acting_as("eva"):
        office.adopt("2027-v1")
    assert office.log()[["user", "act", "subject"]].to_numpy().tolist()[-2:] == [
        ["eva", "settings", "series.tax.rhw.lambda1: 0.9 → 0.5"],
        ["eva", "adoption", "2027-v1"],
    ]
    assert office.record_settings("Nothing new").empty


def test_each_thread_acts_for_its_own_user():
    seen, both = {}, threading.Barrier(2)

    def act(name):
        with acting_as(name):
            both.wait()
            seen[name] = user()

    threads = [threading.Thread(target=act, args=[name]) for name in ("anna", "ben")]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert (seen, user()) == ({"anna": "anna", "ben": "ben"}, account())


def test_every_column_of_every_table_is_sealed(shared_office):
    with duckdb.connect(shared_office.path / "warehouse.duckdb", read_only=True) as connection:
        query = "SELECT table_name, column_name FROM duckdb_columns() JOIN duckdb_tables() USING "
        stored = set(connection.sql(f"{query} (table_oid, table_name)").fetchall())
    sealed = {(table, column) for table, spec in TABLES.items() for column in spec.columns}
    sealed |= {(chain, column) for chain in journal.CHAINS for column in journal.Entry._fields}
    assert stored == sealed | {("schema_versions", "version")}


@pytest.mark.parametrize("way", ["change", "delete", "repeat"])
def test_a_random_row_of_each_table_is_named(office, way):
    chance = random.Random(way)
    with duckdb.connect(office.path / "warehouse.duckdb") as connection:
        assert list(journal_faults(connection, office.path)) == []
        for (table,) in connection.sql("SELECT table_name FROM duckdb_tables()").fetchall():
            (row,) = chance.choice(connection.sql(f"SELECT rowid FROM {table}").fetchall())
            column, kind, *_ = chance.choice(connection.sql(f"DESCRIBE {table}").fetchall())
            statement = {
                "change": f"UPDATE {table} SET {column} = {OTHER_VALUE[kind].format(column)}",
                "delete": f"DELETE FROM {table}",
                "repeat": f"INSERT INTO {table} SELECT * FROM {table}",
            }[way]
            connection.begin()
            connection.execute(f"{statement} WHERE rowid = {row}")
            named = [f for f in journal_faults(connection, office.path) if f"table {table}" in f]
            connection.rollback()
            assert named, f"{statement} WHERE rowid = {row}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("DELETE FROM adoptions", "adoptions, 2027-v1"),
        ("UPDATE adoptions SET release = '2027-v2'", "adoption: 2027-v1, by eva"),
        ("DELETE FROM release_figures WHERE kind = 'draft'", "2027-v2 has lost 1 row"),
        ("UPDATE ingests SET user_name = 'x' WHERE user_name = 'anna'", "draft, by anna"),
        ("DELETE FROM releases WHERE version = 2", "releases/2027-v2 is no release"),
        ("UPDATE ingests SET validation = 'x', context = 'x'", "table ingests"),
        ("DELETE FROM schema_versions WHERE version > 2", "table schema_versions"),
        ("DROP TABLE journal", "table journal is missing"),
    ],
)
def test_verify_fails_after_an_edit(office, command, statement, named):
    edit(office, statement)
    status, text, _ = command("verify", "-p", office.path, "--format", "csv")
    assert (status, named in text) == (1, True), text


@pytest.mark.slow
def test_entries_that_were_cut_off_stay_missing_while_work_goes_on(office):
    office.adopt("2027-v2")
    kept = head(Folder(office.path))
    assert office.verify("2027-v2", head=kept.hash[:12].upper())["ok"].all()
    edit(
        office,
        "DELETE FROM adoptions WHERE release = '2027-v2'",
        f"DELETE FROM journal WHERE entry = {kept.entry}",
    )
    assert "names entry 13" in faults(office.verify("2027-v2"))
    office.adopt("2027-v1")
    assert "has another entry there" in faults(office.verify("2027-v2"))

    # Whoever also removes the file is left with a gap on record, and with the hash kept elsewhere.
    (office.path / "journal.head").unlink()
    assert "journal.head is missing" in faults(office.verify("2027-v2"))
    office.adopt("2027-v1", revoke=True, note="Again")
    table = office.verify("2027-v2", head=kept.hash)
    assert faults(table).startswith(f"No entry of the journal has the hash {kept.hash}")
    assert "may have been cut off" in table.attrs["notes"][-1]
    with pytest.raises(fiskal.UsageError, match="is not a hash"):
        office.verify(head="abc")


@pytest.mark.slow
def test_a_release_and_a_bundle_carry_the_newest_hash(shared_office, tmp_path):
    hashes, bundle = list(shared_office.log()["hash"]), tmp_path / "audit.zip"
    manifest = json.loads((shared_office.path / "releases/2027-v2/manifest.json").read_bytes())
    assert manifest["journal"] == {"entry": 11, "hash": hashes[10]}
    shared_office.verify("2027-v1", bundle=bundle)
    assert shared_office.verify(bundle, head=hashes[-1])["ok"].all()
    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert hashes[-1].encode() in members["README.txt"]
    entries = json.loads(members["journal.json"])
    for changed, named in (
        (entries[:-1], "bundle.json names entry 12"),
        ([entry | {"user_name": "carl"} for entry in entries], "entry 4 (entry: tax 2027 draft"),
    ):
        with zipfile.ZipFile(bundle, "w") as archive:
            for name, data in (members | {"journal.json": json.dumps(changed)}).items():
                archive.writestr(name, data)
        assert named in faults(shared_office.verify(bundle))


def test_a_stray_file_fails_and_what_a_file_manager_leaves_does_not(office):
    release = office.path / "releases" / "2027-v1"
    for name in ("~$forecast.xlsx", ".DS_Store", "Thumbs.db", "desktop.ini", "report-final.html"):
        (release / name).touch()
    assert faults(office.verify("2027-v1")) == (
        "2027-v1/report-final.html was not published with this release. Move it out of the "
        "release's folder."
    )


@pytest.mark.slow
def test_a_lost_warehouse_is_a_failure_that_names_the_backup(office, command, tmp_path):
    backup = office.backup(tmp_path / "monday.zip")
    (office.path / "warehouse.duckdb").unlink()
    for verb in ("verify", "status", "run", "releases", "forecast"):
        status, *texts = command(verb, "-p", office.path)
        assert (status, "monday.zip" in "".join(texts)) == (1, True), verb
    shutil.unpack_archive(backup, office.path)
    assert office.verify()["ok"].all()


@pytest.mark.slow
@pytest.mark.parametrize("damage", [None, b"something else"])
def test_ingesting_the_original_repairs_the_archive(office, damage):
    archived = office.path / office.vintages().query("source == 'Accounts'")["archive_path"][0]
    archived.write_bytes(damage) if damage else archived.unlink()
    assert "Ingest the original again" in faults(office.verify("2027-v1"))
    office.ingest(office.path / "accounts.csv", dry_run=True)
    assert list(office.log()["act"])[-1] == "release"
    assert office.ingest(office.path / "accounts.csv").attrs["outcome"] == "restored"
    assert office.verify("2027-v1")["ok"].all()
    assert list(office.log()["act"])[-1] == "repair"
    kept = [file.read_bytes() for file in office.path.glob("archive/damaged/*")]
    assert kept == ([damage] if damage else [])


@pytest.mark.slow
def test_an_older_project_starts_its_journal_from_what_it_holds(tmp_path):
    project = restored("1.1.0/rich.zip", tmp_path)
    edit(project, "UPDATE releases SET provisional = true WHERE version = 1")
    log = project.log()
    assert list(log["act"]) == [
        *["ingest"] * 5,
        *("release", "adoption", "ingest", "ingest", "release", "upgrade"),
    ]
    assert log["time"][0] == project.vintages()["received"].min()
    assert log["reason"][6] == "Decision of the council"
    edit(project, "UPDATE adoptions SET user_name = 'another'")
    named = faults(project.verify("2027-v1"))
    assert "table adoptions" in named
    assert "has provisional True, and manifest.json has False" in named
