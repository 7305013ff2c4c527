import pytest

from tasks.ingest import inbox
from tests import operating, projects


@pytest.fixture(scope="session")
def published_small(tmp_path_factory):
    project = operating.small(tmp_path_factory.mktemp("small") / "p")
    operating.publish(project)
    return project


@pytest.fixture
def project(published_small, tmp_path, monkeypatch):
    """One series, and its release."""
    monkeypatch.setattr(inbox, "SETTLE", 0)
    return projects.copy(published_small, tmp_path / "p")
