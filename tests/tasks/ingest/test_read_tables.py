import codecs
import math
import unicodedata
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.errors import DataError
from tests.tasks.ingest.readable import TODAY, brief, noted, read_content, refusal

LONG = "series,period,value\n"
FULL = "series,kind,period,value,unit,published,source\n"
TWO = ["a actual 2023 1234.5 mCHF", "a actual 2024 7 mCHF"]

LAYOUTS = {
    "long": (LONG + "a,2023,1234.5\na,2024,7\n", TWO),
    "german": ("REIHE;Jahr;Wert\na;2023.0;1'234.5\n;;\n\na;2024;7", TWO),
    "french": ("série\tannée\tvaleur\r\na\t2023\t1 234,5\r\na\t2024\t7\r\n", TWO),
    "old mac": ("series,period,value\ra,2023,1234.5\ra,2024,7\r", TWO),
    "sep line": ("sep=;\nseries;period;value\na;2023;1234,5\na;2024;7\n", TWO),
    "wrapped": ('Titel\n"series,period,value"\n"a,2023,""1234.5"""\n"a,2024,7"\n', TWO),
    "padded": (LONG + "a\0\0,2023,1234.5\na,2024,7\n\x1a", TWO),
    "down": ("Steuern\n\n;Jahr;;a\n;2023;;1234,5\n;2024;;7\nQuelle: Amt, 2025\n", TWO),
    "down, unnamed": (",a\n2023,1234.5\n2024,7\n", TWO),
    "down, total": ("Jahr;a\n2023;1234.5\n2024;7\nTotal;1241.5\n", TWO),
    "across": ("Steuer;2023;2024;Bemerkung\na;1234.5;7;neu\n1) provisorisch\n", TWO),
    "across, account": ("Konto;Text;2023;2024\n4000;a;1234.5;7\n", TWO),
    "across, corner": ("Jahr;2023;2024\na;1234.5;7\n", TWO),
    "dates": ("Datum;a\n31.12.2023;1234.5\n31.12.2024;7\n", TWO),
    "dates across": (";2023-01-01;2024-01-01\na;1234.5;7\n", TWO),
    "header again": (LONG + "a,2023,1234.5\n" + LONG + "a,2024,7\n", TWO),
    "two blocks": ("Steuer;2022;2023\na;-;1234.5\n\nSteuer;2024;2025\na;7;…\n", TWO),
    "groups": ("Kanton;2023;2024\na;1234.5;\nGemeinden;2023;2024\na;;7\n", TWO),
    "one year": ("Steuer;2024\na;7\n", TWO[1:]),
    "amounts like years": (
        "Steuer;2023;2024\na;2010;2011\n",
        ["a actual 2023 2010 mCHF", "a actual 2024 2011 mCHF"],
    ),
    "quarter dates": (
        "date,a\n2024-01-01,1\n2024-04-01,2\n",
        ["a actual 2024Q1 1 mCHF", "a actual 2024Q2 2 mCHF"],
    ),
    "month dates": (
        "date,a\n31/01/2024,1\n29/02/2024,2\n",
        ["a actual 2024-01 1 mCHF", "a actual 2024-02 2 mCHF"],
    ),
    "year and month": ("Jahr;Monat;a\n2024;März;1\n", ["a actual 2024-03 1 mCHF"]),
    "unit in title": ("Ertrag in 1000 Fr.\nJahr;a\n2024;7\n", ["a actual 2024 7 kCHF"]),
    "unit in footnote": ("Jahr;a\n2024;7\nAngaben in Franken\n", ["a actual 2024 7 CHF"]),
    "unit in corner": ("in 1000 Fr.;2023;2024\na;;7\n", ["a actual 2024 7 kCHF"]),
    "unit over the years": ("Jahr (in 1000 Fr.);a\n2024;7\n", ["a actual 2024 7 kCHF"]),
    "unit by the series": ("Steuer (in 1000 Fr.);2023;2024\na;;7\n", ["a actual 2024 7 kCHF"]),
    "unit by the value": ("Steuer;Jahr;Betrag in TCHF\na;2024;7\n", ["a actual 2024 7 kCHF"]),
    "unit by another value": ("Steuer;Jahr;Ertrag (Fr.)\na;2024;7\n", ["a actual 2024 7 CHF"]),
    "unit in long names": ("Steuer;Jahr;Wert\na (1000 Fr.);2024;7\n", ["a actual 2024 7 kCHF"]),
    "units in heads": (
        "Jahr;a (Mrd. Fr.);b in %\n2024;7;1.5\n",
        ["a actual 2024 7 bnCHF", "b actual 2024 1.5 %"],
    ),
    "row of units": (
        "Jahr;a;b\n;1000 Fr.;%\n2024;7;1.5\n",
        ["a actual 2024 7 kCHF", "b actual 2024 1.5 %"],
    ),
    "per cent signs": ("Jahr;a\n2024;1,5 %\n", ["a actual 2024 1.5 %"]),
    "kinds by content": (
        "Steuer;Stufe;Jahr;Wert\na;Compte;2024;7\na;VORANSCHLAG;2027;8\n",
        ["a actual 2024 7 mCHF", "a budget 2027 8 mCHF"],
    ),
    "kinds by the years": (
        "Budget 2027\nSteuer;2025;VA 2027;Finanzplan 2028\na;1;2;3\n",
        ["a actual 2025 1 mCHF", "a budget 2027 2 mCHF", "a plan 2028 3 mCHF"],
    ),
    "kinds above": (
        ";Rechnung;;Budget;Finanzplan;\n;2024;2025;2026;2027;2028\na;;1;2;;3\n",
        ["a actual 2025 1 mCHF", "a budget 2026 2 mCHF", "a plan 2028 3 mCHF"],
    ),
    "kinds below": (
        ";2024;;2025\n;Budget;Rechnung;Budget\na;1;2;3\n",
        ["a budget 2024 1 mCHF", "a actual 2024 2 mCHF", "a budget 2025 3 mCHF"],
    ),
    "kinds as columns": (
        "Steuer;Jahr;Rechnung;Budget\na;2024;7;8\n",
        ["a actual 2024 7 mCHF", "a budget 2024 8 mCHF"],
    ),
    "series above kinds": (
        ";a;;b\nJahr;Rechnung;Budget;Rechnung\n2024;1;2;3\n",
        ["a actual 2024 1 mCHF", "a budget 2024 2 mCHF", "b actual 2024 3 mCHF"],
    ),
    "kind in the head": ("Jahr;a Budget\n2024;8\n", ["a budget 2024 8 mCHF"]),
    "kind as title": ("Voranschlag\nJahr;a\n2024;8\n", ["a budget 2024 8 mCHF"]),
    "blocks with titles": (
        "in 1000 Fr.\n\nRechnung\nSteuer;2023;2024\na;;7\n\nBudget\nSteuer;2023;2024\na;;8\n",
        ["a actual 2024 7 kCHF", "a budget 2024 8 kCHF"],
    ),
    "names that end like units": (
        "Jahr;jp_fr;Steuer FR;wage_index\n2024;1;1;1\n",
        [f"{name} actual 2024 1 mCHF" for name in ("jp_fr", "Steuer FR", "wage_index")],
    ),
    "labels": ("Jahr;VERRECHNUNGSSTEUER\n2024;7\n", ["vst actual 2024 7 mCHF"]),
}


@pytest.mark.parametrize(("text", "figures"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, text, figures):
    assert brief(read_content(tmp_path, text)) == figures


REFUSED = {
    "either mark": ("Jahr;a\n2024;1,234\n", "line 2: '1,234' can be 1234 or 1.234"),
    "either point": ("Jahr;a\n2024;1.234\n", "--decimal point"),
    "both marks": ("Jahr;a\n2023;1.5\n2024;2,5\n", "Use one mark"),
    "unquoted comma": (LONG + "a,2024,1,5\n", "line 2: '5' stands beyond"),
    "cut off": (FULL + "a,actual,2023,1,mCHF,2025-01-01,X\na,actual,2024,12", "cut off"),
    "zeroed end": (LONG + "a,2024,12\0\0\0\0", "damaged"),
    "open quote": (LONG + '"a,2023,1\na,2024,2\n', "line 2: a quotation mark"),
    "other delimiter": (LONG + "a,2022,1\na,2023,1\na;2024;2\n", "line 4"),
    "no period": (LONG + "a,2023,1\na,,2\n", "line 3, column 2: the period is missing"),
    "bad period": ("Jahr;a\n2023/26;1\n", "'2023/26' is not a period"),
    "bad period across": ("Steuer;2022;2023;2024x\na;1;2;3\n", "'2024x' is not a period"),
    "bad first period": ("Steuer;2O22;2023;2024\na;1;2;3\n", "'2O22' is not a period"),
    "no series": ("period,value\n2024,1\n", "--series NAME"),
    "which value": ("Steuer;Jahr;brutto;netto\na;2024;1;2\n", "may each hold the values"),
    "which label": ("Amt;Gruppe;2023;2024\nx;y;1;2\n", "may each name the series"),
    "two periods": ("series,year,date,value\na,2024,2025-03-01,1\n", "may give the period"),
    "day or month": (FULL + "a,actual,2023,1,mCHF,01/02/2024,X\n", "2024-02-01 or 2024-01-02"),
    "fiscal dates": ("date,a\n2023-07-01,1\n2024-07-01,2\n", "do not tell"),
    "daily": ("date,a\n2024-01-01,1\n2024-01-31,2\n", "do not tell"),
    "nameless measure": ("series,kind,period,value\na,measure,2027,5\n", "needs a name"),
    "unit as above?": ("series,period,value,unit\na,2023,1,kCHF\na,2024,2,\n", "as above"),
    "kind as above?": ("series,kind,period,value\na,budget,2023,1\na,,2024,2\n", "as above"),
    "two units": ("in Mio. Fr.\nJahr;a\n2024;7\nin 1000 Fr.\n", "--unit"),
    "vague unit": ("Mio-Beträge gerundet\nJahr;a\n2024;7\n", "--unit"),
    "unknown unit in a head": ("Steuer;Jahr;Wert (Mio. Kronen)\na;2024;7\n", "--unit"),
    "unit changes": (";2023;2024\na;1;2\nin 1000 Fr.\nb;3;4\n", "changes the unit"),
    "kind changes": ("Jahr;a\n2023;1\nBudget\n2024;2\n", "changes the kind"),
    "kind in a title": ("Grundlagen zum Budget 2025\nJahr;a\n2024;7\n", "--kind"),
    "kind in a footnote": ("Jahr;a\n2023;6\n2024*;7\n* Budget\n", "--kind"),
    "kind in a remark": ("Jahr;a;Bemerkung\n2023;6;neu\n2024;7;Budget\n", "--kind"),
    "unit in a remark": ("Jahr;a;Bemerkung\n2023;6;\n2024;7;in 1000 Fr.\n", "--unit"),
    "kind over falling years": (";Budget;;\n;2025;2024;2023\na;1;2;3\n", "Fill it in"),
    "amounts or years": ("x;2021;2022\na;1;2\n\nb;2001;2002\nc;5;6\n", "line 4: this row may"),
    "comma in a number": ("Jahr,a,b\n2022,1,2\n2023,1,500,\n", "line 3: the line has more"),
    "prose": ("Sehr geehrte Damen und Herren\n", "no table was found"),
    "no header": ("a,2023,1\na,2024,2\n", "no table was found"),
    "empty": (" \n\n", "the file is empty"),
    "web page": ("<!DOCTYPE html><html></html>", "web page"),
    "pdf": ("%PDF-1.7", "a PDF"),
    "json": ('{"data": []}', "not a time series"),
}


@pytest.mark.parametrize(("text", "words"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_file_and_cause(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert message.startswith("figures.csv")
    assert words in message


def test_a_figure_has_all_that_its_row_says(tmp_path):
    text = (
        "series,kind,period,value,unit,published,source,name,lasting,vintage,place\n"
        "'=x,Massnahme,2027,-12.50,Mio. CHF,31.08.2026,'@Amt,'+STAF,ja,7,line 9\n"
    )
    (figure,) = read_content(tmp_path, text).figures
    assert figure == (
        *("=x", "measure", "2027", "+STAF", -12.5, "mCHF", date(2026, 8, 31), "@Amt", True),
        *(0.01, "line 2", "-12.50"),
    )


def test_defaults_are_reported(tmp_path):
    reading = read_content(tmp_path, "series,period,value,Amt\na,2023,–,x\na,2024,7,x\n")
    (figure,) = reading.figures
    assert (figure.published, figure.source, reading.dated_today) == (TODAY, "figures.csv", True)
    for words in ("1 missing value", "Ignored columns: 'Amt'", "taken as mCHF", "as actuals"):
        assert words in noted(reading)


def test_options_fill_what_is_open(tmp_path):
    options = {"series": "VST", "unit": "1000 Fr.", "kind": "Voranschlag", "source": "Amt"}
    reading = read_content(
        tmp_path, "period,value\n2024,7\n", published=date(2024, 1, 5), **options
    )
    assert brief(reading) == ["vst budget 2024 7 kCHF"]
    assert (reading.figures[0].source, reading.dated_today, reading.notes) == ("Amt", False, [])


def test_the_files_own_word_stands_against_an_option(tmp_path):
    text = FULL + "a,actual,2023,1,CHF,2024-05-01,X\n"
    reading = read_content(tmp_path, text, unit="kCHF", kind="plan", published=TODAY)
    assert brief(reading) == ["a actual 2023 1 CHF"]
    assert reading.figures[0].published == date(2024, 5, 1)
    for option in ("--unit kCHF", "--kind plan", "--published 2026-12-21"):
        assert f"not {option}" in noted(reading)


@pytest.mark.parametrize("case", ["kind in a title", "kind in a footnote", "kind in a remark"])
def test_the_named_option_settles_a_doubt_about_the_kind(tmp_path, case):
    assert read_content(tmp_path, REFUSED[case][0], kind="actual").figures[-1].value == 7


def test_only_a_fetched_name_dates_an_own_table(tmp_path):
    text = LONG + "a,2023,1\n"
    assert read_content(tmp_path, text, name="steuern-2023-12-31.csv").dated_today
    (figure,) = read_content(tmp_path, text, name="amt_published-2024-03-01_0123abcd.csv").figures
    assert (figure.published, figure.source) == (date(2024, 3, 1), "amt")


@pytest.mark.parametrize(
    ("other", "options", "value"),
    [
        ("2,5", {}, 1.234),
        ("2.5", {}, 1234),
        ("1,234,567", {}, 1234),
        ("12'000", {}, 1.234),
        ("7", {"decimal": "comma"}, 1.234),
        ("7", {"decimal": "point"}, 1234),
    ],
)
def test_the_whole_file_decides_the_decimal_mark(tmp_path, other, options, value):
    reading = read_content(tmp_path, f"Jahr;a\n2023;1,234\n2024;{other}\n", **options)
    assert reading.figures[0].value == value


def test_between_commas_a_point_is_decimal(tmp_path):
    reading = read_content(tmp_path, LONG + "a,2023,14.246\na,2024,980\n")
    assert reading.figures[0].value == 14.246
    assert "use --decimal comma" in noted(reading)


def test_an_option_against_the_evidence_is_refused(tmp_path):
    assert "not a number with a decimal comma" in refusal(
        tmp_path, "Jahr;a\n2024;12.5\n", decimal="comma"
    )


@pytest.mark.parametrize(
    "layout", [LONG + "a,2024,{}\n", "x;2023;2024\na;;{}\n", "Jahr;a\n2024;{}"]
)
@pytest.mark.parametrize("cell", ["inf", "#REF!", "12O4", "ca. 12"])
def test_what_is_no_number_is_left_to_validation(tmp_path, layout, cell):
    (figure,) = read_content(tmp_path, layout.format(cell)).figures
    assert math.isnan(figure.value)
    assert figure.text == cell


def test_other_faults_are_left_to_validation(tmp_path):
    assert read_content(tmp_path, LONG).figures == []
    text = "series,kind,period,value,unit\n" + "a,Wunsch,2030,1,Taler\n" * 2
    assert brief(read_content(tmp_path, text)) == ["a Wunsch 2030 1 Taler"] * 2


UMLAUTS = "Jahr;Zölle total\n2023;1’234.5\n"


@pytest.mark.parametrize(
    "content",
    [
        *(UMLAUTS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        codecs.BOM_UTF16_BE + UMLAUTS.encode("utf-16-be"),
        UMLAUTS.encode().replace("’".encode(), b"\x92"),
        unicodedata.normalize("NFD", UMLAUTS),
        UMLAUTS.replace(" ", "\u00a0"),
    ],
)
def test_encodings(tmp_path, content):
    assert brief(read_content(tmp_path, content)) == ["Zölle total actual 2023 1234.5 mCHF"]


WORDS = "series;period;value;kind;unit;published;name;Jahr;Monat;2023;2024;2024*;B 2025;2024Q1;"
WORDS += "1,234;2.5;7;-;;;;a;Budget;measure;in 1000 Fr.;%;31.12.2023;01/02/2024;Total;n/a"
CELLS = st.text(max_size=6) | st.sampled_from(WORDS.split(";"))


@pytest.mark.slow
@given(st.lists(st.lists(CELLS, max_size=5), max_size=6), st.sampled_from(",;\t"))
def test_any_table_gives_figures_or_a_clear_refusal(tmp_path, rows, delimiter):
    _assert_figures_or_refusal(tmp_path, "\n".join(map(delimiter.join, rows)))


@given(st.sampled_from([text for text, _ in LAYOUTS.values()]), st.integers(0, 80), CELLS)
def test_a_sound_table_with_a_stray_text_does_so_too(tmp_path, text, at, stray):
    _assert_figures_or_refusal(tmp_path, text[:at] + stray + text[at:])


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"[{"]), st.binary(max_size=60))
def test_any_bytes_do_so_too(tmp_path, start, rest):
    _assert_figures_or_refusal(tmp_path, start + rest)


def _assert_figures_or_refusal(folder, content):
    try:
        figures = read_content(folder, content).figures
    except DataError as error:
        assert "fiskal failed" not in str(error)
    else:
        assert all(f.series and f.period[:4].isdigit() and f.place for f in figures)


@given(st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), min_size=1, max_size=12))
def test_any_name_reads_back(tmp_path, name):
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if name and not name.startswith("'"):
        cell = name.replace('"', '""')
        text = FULL + f'"{cell}",actual,2024,7,mCHF,2025-01-01,X\n'
        assert [figure.series for figure in read_content(tmp_path, text).figures] == [name]


def test_judgements_and_decisions_carry_their_reason(tmp_path):
    head = "series,kind,period,value,name,lasting\n"
    rows = "vst,Einschätzung,2027,-5,Refunds,ja\nvst,décision,2027,90,Council,\n"
    figures = read_content(tmp_path, head + rows).figures
    assert [(f.kind, f.name, f.lasting) for f in figures] == [
        ("judgement", "Refunds", True),
        ("decision", "Council", False),
    ]
    assert "a decision needs a name" in refusal(tmp_path, head + "vst,decisione,2027,90,,\n")
