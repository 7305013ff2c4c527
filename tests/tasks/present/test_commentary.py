"""The office's own words are among a release's inputs."""

import pytest

from tasks.errors import UsageError
from tests import projects
from tests.tasks.present.showcase import actuals

pytestmark = pytest.mark.slow


def test_a_change_of_the_offices_words_gives_a_new_release(tmp_path, no_pages, monkeypatch):
    project = projects.empty(tmp_path / "project", '[series.a]\nmethod = "rw"\n')
    projects.store(project, actuals("a", 2014, 2025, 100))
    commentary = project.path / "commentary.md"
    assert projects.publish(project) == "2027-v1"
    commentary.write_text("Revenue is *up*.\n", encoding="utf-8")
    assert projects.publish(project) == "2027-v2"
    commentary.write_bytes("Revenue is *up*.\r\n".encode("utf-16"))  # saved by another editor
    assert projects.publish(project) is None
    projects.edit(project, "", 'comment = "Arrears are low."')
    assert projects.publish(project) == "2027-v3"

    monkeypatch.setattr("tasks.release.candidate.code_hash", lambda: "an upgrade")
    assert projects.publish(project) is None
    commentary.unlink()
    assert projects.publish(project) == "2027-v4"

    commentary.write_bytes(b"PK\x03\x04\x00\x00")
    with pytest.raises(UsageError, match=r"commentary\.md: this is not a text file"):
        projects.publish(project)
