"""Releases that are computed once, for the tests of the report and the workbook."""

import pytest

from tasks.present.workbook import write_workbook
from tests import projects
from tests.tasks.present import browser as pages
from tests.tasks.present import showcase


@pytest.fixture(scope="module")
def browser():
    with pages.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def monitoring(stored_starter, tmp_path_factory):
    project = projects.copy(stored_starter, tmp_path_factory.mktemp("monitoring") / "swiss")
    return projects.contents(showcase.monitoring(projects.with_weighted_methods(project)))


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    return projects.contents(showcase.hostile(tmp_path_factory.mktemp("hostile") / "project"))


@pytest.fixture(scope="session")
def filled(tmp_path_factory):
    return projects.contents(showcase.filled(tmp_path_factory.mktemp("filled") / "project"))


@pytest.fixture(scope="session")
def many(tmp_path_factory):
    return projects.contents(showcase.many(tmp_path_factory.mktemp("many") / "project", 600))


@pytest.fixture(scope="session")
def canton_project(tmp_path_factory):
    return showcase.canton(tmp_path_factory.mktemp("canton") / "project")


@pytest.fixture(scope="session")
def canton(canton_project):
    return projects.contents(canton_project)


@pytest.fixture(scope="session")
def seeland_project(tmp_path_factory):
    return showcase.seeland(tmp_path_factory.mktemp("seeland") / "project")


@pytest.fixture(scope="session")
def seeland(seeland_project):
    return projects.contents(seeland_project, showcase.VOTED)


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    """Writes a release's workbook once for each language. Only to be read."""
    paths = {}

    def written(contents, language="en"):
        if (key := (id(contents), language)) not in paths:
            paths[key] = tmp_path_factory.mktemp("workbook") / "forecast.xlsx"
            write_workbook(showcase.in_language(contents, language), paths[key])
        return paths[key]

    return written
