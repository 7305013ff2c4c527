"""The recipe of the zips in 1.0.0/. All figures are made up. Run it where that version alone
is installed:

python -P tests/compatibility/made_by_1_0_0.py [NAME...]
"""

import math
import sys
import tempfile
from pathlib import Path

import xlsxwriter

import fiskal

TARGET = Path(__file__).parent / "1.0.0"
HEADER = "series,kind,period,value,unit,published,source,name,lasting"
RAISED = {"font_script": 1}
YEARS = range(2008, 2026)


def level(year, start, growth):
    return round(start * (1 + growth) ** (year - 2008) * (1 + 0.02 * math.sin(year * start)), 1)


def row(series, kind, period, value, published, unit="mCHF", name=""):
    return f"{series},{kind},{period},{value},{unit},{published},Office,{name},{name and 'true'}"


def actuals(series, start, growth=0.03, years=YEARS, unit="mCHF"):
    return [row(series, "actual", y, level(y, start, growth), "2026-03-01", unit) for y in years]


def months(series):
    periods = [(y, m) for y in range(2014, 2027) for m in range(1, 13)][:-9]
    return [
        row(series, "actual", f"{y}-{m:02}", level(y + m / 12, 10 + m % 3, 0.02), "2026-04-30")
        for y, m in periods
    ]


def store(project, name, rows, **options):
    file = project.path.parent / f"{name}.csv"
    file.write_text("\n".join([HEADER, *rows, ""]), encoding="utf-8")
    project.ingest(file, **options)
    return project.vintages().query("file_name == @file.name")["vintage"].iloc[0]


def rich(project):
    """
    [series.income]
    method = ["official+var(w3)", "var+ar2(w3)", "growth"]
    drivers = ["wages"]
    [series.profit]
    [series.sales]
    [series."fee_*"]
    method = "rhw"
    [series.total]
    sum = ["income", "profit", "sales", "fee_*"]
    [scenario.weak]
    shift = { wages = -1.0 }
    measures = { "Child deduction" = false }
    """
    wages = [row("wages", "actual", y, round(2 + math.sin(y), 1), "2026-03-01", "%") for y in YEARS]
    outlook = [row("wages", "forecast", y, 1.5, "2026-03-20", "%") for y in (2026, 2027, 2028)]
    fees = actuals("fee_dogs", 7, 0.01) + actuals("fee_boats", 12)
    store(project, "accounts", actuals("income", 500) + actuals("profit", 200, 0.04) + fees)
    store(project, "economy", wages + outlook)
    store(project, "receipts", months("sales"))
    drafts = [
        row("income", "draft", y, level(y, 503, 0.03), f"{y - 1}-05-01") for y in range(2020, 2028)
    ]
    store(project, "drafts", [*drafts, row("profit", "draft", 2027, 430, "2026-05-01")])
    store(
        project, "laws", [row("income", "measure", 2027, -15, "2026-05-10", name="Child deduction")]
    )
    project.run(as_of="2026-05-31")
    project.adopt("2027-v1", note="Decision of the council")
    store(project, "revision", [row("profit", "actual", 2025, 395, "2026-08-20")])
    project.run()
    project.verify("2027-v2", bundle=TARGET / "rich-bundle.zip")


def errata(project):
    """
    [series."*"]
    method = "growth"
    [series.net]
    sum = ["gross", "-refunds"]
    [series.monthly]
    method = "sdrift"
    [series.printed]
    method = ["official", "growth"]
    [series.total]
    sum = ["net", "monthly", "sound", "printed"]
    """
    parts = actuals("gross", 500, years=YEARS[:-1]) + actuals("refunds", 450, years=YEARS[:-1])
    others = actuals("sound", 90) + actuals("printed", 300) + actuals("corrected", 60)
    newer_total = row("net", "actual", 2025, 120, "2026-03-01")
    vintage = store(project, "accounts", [*parts, newer_total, *others])
    for value in (101, 102, 103):
        corrected = [row("corrected", "actual", 2025, value, "2026-03-01")]
        vintage = store(project, f"corrected-to-{value}", corrected, corrects=[vintage])
    relief = [
        row("monthly", "measure", f"2026-{m}", -1, "2026-04-01", name="Relief") for m in (11, 12)
    ]
    relief.append(row("monthly", "measure", 2027, -20, "2026-04-01", name="Relief"))
    store(project, "receipts", months("monthly") + relief)
    store(project, "budget", [row("printed", "budget", 2027, 555, "2026-05-01")])
    project.run(as_of="2026-05-31")
    project.adopt("2027-v1", accept="A test")
    project.run(as_of="2026-06-30")


def units(project):
    """
    [series.total]
    sum = ["taxes", "shares"]
    [series.taxes]
    sum = ["income"]
    [series.shares]
    sum = ["share"]
    [series.income]
    method = "growth"
    [series.share]
    method = "rw"
    """
    store(project, "accounts", actuals("income", 500) + actuals("share", 5, 0, unit="%"))
    project.run(as_of="2026-05-31")
    project.verify(bundle=TARGET / "units-bundle.zip")


def misread(project):
    """
    [series."*"]
    method = "rw"
    """
    for series, name in (("tax", "superscript_value"), ("levy", "euro_cell_format")):
        with xlsxwriter.Workbook(file := project.path.parent / f"{name}.xlsx") as book:
            sheet = book.add_worksheet("Accounts")
            money = book.add_format({"num_format": "#,##0.0 [$€-407]"} if series == "levy" else {})
            sheet.write_row(0, 0, ["year", series])
            for line, year in enumerate(YEARS, start=1):
                sheet.write(line, 0, year)
                sheet.write(line, 1, level(year, 26, 0.03), money)
            if series == "tax":  # 42.5 with the mark of a footnote
                sheet.write_rich_string(len(YEARS), 1, "42.5", book.add_format(RAISED), "1")
        project.ingest(file, published="2026-03-01")
    project.run(as_of="2026-05-31")


if __name__ == "__main__":
    assert fiskal.__version__ == "1.0.0"
    for recipe in (rich, errata, units, misread):
        if recipe.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                made = fiskal.Project.init(Path(scratch, "project"), empty=True)
                (made.path / "fiskal.toml").write_text(recipe.__doc__, encoding="utf-8")
                recipe(made)
                if recipe is not units:  # its bundle is all that is needed
                    made.backup(TARGET / f"{recipe.__name__}.zip")
