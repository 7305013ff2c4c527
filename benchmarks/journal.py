"""How `log`, `verify` and `forecast` grow with the journal.

python -m benchmarks.journal [ROUNDS]

A round is four entries: a file, a judgement, a change of settings and a withdrawal. The project
gets ROUNDS of them (25 unless given), and then ten times as many. The times are processor seconds
within one process, so that start-up does not flatter the ratios.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.bench import hardware, show, verdict
from tests import projects

LIMITS = {"log": 12, "verify": 12, "forecast": 1.1}  # 1.1 leaves room for the clock's scatter
TOML = '[series.tax]\nmethod = "rhw"\nlabel = "Tax 0"\n'


def add_rounds(project, rounds):
    for i in rounds:
        projects.store(project, f"other_{i},actual,2025,100,mCHF,2026-03-01,x")
        entry = project.set("tax", 2027, 1, kind="judgement", reason=f"Trial {i}")
        projects.edit(project, f'"Tax {i}"', f'"Tax {i + 1}"')
        project.withdraw(entry["vintage"][0], reason="Only a trial")


def cost(command):
    times = []
    for _ in range(7):
        start = time.process_time()
        command()
        times.append(time.process_time() - start)
    return min(times)


def main():
    rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 25
    with tempfile.TemporaryDirectory() as scratch:
        small = projects.empty(Path(scratch) / "small", TOML)
        years = range(1996, 2026)
        projects.store(small, "\n".join(f"tax,actual,{y},{y},mCHF,2026-03-01,x" for y in years))
        projects.publish(small)
        add_rounds(small, range(rounds))
        large = projects.copy(small, Path(scratch) / "large")
        add_rounds(large, range(rounds, 10 * rounds))
        assert large.verify()["ok"].all()
        rows = []
        for name, limit in LIMITS.items():
            few, many = (cost(getattr(project, name)) for project in (small, large))
            ratio = {"ratio": many / few, "at most": limit, "": verdict(many / few <= limit)}
            rows.append({"command": name, "few": few, "many": many, **ratio})
        show(f"With {len(small.log())} and {len(large.log())} entries; {hardware()}", rows, 3)


if __name__ == "__main__":
    main()
