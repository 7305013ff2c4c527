"""Kills runs at seeded random moments. After each, all must verify and the work must get done.

python -m benchmarks.kills            # the steps alone, 200 times
python -m benchmarks.kills --command  # `fiskal run` with its Prefect server, 20 times
python -m benchmarks.kills --service  # `fiskal serve`, 20 times
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

from benchmarks.crash_scenarios import Command, Service, Steps, await_end
from tasks.operate.watchdog import is_alive
from tests import faults


def _kill_after(seconds, victim):
    """Whether it was still at work. The seconds are CPU time, which a busy machine hardly moves."""
    while victim.spent() < seconds and victim.is_at_work():
        time.sleep(victim.poll)
    if not victim.is_at_work():
        return False
    try:
        family = [victim.process, *victim.process.children(recursive=True)]
        hit = is_alive(victim.process)
        victim.process.kill()
    except psutil.NoSuchProcess:
        return False
    await_end(family)
    return hit


def _stage(project, undisturbed):
    if len(project.releases()) == len(undisturbed.releases()):
        return "after the release was registered"
    if any((project.path / "releases").glob(".*")):
        return "while the release was written"
    if len(project.vintages()) == len(undisturbed.vintages()):
        return "between the vintage and the release"
    return "before the vintage was stored"


def kill_runs(victim, kills, seed):
    """Yields the stage that each kill met, once everything has been checked."""
    for _ in range(victim.trials):
        victim.begin()
        _kill_after(float("inf"), victim)
        duration = victim.spent()
        victim.check()

    moments = random.Random(seed)
    # One moment in each of as many equal spans, so that a few kills reach every stage too.
    for span in moments.sample(range(kills), kills):
        share = (span + moments.random()) / kills
        while True:
            victim.begin()
            if _kill_after(share * duration, victim):
                break
            duration = victim.spent()
            victim.check()
        duration *= 1.01
        stage = _stage(victim.project, victim.undisturbed)
        faults.assert_whole(victim.project, victim.undisturbed)
        victim.recover()
        victim.check()
        yield stage


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int)
    parser.add_argument("--seed", type=int, default=1)
    whole = parser.add_mutually_exclusive_group()
    whole.add_argument("--command", action="store_true", help="kill the whole command")
    whole.add_argument("--service", action="store_true", help="kill the service")
    given = parser.parse_args()
    kind = Service if given.service else Command if given.command else Steps
    kills, stages = given.kills or (200 if kind is Steps else 20), Counter()
    with tempfile.TemporaryDirectory() as root, kind(Path(root).resolve()) as victim:
        for stage in kill_runs(victim, kills, given.seed):
            stages[stage] += 1
            print(f"Kill {stages.total()} of {kills}: {stage}", file=sys.stderr)
    for stage, number in stages.most_common():
        print(f"{number:4} {stage}")
    print(f"After each of {kills} kills all verified, and the next start finished the job.")


if __name__ == "__main__":
    main()
