"""Projects stored by released versions must open, whole. Never edit or replace these zips.

Each is a `fiskal backup` of made-up figures. A new stored format adds one.
"""

import zipfile
from pathlib import Path

import pytest

import fiskal
from tests.projects import publish, store

pytestmark = pytest.mark.slow


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.zip")), ids=lambda path: path.stem)
def project(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    return fiskal.Project(tmp_path)


def test_its_releases_verify_and_explain(project):
    assert list(project.releases()["status"]) == ["adopted", "monitoring"]
    table = project.verify()
    assert table["ok"].all(), table["detail"].tolist()
    assert {"income", "profit", "sales", "wages"} <= set(
        project.explain("2027-v1", "total")["series"]
    )
    assert set(project.diff("2027-v1", "2027-v2")["cause"]) == {"revised actuals", "measures"}
    assert (project.vintages()["withdrawn"] != "").sum() == 1


def test_work_goes_on_in_it(project):
    store(project, "income,actual,2025,830,mCHF,2026-12-01,Accounts")
    assert publish(project) == "2027-v3"
    assert project.verify("2027-v3")["ok"].all()
