"""The IMF's and the OECD's outlooks, from a server on this machine to a tax's forecast."""

from pathlib import Path

import pytest

from tasks.ingest import inbox
from tasks.ingest.fetch import fetch_sources
from tests import projects
from tests.operating import folder_of, settings_of
from tests.tasks.ingest.loopback import Answer, serving
from tests.tasks.ingest.readable import TODAY

LEDGERS = Path(__file__).with_name("ledgers")
SDMX = "application/vnd.sdmx.data+csv;version=2.0.0"
PROJECT = """
[series.tax]
base = "gdp"
method = "elasticity"

[source.outlook]
url = "{url}/data"
accept = "{accept}"

[reader.outlook]
files = "outlook_*"
series = "gdp"
{more}
"""


@pytest.mark.parametrize(("name", "more"), [("imf", ""), ("oecd", "actuals_to = 2024")])
@pytest.mark.slow
def test_an_outlook_is_a_base(tmp_path, monkeypatch, name, more):
    monkeypatch.setattr(inbox, "SETTLE", 0)
    with serving() as server:
        body = (LEDGERS / f"{name}_outlook.csv").read_bytes()
        server.answers["/data"] = [Answer(body)]
        project = projects.empty(tmp_path, PROJECT.format(url=server.url, accept=SDMX, more=more))
        fetch_sources(folder_of(project), settings_of(project), TODAY)
        assert server.requests[0][1]["accept"] == SDMX
    inbox.ingest_inbox(folder_of(project), settings_of(project))
    assert list(project.show("gdp")["kind"]) == ["actual"] * 2 + ["forecast"] * 4

    projects.store(project, "tax,actual,2024,82,mCHF,2025-03-01,Office")
    budgets = projects.budgets(project.forecast(as_of=projects.TODAY))
    assert budgets == {"tax": pytest.approx(88)}  # GDP grows from 820 to 880
