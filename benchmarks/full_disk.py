"""Fills the disk under a run. The error must be plain, all must verify, and the next run finish.

python -m benchmarks.full_disk             # by injection: at each write, and within writes
python -m benchmarks.full_disk --on DIR    # for real, on the small file system that holds DIR
"""

import argparse
import os
import shutil
import tempfile
from collections import Counter
from contextlib import contextmanager, nullcontext
from pathlib import Path

from benchmarks.bench import show
from tests import faults, projects

LARGEST = 2**28  # bytes; a larger file system is probably needed by someone
SIZES = [round(100 * 1.35**power) for power in range(36)]  # bytes that a file may have


@contextmanager
def _leaving(free, root):
    ballast = root / "ballast"
    with ballast.open("wb") as file:  # random, because a file system may compress
        file.write(os.urandom(max(shutil.disk_usage(root).free - free, 0)))
    yield
    ballast.unlink()


def _strike(prepared, undisturbed, fault, at):
    root = prepared.path.parent
    project = projects.copy(prepared, root / "struck")
    with _leaving(at, root) if fault == "real" else nullcontext():
        status = faults.finish(faults.start(project, fault, at))
    assert status in (0, faults.FAILED_PLAINLY), f"{fault} at {at}: exit status {status}"
    faults.assert_whole(project, undisturbed)
    faults.run(project)
    faults.assert_finished(project, undisturbed)
    shutil.rmtree(project.path)
    return "failed plainly" if status else "got through"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--on", type=Path, metavar="DIR", help="on a file system of 32 to 256 MB")
    small = parser.parse_args().on
    if small and shutil.disk_usage(small).total > LARGEST:
        parser.error(f"{small} is on a file system of over 256 MB, which this would fill.")
    with tempfile.TemporaryDirectory(dir=small) as root:
        prepared = faults.before_the_run(Path(root).resolve() / "prepared")
        undisturbed = projects.copy(prepared, prepared.path.with_name("undisturbed"))
        assert faults.finish(faults.start(undisturbed)) == 0
        injected = {"full": range(len(faults.writes_of(undisturbed))), "limit": SIZES}
        real = {"real": range(0, 60 * 8192, 8192)}
        table = []
        for fault, moments in (real if small else injected).items():
            outcomes = Counter(_strike(prepared, undisturbed, fault, at) for at in moments)
            table.append({"fault": fault, "tried, all whole": len(moments), **outcomes})
    show("Runs on a full disk", table)


if __name__ == "__main__":
    main()
