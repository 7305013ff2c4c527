from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import pytest

from tasks.errors import DataError, FiskalError
from tasks.operate.due import last_annual, missed_annual, next_annual, next_fetch, unreleased
from tasks.operate.served import Served, note_served
from tasks.operate.sweep import Sweep
from tasks.project.operations import Service
from tasks.publish.runs import Run, recorded
from tests import projects
from tests.operating import YEAR, actual, drop, folder_of, settings_of

pytestmark = pytest.mark.usefixtures("no_pages")


def jobs(project, *minutes):
    """What one service starts, looking at these minutes from now."""
    sweep, now = Sweep(folder_of(project)), datetime.now(UTC) + timedelta(seconds=10)
    return [sweep.look(settings_of(project), now + timedelta(minutes=m)) for m in minutes]


def due(project, today=None):
    return unreleased(folder_of(project), settings_of(project), today or date.today())


def fail(project, error, trigger="revision"):
    run = Run(folder_of(project), trigger, date.today(), fingerprint=due(project))
    with suppress(type(error)), recorded(run):
        raise error


@pytest.mark.slow
def test_nothing_is_started_for_an_irrelevant_vintage_or_a_repeat(project):
    projects.store(project, actual(5, series="unused") + actual(8414))
    written = folder_of(project).warehouse.stat().st_mtime_ns
    assert jobs(project, 0, 1, 2) == [None] * 3
    assert folder_of(project).warehouse.stat().st_mtime_ns == written


def test_an_empty_project_is_left_alone(tmp_path):
    assert jobs(projects.empty(tmp_path / "p"), 0, 1) == [None] * 2


@pytest.mark.slow
def test_the_event_gets_a_head_start_and_retries_grow_rarer(project):
    projects.store(project, actual(8500))
    started = jobs(project, *range(9))
    assert [minute for minute, job in enumerate(started) if job == "revision"] == [1, 2, 4, 8]


@pytest.mark.slow
def test_the_inbox_comes_first_once_it_is_quiet(project):
    projects.store(project, actual(8500))
    drop(project, "more.csv", actual(8350, YEAR - 2))
    landed = datetime.fromtimestamp((project.path / "inbox/more.csv").stat().st_mtime, UTC)
    assert Sweep(folder_of(project)).look(settings_of(project), landed) is None
    assert jobs(project, 0) == ["ingest"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("error", "job"),
    [
        (DataError("no forecast"), None),
        (ZeroDivisionError(), None),
        (FiskalError("the disk is full"), "revision"),
        (KeyboardInterrupt(), "revision"),
    ],
)
def test_only_a_passing_fault_is_tried_again(project, error, job):
    projects.store(project, actual(8500))
    fail(project, error)
    assert jobs(project, 0, 1) == [None, job]


@pytest.mark.slow
def test_a_new_year_is_no_reason_for_a_release_but_a_new_figure_is(project):
    spring = date(YEAR + 1, 3, 1)
    projects.store(project, actual(5, series="unused") + actual(8414))
    assert not due(project, spring)
    projects.store(project, actual(8350, YEAR - 2), "revised.csv")
    assert due(project, spring)


@pytest.mark.slow
def test_an_annual_run_is_missed_only_if_it_fell_due_while_served(project):
    folder, service, now = folder_of(project), Service(), datetime.now(UTC)
    assert missed_annual(folder, service, now) is None
    note_served(folder, service, "")
    assert missed_annual(folder, service, now) is None

    Served(service=service, since=now - timedelta(days=400)).save(folder)
    note_served(folder, service, "")  # a restart
    fail(project, KeyboardInterrupt(), "annual")
    assert missed_annual(folder, service, now) == last_annual(service, now)
    assert jobs(project, 0, 1) == [None, "annual"]
    assert missed_annual(folder, Service(annual="01-01 00:00"), now) is None

    fail(project, DataError("provisional"), "annual")
    assert missed_annual(folder, service, now) is None


def test_the_times_are_local_and_follow_summer_time():
    service, moment = Service(), datetime(2027, 6, 1, 4, tzinfo=UTC)
    assert next_annual(service, moment - timedelta(seconds=1)) == moment
    assert last_annual(service, moment) == moment
    assert next_annual(service, moment) == moment.replace(year=2028)
    eve = datetime(2027, 3, 27, 12, tzinfo=UTC)
    assert next_fetch(service, eve) == datetime(2027, 3, 28, 3, tzinfo=UTC)
