"""The workbench against `fiskal forecast` as a whole process: python -m benchmarks.workbench

A page is timed from its request to its last byte, just after the project has changed, so that it
can use no earlier result. The server has answered before, and so has loaded its libraries.
"""

import statistics
import subprocess
import tempfile
import time
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import httpx

from benchmarks.bench import FISKAL, ROOT, Bench, hardware, seconds, show, verdict
from benchmarks.speed import made_up
from tasks.project.general import NEWEST_RULES

CANTON = ROOT / "tests" / "cases" / "canton"
YEAR = date.today().year + 1
SERIES, REPEAT = 2000, 3
MANY = f'[project]\nrules = {NEWEST_RULES}\n[series."s*"]\n[series.total]\nsum = ["s*"]\n'
EDITS = {
    "a growth": [("gewinnsteuern", "growth", "3")],
    "a rate": [("Steuerfuss (Einheiten)", "draft", "1.5")],
    "a decision on the total": [("total_steuern_und_anteile", "decision", "2200")],
    "three cells": [
        ("gewinnsteuern", "draft", "300"),
        ("quellensteuern", "growth", "2"),
        ("Steuerfuss (Einheiten)", "draft", "1.5"),
    ],
}
PAGES = (
    *("/", "/overview/running-year", "/overview/changes", "/files", "/files/warnings"),
    *("/assumptions", "/assumptions?tab=draft&q=s0199", "/variants", "/taxes?page=7"),
    *("/tax?name=s00007", "/tax/record?name=s00007", "/tax?name=total", "/setup", "/journal"),
    *("/releases", f"/releases/{YEAR}-v1", f"/trace?release={YEAR}-v1&series=total"),
    *(f"/trace?release={YEAR}-v1&series=s00007", "/tax/errors?name=s00007"),
)


@contextmanager
def workbench(project):
    call = [*FISKAL, "ui", "-p", project.path, "--port", "0", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(call, text=True, **pipes) as server:
        try:
            link = server.stdout.readline().strip()
            home = link.partition("/?")[0]
            with httpx.Client(base_url=home, trust_env=False, timeout=None) as client:
                page = client.get(link, follow_redirects=True).text
                client.headers["X-Fiskal-Token"] = page.partition('data-token="')[2][:64]
                yield client
        finally:
            server.terminate()


def timed(request, *arguments, **options):
    start = time.perf_counter()
    request(*arguments, **options).raise_for_status()
    return time.perf_counter() - start


def row(what, ours, command, limit):
    return {"what": what, "s": ours, "ratio": ours / command, "": verdict(ours / command <= limit)}


def edits(bench):
    text = (CANTON / "fiskal.toml").read_text(encoding="utf-8")
    project = bench.project("canton", text.replace("rules = 2", f"rules = {NEWEST_RULES}"))
    project.ingest(CANTON / "figures.csv")
    command = statistics.median(
        seconds([*FISKAL, "forecast", "-p", project.path]) for _ in range(5)
    )
    rows = []
    with workbench(project) as client:
        for what, typed in EDITS.items():
            cells = [{"series": s, "kind": k, "year": YEAR, "text": t} for s, k, t in typed]
            times = (
                timed(client.post, "/assumptions/preview", json={"cells": cells}) for _ in range(5)
            )
            rows.append(row(what, statistics.median(times), command, 1 / 3))
    show(
        f"The canton: an edit's result, against `fiskal forecast` ({command:.2f} s); limit 1/3",
        rows,
    )


def pages(bench):
    figures = made_up(SERIES, published=f"{YEAR - 1}-01-01")
    project = bench.project("many", MANY, figures.assign(period=figures["period"] + YEAR - 2027))
    seconds([*FISKAL, "run", "-p", project.path])
    command = seconds([*FISKAL, "forecast", "-p", project.path], REPEAT)
    rows = []
    with workbench(project) as client:
        for path in PAGES:
            times = []
            for _ in range(REPEAT):
                (project.path / "warehouse.duckdb").touch()
                times.append(timed(client.get, path))
            rows.append(row(path, min(times), command, 1) | {"again, s": timed(client.get, path)})
    show(f"{SERIES} series: each page, against `fiskal forecast` ({command:.2f} s); limit 1", rows)


if __name__ == "__main__":
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        for part in (edits, pages):
            part(Bench(Path(scratch), peer=Path(), kept=Path(scratch)))
