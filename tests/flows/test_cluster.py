"""`run --dask` against a real scheduler and worker processes, on loopback."""

import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import Client

import fiskal
from deployments import cluster
from deployments.environment import CODE, prefect_environment
from tasks.engine import batches
from tasks.project.folder import Folder
from tests import operating, projects
from tests.operating import YEAR, until
from tests.synthetic import walk

pytestmark = [pytest.mark.xdist_group("prefect"), pytest.mark.slow]
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, stack, path):
        self._stack, self._path, port = stack, path, operating.free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", port, *LOOPBACK)
        self.client = stack.enter_context(
            Client(self.address, timeout=operating.PATIENCE, set_as_default=False)
        )

    def _start(self, *arguments, code=CODE):
        variables = {"PYTHONPATH": str(code), "DASK_TEMPORARY_DIRECTORY": str(self._path)}
        process = operating.start(
            *arguments,
            module="dask",
            variables=variables,
            cwd=self._path,
            stdout=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def add_workers(self, number, code=CODE):
        expected = len(self.client.nthreads()) + number
        options = (*LOOPBACK, "--no-nanny", "--nthreads", 1)
        started = [self._start("worker", self.address, *options, code=code) for _ in range(number)]
        until(lambda: len(self.client.nthreads()) == expected)
        return started


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack, prefect_environment(Folder(tmp_path)):
        yield Cluster(stack, tmp_path)


def test_the_numbers_are_the_local_ones_also_if_a_worker_dies(server, dask, tmp_path, monkeypatch):
    local = projects.empty(tmp_path / "local", '[series."town_*"]\n[series.all]\nsum = "town_*"')
    rows = (
        operating.actual(value, YEAR - 20 + i, f"town_{n}", f"{YEAR}-01-01")
        for n in range(12)
        for i, value in enumerate(walk(n, 20))
    )
    projects.store(local, "".join(rows))
    whole, disturbed = (projects.copy(local, tmp_path / name) for name in ("whole", "disturbed"))
    monkeypatch.setattr(batches, "BATCH_SIZE", 1)
    name = operating.publish(local)
    victim, _ = dask.add_workers(2)
    whole.run(dask=dask.address)

    def kill_midway(futures, *_):
        if victim.poll() is None:  # the cluster is asked once for each model
            until(lambda: sum(map(bool, dask.client.has_what().values())) == 2)
            victim.kill()  # with results that are not fetched yet
            victim.wait()
        return futures

    monkeypatch.setattr(cluster, "tracked", kill_midway)
    disturbed.run(dask=dask.address)

    assert victim.poll() is not None
    for file in ("forecast.csv", "backtest.csv"):
        texts = {(p.path / "releases" / name / file).read_text() for p in (local, whole, disturbed)}
        assert len(texts) == 1

    projects.store(whole, operating.actual(walk(0, 20)[-1] + 1, series="town_0"), "revised.csv")
    monkeypatch.setattr(cluster, "tracked", lambda futures, *_: dask.scheduler.kill() or futures)
    dask.client.close()
    with pytest.raises(fiskal.FiskalError, match="was lost"):
        whole.run(dask=dask.address)
    assert len(whole.releases()) == 1


def test_no_workers_and_workers_with_other_code(dask, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKERS", 0)
    with (
        pytest.raises(fiskal.FiskalError, match="has no workers"),
        cluster.dask_mapper(dask.address),
    ):
        pass
    for package in ("models", "tasks", "warehouse"):
        shutil.copytree(CODE / package, tmp_path / "other" / package)
    (tmp_path / "other" / "models" / "newer.py").touch()
    dask.add_workers(1, tmp_path / "other")
    with pytest.raises(fiskal.FiskalError, match="other code"), cluster.dask_mapper(dask.address):
        pass


def test_no_scheduler_and_no_extra(server, tmp_path, monkeypatch):
    project, address = operating.small(tmp_path / "p"), f"127.0.0.1:{operating.free_port()}"
    monkeypatch.setattr(cluster, "CONNECT", 0.5)
    with pytest.raises(fiskal.FiskalError, match="No Dask scheduler answers"):
        project.run(dask=address)
    with pytest.raises(fiskal.UsageError, match="like tcp://HOST:8786"):
        project.run(dask="http://127.0.0.1:port")
    monkeypatch.setitem(sys.modules, "prefect_dask.client", None)
    with pytest.raises(fiskal.UsageError, match="its extra `dask`"):
        project.run(dask=address)
