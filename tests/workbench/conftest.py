from contextlib import ExitStack
from datetime import date

import pytest

from tests import projects
from tests.workbench.serving import Client, make_town, serving


@pytest.fixture(scope="session")
def stored_town(tmp_path_factory):
    """Only to be read."""
    return make_town(tmp_path_factory.mktemp("stored") / "town")


@pytest.fixture(scope="session")
def published_town(stored_town, tmp_path_factory):
    """With one release. Only to be read."""
    project = projects.copy(stored_town, tmp_path_factory.mktemp("published") / "town")
    projects.publish(project, date.today().isoformat())
    return project


@pytest.fixture
def town(stored_town, tmp_path):
    return projects.copy(stored_town, tmp_path / "town")


@pytest.fixture
def released_town(published_town, tmp_path):
    return projects.copy(published_town, tmp_path / "town")


@pytest.fixture
def serve():
    """Starts a workbench on a folder, and stops it after the test."""
    with ExitStack() as stack:
        yield lambda root: stack.enter_context(serving(root))


@pytest.fixture
def enter(serve):
    """Gives a client that has opened the link of a new workbench."""
    with ExitStack() as stack:
        yield lambda root: stack.enter_context(Client(serve(root))).enter()
