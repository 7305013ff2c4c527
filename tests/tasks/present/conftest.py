"""Releases that are computed once, for the tests of the report and the workbook."""

import pytest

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
    return projects.contents(showcase.many(tmp_path_factory.mktemp("many") / "project", 2200))


@pytest.fixture(scope="session")
def canton_project(tmp_path_factory):
    return showcase.canton(tmp_path_factory.mktemp("canton") / "project")


@pytest.fixture(scope="session")
def canton(canton_project):
    return projects.contents(canton_project)
