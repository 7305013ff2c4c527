"""A year of the starter's service, against publishers on loopback that keep the real calendar."""

import csv
import re
from datetime import UTC, date, datetime, time, timedelta
from email.utils import format_datetime

import pytest
import time_machine

from fiskal.starter import HERE
from tasks.ingest import inbox
from tasks.ingest.fetch import fetch_sources
from tasks.operate.served import note_served
from tasks.operate.shortfalls import shortfalls
from tasks.operate.sweep import Sweep
from tasks.release.stored import open_release
from tests import projects
from tests.flows.test_budget import run_deployed
from tests.operating import folder_of, settings_of
from tests.tasks.ingest import editions
from tests.tasks.ingest.loopback import Answer, serving

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_pages")]

ACCOUNTS = ["2025-08-20", "2026-03-23", "2026-08-20"]  # with next year's budget in August
STATISTICS = ["2025-08-28", "2026-08-27"]
WAGES = ["2025-04-22", "2026-04-21"]
KOF = ["2025-09-24", "2025-12-17", "2026-03-18", "2026-06-17", "2026-09-24"]
START, ANNUAL = "2025-10-01", "2026-06-01"


def rows_of(file, keep, delimiter=","):
    """The header, and the rows that `keep` is true of."""
    header, *lines = file.decode().splitlines(keepends=True)
    rows = csv.DictReader([header.lstrip("\ufeff"), *lines], delimiter=delimiter)
    kept = [line for line, row in zip(lines, rows, strict=True) if keep(row)]
    return "".join([header, *kept]).encode()


class Publishers:
    def __init__(self, site, path, accounts_have_parts=True):
        self.site = site
        left_out = "Abgabe" if accounts_have_parts else "Abgabe|Personen"
        self.accounts = rows_of(
            editions.bundeshaushalt(), lambda row: not re.search(left_out, row["variable_name"])
        )
        self.statistics, self.wages = editions.standardauswertung(), editions.wage_index()
        toml = (HERE / "fiskal.toml").read_text(encoding="utf-8")
        toml = re.sub(r"(?m)^type = .*", rf'\g<0>\nurl = "{site.url}"', toml)
        self.project = projects.empty(path, toml)
        assert {source.url for source in settings_of(self.project).source.values()} == {site.url}

    def turn_to(self, today):
        def newest(days):
            return date.fromisoformat(max(day for day in days if day <= today))

        def offer(name, file, day):
            modified = format_datetime(datetime.combine(day, time(3), UTC), usegmt=True)
            self.site.answers[name] = [Answer(file, headers={"Last-Modified": modified})]

        day = newest(ACCOUNTS)
        last_plan = day.year + (4 if day.month >= 8 else 3)
        accounts = rows_of(self.accounts, lambda row: int(row["year"]) <= last_plan)
        # Each edition differs from the last, if only by its line endings.
        offer("/bundeshaushalt_de.csv", accounts + b"\n" * ACCOUNTS.index(str(day)), day)
        day = newest(STATISTICS)
        statistics = rows_of(self.statistics, lambda row: int(row["jahr"]) < day.year)
        offer("/standardauswertung.csv", statistics, day)
        day = newest(WAGES)
        wages = rows_of(self.wages, lambda row: int(row["YEAR"]) < day.year, ";")
        editions.offer_wages(self.site, wages, embargo=f"{day}T03:00:00Z")
        vintages = [
            (key, day, 1 + number / 10)
            for number, day in enumerate(KOF)
            for key in (editions.WAGE, editions.GDP)
            if day <= today
        ]
        history = [editions.kof_vintage(*vintage) for vintage in vintages]
        releases = [editions.kof_release(key, day, f"{day}T03:00:00Z") for key, day, _ in vintages]
        self.site.answers["/ts/history"] = editions.as_json(history)
        self.site.answers["/ts/release/history"] = editions.as_json(releases)


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE", 0)
    monkeypatch.delenv("KOF_API_KEY", raising=False)
    with serving() as running:
        yield running


def morning_of(day):
    return time_machine.travel(datetime.fromisoformat(f"{day}T09:00Z").timestamp())


@pytest.mark.xdist_group("prefect")
def test_a_whole_year(server, site, tmp_path):
    publishers = Publishers(site, tmp_path / "swiss")
    project, folder = publishers.project, folder_of(publishers.project)
    sweep, settings, started = Sweep(folder), settings_of(project), {}

    def carry_out(job):
        """The annual run is the flow itself. The others take their steps without Prefect."""
        if job == "annual":
            state = run_deployed(job, project, server)
            assert state.is_completed(), state.message
        elif job == "fetch":
            assert "failed" not in {f.status for f in fetch_sources(folder, settings, date.today())}
        elif job == "ingest":
            assert {result.outcome for result in inbox.ingest_inbox(folder, settings)} == {"stored"}
        else:
            assert projects.publish(project, str(date.today()))

    def next_job():
        """Two looks, since the sweep first waits for the schedule or the event."""
        looks = (datetime.now(UTC) + timedelta(seconds=seconds) for seconds in (10, 30))
        return next(filter(None, (sweep.look(settings, now) for now in looks)), None)

    days = {START, "2026-01-05", ANNUAL, *ACCOUNTS, *STATISTICS, *WAGES, *KOF}
    for day in sorted(day for day in days if day >= START):
        with morning_of(day):
            note_served(folder, settings.service, "")
            publishers.turn_to(day)
            carry_out("fetch")
            started[day] = []
            while job := next_job():
                carry_out(job)
                started[day].append(job)
            if day in (ANNUAL, max(days)):
                assert project.status()["ok"].all(), f"{day}: {project.status().to_string()}"

    assert started.pop("2026-01-05") == [] and started.pop(ANNUAL) == ["annual"]
    assert started.pop(STATISTICS[-1]) == ["ingest"]  # they only confirm the accounts' parts
    assert all(jobs == ["ingest", "revision"] for jobs in started.values()), str(started)
    releases = project.releases().set_index("release")
    assert list(releases.index) == ["2026-v1", "2026-v2", *(f"2027-v{n}" for n in range(1, 7))]
    # Only the one of 18 March is provisional: last year's accounts come five days later.
    assert list(releases.index[releases["status"] == "provisional"]) == ["2027-v1"]
    annual = project.runs().query("trigger == 'annual'")
    assert annual[["outcome", "release"]].to_numpy().tolist() == [["unchanged", "2027-v3"]]
    assert project.verify("2027-v3")["ok"].all()


def test_the_annual_release_may_split_a_total_whose_parts_come_in_august(site, tmp_path):
    publishers = Publishers(site, tmp_path / "swiss", accounts_have_parts=False)
    project, folder = publishers.project, folder_of(publishers.project)

    def lacking_on_1_june(fetched_on):
        with morning_of(fetched_on):
            publishers.turn_to(fetched_on)
            fetch_sources(folder, settings_of(project), date.today())
            release = open_release(folder, projects.publish(project, ANNUAL))
        assert release.manifest["provisional"]
        return " ".join(shortfalls(folder, release))

    assert "Last year's actual is missing for dbst_np" in lacking_on_1_june(START)
    assert lacking_on_1_june(ANNUAL) == ""
