"""Nobody adopts a release that rests on what they entered."""

import pytest

from tasks.audit.adopt import AdoptionRefused
from tasks.audit.four_eyes import contributions
from tasks.project.folder import Folder
from tasks.release.stored import open_release
from tests import projects
from tests.compatibility.stored import restored
from tests.projects import publish, store
from warehouse.user import acting_as

pytestmark = pytest.mark.usefixtures("no_pages")
DAY = "2026-09-30"


def entered(project, release, user):
    folder = Folder(project.path)
    return contributions(folder, open_release(folder, release), user)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "user", "what"),
    [
        ("2027-v1", "ANNA", ["the draft for tax 2027"]),
        ("2027-v1", "dora", ["the judgement for fee 2027"]),
        ("2027-v1", "ben", []),  # his change came later
        ("2027-v2", "ben", ["the setting series.tax.rhw.lambda1"]),
        ("2027-v2", "dora", []),  # her judgement was withdrawn
        ("2027-v2", "carl", []),  # accounts are no opinion
    ],
)
def test_what_a_release_rests_on(shared_office, release, user, what):
    assert entered(shared_office, release, user) == what


def test_the_refusal_is_on_record_and_outlasts_the_switch(office):
    projects.edit(office, "four_eyes = true", "")
    with acting_as("anna"), pytest.raises(AdoptionRefused, match="draft for tax 2027") as refusal:
        office.adopt("2027-v2")
    assert refusal.value.code == "four_eyes"
    assert office.log()[["user", "act"]].to_numpy().tolist()[-1] == ["anna", "refusal"]
    with acting_as("dora"):
        assert office.adopt("2027-v2") == "2027-v2"


@pytest.mark.slow
def test_files_count_and_so_does_the_last_change_of_each_setting(office):
    with acting_as("fritz"):
        projects.edit(office, "rules = 2", "rules = 3")
        store(office, "fee,growth,2027,3,%,2026-09-01,Office")
    with acting_as("gina"):
        store(office, "tax,draft,2027,1170,mCHF,2026-09-02,Copy", "again.csv")
        projects.edit(office, "lambda1 = 0.9", "lambda1 = 0.4")
        office.record_settings("Slower")
    with acting_as("hans"):  # tries something, takes it back, and renames the project
        for old, new in (("0.4", "0.1"), ("0.1", "0.4"), ("rules = 3", 'rules = 3\nname = "X"')):
            projects.edit(office, old, new)
            office.record_settings("A trial")
    release = publish(office, DAY)
    assert entered(office, release, "fritz") == [
        "the growth for fee 2027",
        "the setting project.rules",
    ]
    assert entered(office, release, "anna") == ["the draft for tax 2027"]
    assert "the setting series.tax.rhw.lambda1" in entered(office, release, "gina")
    assert entered(office, release, "ben") == entered(office, release, "hans") == []


@pytest.mark.slow
def test_the_first_change_after_an_upgrade_counts(tmp_path):
    project = restored("1.1.0/rich.zip", tmp_path)
    projects.edit(project, "start = 2009", "start = 2012")
    projects.edit(project, 'method = "arima"', 'method = "rw"')
    with acting_as("anna"):
        project.record_settings("")
    assert entered(project, publish(project, DAY), "anna") == [
        "the setting series.profit.start",
        "the setting series.estate.method",
    ]
