"""Under rules 1, every forecast and backtest of the real data equals that of fiskal 1.0.0.

    pip install --no-deps --target OLD fiskal-1.0.0-py3-none-any.whl
    python -m benchmarks.unchanged --old OLD [PROJECT...]

The old program makes the projects and answers first. Both are kept in --cache, so a rerun costs
only the new side. This file runs under both programs, and so uses the public API alone.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

import fiskal

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
TODAY, TOLERANCE = "2026-12-21", 1e-9
KEYS = ["series", "method", "against", "period", "horizon"]
YEARLY = "rw drift growth mean rhw ar2 ar rtheta rdrift rgrowth trend exptrend log(ar2)"
ERRATA = ("split_of_a_difference", "measures_by_month_and_year")  # these must differ
SEASONAL = ["auto", "sdrift", "sdrift+rw(w3)"]


@dataclass(frozen=True)
class Case:
    toml: str
    files: str  # patterns below SHARED
    questions: list[tuple[str, dict]]
    reading: dict = field(default_factory=dict)


def forecasts(*days, **options):
    return [("forecast", {"as_of": day, **options}) for day in days]


def backtests(*horizons, table="errors", **options):
    return [("backtest", {"table": table, "horizon": h, **options}) for h in horizons or ["budget"]]


def every(unit, keys="", project=""):
    return f'[project]\nunit = "{unit}"\n{project}\n[series."*"]\n{keys}\n'


def shared_case(name, project=""):
    own = SHARED / "cases" / f"{name}.toml"
    toml = own.read_text(encoding="utf-8") if own.exists() else every("mCHF", project=project)
    questions = forecasts("2026-06-01", TODAY) + backtests()
    return Case(toml, f"cases/{name}.csv", questions, {"published": "2026-03-01"})


SWISS = """
[project]
allow_missing = true
[series.dbst_np]
method = ["official+var(w5)", "var+ar2+rhw+growth(w5)", "ar2+rhw+growth(w5)", "growth"]
drivers = ["wages"]
[series.dbst_jp]
method = ["official+ar2", "ar2+rhw+growth(w5)", "growth"]
drivers = ["gdp"]
[series.dbst]
sum = ["dbst_np", "dbst_jp"]
retropolate = { part = "dbst_jp", rest = "dbst_np", from = ["jp_be", "jp_bs", "jp_sg"] }
[series.vst]
method = "rhw"
rhw = { startup = 20 }
[series."jp_*"]
[series.cantons]
sum = ["jp_*"]
[scenario.weak]
shift = { wages = -1.0 }
"""
US = """
[project]
unit = "bnUSD"
fiscal_year_start = 10
cutoff = "02-28"
[series.individual]
method = ["official+var(w5)", "official+ar2", "growth"]
drivers = ["gdp"]
var = { stand_in = "ar2" }
[series.corporate]
method = "official+rhw+growth(w3)"
weighting = "mean_of_inverses"
[series.payroll]
method = "official"
[series.excise]
[series.estate]
[series.customs]
[series.other]
[series.total]
sum = ["individual", "corporate", "payroll", "excise", "estate", "customs", "other"]
"""
ZA = '[project]\nunit = "mZAR"\nfiscal_year_start = 4\n[series."*_zaf"]\n'


def cases():
    yield (
        "swiss",
        Case(
            SWISS,
            "starter/*.csv",
            [
                *forecasts(TODAY, "2026-08-21", "2025-07-01", "2024-02-01", "2027-01-02"),
                *forecasts(TODAY, year=2029),
                *forecasts(TODAY, year=2010),
                *forecasts(TODAY, scenario="weak"),
                *(("forecast", {"method": method}) for method in YEARLY.split()),
                ("forecast", {"series": "dbst_np", "method": "arima+arimax+vecm+holt+ses"}),
                *backtests("nowcast", "budget", "plan3"),
                *backtests(method=YEARLY.split()),
                *backtests(actuals="first", cutoff="09-30"),
                *backtests(table="accuracy"),
                ("retropolate", {"hide_before": 2005}),
            ],
        ),
    )
    yield (
        "us",
        Case(
            US,
            "us/actuals.csv us/projections.csv us/measures.csv",
            [
                *forecasts(TODAY, "2026-03-01"),
                *forecasts(TODAY, year=2009),
                *forecasts(TODAY, method="auto"),
                *backtests("nowcast", "budget", "plan2"),
                *backtests(adjust_measures=True),
                *backtests(table="accuracy"),
            ],
        ),
    )
    within = [*forecasts(TODAY), *backtests("nowcast", "budget", method=SEASONAL)]
    quarters = [*within, *forecasts("2021-12-31"), *backtests("nowcast", cutoff="11-30")]
    yield "states", Case(every("mUSD"), "us/states-quarterly.csv", quarters)
    yield "ireland", Case(every("mEUR"), "ie/*.csv", [*within, *forecasts(TODAY, year=2022)])
    yearly = [*forecasts(TODAY, "2025-07-01"), *backtests("nowcast", "budget", "plan1")]
    yield "za", Case(ZA, "za/annual.csv", yearly)
    yield "za-months", Case(ZA + 'frequency = "monthly"', "za/*.csv", within)
    oecd = [*forecasts(TODAY), *forecasts(TODAY, year=2022), *backtests("budget", "plan3")]
    yield "oecd", Case(every("mEUR"), "oecd/taxes.csv", oecd)
    driven = '[series."*t_aus"]\nmethod = "var+ar2(w5)"\ndrivers = ["gdp_aus"]'
    yield "oecd-drivers", Case(driven, "oecd/*.csv", oecd)
    yield "july_year_receipts", shared_case("july_year_receipts", "fiscal_year_start = 7")
    for name in [
        "last_year_zero",
        "last_year_halved",
        "new_tax_after_zeros",
        "abolished_zeros",
        "months_padded_zero",
        "due_twice_falling",
        "young_tax_range",
        "net_range",
        *ERRATA,
    ]:
        yield name, shared_case(name)


def answers(path, case):
    project, found = fiskal.Project(path), []
    for verb, options in case.questions:
        try:
            found.append(getattr(project, verb)(**{"as_of": TODAY} | options))
        except fiskal.FiskalError as error:
            found.append(str(error))
    return found


def record(case, home):
    """Under the old program."""
    shutil.rmtree(home, ignore_errors=True)
    project = fiskal.Project.init(home / "project", empty=True)
    (project.path / "fiskal.toml").write_text(case.toml, encoding="utf-8")
    for pattern in case.files.split():
        for file in sorted(SHARED.glob(pattern)):
            project.ingest(file, accept="As published", **case.reading)
    pd.to_pickle(answers(project.path, case), home / "answers.pickle")


def difference(old, new):
    """The first way in which two answers differ, or nothing. New columns are allowed."""
    if isinstance(old, str) or isinstance(new, str):
        was, now = (a if isinstance(a, str) else "a table" for a in (old, new))
        return "" if type(old) is type(new) else f"was {was}; is {now}"
    if lost := [column for column in old if column not in new]:
        return f"lacks the columns {lost}"
    if len(old) != len(new):
        return f"had {len(old)} rows and has {len(new)}"
    keys, found = [key for key in KEYS if key in old], []
    for column in old:
        a, b = old[column].reset_index(drop=True), new[column].reset_index(drop=True)
        if pd.api.types.is_float_dtype(a):  # an error near zero is a difference of large numbers
            floor = 100 * TOLERANCE if column == "error" else 0
            same = np.isclose(b.astype(float), a, rtol=TOLERANCE, atol=floor, equal_nan=True)
        else:
            same = a.astype(str).fillna("") == b.astype(str).fillna("")
        for row in (rows := np.flatnonzero(~same))[:1]:
            where = " ".join(map(str, old[keys].iloc[row]))
            found.append(f"{column} in {len(rows)} rows, first {where}: {a[row]} is now {b[row]}")
    return "\n    ".join(found)


def compare(name, case, home):
    start = time.process_time()
    with tempfile.TemporaryDirectory() as scratch:
        new = answers(shutil.copytree(home / "project", Path(scratch) / name), case)
    old = pd.read_pickle(home / "answers.pickle")
    faults = [(q, difference(a, b)) for q, a, b in zip(case.questions, old, new, strict=True)]
    faults = [(question, text) for question, text in faults if text]
    tables = [answer for answer in old if not isinstance(answer, str)]
    print(
        f"{name:20} {len(tables):3} tables {sum(map(len, tables)):6} rows "
        f"{len(old) - len(tables):2} refusals {time.process_time() - start:5.1f} s  "
        f"{'DIFFERS' if faults else 'same'}{' (an erratum)' * (name in ERRATA)}",
        *(f"\n  {verb} {options}\n    {text}" for (verb, options), text in faults),
        flush=True,
    )
    return bool(faults) == (name in ERRATA)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.unchanged", description=__doc__)
    parser.add_argument("projects", nargs="*", help="default: all")
    parser.add_argument("--old", type=Path, required=True, help="where 1.0.0 is installed")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "fiskal-1.0.0"))
    parser.add_argument("--record", action="store_true", help=argparse.SUPPRESS)
    given, known = parser.parse_args(), dict(cases())
    if unknown := set(given.projects) - set(known):
        parser.error(f"there is no project {min(unknown)}, only {', '.join(known)}")
    homes = {
        name: given.cache / f"{name}-{hashlib.sha256(repr(known[name]).encode()).hexdigest()[:8]}"
        for name in given.projects or known
    }
    if given.record:
        if not Path(fiskal.__file__).is_relative_to(given.old.resolve()):
            parser.error(f"{given.old} holds no fiskal")
        for name, home in homes.items():
            record(known[name], home)
        return
    if due := [name for name, home in homes.items() if not (home / "answers.pickle").exists()]:
        places = ["--old", given.old, "--cache", given.cache]
        subprocess.run(
            [sys.executable, "-P", __file__, "--record", *places, *due],
            env=os.environ | {"PYTHONPATH": str(given.old.resolve())},
            check=True,
        )
    sys.exit(sum(not compare(name, known[name], home) for name, home in homes.items()))


if __name__ == "__main__":
    main()
