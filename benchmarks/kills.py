"""Kills runs at seeded random moments. After each, all must verify and the next run must finish.

python -m benchmarks.kills                       # the steps alone
python -m benchmarks.kills --kills 10 --command  # `fiskal run` with its Prefect server
"""

import argparse
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

from tasks.operate.watchdog import is_alive
from tests import faults, operating, projects


def _start(project, command):
    if command:
        return psutil.Process(operating.start("run", "-p", project.path).pid)
    return psutil.Process(faults.start(project).pid)


def _await(processes):
    deadline = time.monotonic() + operating.PATIENCE
    while any(map(is_alive, processes)):
        assert time.monotonic() < deadline, "a process is left behind"
        time.sleep(0.01)


def _kill_after(seconds, process):
    """Whether it was still running."""
    time.sleep(seconds)
    try:
        family, alive = [process, *process.children(recursive=True)], is_alive(process)
        process.kill()
    except psutil.NoSuchProcess:
        return False
    _await(family)
    return alive


def _stage(project):
    if len(project.releases()) > 1:
        return "after the release was registered"
    if any((project.path / "releases").glob(".*")):
        return "while the release was written"
    if len(project.vintages()) > 1:
        return "between the vintage and the release"
    return "before the vintage was stored"


def kill_runs(root, kills, seed, command):
    prepared = faults.before_the_run(root / "prepared")
    for name in ("warm-up", "undisturbed"):
        undisturbed = projects.copy(prepared, root / name)
        process, began = _start(undisturbed, command), time.monotonic()
        _await([process])
        duration = time.monotonic() - began

    moments, stages = random.Random(seed), Counter()
    while stages.total() < kills:
        print(f"Kill {stages.total() + 1} of {kills}", end="\r", file=sys.stderr)
        project = projects.copy(prepared, root / "killed")
        hit = _kill_after(moments.uniform(0, duration), _start(project, command))
        duration *= 1.01 if hit else 0.9  # follows the machine's load, so that the end is hit too
        if hit:
            stages[_stage(project)] += 1
            faults.assert_whole(project, undisturbed)
            if command:
                _await([_start(project, command)])
            else:
                faults.run(project)
            faults.assert_finished(project, undisturbed)
        shutil.rmtree(project.path)
    return stages


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--command", action="store_true", help="kill the whole command")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as root:
        stages = kill_runs(Path(root).resolve(), given.kills, given.seed, given.command)
    for stage, number in stages.most_common():
        print(f"{number:4} {stage}")
    print(f"After each of {given.kills} kills all verified, and the next run finished the job.")


if __name__ == "__main__":
    main()
