"""Time and memory for reading large tables: python -m benchmarks.reading [--ledger]

Each reading has a process of its own. The files in xls and ods need LibreOffice.
"""

import csv
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from benchmarks.bench import ROOT, hardware

SIZES = (10_000, 100_000)
YEARS = range(1976, 2026)
# CPU seconds of the reading alone, and how far it raises the process's peak memory.
READ = """
import json, sys, time
from datetime import date
from pathlib import Path
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context

def peak():
    (line,) = (x for x in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in x)
    return int(line.split()[1]) / 1000

given = json.loads(sys.argv[2])
context = Context(file_name="made", today=date.today(), given=given, reader_version=READER_VERSION)
before, start = peak(), time.process_time()
figures = read_file(Path(sys.argv[1]), context).figures
print(json.dumps([len(figures), time.process_time() - start, peak() - before]))
"""


def tables(size):
    values = random.Random(0)
    rows = [
        [f"Steuer {n}", *(round(values.uniform(100, 9000), 1) for _ in YEARS)]
        for n in range(size // len(YEARS))
    ]
    long = [[row[0], *pair] for row in rows for pair in zip(YEARS, row[1:], strict=True)]
    across = [["in 1000 Fr.", *YEARS], *rows]
    return {
        "long": [["series", "period", "value"], *long],
        "years across": across,
        "years down": [list(row) for row in zip(["Jahr", *YEARS], *rows, strict=True)],
    }


def ledger(size):
    """Bookings on 20 accounts in 5 years, each with its own voucher and text."""
    values = random.Random(0)
    rows = [["Beleg", "Konto", "Bezeichnung", "Text", "Jahr", "Betrag CHF"]]
    for voucher in range(size):
        account, year = 4000 + values.randrange(20), values.choice(YEARS[-5:])
        amount = round(values.uniform(-900, 90), 2)
        rows.append([voucher, account, f"Steuer {account}", f"Rate {voucher}", year, amount])
    return rows


def measured(path, expected, **given):
    call = [sys.executable, "-c", READ, path, json.dumps(given)]
    count, seconds, memory = json.loads(subprocess.check_output(call, cwd=ROOT))
    if count != expected:
        raise RuntimeError(f"{count} figures were read of {expected}: {path.name}")
    return seconds, memory


def adding_up(scratch):
    print("| Bookings added up | Time | Memory | Times the row before |\n|---|---|---|---|")
    before = None
    for size in SIZES:
        seconds, memory = measured(write(scratch, "csv", ledger(size)), 100, add=True, negate=True)
        ratios = f"{seconds / before[0]:.1f}, {memory / before[1]:.1f}" if before else ""
        print(f"| {size:,} | {seconds:.2f} s | {memory:.0f} MB | {ratios} |", flush=True)
        before = seconds, memory


def write(folder, form, rows):
    path = folder / f"made.{form}"
    if form == "csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    elif form == "xlsx":
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    else:
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        call = ["soffice", profile, "--headless", "--convert-to", form, write(folder, "xlsx", rows)]
        subprocess.run(call, cwd=folder, check=True, capture_output=True)
    return path


def main():
    cases = [(form, shape) for form in ("csv", "xlsx") for shape in tables(len(YEARS))]
    if shutil.which("soffice"):
        cases += [("xls", "years across"), ("ods", "years across")]
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        adding_up(Path(scratch))
    if "--ledger" in sys.argv:
        return
    print("\n| Format | Layout |", " | ".join(f"{size:,} figures" for size in SIZES), "|")
    print("|---" * (2 + len(SIZES)) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for form, shape in cases:
            cells = []
            for size in SIZES:
                seconds, memory = measured(write(Path(scratch), form, tables(size)[shape]), size)
                cells.append(f"{seconds:.2f} s, {memory:.0f} MB")
            print(f"| {form} | {shape} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
