"""From which day to which day an adoption counts."""

from datetime import date

import pytest

import fiskal
from tests import projects
from tests.projects import publish, store
from warehouse import releases
from warehouse.connection import reading


@pytest.fixture(scope="module")
def two_releases(tmp_path_factory, stand_in_pages):
    project = projects.empty(tmp_path_factory.mktemp("adopt") / "p", '[series.tax]\nmethod = "rw"')
    rows = (f"tax,actual,{y},{y - 1900},mCHF,{y + 1}-03-01,Accounts" for y in range(2012, 2026))
    store(project, "\n".join(rows))
    with stand_in_pages():
        publish(project, "2026-05-31")
        store(project, "tax,actual,2025,126,mCHF,2026-08-01,Accounts")
        publish(project, "2026-08-31")
    return project


@pytest.fixture
def project(two_releases, tmp_path):
    return projects.copy(two_releases, tmp_path / "p")


def standing(project, day):
    """For each release known on that day, the day from which it counts as adopted."""
    with reading(project.path / "warehouse.duckdb") as connection:
        table = releases.budgets(connection, date.fromisoformat(day))
        years = releases.adopted_years(connection, date.fromisoformat(day))
    assert years == {row.year: row.adopted.date() for row in table.dropna().itertuples()}
    days = table["adopted"].dt.strftime("%m-%d").fillna("")
    return dict(zip(table["release"], days, strict=True))


@pytest.mark.slow
def test_an_adoption_counts_from_its_day_until_its_revocation(project):
    project.adopt("2027-v1", decided="2026-06-24")
    project.adopt("2027-v1", revoke=True, note="Sent back", decided="2026-09-10")
    assert list(project.releases()["status"]) == ["final", "final"]
    project.adopt("2027-v2", decided="2026-09-20")
    assert standing(project, "2026-05-30") == {}
    assert standing(project, "2026-06-23") == {"2027-v1": ""}
    assert standing(project, "2026-06-24") == {"2027-v1": "06-24"}
    assert standing(project, "2026-09-09") == {"2027-v1": "06-24", "2027-v2": ""}
    assert standing(project, "2026-09-10") == {"2027-v1": "", "2027-v2": ""}
    assert standing(project, "2026-09-20") == {"2027-v1": "", "2027-v2": "09-20"}
    table = project.releases()
    assert list(table["status"]) == ["final", "adopted"]
    assert str(table["revoked"][0].date()) == "2026-09-10"


@pytest.mark.slow
def test_an_adoption_dated_back_replaces_the_one_entered_by_mistake(project):
    project.adopt("2027-v1", decided="2026-09-01")
    project.adopt("2027-v1", revoke=True, note="The wrong release", decided="2026-12-01")
    project.adopt("2027-v2", decided="2026-09-01")
    assert standing(project, "2026-10-01") == {"2027-v1": "", "2027-v2": "09-01"}


@pytest.mark.slow
def test_a_release_can_be_adopted_again(project, command):
    for words in ([], ["--revoke", "--note", "Too early"], []):
        assert command("adopt", "2027-v1", "-p", project.path, *words)[0] == 0
    table = project.releases()
    assert list(table["status"]) == ["adopted", "monitoring"]
    assert table["decided"][0].date() == date.today()
    assert table["revoked"].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"revoke": True, "note": "x"}, "2027-v2 is not adopted"),
        ({"revoke": True}, "--note"),
        ({"decided": "June"}, "--decided: June is not a day"),
        ({"decided": "2026-08-30"}, "cannot have been adopted on 2026-08-30. Give 2026-08-31"),
        ({}, "adopt 2027-v1 --revoke"),
    ],
)
def test_refusals(project, options, message):
    project.adopt("2027-v1")
    with pytest.raises(fiskal.FiskalError, match=message):
        project.adopt("2027-v2", **options)
    assert list(project.releases()["status"]) == ["adopted", "monitoring"]
