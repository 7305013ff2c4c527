"""The publishers' real files agree with the starter, which was made from them."""

import csv
from datetime import date

import pytest

from tasks.errors import DataError
from tasks.units import split_amount
from tests.shared_data import STARTER, shared
from tests.tasks.ingest.readable import read_path

CANTONS = ["ag", "be", "bs", "ge", "sg", "vd", "vs"]
STATISTICS = "efv-statistics-2023-08-31"


def _values(figures):
    scale = {f.unit: (split_amount(f.unit) or [1e6])[0] / 1e6 for f in figures}
    return {(f.series, f.kind, f.period): f.value * scale[f.unit] for f in figures}


@pytest.mark.parametrize(
    ("sample", "starter", "in_common"),
    [
        ("efv/bund.xlsx", STATISTICS, 66),
        *((f"efv/ktn_{canton}.xlsx", STATISTICS, 32) for canton in CANTONS),
        ("efv/standardauswertung-bund-2023.csv", "efv-statistics-2025-06-03", 2),
        ("efv/bundeshaushalt_de-excerpt.csv", "efv-accounts-2026-08-20", 1),
        ("bfs/ts-x-03.04.03.02.01_to2020.csv", "bfs-wages-2026-04-21", 31),
        ("bfs/ts-x-03.04.03.02.01_to2024.csv", "bfs-wages-2026-04-21", 35),
        ("bfs/ts-x-03.04.03.02.01_to2025.csv", "bfs-wages-2026-04-21", 36),
        ("kof/vja_public_2024-01-22.xlsx", "kof-forecast-2024-01-22", 2),
        ("kof/data_quarterly_2025-10-01.csv", "kof-forecast-2025-10-01", 3),
    ],
)
def test_a_sample_agrees_with_the_starter(sample, starter, in_common):
    expected = read_path(STARTER / f"{starter}.csv").figures
    figures = read_path(shared(f"publishers/{sample}"), published=expected[0].published).figures
    ours, theirs = _values(figures), _values(expected)
    common = ours.keys() & theirs.keys()
    assert len(common) == in_common
    assert {k: ours[k] for k in common} == pytest.approx({k: theirs[k] for k in common}, abs=5.1e-4)
    assert {(f.source, f.published) for f in figures} == {(f.source, f.published) for f in expected}


def test_withholding_tax_differs_from_the_accounts_only_in_the_known_years():
    ours = _values(read_path(shared("publishers/efv/bund.xlsx")).figures)
    theirs = _values(read_path(STARTER / "efv-accounts-2026-08-20.csv").figures)
    differing = {
        key[2] for key in ours.keys() & theirs.keys() if abs(ours[key] - theirs[key]) > 0.5
    }
    assert differing == {"2007", "2008", "2013", "2014", "2015", "2016"}


@pytest.mark.parametrize("name", ["vja_public_2023-08-26.xlsx", "v2-ts-barometer.csv"])
def test_samples_without_a_forecast(name):
    reading = read_path(shared(f"publishers/kof/{name}"))
    assert (reading.figures, reading.nothing_to_store) == ([], True)


def test_the_damaged_sample():
    with pytest.raises(DataError, match="the workbook is damaged"):
        read_path(shared("publishers/kof/vja_public_2024-01-22-damaged.xlsx"))


@pytest.mark.parametrize(
    "name", ["us/actuals", "us/measures", "us/states-quarterly", "textbook/beer"]
)
def test_figures_tables_read_as_a_plain_csv_reader_has_them(name):
    path = shared(f"{name}.csv")
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    figures = read_path(path, series="x", published=date(2026, 1, 1)).figures
    assert [(f.series, f.period, f.value) for f in figures] == [
        (row.get("series", "x"), row["period"], float(row["value"])) for row in rows
    ]
