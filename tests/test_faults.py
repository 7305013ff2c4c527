"""Nothing is lost: whatever ends a run, all that is there verifies, and the next run finishes."""

import sys

import pytest

from tasks.ingest import inbox
from tests import faults, projects
from tests.operating import BUDGET

pytestmark = [pytest.mark.xdist_group("faults"), pytest.mark.slow]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    return faults.before_the_run(tmp_path_factory.mktemp("faults") / "prepared")


@pytest.fixture(scope="module")
def undisturbed(prepared):
    project = projects.copy(prepared, prepared.path.with_name("undisturbed"))
    assert faults.finish(faults.start(project)) == 0
    assert project.releases()["release"].tolist() == [f"{BUDGET}-v1", f"{BUDGET}-v2"]
    return project


@pytest.fixture
def survives(prepared, undisturbed, tmp_path, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE", 0)

    def strike(fault, at):
        project = projects.copy(prepared, tmp_path / f"{fault}-{at}")
        status = faults.finish(faults.start(project, fault, at))
        faults.assert_whole(project, undisturbed)
        faults.run(project)
        faults.assert_finished(project, undisturbed)
        return status

    return strike


def test_the_boundaries_span_ingest_and_publish(undisturbed):
    writes = "\n".join(faults.writes_of(undisturbed))
    for place in (
        "quarantine/",
        "archive/",
        "commit",
        "inbox/",
        "manifest.json",
        "rename releases",
    ):
        assert place in writes


def test_a_kill_at_each_write_boundary(undisturbed, survives):
    writes = faults.writes_of(undisturbed)
    for at, write in enumerate(writes):
        if "journal.head" in write and writes.index(write) < at:
            continue  # every commit is followed by the same two writes
        assert survives("kill", at) not in (0, 1, faults.FAILED_PLAINLY), write


@pytest.mark.parametrize("place", ["open archive", "xlsx"])
def test_a_full_disk_is_a_plain_error(undisturbed, survives, place):
    at = next(i for i, write in enumerate(faults.writes_of(undisturbed)) if place in write)
    assert survives("full", at) == faults.FAILED_PLAINLY


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_write_that_the_system_cuts_short(survives):
    assert survives("limit", 100) == faults.FAILED_PLAINLY
