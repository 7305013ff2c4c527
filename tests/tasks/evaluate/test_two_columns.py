from datetime import date

import pytest
from openpyxl import Workbook

from tasks.errors import DataError, FiskalError
from tasks.evaluate.analyse import analyse
from tasks.evaluate.two_columns import read_two_columns
from tests.models.samples import textbook
from tests.shared_data import shared


def read(tmp_path, text, **given):
    path = tmp_path / "sales.csv"
    path.write_text(text, encoding="utf-8")
    return read_two_columns(path, **given)


@pytest.mark.parametrize(
    ("name", "season"), [("thermostat", 1), ("iowa", 4), ("beer", 12), ("souvenirs", 12)]
)
def test_the_textbook_files(name, season):
    series = read_two_columns(shared(f"textbook/{name}.csv"))
    assert (series.name, list(series)) == (name, list(textbook(name)))
    assert analyse(series, name=name, unit="", methods=["rw"]).season == season


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,206\n2,245.5\n", {"1": 206, "2": 245.5}),
        ("week,units sold\n1,206\n2,\n3,4\n", {"1": 206, "3": 4}),
        (
            "Umsatz\n\nQuartal;Betrag\nQ4 2024;1'200,5\nQ1 2025;-3\n",
            {"2024Q4": 1200.5, "2025Q1": -3},
        ),
        ("day\tx\n31.12.2024\t1\n31.03.2025\t2\n", {"2024Q4": 1, "2025Q1": 2}),
        (",2020 prices,\n2024,1,\n2025,2,\n", {"2024": 1, "2025": 2}),
    ],
)
def test_dialects(tmp_path, text, expected):
    assert read(tmp_path, text).dropna().to_dict() == expected


def test_a_workbook(tmp_path):
    book, path = Workbook(), tmp_path / "sales.xlsx"
    for row in (["Monat", "Ertrag"], [date(2025, 1, 1), 1.5], [date(2025, 2, 1), 2]):
        book.active.append([None, *row])
    book.create_sheet("Weeks").append([1, 206])
    book.save(path)
    assert read_two_columns(path, sheet="Sheet").to_dict() == {"2025-01": 1.5, "2025-02": 2}
    assert read_two_columns(path, sheet="Weeks").to_dict() == {"1": 206}
    with pytest.raises(DataError, match="--sheet one of Sheet, Weeks"):
        read_two_columns(path)


def test_an_open_decimal_mark_must_be_named(tmp_path):
    text = "2024;1.200\n2025;1.300\n"
    with pytest.raises(DataError, match="fiskal analyse FILE --decimal point"):
        read(tmp_path, text)
    assert list(read(tmp_path, text, decimal="comma")) == [1200, 1300]


def test_an_assumed_mark_reaches_the_analysis(tmp_path):
    series = read(tmp_path, "2023;1.200\n2024;900,5\n2025;1.300\n")
    assert "separate thousands" in analyse(series, name="x", unit="", methods=["rw"]).notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "sales.csv: the file is empty"),
        ("a,b\n", "no values|two columns"),
        ("2024,1\n2025,2,5\n", "needs two columns.* has 3"),
        ("t,y\n1,5\n2,1O\n", "line 3, column 2: '1O' is not a number"),
        ("2O24,1\n2025,2\n", "line 1, column 1: '2O24' does not name"),
        ("2024,1\n2025,2\nTotal,3\n", "'Total' does not name"),
        ("202412,1\n202501,2\n", "'202412' does not name"),
        ("2025-01-06,1\n2025-01-13,2\n", "does not name a year, quarter or month"),
        ("2025,1\nBudget 2026,2\n", "not an actual"),
    ],
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(DataError, match=words):
        read(tmp_path, text)


def test_a_missing_file(tmp_path):
    with pytest.raises(FiskalError, match="Check the path"):
        read_two_columns(tmp_path / "none.csv")
