import pytest
from hypothesis import HealthCheck, settings

from fiskal.__main__ import main
from tests import projects

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def stored_starter(tmp_path_factory):
    """Shared by all tests, so only to be read."""
    return projects.starter(tmp_path_factory.mktemp("stored") / "swiss")


@pytest.fixture(scope="session")
def published_starter(stored_starter, tmp_path_factory):
    """With the release 2027-v1. Only to be read."""
    project = projects.copy(stored_starter, tmp_path_factory.mktemp("published") / "swiss")
    projects.publish(project)
    return project


@pytest.fixture
def starter(stored_starter, tmp_path):
    return projects.copy(stored_starter, tmp_path / "swiss")


@pytest.fixture
def released(published_starter, tmp_path):
    return projects.copy(published_starter, tmp_path / "swiss")


@pytest.fixture
def no_pages(monkeypatch):
    """Drawing a report and a workbook takes half of a release's time, and moves no number."""
    for writer in ("write_report", "write_workbook"):
        monkeypatch.setattr(f"tasks.publish.release.{writer}", lambda _, path: path.touch())


@pytest.fixture
def command(monkeypatch, capsys):
    """Calls the command line in this process. Gives its exit status, output and errors."""

    def call(*words):
        monkeypatch.setattr("sys.argv", ["fiskal", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests go to one worker, so that the fixtures that they share are built once."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{item.path.stem}"))
