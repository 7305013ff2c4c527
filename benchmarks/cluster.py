"""From what size `run --dask` pays: whole runs, here and on two workers on loopback."""

import shutil

from benchmarks.bench import FISKAL, seconds, show
from benchmarks.speed import made_up

CASES = (("auto", 2000), ("arima", 20), ("arima", 100), ("arima", 300))


def run(bench):
    from distributed import LocalCluster

    rows = []
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for method, series in CASES:
            name = f"dask-{method}-{series}"
            toml = f'[series."s*"]\nmethod = "{method}"\n'
            local = bench.project(name, toml, made_up(series)).path
            spread = shutil.copytree(local, bench.scratch / f"{name}-spread")
            here = seconds([*FISKAL, "run", "-p", local])
            there = seconds([*FISKAL, "run", "-p", spread, "--dask", cluster.scheduler_address])
            times = {"here, s": here, "two workers, s": there, "times faster": here / there}
            rows.append({"method": method, "series": series, **times})
    show("A first run, without and with Dask", rows)
