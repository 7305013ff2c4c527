"""A run watches the running year, and a webhook on loopback hears of its gap."""

from datetime import date, timedelta

import pytest

from tests import projects
from tests.tasks.forecast.receipts import as_text, budget, receipts

pytestmark = [pytest.mark.xdist_group("prefect"), pytest.mark.slow]


def test_a_run_tells_of_a_gap_once_and_a_replay_never(server, tmp_path, webhook):
    toml = f'[project]\nrules = 2\n[series.vat]\n[notify]\nwebhook = "{webhook.url}"\ngap_limit = 5'
    project, today = projects.empty(tmp_path / "p", toml), date.today()
    last = today - timedelta(days=70)
    months = receipts("vat", f"{last.year - 4}-01", f"{last:%Y-%m}", published=last + timedelta(40))
    too_high = budget("vat", 2000, last.year, published=f"{last.year - 1}-12-15")
    projects.store(project, as_text([*months, too_high]))

    def gaps():
        return sum("passed its limit" in message["subject"] for message in webhook.messages)

    project.run(as_of=today - timedelta(days=1), year=today.year + 1)
    assert gaps() == 0 and not (project.path / "monitoring").exists()
    for _ in range(2):
        project.run()
        assert gaps() == 1
    projects.edit(project, "gap_limit = 5", "gap_limit = 6")
    assert not project.run().attrs["published"] and gaps() == 2
