"""Projects that the audit's tests share."""

from contextlib import contextmanager
from datetime import date

import pytest

import fiskal
from tasks.project.folder import Folder
from tasks.publish.runs import Run, recorded
from tests import projects
from tests.projects import publish, store
from warehouse.user import acting_as

TOML = """[project]
rules = 2
four_eyes = true
[series.tax]
method = "official+rhw"
[series.fee]
method = "drift"
[series.total]
sum = ["tax", "fee"]
[scenario.flat]
[notify]
webhook = "http://127.0.0.1:9/the-secret"
"""


def accounts(series, first, step):
    return "".join(
        f"{series},actual,{year},{first + step * i + i * i % 7},mCHF,{year + 1}-03-01,Accounts\n"
        for i, year in enumerate(range(2010, 2026))
    )


@pytest.fixture(scope="session")
def stand_in_pages():
    """As `no_pages`, for fixtures that outlast a test."""

    @contextmanager
    def standing_in():
        with pytest.MonkeyPatch.context() as patch:
            for writer in ("write_report", "write_workbook"):
                patch.setattr(
                    f"tasks.publish.release.{writer}", lambda _, path: path.write_text("A page")
                )
            yield

    return standing_in


@pytest.fixture(scope="session")
def shared_office(tmp_path_factory, stand_in_pages):
    """A small office in which every kind of act has been done. Only to be read.

    2027-v1 rests on Anna's draft. 2027-v2 also rests on Ben's smoothing constant, and lacks a
    judgement of Dora's that was withdrawn. Carl stores the accounts and runs, and Eva adopts.
    """
    project = projects.empty(tmp_path_factory.mktemp("office") / "l'État [1]", TOML)
    with stand_in_pages(), acting_as("carl"):
        store(project, accounts("tax", 800, 20) + accounts("fee", 100, 3), "accounts.csv")
        with pytest.raises(fiskal.DataError):
            store(project, "tax,actual,2025,1100000,mCHF,2026-04-01,Accounts", "thousands.csv")
        with acting_as("anna"):
            project.set("tax", 2027, 1170, kind="draft", reason="Spring", published="2026-05-01")
        with acting_as("dora"):
            judgement = project.set(
                "fee", 2027, -4, kind="judgement", reason="A payer leaves", published="2026-05-02"
            )
        with recorded(Run(Folder(project.path), "manual", date(2026, 5, 31))) as run:
            run.published = bool(publish(project, "2026-05-31"))
        with acting_as("eva"):
            project.adopt("2027-v1", decided="2026-06-24", note="Council")
            project.adopt("2027-v1", decided="2026-07-10", note="Sent back", revoke=True)
        with acting_as("ben"):
            projects.edit(project, '"official+rhw"', '"official+rhw"\nrhw = { lambda1 = 0.9 }')
            project.record_settings("The level lagged")
        project.withdraw(judgement["vintage"][0], reason="The payer stays")
        store(project, "tax,actual,2025,1125000,kCHF,2026-08-01,Accounts", "revision.csv")
        publish(project, "2026-08-31")
    return project


@pytest.fixture
def office(shared_office, tmp_path):
    return projects.copy(shared_office, tmp_path / "office")
