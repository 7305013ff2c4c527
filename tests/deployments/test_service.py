"""The start of the service, with no real Prefect server."""

from datetime import UTC, datetime, timedelta

import pytest

import fiskal
from deployments.environment import prefect_environment
from tasks.operate.due import missed_annual
from tests import operating, projects
from tests.operating import folder_of, settings_of
from tests.tasks.ingest.loopback import Answer, serving

pytestmark = [pytest.mark.xdist_group("prefect"), pytest.mark.slow]


def test_a_schedule_is_caught_up_after_a_stop_during_its_deployment(tmp_path, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    project = projects.empty(tmp_path / "p")
    folder, settings = folder_of(project), settings_of(project)
    with prefect_environment(folder):
        from deployments import service
    monkeypatch.setattr(service, "is_open", lambda url: False)
    monkeypatch.setattr(service, "FlowRuns", stopped)
    with pytest.raises(KeyboardInterrupt):
        service.Service(None, folder, settings, "", 1)
    assert missed_annual(folder, settings.service, datetime.now(UTC) + timedelta(days=367))


@pytest.fixture
def older_server():
    """It answers over HTTP as Prefect does, and takes no websocket."""
    with serving() as site:
        site.answers["/api/health"] = [Answer(b"true")]
        yield site


def test_serve_names_the_oldest_server_that_works(older_server, tmp_path):
    older_server.answers["/api/admin/version"] = [Answer(b'"3.4.25"')]
    variables = {"PREFECT_API_URL": f"{older_server.url}/api"}
    process = operating.start(
        "serve", "-p", projects.empty(tmp_path / "p").path, variables=variables
    )
    output = process.communicate(timeout=operating.PATIENCE)[0]
    assert "has version 3.4.25. fiskal needs Prefect 3, from 3.6.14 on" in output
    assert process.returncode == 2 and "Traceback" not in output


def test_a_proxy_without_websockets_is_named(older_server, tmp_path, monkeypatch):
    older_server.answers["/api/admin/version"] = [Answer(b'"3.9.8"')]
    monkeypatch.setenv("PREFECT_API_URL", f"{older_server.url}/api")
    with pytest.raises(fiskal.UsageError, match="takes no websocket"):
        projects.empty(tmp_path / "p").deploy("office")
