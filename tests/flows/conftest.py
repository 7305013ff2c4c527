from contextlib import closing

import pytest

from deployments.environment import prefect_environment
from deployments.server import OwnServer
from tasks.ingest import inbox
from tasks.project.folder import Folder
from tests import operating


@pytest.fixture(scope="session")
def server_address(tmp_path_factory):
    """One server for all the flows that run in this process."""
    folder = Folder(tmp_path_factory.mktemp("server"))
    with prefect_environment(folder):
        server = OwnServer(folder)
    with closing(server):
        yield server.address()


@pytest.fixture
def server(server_address, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", server_address)
    monkeypatch.setattr(inbox, "SETTLE", 0)
    return server_address


@pytest.fixture
def webhook():
    with operating.listening() as listener:
        yield listener
