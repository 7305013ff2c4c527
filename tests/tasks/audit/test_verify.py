import zipfile

import duckdb
import pandas as pd
import pytest

import fiskal
from tasks.audit import verify
from tasks.audit.bundle import verify_bundle
from tasks.engine import combine
from tests import projects
from tests.projects import publish, store


def failures(table):
    return table[~table["ok"]].groupby("check")["detail"].agg(" ".join).to_dict()


def flip_a_byte(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


@pytest.mark.slow
def test_passes_after_revisions_withdrawals_edits_and_a_move(released, tmp_path, no_pages):
    store(
        released,
        "dbst_np,actual,2025,15000,mCHF,2026-08-27,EFV Finanzstatistik",
        corrects="2026-08-27",
    )
    store(released, "dbst_jp,draft,2027,18000,mCHF,2026-05-01,back-dated")
    publish(released)
    released.withdraw("2025-10-01-55e7357b", reason="Too old")
    released.adopt("2027-v1")
    (released.path / "fiskal.toml").write_text("this is no longer TOML")
    table = fiskal.Project(released.path.rename(tmp_path / "Ablage Zürich")).verify()
    assert list(table["check"]) == ["integrity", "recomputation"] * 2
    assert table["ok"].all()


@pytest.mark.parametrize(
    "name", ["forecast.csv", "backtest.csv", "forecast.xlsx", "report.html", "manifest.json"]
)
def test_one_changed_byte_in_an_output(office, name):
    flip_a_byte(office.path / "releases" / "2027-v1" / name)
    faults = failures(office.verify("2027-v1"))
    assert name in faults["integrity"]
    if not name.endswith(".csv"):
        assert ("recomputation" in faults) == (name == "manifest.json")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "column", "said"),
    [
        (
            "forecast.csv",
            "value",
            "forecast.csv: value of tax 2026 is 7, and the",
        ),
        ("forecast.csv", "unit", "forecast.csv: unit of tax 2026 is 7"),
        ("forecast.csv", "series", "forecast.csv: value of tax 2026 is nothing"),
        ("backtest.csv", "forecast", "backtest.csv: forecast of tax"),
    ],
)
def test_the_recomputation_does_not_agree_with_an_edited_table(office, name, column, said):
    file = office.path / "releases" / "2027-v1" / name
    table = pd.read_csv(file, dtype=str)
    table.loc[0, column] = "7"
    table.to_csv(file, index=False)
    faults = office.verify("2027-v1")
    assert said in failures(faults)["recomputation"]
    assert not faults["ok"].any()


@pytest.mark.slow
@pytest.mark.parametrize("content", [b"", b"\xff\x00", b"series,period\ntax,2027\n"])
def test_a_table_that_is_gone_was_not_compared(office, content):
    (office.path / "releases" / "2027-v1" / "forecast.csv").write_bytes(content)
    assert "forecast.csv was not compared" in failures(office.verify("2027-v1"))["recomputation"]


@pytest.mark.slow
def test_a_changed_or_missing_source(office):
    files = office.vintages().drop_duplicates("file_name").set_index("file_name")["archive_path"]
    changed, missing = office.path / files["accounts.csv"], office.path / files["fiskal-set.csv"]
    flip_a_byte(changed)
    missing.unlink()
    (faults,) = failures(office.verify("2027-v1")).values()
    assert f"{changed.name} (" in faults
    assert "is missing" in faults


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "checks", "named"),
    [
        (
            "UPDATE figures SET value = value + 0.001 WHERE series = 'tax' AND period = '2025'",
            2,
            "tax 2025",
        ),
        ("UPDATE figures SET place = 'line 1' WHERE series = 'fee'", 1, "vintage 2011-03-01"),
        ("DELETE FROM figures WHERE series = 'fee' AND period = '2025'", 2, "vintage 2026-03-01"),
        ("UPDATE release_forecasts SET value = 1 WHERE series = 'tax'", 1, "value of tax 2026"),
    ],
)
def test_a_change_in_the_warehouse(office, change, checks, named):
    with duckdb.connect(office.path / "warehouse.duckdb") as connection:
        connection.execute(change)
    faults = failures(office.verify("2027-v1"))
    assert named in faults["integrity"]
    assert len(faults.keys() - {"journal"}) == checks
    assert "figures" in faults["journal"] or "release_forecasts" in faults["journal"]


@pytest.mark.slow
def test_other_code_is_named_and_its_other_numbers_fail(starter, no_pages, monkeypatch):
    projects.publish(projects.with_weighted_methods(starter))
    monkeypatch.setattr(
        verify, "code_versions", lambda: {"fiskal": "9", "hash": "x", "packages": {}}
    )
    table = starter.verify()
    assert table["ok"].all()
    assert f"install fiskal=={fiskal.__version__}" in table["detail"].iloc[-1]

    weights = combine.inverse_error_weights
    monkeypatch.setattr(combine, "inverse_error_weights", lambda *a: weights(*a) * (1 + 1e-8))
    assert list(failures(starter.verify())) == ["recomputation"]


@pytest.mark.slow
def test_a_bundle_verifies_alone_and_shows_tampering(published_starter, tmp_path):
    bundle = tmp_path / "audit.zip"
    published_starter.verify("2027-v1", bundle=bundle)
    assert verify_bundle(bundle)["ok"].all()
    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert f"duckdb=={duckdb.__version__}".encode() in members["requirements.txt"]
    for name in (
        "figures.json",
        "release/forecast.csv",
        "release/manifest.json",
        "requirements.txt",
        "record.json",
        "journal.json",
        "trace.html",
    ):
        with zipfile.ZipFile(bundle, "w") as archive:
            for member, data in (members | {name: members[name].replace(b"4", b"5", 1)}).items():
                archive.writestr(member, data)
        assert not verify_bundle(bundle)["ok"].all()
    bundle.write_bytes(bundle.read_bytes()[:5000])
    with pytest.raises(fiskal.DataError, match="damaged"):
        verify_bundle(bundle)


@pytest.mark.slow
def test_a_restored_backup_verifies(released, tmp_path):
    (released.path / "inbox" / "waiting.csv").write_text("series,period,value\n")
    with zipfile.ZipFile(released.backup(tmp_path / "copy.zip")) as archive:
        archive.extractall(tmp_path / "restored")
    assert list(fiskal.Project(tmp_path / "restored").verify()["ok"]) == [True, True]
    assert (tmp_path / "restored" / "inbox" / "waiting.csv").exists()
    with pytest.raises(fiskal.UsageError, match="no earlier backup"):
        released.backup(released.path / "warehouse.duckdb")


@pytest.mark.slow
def test_quarters_pass_through_release_explain_and_verify(tmp_path):
    project = projects.empty(tmp_path, '[series.q]\nmethod = "hw_add+log(arima)"\n')
    quarters = [(year, q) for year in range(2021, 2027) for q in (1, 2, 3, 4)][:-2]
    store(
        project,
        "".join(
            f"q,actual,{y}Q{q},{50 * q + 3 * i + i % 3},mCHF,2026-09-01,x\n"
            for i, (y, q) in enumerate(quarters)
        ),
    )
    name = publish(project)
    assert project.verify()["ok"].all()
    figures = project.explain(name, "q", 2026)
    assert len(figures) == 22
    assert list(figures.attrs["tree"]["received"]) == ["2026Q1", "2026Q2"]
