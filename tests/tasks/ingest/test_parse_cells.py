import math
import re
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.ingest.parse.dates import days_in_name, possible_days
from tasks.ingest.parse.file_names import is_temporary
from tasks.ingest.parse.numbers import held_number, parse_number
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.unit_words import parse_unit, units_in
from tasks.units import is_unit

TEXT = st.text() | st.text("0123456789.,'’ -−+()eEQqM/%kCHF", max_size=14)


@pytest.mark.parametrize(
    ("text", "mark", "value", "step"),
    [
        ("12.30", ".", 12.3, 0.01),
        ("1'234.5", ".", 1234.5, 0.1),
        ("1’234’567", ".", 1234567, 1),
        ("1 234,5", ",", 1234.5, 0.1),
        ("1\u202f234,5", ",", 1234.5, 0.1),
        ("1.234,56", ",", 1234.56, 0.01),
        ("1,234.5", ".", 1234.5, 0.1),
        ("−12.5", ".", -12.5, 0.1),
        ("(1'200)", ".", -1200, 1),
        ("12.5-", ".", -12.5, 0.1),
        ("120.–", ".", 120, 1),
        ("1.42E+10", ".", 1.42e10, 1e8),
        ("+.5", ".", 0.5, 0.1),
    ],
)
def test_numbers(text, mark, value, step):
    assert parse_number(text, mark) == (value, pytest.approx(step))


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "12'34", "1 2", "1.2.3", "1_000", "--5", "(-5)", "12O", "-", ""]
)
def test_what_is_no_number(text):
    assert parse_number(text, ".") is None
    assert parse_number(text, ",") is None


def test_a_workbooks_number_has_the_resolution_of_its_digits_not_of_its_noise():
    assert held_number(0.1 + 0.2).resolution == pytest.approx(0.1)
    assert held_number(9800.0).resolution == 1


@pytest.mark.slow
@given(TEXT, st.sampled_from(".,"))
def test_any_text_is_a_finite_number_or_none(text, mark):
    number = parse_number(text, mark)
    assert number is None or (math.isfinite(number.value) and number.resolution >= 0)


@given(st.integers(-(10**14), 10**14), st.sampled_from(["'.", "’.", " ,", ".,", ",."]))
def test_a_formatted_number_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]).value == cents / 100


@pytest.mark.parametrize(
    ("cell", "period", "kind"),
    [
        ("2024", "2024", ""),
        ("2024.0", "2024", ""),
        (2024.0, "2024", ""),
        ("2'024", "2024", ""),
        ("2 024", "2024", ""),
        ("2025q3", "2025Q3", ""),
        ("2025-Q3", "2025Q3", ""),
        ("T3 2025", "2025Q3", ""),
        ("3. Quartal 2025", "2025Q3", ""),
        ("2025-9", "2025-09", ""),
        ("2025M09", "2025-09", ""),
        ("09.2025", "2025-09", ""),
        ("März 2025", "2025-03", ""),
        ("août 2025", "2025-08", ""),
        ("VA 2027", "2027", "budget"),
        ("Rechnung\n2023", "2023", "actual"),
        ("2028 (plan financier)", "2028", "plan"),
    ],
)
def test_periods(cell, period, kind):
    assert parse_period(cell)[:2] == (period, kind)


@pytest.mark.parametrize(
    "cell", ["24", 2024.5, "2024.1", "2024/26", "2011-2015", "2024-13", "2024Q5", "1.2024", "9999"]
)
def test_what_is_no_period(cell):
    assert parse_period(cell) is None


@given(TEXT)
def test_any_text_is_a_period_a_date_or_none(text):
    found = parse_period(text)
    assert (
        found is None
        or re.fullmatch(r"[12][0-9]{3}(Q[1-4]|-0[1-9]|-1[0-2])?", found.period)
        or possible_days(text)
    )


@pytest.mark.parametrize(
    "text",
    [
        "31.08.2023",
        "31.8.23",
        "2023-08-31T00:00:00",
        "8/31/2023",
        "31. August 2023",
        "31 août 2023",
    ],
)
def test_days(text):
    assert possible_days(text) == [date(2023, 8, 31)]


def test_days_in_names():
    assert days_in_name("vja_20240122.xlsx") == [date(2024, 1, 22)]
    assert days_in_name("Stand 31.08.2023.csv") == [date(2023, 8, 31)]
    assert days_in_name("ts-x-03.04.03.02.01_to2025.csv") == []


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Mio. CHF", "mCHF"),
        ("CHF Mio.", "mCHF"),
        ("MCHF", "mCHF"),
        ("in 1000 Fr.", "kCHF"),
        ("in 1'000 Franken", "kCHF"),
        ("1 000 CHF", "kCHF"),
        ("TCHF", "kCHF"),
        ("CHF '000", "kCHF"),
        ("en milliers de francs", "kCHF"),
        ("Mrd. €", "bnEUR"),
        ("in Mio.", "mCHF"),
        ("chf", "CHF"),
        ("Prozent", "%"),
        ("Index", "index"),
        ("100 CHF", ""),
        ("CHF pro Kopf", ""),
        ("$m", "mUSD"),
        ("£000s", "kGBP"),
        ("in milioni di franchi", "mCHF"),
        ("kr m", ""),
        ("all", ""),
        ("1000", ""),
        ("Billionen CHF", ""),
    ],
)
def test_units(text, unit):
    assert parse_unit(text, "CHF") == unit


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Steuererträge 1990–2024 in Mio. Fr.", {"mCHF"}),
        ("Steuererträge 2024 (1000 CHF)", {"kCHF"}),
        ("Erträge, in 1 000 CHF", {"kCHF"}),
        ("Erträge in 1'000 Fr. nach Steuerart", {"kCHF"}),
        ("Erträge in CHF 1000", {"kCHF"}),
        ("Recettes en millions de francs", {"mCHF"}),
        ("1) inkl. 200 Mio. Fr. Sondereffekt", set()),
        ("1) Sondereffekt von CHF 200", set()),
        ("Steuern im Kanton FR", set()),
    ],
)
def test_units_in_titles(text, units):
    assert units_in(text, "CHF") == units


@given(TEXT)
def test_any_text_gives_only_known_units(text):
    assert all(map(is_unit, units_in(text, "CHF") | {parse_unit(text, "CHF")} - {""}))


def test_temporary_names():
    for name in ("~$a.xlsx", ".~lock.a.xlsx#", ".DS_Store", "a.csv.crdownload", "a.CSV.part"):
        assert is_temporary(name)
    assert not is_temporary("rechnung.xlsx")
