import threading
import time
from pathlib import Path

import pytest
import xlsxwriter

from tasks.ingest.inbox import ingest_inbox
from tasks.ingest.waiting import quarantined
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tests import projects

GOOD, BAD = "series,period,value\na,2024,1\n", "series,period,value\nb,2024,oops\n"


@pytest.fixture
def folder(tmp_path):
    return Folder.open(projects.empty(tmp_path / "p").path)


def outcomes(folder):
    return {result.file: result.outcome for result in ingest_inbox(folder, Settings())}


@pytest.mark.slow
def test_a_refused_file_goes_to_quarantine_until_its_correction_is_stored(folder):
    (folder.inbox / "bad.csv").write_text(BAD)
    (folder.inbox / "good.csv").write_text(GOOD)
    assert outcomes(folder) == {"bad.csv": "refused", "good.csv": "stored"}
    assert not list(folder.inbox.iterdir())
    assert [file.read_text() for file in folder.archive.iterdir()] == [GOOD]
    assert "line 2" in (folder.quarantine / "bad.csv.reasons.txt").read_text()

    (folder.inbox / "bad.csv").write_text(BAD.replace("oops", "2"))
    assert outcomes(folder) == {"bad.csv": "stored"}
    assert quarantined(folder) == []
    assert [file.read_text() for file in folder.quarantine.rglob("bad.csv")] == [BAD]


@pytest.mark.slow
def test_two_refused_files_of_one_name_are_both_kept(folder):
    for text in (BAD, BAD + "c,2024,1\n"):
        (folder.inbox / "bad.csv").write_text(text)
        outcomes(folder)
    assert [file.name for file in quarantined(folder)] == ["bad (2).csv", "bad.csv"]


def test_lock_files_and_half_a_workbook_are_left_alone(folder, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "whole.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["series", "period", "value"])
    (folder.inbox / "half.xlsx").write_bytes((tmp_path / "whole.xlsx").read_bytes()[:2000])
    (folder.inbox / "~$half.xlsx").write_bytes(b"\x05owner")
    assert outcomes(folder) == {"half.xlsx": "waiting"}
    assert len(list(folder.inbox.iterdir())) == 2


@pytest.mark.slow
def test_a_file_that_still_grows_is_left_alone(folder):
    file, done = folder.inbox / "slow.csv", threading.Event()
    file.write_text(GOOD)

    def grow():
        while not done.is_set():
            with file.open("a") as handle:
                handle.write("\n")
            time.sleep(0.01)

    writer = threading.Thread(target=grow)
    writer.start()
    try:
        assert outcomes(folder) == {"slow.csv": "waiting"}
    finally:
        done.set()
        writer.join()
    assert outcomes(folder) == {"slow.csv": "stored"}


@pytest.mark.slow
def test_files_that_excel_holds_do_not_stop_the_others(folder, monkeypatch):
    """Windows lets nobody move a file that is open in Excel, and at times nobody read it."""

    def refusing(method, name):
        def call(path, *arguments, **options):
            if path == folder.inbox / name:
                raise PermissionError(13, "It is open in another program", str(path))
            return method(path, *arguments, **options)

        return call

    for name, text in (("a.csv", BAD), ("b.csv", GOOD.replace("a,", "b,")), ("c.csv", GOOD)):
        (folder.inbox / name).write_text(text)
    with monkeypatch.context() as windows:
        windows.setattr(Path, "replace", refusing(Path.replace, "a.csv"))
        windows.setattr(Path, "open", refusing(Path.open, "b.csv"))
        assert outcomes(folder) == {"a.csv": "refused", "b.csv": "waiting", "c.csv": "stored"}
    assert [file.read_text() for file in quarantined(folder)] == [BAD]

    (folder.inbox / "a.csv").write_text(GOOD.replace("a,", "c,"))  # corrected in Excel
    assert outcomes(folder) == {"a.csv": "stored", "b.csv": "stored"}
    assert quarantined(folder) == []
