"""Ledgers and budgets: what the user declares holds, and what is in doubt is asked."""

import math
import struct
from pathlib import Path

import pytest

from tasks.ingest.parse.grid import cells_at
from tasks.ingest.parse.refusal import Unanswered
from tasks.ingest.parse.table.bookings import joined
from tasks.ingest.parse.xls import _may_be_uncomputed
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context, Given, stored_context
from tasks.project.settings import Settings
from tasks.validate.questions import CHECKS, OTHER
from tasks.words.language import Words
from tests.shared_data import shared
from tests.tasks.ingest.readable import TODAY, brief, read_content, read_path, workbook

LEDGERS = Path(__file__).with_name("ledgers")
FRENCH = [
    "initiales=budget",
    "Évaluations révisées=estimate",
    "Projet de loi de finances 2026=draft",
]
ALL = {"series_from": "Text", "period_from": "Jahr", "value_from": "Saldo", "kind_from": "V"}


def figures(reading):
    return [text.replace(" actual", "").removesuffix(" mCHF") for text in brief(reading)]


def asked(read, *arguments, **options):
    with pytest.raises(Unanswered) as caught:
        read(*arguments, **options)
    return caught.value


# The file, its options, how many figures it gives, and some of them.
CASES = [
    ("kind_in_odd_column.csv", {"kind_from": "AnsRe"}, 2, "Grundsteuer budget 2025 4100000 CHF"),
    (
        "kind_word_becomes_series.csv",
        {"rename": FRENCH},
        3,
        "TVA budget 2025 410; TVA estimate 2025 405; TVA draft 2026 422",
    ),
    ("village_in_francs.csv", {"unit": "CHF"}, 3, "Einkommenssteuern 2023 1371000.6 CHF"),
    ("equal_bookings.csv", {"add": True}, 2, "Konzessionsabgabe 2025 520000 CHF"),
    ("equal_bookings.csv", {"skip": "Beleg"}, 4, "Konzessionsabgabe 2025 260000 CHF"),
    ("bookings_to_add.csv", {"add": True}, 2, "Einkommenssteuern 2024 4450000 CHF"),
    ("bookings_to_add.csv", {"account_from": "Konto"}, 4, "4000.10 2025 310000 CHF"),
    ("credit_sign.csv", {"negate": True}, 24, "Gewinnsteuern 2025 135"),
    ("renamed_account.csv", {"account_from": "Konto"}, 24, "4010 2023 127; 4010 2024 138"),
    ("period_13.csv", {"add": True}, 24, "Quellensteuer 2024-12 157000 CHF"),
    ("period_13.csv", {"skip": "13"}, 24, "Quellensteuer 2024-12 112000 CHF"),
    (
        "one_year_no_period.csv",
        {"period": 2024, "unit": "CHF", "value_from": "Ertrag"},
        2,
        "Einkommenssteuern 2024 3135000 CHF",
    ),
    ("label_sets_kind.csv", {}, 4, "Ausgleich gemäss IAFP budget 2025 21"),
    ("label_sets_unit.csv", {}, 4, "Beitrag Wohnbau (Fr. 1’000’000) 2024 980000 CHF"),
    ("country_code_is_currency.csv", {"series_from": "LOCATION"}, 4, "ESP 2023 36.1 %"),
    ("compte_head.csv", {}, 6, "Revenu 2023 410"),
    ("compte_head.csv", {"kind": "budget"}, 6, "Revenu budget 2023 410"),
    (
        "fy_six_digits.csv",
        {"period_from": "financial_year", "start": 4, "project_unit": "mGBP"},
        7,
        "Landfill tax 2005 100 mGBP; Landfill tax 2011 106 mGBP",
    ),
    ("sdmx_deleted_row.csv", {}, 2, "VAT 2024 425"),
    ("imf_outlook.csv", {}, 6, "NGDP 2024 820000000000 CHF; NGDP forecast 2025 840000000000 CHF"),
    (
        "oecd_outlook.csv",
        {"actuals_to": 2024},
        6,
        "GDP 2024 820000000000 CHF; GDP forecast 2025 840000000000 CHF",
    ),
    ("scaled_format.ods", {"unit": "CHF"}, 6, "Einkommen 2022 412300000 CHF"),
    ("chf_accounting_format.ods", {}, 6, "Einkommen 2022 412300 CHF"),
    ("euro_accounting_format.ods", {}, 6, "Einkommen 2022 412300 EUR"),
]


@pytest.mark.parametrize(("name", "options", "count", "expected"), CASES)
def test_a_case_gives_its_true_values(name, options, count, expected):
    reading = read_path(LEDGERS / name, **options)
    assert len(reading.figures) == count
    assert set(expected.split("; ")) <= set(figures(reading))
    assert reading.questions == []


@pytest.mark.parametrize(
    ("name", "code", "option"),
    [
        ("kind_in_odd_column.csv", "kind_column", "--kind-from AnsRe"),
        ("kind_word_becomes_series.csv", "unknown_kind", '--rename "Évaluations initiales=KIND"'),
        ("village_in_francs.csv", "cents", "--unit CHF"),
        ("equal_bookings.csv", "equal_rows", "--add"),
        ("bookings_to_add.csv", "several_rows", "--add"),
        ("period_13.csv", "closing_period", "--add"),
        ("one_year_no_period.csv", "no_table", "--period PERIOD"),
        ("scaled_format.ods", "unit", "--unit UNIT"),
    ],
)
def test_without_its_option_a_case_is_a_question_in_every_language(name, code, option):
    error = asked(read_path, LEDGERS / name)
    question = error.questions[0]
    assert (question.code, option in str(error)) == (code, True)
    assert "--kind actual" not in str(error)
    languages = [Words(language) for language in ("en", "de", "fr", "it")]
    for said in (question, *question.answers):
        assert len({said.text(words) for words in languages}) == 4


REAL = [
    (
        "karlsruhe_budget.csv",
        {"series_from": "TITEL", "kind_from": "TYP", "unit": "EUR"},
        "30130000 Gewerbesteuer",
        {("actual", "2015"): 232184618.29, ("budget", "2017"): 265e6, ("plan", "2021"): 275e6},
    ),
    (
        "insee_budget_receipts.xlsx",
        {"rename": FRENCH},
        "Impôt sur le revenu",
        {("budget", "2025"): 120.663, ("estimate", "2025"): 120.963, ("draft", "2026"): 130.178},
    ),
    (
        "zurich_budget_2013.csv",
        {"where": {"Dienstabteilung": "Steueramt", "Bezeichnung": "Ertrag"}, "negate": True},
        "Ertrag",
        {("actual", "2011"): 2441736604.98, ("budget", "2013"): 2583208000},
    ),
    (
        "bern_plan_2013.xlsx",
        {"sheet": "Entwicklung Steuern", "range": "A2:L50"},
        "Einkommensteuer",
        {("actual", "2010"): 265.1},
    ),
    (
        "bern_ledger_2011.xls",
        {"period": "2011", "where": "Funktion=900", "value_from": "Ertrag", "unit": "CHF"},
        "Gewinn- und Kapitalsteuern",
        {("actual", "2011"): 67605013.60},
    ),
    (
        "oecd_tax_revenue.csv",
        {"where": "MEASURE=MLN_USD", "series_from": "LOCATION"},
        "CHE",
        {("actual", "2000"): 75.144, ("actual", "2015"): 187.456},
    ),
]


@pytest.mark.parametrize(("name", "options", "label", "true"), REAL, ids=[r[0] for r in REAL])
@pytest.mark.slow
def test_a_real_file_is_a_question_and_then_gives_its_true_values(name, options, label, true):
    path = shared(f"publishers/ledgers/{name}")
    assert asked(read_path, path).questions
    read = read_path(path, **options).figures
    values = {(f.kind, f.period): f.value for f in read if f.series.endswith(label)}
    assert {key: values[key] for key in true} == pytest.approx(true, rel=1e-12)


# A table, its options, and all its figures. None raises a question.
READ = {
    "every role declared": (
        "Budget 2030, in Mio. Fr.\nText;Einheit;Jahr;V;Saldo;Art\nAnzahl Hunde;Amt;2024;R;5;Plan\n"
        "Text;Einheit;Jahr;V;Saldo;Art\nZuschlag in %;Amt;2025;Soll;7;Plan\n"
        "EUR;Amt;2025;B;9;Plan\n",
        ALL | {"unit": "CHF", "rename": "Soll=draft"},
        "Anzahl Hunde 2024 5 CHF; Zuschlag in % draft 2025 7 CHF; EUR budget 2025 9 CHF",
    ),
    "kinds by number": (
        "Text;Jahr;V;Saldo\na;2024;1;2\na;2025;2;1\n",
        ALL | {"rename": ["1=actual", "2=budget"]},
        "a 2024 2; a budget 2025 1",
    ),
    "declared names across": (
        "x;2023;2024\nBeitrag IAFP;1;\nFonds (Mio. Fr.);2;\nESP;3;\n",
        {"series_from": "x", "unit": "CHF"},
        "Beitrag IAFP 2023 1 CHF; Fonds (Mio. Fr.) 2023 2 CHF; ESP 2023 3 CHF",
    ),
    "declared names that hold all that is said": (
        "x;2023;2024\na Budget (kCHF);1;\na Rechnung (kCHF);2;\n",
        {"series_from": "x"},
        "a budget 2023 1 kCHF; a 2023 2 kCHF",
    ),
    "kinds in a column beside the years": (
        "x;Stufe;2023;2024\na;Ansatz;1;\na;Ergebnis;2;\n",
        {"kind_from": "Stufe"},
        "a budget 2023 1; a 2023 2",
    ),
    "a period with its kind": ("Steuer;CHF\na;5\n", {"period": "VA 2027"}, "a budget 2027 5 CHF"),
    "a period over kinds": (
        "Konto;Bezeichnung;Rechnung;Budget\n2000;a;5;6\n2001;b;7;\n",
        {"period": "2024"},
        "a 2024 5; a budget 2024 6; b 2024 7",
    ),
    "a period over months": (
        "Steuer;Monat;Betrag\na;1;5\na;2;6\n",
        {"period": "2024"},
        "a 2024-01 5; a 2024-02 6",
    ),
    "the table's own period": ("Jahr;a\n2023;1\n", {"period": "2024"}, "a 2023 1"),
    "bookings by their days": (
        "Datum;Steuer;Betrag\n03.01.2024;a;0.1\n17.01.2024;a;0.2\n31.12.2024;b;4\n",
        {"add": True},
        "a 2024-01 0.3; b 2024-12 4",
    ),
    "bookings of one year": (
        "Datum;Steuer;Betrag\n03.01.2024;a;1\n17.05.2024;a;2\n",
        {"add": True, "period": "2024"},
        "a 2024 3",
    ),
    "a sum in two units": (
        "Steuer;Jahr;Betrag;Einheit\na;2024;1.5;kCHF\na;2024;20;CHF\n",
        {"add": True},
        "a 2024 1520 CHF",
    ),
    "a rate is neither added nor turned": (
        "Steuer;Jahr;Betrag\nSteuerfuss;2024;108\nSteuerfuss;2024;108\na;2024;-3\nb;2024;0\n",
        {"add": True, "negate": True},
        "Steuerfuss 2024 108 %; a 2024 3; b 2024 0",
    ),
    "an account in a label": (
        "Titel;Jahr;Betrag\nSteuern: 4000 Einkommen;2024;3\n",
        {"account_from": "Titel"},
        "4000 2024 3",
    ),
    "later years of another kind": (
        "Jahr;a\n2024;1\n2025;2\n",
        {"actuals_to": 2024, "kind": "plan"},
        "a 2024 1; a plan 2025 2",
    ),
    "a word under the years": (
        "x;2023;2024\n;Haben;Soll\na;1;2\n",
        {"rename": ["Haben=actual", "Soll=budget"]},
        "a 2023 1; a budget 2024 2",
    ),
    "a word at a year below": (
        "Jahr;a\n2023;1\nSoll 2024;2\n",
        {"rename": "Soll=budget"},
        "a 2023 1; a budget 2024 2",
    ),
    "words at fiscal years": (
        "x;FY24 Original;FY25 Request\na;1;2\n",
        {"rename": ["Original=budget", "Request=draft"], "start": 7},
        "a budget 2024 1; a draft 2025 2",
    ),
    "kinds with their years": (
        "Steuer;Jahr;Phase;Betrag\na;2025;Budget 2025;7\n",
        {"kind_from": "Phase"},
        "a budget 2025 7",
    ),
    "Compte in a long table": ("Compte;Libellé;Année;Montant\n4000;a;2023;4\n", {}, "a 2023 4"),
    "one word beside a history": (
        "Jahr;Ort;a\n2020;Bern;1\n2021;Bern;2\n",
        {},
        "a 2020 1; a 2021 2",
    ),
    "the IMF's attributes in a row of their own": (
        "INDICATOR,TIME_PERIOD,OBS_VALUE,LATEST_ACTUAL_ANNUAL_DATA\na,,,2024\na,2024,8e9,\n"
        "a,2025,9e9,\n",
        {},
        "a 2024 8000000000 CHF; a forecast 2025 9000000000 CHF",
    ),
    "classes of series": (
        "Art;Steuer;Jahr;Betrag\ndirekt;a;2024;1\nindirekt;b;2024;2\n",
        {},
        "a 2024 1; b 2024 2",
    ),
    "millions with more decimals": ("Jahr;a\n2023;371000.605\n", {}, "a 2023 371000.605"),
    "quarters of a named series": (
        "Jahr;1;2;3;4\n2023;5;;;6\n",
        {"series": "a"},
        "a 2023Q1 5; a 2023Q4 6",
    ),
    "a row that is deleted and given again": (
        "ACTION,TAX,TIME_PERIOD,OBS_VALUE\nR,a,2022,1\nR,a,2023,2\nD,a,2022,\nD,a,2023,\nR,a,2023,3\n",
        {},
        "a 2023 3",
    ),
}


@pytest.mark.parametrize("case", READ)
def test_what_is_declared_holds(tmp_path, case):
    text, options, expected = READ[case]
    reading = read_content(tmp_path, text, **options)
    assert "; ".join(figures(reading)) == expected
    assert reading.questions == []


# By its code: a table that is stored with this question, and its figures.
OPEN = [
    ("kind_word", "x;Soll 2023;Soll 2024\na;1;2\n", "a 2023 1; a 2024 2"),
    ("kind_word", "x;2023;2024\n;;Soll\na;1;2\n", "a 2023 1; a 2024 2"),
    ("possible_kinds", "Jahr;Typ;a\n2023;Soll;1\n", "a 2023 1"),
    ("possible_kinds", "Jahr;W;a\n2022;H;1\n2023;H;2\n2024;S;3\n", "a 2022 1; a 2023 2; a 2024 3"),
    ("possible_kinds", "Steuer;Jahr;Wertart;Betrag\na;2024;Soll;5\n", "a 2024 5"),
    ("possible_kinds", "Steuer;Jahr;Typ;Betrag\na;2023;1;5\na;2024;4;6\n", "a 2023 5; a 2024 6"),
    ("kind_in_label", "x;2023;2024\na;1;\nBeitrag IAFP;2;\n", "a 2023 1; Beitrag plan 2023 2"),
    ("too_large", "Jahr;a\n2024;1371000\n", "a 2024 1371000"),
    # 1.0.0 read these rightly, and 1.1.0 refused them.
    ("unread_title", "Gemeinde;261;Kanton;1\nJahr;a\n2023;1\n", "a 2023 1"),
    ("unread_column", "x;2022;2023;Stand Juni\na;1;2;3\n", "a 2022 1; a 2023 2"),
    ("unread_column", "x;2022;2023;Stand 30.06.2024\na;1;2;3\n", "a 2022 1; a 2023 2"),
    ("numbered_heads", "Jahr;1;2;3;4\n2023;5;6;7;8\n", "1 2023 5; 2 2023 6; 3 2023 7; 4 2023 8"),
]


@pytest.mark.parametrize(("code", "text", "expected"), OPEN)
def test_what_is_merely_unexplained_is_stored_with_a_question(tmp_path, code, text, expected):
    reading = read_content(tmp_path, text)
    (question,) = reading.questions
    assert (question.code, "; ".join(figures(reading))) == (code, expected)
    assert question.warning("f.csv", "a").check == CHECKS[code]
    for answer in question.answers:
        options = answer.applied({}, {"unit": "kCHF", "series": "a"}.get(answer.blank, ""))
        assert read_content(tmp_path, text, **options).questions == []


REFUSED = [
    ("kind_column", "Jahr;W;a\n2023;Ist;1\n2024;Soll;2\n", {}),
    ("kind_column", "Steuer;W;Jahr;Betrag\na;Ansatz;2024;1\na;Planung;2025;2\n", {}),
    ("unknown_kind", "x;2023;2024\n;Haben;Soll\na;1;2\n", {}),
    ("unknown_kind", "x;Initial;Revu;Voté\n;2025;2025;2026\na;1;2;3\n", {}),
    ("not_a_period", "x;Haben 2023;Soll 2024\na;1;2\n", {}),
    ("not_a_period", "x;2022;2023;Soll 2024\na;1;2;3\n", {}),
    ("no_table", "Konto;Bezeichnung;Saldo\n2000;a;5\n2001;b;6\n", {}),
    ("equal_rows", "Nr;x;2023;2024\n1;a;5;6\n2;a;5;6\n", {}),
    ("which_values", "Steuer;Soll;Haben\na;1;\na;;2\n", {"period": "2024", "add": True}),
    (OTHER, "Steuer;Jahr;Betrag\nSteuerfuss;2024;108\nSteuerfuss;2024;99\n", {"add": True}),
]


@pytest.mark.parametrize(("code", "text", "options"), REFUSED)
def test_a_default_that_is_probably_wrong_is_refused(tmp_path, code, text, options):
    error = asked(read_content, tmp_path, text, **options)
    assert {question.code for question in error.questions} == {code}
    assert all(question.cells and question.answers for question in error.questions)
    assert "--kind actual" not in str(error)


def test_no_suggested_call_names_series_by_a_kind_or_a_voucher(tmp_path):
    kinds = "Titel;Jahr;TYP;Betrag;Seite\na;2024;Ergebnis;1;E\nb;2024;Ansatz;2;A\n"
    assert "--series-from TYP" not in str(asked(read_content, tmp_path, kinds))
    vouchers = "Beleg;Steuer;Jahr;Betrag\n71;a;2024;1\n72;a;2024;2\n73;b;2024;3\n"
    (question,) = asked(read_content, tmp_path, vouchers).questions
    assert [answer.flags for answer in question.answers] == ["--add"]


def with_accounts(path, accounts, **given):
    context = Context(
        file_name=path.name,
        today=TODAY,
        given=Given(**given),
        accounts=accounts,
        reader_version=READER_VERSION,
    )
    return read_file(path, context)


def test_an_account_is_one_series_whatever_its_label():
    reading = with_accounts(LEDGERS / "renamed_account.csv", {"4010": "profit"})
    assert {"profit 2023 127", "profit 2024 138", "Einkommenssteuern 2024 515"} <= {
        *figures(reading)
    }


def test_a_series_accounts_are_added_and_keep_their_lost_zeros(tmp_path):
    rows = [["Konto", "Jahr", "Betrag"], [4000, 2024, 5], [4000.1, 2024, 2], [4010, 2024, 1]]
    (path := tmp_path / "a.xlsx").write_bytes(workbook(tmp_path, {"S": rows}))
    reading = with_accounts(path, {"4000.00": "income", "4000.10": "income"}, account_from="Konto")
    assert figures(reading) == ["income 2024 7", "4010 2024 1"]
    assert reading.figures[0].place == "sheet S, cell C2 + sheet S, cell C3"


@pytest.mark.parametrize("form", ["line {}", "line {}, column 3", "sheet A + B, cell C{}"])
@pytest.mark.parametrize("rows", [[2, 3], [2, 3, 4, 5, 9, 11, 12, 40]])
def test_the_place_of_a_sum_names_all_its_rows(form, rows):
    place = joined([form.format(row) for row in rows])
    assert list(cells_at(place)) == [next(cells_at(form.format(row))) for row in rows]


def test_the_imfs_outlook_dates_itself():
    assert {str(f.published) for f in read_path(LEDGERS / "imf_outlook.csv").figures} == {
        "2026-10-13"
    }


def test_a_figure_whose_validity_has_ended(tmp_path):
    (question,) = read_path(LEDGERS / "realtime_withdrawn.csv", series="tax").questions
    assert (question.code, question.series, question.period) == ("lapsed", ("tax",), "2024")
    of_one_day = "realtime_start,realtime_end,date,value\n2025-03-01,2025-03-01,2023-01-01,4\n"
    assert read_content(tmp_path, of_one_day, series="tax").questions == []


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_a_formula_that_was_never_computed(form):
    values = [figure.value for figure in read_path(LEDGERS / f"uncomputed_zero.{form}").figures]
    assert [math.isnan(value) for value in values] == [False, False, True, False, False, False]


@pytest.mark.parametrize(
    ("result", "flags", "chain", "expected"),
    [
        (struct.pack("<Q", 0xFFFF000000000003), 0, 0, True),  # no text, as xlwt writes it
        (struct.pack("<d", 0), 2, 0, True),
        (struct.pack("<d", 0), 0, 0xFC001234, False),  # Excel has computed it
        (struct.pack("<d", 3.5), 2, 0, False),
    ],
)
def test_an_uncomputed_formula_in_an_old_workbook(result, flags, chain, expected):
    assert _may_be_uncomputed(bytes(6) + result + struct.pack("<HI", flags, chain)) is expected


@pytest.mark.parametrize("name", ["village_in_francs.csv", "equal_bookings.csv"])
def test_a_stored_file_is_not_questioned_again(name):
    record = {"file_name": name, "today": "2026-01-01", "reader_version": 2}
    reading = read_file(LEDGERS / name, stored_context(record, Settings(), ()))
    assert reading.figures
    assert reading.questions == []


def test_an_older_reader_searched_a_declared_column(tmp_path):
    (path := tmp_path / "a.csv").write_text("x;2023;2024\na (kCHF);1;\n")
    given = {"series_from": ["x"], "unit": "CHF"}
    record = {"file_name": "a.csv", "today": "2026-01-01", "reader_version": 2, "given": given}
    assert figures(read_file(path, stored_context(record, Settings(), ()))) == ["a 2023 1 kCHF"]
