"""Kills a run, or fills its disk, and checks what is left. The product has no hook for this."""

import errno
import multiprocessing
import os
import sys
from datetime import date
from functools import cache
from pathlib import Path

import duckdb
import pandas as pd
import psutil

import fiskal
from tasks.errors import FiskalError
from tasks.publish.runs import Run, recorded
from tests import operating, projects

FAILED_PLAINLY = 17  # exit status
_FILE_EVENTS = ("open", "os.rename", "os.remove", "os.rmdir")


def before_the_run(path):
    """A project with one release, a revision in its inbox, and a file to be refused."""
    project = operating.small(path)
    operating.publish(project)
    operating.drop(project, "bad.csv", operating.actual("n.a.?"))
    operating.drop(project, "revised.csv", operating.actual(8500) + operating.actual(5, series="x"))
    return project


def run(project):
    """The steps of the flow, under the run's lock and on its record."""
    with recorded(Run(operating.folder_of(project), "manual", date.today())) as own:
        own.published = bool(operating.publish(project))


@cache
def _processes():
    """Forking from a process that has the libraries saves seconds for each kill."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.faults_preload"])
    return context


def start(project, fault="", at=0):
    """A run in a process of its own. Its writes are counted, and the fault strikes at one."""
    process = _processes().Process(target=_run_with, args=(project.path, fault, at))
    process.start()
    return process


def finish(process):
    process.join(operating.PATIENCE)
    return process.exitcode


def writes_of(project):
    return (project.path.parent / f"{project.path.name}.writes").read_text().splitlines()


class _Watched:
    """DuckDB writes past Python's audit events."""

    def __init__(self, connection, boundary):
        self._connection, self._boundary = connection, boundary

    def __getattr__(self, name):
        return getattr(self._connection, name)

    def __enter__(self):
        return self

    def commit(self):
        self._boundary("commit")
        self._connection.commit()

    def __exit__(self, *_):
        try:
            self._boundary("checkpoint")
        finally:
            self._connection.close()


def _run_with(root, fault, at):
    writes, connect = [], duckdb.connect

    def boundary(name):
        writes.append(name)
        if fault == "kill" and len(writes) == at + 1:
            psutil.Process().kill()
        if fault == "full" and len(writes) > at and not name.startswith(("os.r", "checkpoint")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def audit(event, arguments):
        if event in _FILE_EVENTS and str(arguments[0]).startswith(f"{root}{os.sep}"):
            path = Path(arguments[0])
            changes = arguments[2] & os.O_CREAT if event == "open" else path.exists()
            if changes and path.suffix != ".lock":
                boundary(f"{event} {path.relative_to(root).as_posix()}")

    def watched(path, read_only, config):
        connection = connect(path, read_only=read_only, config=config)
        return connection if read_only else _Watched(connection, boundary)

    duckdb.connect = watched
    sys.addaudithook(audit)
    if fault == "limit":  # the system itself cuts a write short, in DuckDB too
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (at, at))
    try:
        run(fiskal.Project(root))
    except FiskalError:
        sys.exit(FAILED_PLAINLY)
    (root.parent / f"{root.name}.writes").write_text("\n".join(writes))


def assert_whole(project, undisturbed, release=None):
    """No half vintage and no half release."""
    whole = undisturbed.vintages().set_index("vintage")["figures"]
    stored = project.vintages().set_index("vintage")["figures"]
    assert stored.index.is_unique and stored.equals(whole[stored.index])
    checks = project.verify(release)
    assert checks["ok"].all(), checks.to_string()
    visible = {path.name for path in (project.path / "releases").glob("[!.]*")}
    assert visible == set(project.releases()["release"])


def assert_finished(project, undisturbed):
    """As if nothing had happened, and with nothing left lying about."""
    name = undisturbed.releases()["release"].iloc[-1]
    assert_whole(project, undisturbed, name)
    assert _files(project) == _files(undisturbed)
    tables = [
        projects.read_csv((p.path / "releases" / name / "forecast.csv").read_text("utf-8"))
        for p in (project, undisturbed)
    ]
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def _files(project):
    places = ("inbox", "archive", "quarantine", "releases")
    found = (path for place in places for path in (project.path / place).rglob("*"))
    return sorted(path.relative_to(project.path).as_posix() for path in found)
