"""Other offices' real files, unedited, give the values that a model read from them."""

import csv

import pytest

from tests.shared_data import shared
from tests.tasks.ingest.readable import brief, read_path

APRIL = {"project_unit": "mGBP", "start": 4}
HMRC = {"sheet": "Table_1_receipts"}
# For each file, its readings: the options, and the figures in the order of true-values.csv.
READINGS = {
    "omb_hist02z1.xls": [
        (
            {"start": 10, "skip": "TQ"},
            "Individual Income Taxes actual 1934",
            "Corporate Income Taxes actual 2015",
            "Social Insurance and Retirement Receipts, Off-Budget actual 2015",
            "Individual Income Taxes estimate 2019",
        )
    ],
    "bs_6896.tsv": [
        (
            {"unit": "CHF"},
            "Übriges actual 2013",
            "Finanzertrag actual 2017",
            "Transferertrag actual 2021",
            "Anteil NP (rechte Skala) actual 2013",
        )
    ],
    "bs_6909.tsv": [
        (
            {"unit": "CHF"},
            "Altstadt GB, Ertrag actual 2013",
            "Breite, Ertrag actual 2022",
            "Am Ring, Ertrag actual 2022",
        )
    ],
    "hmrc_tobacco.xlsx": [
        (APRIL | {"skip": "Table 1b: Tobacco receipts by calendar year"}, "Cigarettes actual 2020"),
        (HMRC | {"range": "A35:F65"}, "HRT actual 2020"),
        (APRIL | HMRC | {"range": "A66:F433"}, "Overall total actual 2021-07"),
    ],
    "worldbank_CHE.csv": [
        (
            {"where": {"Indicator Name": ["Tax revenue (current LCU)", "Tax revenue (% of GDP)"]}},
            "Tax revenue (current LCU) actual 2018",
            "Tax revenue (current LCU) actual 1972",
            "Tax revenue (% of GDP) actual 2018",
        )
    ],
    "cbo_actuals.csv": [
        (
            {"unit": "bnUSD", "where": "component=revenue", "series_from": "category"},
            "Corporate Income Taxes actual 1982",
            "Individual Income Taxes actual 1982",
            "Total actual 1982",
        )
    ],
    "deiti_foerderabgaben.csv": [
        ({}, "Niedersachsen actual 2015", "Bayern actual 2019", "Rheinland-Pfalz actual 2017")
    ],
    "phl_quarterly.xlsx": [
        (
            {"start": 7, "sheet": "Sales", "range": "A5:AC9", "series": "Sales", "unit": "USD"},
            "Sales actual 1995Q3",
            "Sales actual 1996Q4",
            "Sales actual 1999Q2",
        )
    ],
    "at_offenerhaushalt.csv": [
        (
            {
                "unit": "EUR",
                "where": {"Haushalt": "Ergebnishaushalt", "Konto-Grp": ["830", "831", "833"]},
                "series_from": "Konto-Text",
            },
            "Grundsteuer von den land- und forstwirtschaftlichen Betrieben budget 2026",
            "Grundsteuer von den Grundstücken budget 2026",
            "Kommunalsteuer budget 2026",
        )
    ],
}


def _true_values():
    text = shared("publishers/others/true-values.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _amount(row):
    text = row["value"].replace(".", "").replace(",", ".") if "," in row["value"] else row["value"]
    return f"{float(text):.12g} {row['unit'].split()[0]}"


def test_no_file_is_left_out():
    assert {row["file"] for row in _true_values()} == READINGS.keys()


@pytest.mark.parametrize("name", READINGS)
def test_a_file_gives_its_true_values(name):
    amounts = [_amount(row) for row in _true_values() if row["file"] == name]
    for options, *figures in READINGS[name]:
        read = brief(read_path(shared(f"publishers/others/{name}"), **options))
        for figure in figures:
            assert [text for text in read if text.startswith(f"{figure} ")] == [
                f"{figure} {amounts.pop(0)}"
            ]
    assert not amounts


@pytest.mark.parametrize(
    ("name", "figure"),
    [
        ("bund-2018.xlsx", "vst actual 2017 8226363.12649 kCHF"),
        ("gdn_zh-2018.xlsx", "np_gdn_zh actual 1990 2331239.8477 kCHF"),
    ],
)
def test_older_editions_of_the_efv(name, figure):
    assert figure in brief(read_path(shared(f"publishers/efv/{name}")))
