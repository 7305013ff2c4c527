import json
import sys
import zipfile
from datetime import UTC, date, datetime, timedelta

import pytest

import fiskal
from tasks.errors import DataError
from tasks.operate import logs
from tasks.operate.login import login_file, service_login
from tasks.operate.messages import without_figures
from tasks.operate.served import note_served, note_stopped
from tasks.operate.shortfalls import shortfalls
from tasks.operate.status import status_table
from tasks.project.operations import Service
from tasks.publish.runs import Run
from tasks.release.stored import open_release
from tests import operating, projects
from tests.operating import BUDGET, YEAR, actual, drop, folder_of

pytestmark = pytest.mark.usefixtures("no_pages")


def faults(project, now=None):
    table = status_table(folder_of(project), now)
    return table[~table["ok"]].set_index("check")["detail"].to_dict()


@pytest.mark.slow
def test_a_healthy_project_that_is_not_served(project):
    project.adopt(f"{BUDGET}-v1")
    process = operating.start("status", "-p", project.path, "--format", "json")
    rows = json.loads(process.communicate(timeout=operating.PATIENCE)[0])
    details = {row["check"]: row["detail"] for row in rows}
    assert process.returncode == 0
    assert f"{BUDGET}-v1" in details["adopted release"] and "06-01 at 06:00" in details["next run"]
    assert f"{(date.today() - date(YEAR, 1, 1)).days} day" in details["source office"]


@pytest.mark.slow
def test_the_inbox_and_the_quarantine(project):
    drop(project, "bad.csv", actual("many"))
    assert "bad.csv" in faults(project)["up to date"]
    operating.publish(project)
    assert faults(project) == {"quarantine": "bad.csv"}


@pytest.mark.slow
def test_a_failure_counts_until_nothing_is_left_to_do(project):
    projects.store(project, actual(8500))
    Run(folder_of(project), "manual", date.today()).record("started")
    assert "killed" in faults(project)["last failure"]
    with folder_of(project).lock("run"):
        assert list(faults(project)) == ["up to date"]
    operating.publish(project)
    assert faults(project) == {}


@pytest.mark.slow
def test_a_service_that_died_or_missed_its_annual_run(project):
    folder = folder_of(project)
    note_served(folder, Service(), "http://127.0.0.1:4200/api")
    with folder.lock("serve"):
        assert faults(project) == {}
    assert list(faults(project)) == ["service"]
    note_stopped(folder)
    assert faults(project) == {}
    assert list(faults(project, datetime.now(UTC) + timedelta(days=366))) == ["annual run"]


def test_the_starter_expects_no_draft(published_starter):
    folder = folder_of(published_starter)
    assert shortfalls(folder, open_release(folder)) == []


@pytest.mark.slow
def test_a_draft_is_expected_of_a_series_that_had_one(project):
    def found():
        return shortfalls(folder, open_release(folder, operating.publish(project)))

    folder = folder_of(project)
    projects.edit(project, '"growth"', '["official+growth", "growth"]')
    projects.store(project, actual(8500, YEAR, published=f"{YEAR - 1}-05-01", kind="draft"))
    assert found() == [f"The official draft for {BUDGET} is missing for tax."]
    projects.store(project, actual(8600, BUDGET, kind="draft"), "draft.csv")
    assert found() == []


@pytest.mark.slow
def test_a_plan_year_is_no_draft_but_a_printed_budget_is(project):
    folder = folder_of(project)
    projects.edit(project, '"growth"', '["official+growth", "growth"]')
    projects.edit(project, "", '[series.total]\nsum = ["tax"]\nexpect_draft = true')
    old_draft = actual(8550, BUDGET, published=f"{YEAR - 1}-05-01", kind="draft")
    plan = actual(8600, BUDGET, published=f"{YEAR}-01-01", kind="plan")
    projects.store(project, old_draft + plan)
    release = open_release(folder, operating.publish(project))
    (found,) = shortfalls(folder, release)
    assert found == f"The official draft for {BUDGET} is missing for tax, total."

    projects.store(project, actual(8700, BUDGET, kind="budget"), "budget.csv")
    assert shortfalls(folder, open_release(folder, operating.publish(project))) == []


@pytest.mark.slow
def test_an_open_server_is_a_warning_that_fails_no_monitor(project):
    def said():
        row = project.status().set_index("check").loc["login"]
        assert row["ok"]
        return row["detail"]

    assert "Warning" in said() and "Add `login = true`" in said()
    projects.edit(project, "", "[service]\nlogin = true")
    assert "Warning" not in said()
    note_served(folder_of(project), Service(), "http://127.0.0.1:4200/api", is_open=True)
    with folder_of(project).lock("serve"):
        assert "from the next start" in said()
        projects.edit(project, "", '[project]\nlanguage = "de"')
        assert said().startswith("Warnung")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_the_login_stays_until_others_may_have_read_it(project):
    folder = folder_of(project)
    first, file = service_login(folder), login_file(folder)
    assert (service_login(folder), file.stat().st_mode & 0o777) == (first, 0o600)
    with zipfile.ZipFile(project.backup(project.path.with_suffix(".zip"))) as backup:
        assert not any(first.encode() in backup.read(name) for name in backup.namelist())
    file.chmod(0o640)
    assert service_login(folder) != first and file.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("text", "public"),
    [
        ("D14: vst 2024 is 14'246'451 mCHF.", "D14: vst 2024 is … mCHF."),
        ("It is 2'024, or 2024.5, or -3.5e-07 (12%).", "It is …, or …, or … (…%)."),
        ("2027-v1 lacks town_12 for 2025Q3, by 2026-12-21.", None),
    ],
)
def test_figures_are_taken_out_of_a_message(text, public):
    assert without_figures(DataError(text)) == (public or text)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('[service]\nannual = "02-29 06:00"', "not a day of every year"),
        ('[service]\nfetch = "25:00"', "not a time of day"),
        ('[service]\ntimezone = "Europe/Bern"', "not a time zone"),
        ('[notify]\nemail = "a@office.test"', "notify.smtp"),
        ('[notify]\nwebhook = "s3cret"', "must begin with https"),
        ('[notify]\nwebhook = ["https://office.test/s3cret"]', "one address"),
        ('[notify]\nwebhook_env = "https://office.test/s3cret"', "environment variable"),
    ],
)
def test_wrong_settings_never_repeat_a_secret(project, toml, words):
    projects.edit(project, "", toml)
    with pytest.raises(fiskal.UsageError, match=words) as caught:
        project.status()
    assert "s3cret" not in str(caught.value).replace(str(project.path), "")


def test_a_log_stays_small_while_it_is_open(project, monkeypatch):
    monkeypatch.setattr(logs, "LARGEST", 10)
    file = logs.log_file(folder_of(project), "server")
    with file.open("ab", buffering=0) as log:
        log.write(b"more than ten bytes")
        logs.trim_logs(folder_of(project))
        log.write(b"new")
    assert file.read_bytes() == b"new"
    assert file.with_suffix(".old").read_bytes() == b"more than ten bytes"


def test_a_backup_leaves_out_the_lock_files_of_spreadsheets(project):
    for name in ("inbox/~$a.xlsx", "inbox/.~lock.a.xlsx#", f"releases/{BUDGET}-v1/~$forecast.xlsx"):
        (project.path / name).write_bytes(b"\x05owner")
    with zipfile.ZipFile(project.backup(project.path.with_suffix(".zip"))) as backup:
        assert [name for name in backup.namelist() if "~" in name] == []
