"""The recipe of the zips in 1.1.0/. All figures are made up. Run it once, on the very code that
is released:

python -m tests.compatibility.made_by_1_1_0 [NAME...]
"""

import math
import sys
import tempfile
from pathlib import Path

import fiskal
from tests.compatibility.made_by_1_0_0 import YEARS, actuals, level, months, row, store

TARGET = Path(__file__).parent / "1.1.0"
TOML = """[project]
rules = 2
plan_years = 4
[series.income]
base = "gdp"
elasticity = { value = 1.2, lag = 1 }
method = ["official+elasticity", "elasticity", "growth"]
rate = "multiplier"
[series.profit]
link = { 2018 = 1.3 }
start = 2009
[series.sales]
[series.estate]
method = "arima"
arima = { order = [0, 1, 1] }
min_actuals = 18
[series.total]
sum = { income = 1, profit = 0.8, sales = 1, estate = 1 }
[scenario.weak]
shift = { gdp = -1.0 }
set = { multiplier = 95 }
"""


def opinion(series, kind, year, value, reason):
    return f"{series},{kind},{year},{value},mCHF,2026-05-20,Office,{reason},false"


def files():
    """Each file's rows, by its name."""
    gdp = [row("gdp", "actual", y, round(3 + math.sin(y), 1), "2026-03-01", "%") for y in YEARS]
    gdp += [row("gdp", "forecast", y, 2.5, "2026-03-20", "%") for y in range(2026, 2032)]
    rates = {year: 100 if year < 2020 else 104 for year in YEARS}
    gdp += [row("multiplier", "actual", y, rate, "2026-03-01", "%") for y, rate in rates.items()]
    gdp += [row("multiplier", "forecast", 2027, 102, "2026-04-01", "%")]
    income = [
        row("income", "actual", y, level(y, 5 * rate, 0.03), "2026-03-01")
        for y, rate in rates.items()
    ]
    profit = actuals("profit", 200, 0.04, YEARS[:10]) + actuals("profit", 260, 0.04, YEARS[10:])
    drafts = [
        row("income", "draft", y, level(y, 523, 0.03), f"{y - 1}-05-01") for y in range(2020, 2028)
    ]
    opinions = [
        row("income", "measure", 2027, -15, "2026-05-10", name="Child deduction"),
        opinion("profit", "judgement", 2027, -12, "A large payer leaves"),
        opinion("sales", "decision", 2027, 200, "Rounded by the council"),
    ]
    return {
        "economy": gdp,
        "accounts": income + profit + actuals("estate", 40),
        "receipts": months("sales"),
        "drafts": [*drafts, row("profit", "draft", 2027, 560, "2026-05-01")],
        "opinions": opinions,
    }


def stock(project):
    (project.path / "fiskal.toml").write_text(TOML, encoding="utf-8")
    for name, rows in files().items():
        store(project, name, rows, accept="Made up")


def rich(project):
    stock(project)
    project.run(as_of="2026-05-31")
    project.adopt("2027-v1", decided="2026-06-24", note="Decision of the council", accept="Made up")
    store(project, "printed", [row("sales", "budget", 2027, 200, "2026-07-01")])
    store(project, "revision", [row("profit", "actual", 2025, 515, "2026-08-20")])
    project.run(as_of="2026-08-31")
    project.verify("2027-v2", bundle=TARGET / "rich-bundle.zip")
    project.backup(TARGET / "rich.zip")


def backdated(project):
    """2027-v1 is adopted from 1999, and so binds 2027-v2, which is as of a day before it."""
    toml = '[series.printed]\nmethod = ["official", "growth"]\n[series.plain]\nmethod = "growth"\n'
    (project.path / "fiskal.toml").write_text(toml, encoding="utf-8")
    budget = row("printed", "budget", 2027, 555, "2026-05-01")
    store(project, "figures", [*actuals("printed", 300), *actuals("plain", 100), budget])
    project.run(as_of="2026-08-31")
    project.adopt("2027-v1", decided="1999-01-01", accept="Made up")
    project.run(as_of="2026-05-31")
    project.backup(TARGET / "backdated.zip")


if __name__ == "__main__":
    assert fiskal.__version__ == "1.1.0"
    TARGET.mkdir(exist_ok=True)
    for recipe in (rich, backdated):
        if recipe.__name__ in sys.argv or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                recipe(fiskal.Project.init(Path(scratch, "project"), empty=True))
