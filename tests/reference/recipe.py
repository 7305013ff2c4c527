"""Records what a release computes, so that later versions can be held to it.

Run it once for each release, on the very code that is released:

    python -P tests/reference/recipe.py 1 2     # the rules to record

It writes one zip for each project and rules into the folder of that version. A zip holds the
project before and after its first run, that run's manifest, and the answer to each question.
The Swiss figures are the starter's. All others are made up.
"""

import json
import math
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import fiskal
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.release.candidate import pin_candidate

HERE = Path(__file__).resolve().parent
STARTER = HERE.parents[1] / "fiskal" / "starter" / "figures"
CANTON = HERE.parent / "cases" / "canton"
CASES = HERE.parent / "tasks" / "engine" / "cases"
HEADER = "series,kind,period,value,unit,published,source,name,lasting"
TODAY = "2026-12-21"


@dataclass(frozen=True)
class Recipe:
    toml: str  # with `rules = 0`, which stands for each of the rules
    files: list  # paths, or lists of rows
    as_of: str
    questions: list  # pairs of a method of `fiskal.Project` and its arguments


def forecasts(*days, **options):
    return [("forecast", {"as_of": day, **options}) for day in days]


def backtests(*horizons, table="errors", **options):
    return [("backtest", {"table": table, "horizon": h, **options}) for h in horizons]


def swiss():
    toml = """[project]
rules = 0
allow_missing = true
[series.dbst_np]
method = ["official+var(w5)", "var+ar2+rhw+growth(w5)", "ar2+rhw+growth(w5)", "growth"]
drivers = ["wages"]
base = "gdp"
[series.dbst_jp]
method = ["official+ar2", "var+ar2+rhw", "growth"]
drivers = ["gdp"]
[series.dbst]
sum = ["dbst_np", "dbst_jp"]
retropolate = { part = "dbst_jp", rest = "dbst_np", from = ["jp_be", "jp_bs", "jp_sg"] }
[series.vst]
method = "rhw"
rhw = { startup = 20 }
[series.jp_be]
base = "gdp"
[scenario.weak]
shift = { wages = -1.0 }
"""
    models = ["rw", "drift", "mean", "ar", "rtheta", "exptrend", "log(ar2)", "auto", "official"]
    questions = [
        *forecasts(TODAY, "2026-08-21", "2024-02-01"),
        *forecasts(TODAY, year=2010),
        *forecasts(TODAY, scenario="weak"),
        *forecasts(TODAY, series="dbst_np", method="holt+ses+elasticity(estimate=true)"),
        *backtests("budget", "plan3"),
        *backtests("budget", method=models),
        *backtests("nowcast", actuals="first", cutoff="09-30"),
        *backtests("budget", table="tests"),
        ("retropolate", {"hide_before": 2005}),
    ]
    return Recipe(toml, sorted(STARTER.glob("*.csv")), TODAY, questions)


def canton():
    toml = (CANTON / "fiskal.toml").read_text(encoding="utf-8").replace("rules = 2", "rules = 0")
    toml = toml.replace("[project]", "[project]\nallow_missing = true")
    day = "2024-09-30"
    questions = [
        *forecasts("2024-06-12", day, TODAY),
        *forecasts(day, scenario="C"),
        *forecasts(day, shift={"BIP nominal in %": -1}),
        *backtests("budget", "nowcast"),
        ("risk", {}),
        ("monitor", {}),
    ]
    return Recipe(toml, [CANTON / "figures.csv"], day, questions)


def _level(year, start):
    return round(start * 1.03 ** (year - 2000) * (1 + 0.03 * math.sin(year * start)), 1)


def _row(series, kind, period, value, published, name="", lasting=False, unit="mCHF"):
    return f"{series},{kind},{period},{value},{unit},{published},Office,{name},{lasting}"


def office():
    """Drafts, measures, rates, opinions, months, a break and a split, in one project."""
    toml = """[project]
rules = 0
plan_years = 4
[series.income]
method = ["official+elasticity(w3)", "elasticity", "growth"]
base = "gdp"
rate = "multiplier"
[series.profit]
link = { 2018 = 1.3 }
base = "gdp"
[series.sales]
[series.fuel]
method = "official"
allow_missing = true
[series.cars]
method = "growth"
[series.boats]
method = "ar2+drift"
[series.vehicles]
sum = ["cars", "boats"]
retropolate = { part = "boats", rest = "cars", from = ["harbours"] }
[series.total]
sum = { income = 1, profit = 0.8, sales = 1, vehicles = 1 }
[scenario.low]
set = { multiplier = 95 }
measures = { "Child deduction" = false }
"""
    rows = []
    for year in range(2000, 2026):
        day, rate = f"{year + 1}-03-01", 100 if year < 2020 else 104
        cars, boats = _level(year, 60), _level(year, 20)
        rows += [
            _row("gdp", "actual", year, round(3 + math.sin(year), 1), day, unit="%"),
            _row("gdp", "forecast", year + 2, 2.5, day, unit="%"),
            _row("multiplier", "actual", year, rate, day, unit="%"),
            _row("income", "actual", year, round(_level(year, 500) * rate / 100, 1), day),
            _row("profit", "actual", year, _level(year, 200 if year < 2018 else 260), day),
            _row("fuel", "actual", year, _level(year, 90), day),
            _row("harbours", "actual", year, round(_level(year, 20) / 3 + year % 2 / 9, 2), day),
            _row("vehicles", "actual", year, round(cars + boats, 1), day),
        ]
        if 2006 <= year < 2025:
            rows += [_row("cars", "actual", year, cars, day)]
            rows += [_row("boats", "actual", year, boats, day)]
        if year >= 2012:
            may, october = f"{year + 1}-05-01", f"{year + 1}-10-15"
            rows += [
                _row("income", "draft", year + 2, _level(year + 2, 523), may),
                _row("profit", "budget", year + 2, _level(year + 2, 255), october),
                _row("profit", "plan", year + 3, _level(year + 3, 255), october),
                _row("fuel", "estimate", year + 1, _level(year + 1, 91), may),
                _row("fuel", "draft", year + 2, _level(year + 2, 91), may),
            ]
    for year, month in [(y, m) for y in range(2014, 2027) for m in range(1, 13)][:-4]:
        day = date(year + month // 12, month % 12 + 1, 20)
        value = _level(year + month / 12, 10 + month % 3)
        rows.append(_row("sales", "actual", f"{year}-{month:02}", value, day))
    rows += [
        _row("multiplier", "forecast", 2027, 102, "2026-06-01", unit="%"),
        _row("income", "measure", 2021, -20, "2020-04-01", "Reform", True),
        _row("income", "measure", 2027, -15, "2026-06-10", "Child deduction", True),
        _row("sales", "measure", 2026, 12, "2025-11-10", "Surcharge"),
        _row("profit", "judgement", 2027, -12, "2026-05-20", "A payer leaves", True),
        _row("sales", "judgement", 2026, 5, "2026-02-20", "Arrears"),
        _row("cars", "decision", 2027, 130, "2026-05-20", "Rounded", True),
        _row("total", "decision", 2027, 2000, "2026-07-01", "The council"),
    ]
    steps = ["project", "models", "draft", "judgement", "budget"]
    questions = [
        *forecasts(TODAY, "2026-05-31", "2026-02-01", "2021-06-01"),
        *forecasts(TODAY, scenario="low"),
        *forecasts(TODAY, shift={"gdp": -1}),
        *backtests("nowcast", "budget", "plan1"),
        *backtests("budget", method=steps),
        *backtests("budget", adjust_measures=True),
        ("risk", {}),
        ("monitor", {}),
    ]
    return Recipe(toml, [rows], TODAY, questions)


def odd_histories():
    """Young, abolished and falling taxes under `auto`, with fiscal years from July."""
    names = "last_year_zero last_year_halved new_tax_after_zeros abolished_zeros young_tax_range"
    rows = []
    for name in [*names.split(), "months_padded_zero", "due_twice_falling", "july_year_receipts"]:
        head, *lines = (CASES / f"{name}.csv").read_text(encoding="utf-8").splitlines()
        for line in lines:
            cell = dict(zip(head.split(","), line.split(","), strict=True))
            series, kind = f"{name}_{cell['series']}", cell.get("kind", "actual")
            rows.append(_row(series, kind, cell["period"], cell["value"], "2026-12-01"))
    toml = '[project]\nrules = 0\nfiscal_year_start = 7\nallow_missing = true\n[series."*"]\n'
    return Recipe(toml, [rows], TODAY, [*forecasts(TODAY), *backtests("nowcast", "budget")])


RECIPES = (swiss, canton, office, odd_histories)


def answer(project, verb, options):
    """The table's columns, or None where the question is refused."""
    try:
        table = getattr(project, verb)(**options)
    except fiskal.FiskalError:
        return None
    table = table.astype(object).where(table.notna(), None)
    return json.loads(json.dumps(table.to_dict("list"), default=str))


def digest_of_figures(project, as_of):
    """The part of a release's fingerprint that does not depend on the code."""
    folder = Folder.open(project.path)
    settings = load_settings(folder.project_file)
    return pin_candidate(folder, settings, date.fromisoformat(as_of), None).used.digest


def record(recipe, rules, scratch, target):
    project = fiskal.Project.init(scratch / "project", empty=True)
    toml = recipe.toml.replace("rules = 0", f"rules = {rules}")
    (project.path / "fiskal.toml").write_text(toml, encoding="utf-8")
    for file in recipe.files:
        if isinstance(file, list):
            rows, file = file, scratch / "figures.csv"
            file.write_text("\n".join([HEADER, *rows, ""]), encoding="utf-8")
        project.ingest(file, accept="As it stands")
    questions = [(verb, {"as_of": recipe.as_of} | options) for verb, options in recipe.questions]
    reference = {
        "as_of": recipe.as_of,
        "digest": digest_of_figures(project, recipe.as_of),
        "answers": [[*question, answer(project, *question)] for question in questions],
    }
    before = project.backup(scratch / "before.zip")
    release = project.run(as_of=recipe.as_of).attrs["release"]
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("reference.json", json.dumps(reference))
        archive.write(project.path / "releases" / release / "manifest.json", "manifest.json")
        archive.write(before, "before.zip")
        archive.write(project.backup(scratch / "after.zip"), "after.zip")
    print(target.name, "refused:", [q[:2] for q in reference["answers"] if q[2] is None])


if __name__ == "__main__":
    (HERE / fiskal.__version__).mkdir(exist_ok=True)
    for make in RECIPES:
        for rules in sys.argv[1:]:
            target = HERE / fiskal.__version__ / f"{make.__name__}-rules-{rules}.zip"
            if not target.exists():  # what is recorded stays
                with tempfile.TemporaryDirectory() as scratch:
                    record(make(), rules, Path(scratch), target)
