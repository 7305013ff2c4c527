"""Opening the warehouse's file, where the system or the path is in the way."""

import sys

import duckdb
import pytest

import fiskal
from tests import projects
from warehouse import file

HELD_IN_GERMAN = (
    'IO Error: Cannot open file "{}": Der Prozess kann nicht auf die Datei zugreifen, da sie von '
    "einem anderen Prozess verwendet wird."
)


def test_a_held_file_is_waited_for_in_any_language(tmp_path, monkeypatch):
    path, connect = tmp_path / "warehouse.duckdb", duckdb.connect
    connect(path).close()
    faults = [duckdb.IOException(HELD_IN_GERMAN.format(path))] * 2

    def as_on_windows(*arguments, **options):
        if faults:
            raise faults.pop()
        return connect(*arguments, **options)

    monkeypatch.setattr(duckdb, "connect", as_on_windows)
    with file.connect(path, read_only=False) as connection:
        assert connection.sql("SELECT 1").fetchall() == [(1,)] and not faults


def test_a_word_in_the_path_is_no_sign_of_a_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(file, "WAIT", 0)
    with pytest.raises(duckdb.IOException):
        file.connect(tmp_path / "Sherlock" / "warehouse.duckdb", read_only=False)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="no name there has a question mark")
def test_a_question_mark_in_the_path_is_named(tmp_path):
    with pytest.raises(fiskal.FiskalError, match=r"has a \?.*Rename") as caught:
        projects.store(projects.empty(tmp_path / "final?"), "tax,actual,2024,1,mCHF,2025-03-01,a")
    assert "disk" not in str(caught.value)
