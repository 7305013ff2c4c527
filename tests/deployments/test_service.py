"""The service's round, with no Prefect server."""

from datetime import UTC, datetime, timedelta

import pytest

from deployments.environment import prefect_environment
from tasks.operate.due import missed_annual
from tests import projects
from tests.operating import folder_of, settings_of

pytestmark = pytest.mark.xdist_group("prefect")


def test_a_schedule_is_caught_up_after_a_stop_during_its_deployment(tmp_path, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    project = projects.empty(tmp_path / "p")
    folder, settings = folder_of(project), settings_of(project)
    with prefect_environment(folder):
        from deployments import service
    monkeypatch.setattr(service, "admits", lambda url: False)
    monkeypatch.setattr(service, "FlowRuns", stopped)
    with pytest.raises(KeyboardInterrupt):
        service.Service(None, folder, settings, "", 1)
    assert missed_annual(folder, settings.service, datetime.now(UTC) + timedelta(days=367))
