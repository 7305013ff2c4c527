"""Guards the call to Prefect's private `drain_all`."""

import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from deployments.environment import CODE, prefect_environment
from tasks.project.folder import Folder
from tests.operating import ask, until

pytestmark = pytest.mark.xdist_group("prefect")


def test_only_the_minor_version_under_test_is_allowed():
    project = tomllib.loads((CODE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (prefect,) = (r for r in map(Requirement, project["dependencies"]) if r.name == "prefect")
    tested = Version(metadata.version("prefect"))
    ends = {f">={tested}", f"<{tested.major}.{tested.minor + 1}"}
    assert set(map(str, prefect.specifier)) == ends


def test_a_session_leaves_nothing_to_be_sent_later(server, tmp_path):
    with prefect_environment(Folder(tmp_path)):
        from prefect import flow, get_run_logger, task
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        from deployments.session import session

    @flow
    def talk():
        task(lambda: get_run_logger().warning("last words"))()
        return (
            EventsWorker.instance(),
            APILogWorker.instance(),
            get_run_logger().extra["flow_run_id"],
        )

    with session(Folder(tmp_path), server):
        *workers, run = talk()

    for worker in workers:
        with pytest.raises(RuntimeError, match="stopped"):
            worker.send({})
    assert "last words" in str(ask(server, "logs", logs={"flow_run_id": {"any_": [run]}}))
    assert until(lambda: ask(server, "task_runs", flow_runs={"id": {"any_": [run]}}))


def test_no_python_is_allowed_that_a_dependency_refuses():
    project = tomllib.loads((CODE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = list(SpecifierSet(project["requires-python"]).filter(f"3.{n}" for n in range(30)))
    for name in (Requirement(text).name for text in project["dependencies"]):
        theirs = SpecifierSet(metadata.metadata(name).get("Requires-Python", ""))
        assert [version for version in allowed if f"{version}.9" not in theirs] == [], name
