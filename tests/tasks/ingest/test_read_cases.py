"""Small files with made-up numbers, each in the shape of some office's real ones."""

from pathlib import Path

import pytest

from tasks.errors import DataError
from tests import projects
from tests.tasks.ingest.readable import brief, read_path

CASES = Path(__file__).with_name("cases")
JULY = {"project_unit": "mUSD", "start": 7}
JULY_TOML = '[project]\nunit = "mUSD"\nfiscal_year_start = 7\n'
USD, X = {"project_unit": "mUSD"}, {"series": "x"}

# The file, its options, how many figures it gives, and some of them.
READ = [
    ("group_head.xlsx", {}, 12, "Einkommen 2021 700; Vermögen 2021 140; Gewinn 2021 300"),
    ("group_head.xlsx", {}, 12, "Kapital 2021 30"),
    ("kinds_under_series.csv", {}, 8, "Einkommenssteuer budget 2021 700; Gewinnsteuer 2022 310"),
    ("kinds_under_series.csv", {}, 8, "Einkommenssteuer 2021 710"),
    ("stacked_head_words.xlsx", {}, 9, "REAL ESTATE 2021 700; WAGE & EARNINGS 2021 1450"),
    ("stacked_head_words.xlsx", {}, 9, "REAL PROPERTY TRANSFER 2021 300"),
    ("fy_plus_month.csv", JULY, 5, "sales 2023-07 11; sales 2023-12 16; sales 2024-01 17"),
    ("fy_plus_quarter.csv", JULY, 4, "sales 2023Q3 11; sales 2024Q2 17"),
    ("fy_dash_2011_12.csv", JULY, 10, "Income tax 2008 410; VAT 2012 231"),
    ("fy_end_dates_two_months.csv", JULY | X, 5, "x 2018 410; x 2021 455; x 2022 470"),
    ("fy_end_dates_june.csv", JULY | X, 3, "x 2018 410; x 2020 431"),
    ("quarter_last_month.csv", {}, 8, "Sales tax 2023Q1 103; Sales tax 2024Q4 112"),
    ("superscript_value.xlsx", {}, 6, "Einkommenssteuer 2023 425; Gewinnsteuer 2023 101.4"),
    ("superscript_year.xlsx", {}, 3, "Einkommenssteuer 2022 410; Einkommenssteuer 2024 431"),
    ("dollars_bn_head.csv", USD, 4, "Sales tax 2021 4.1 bnUSD"),
    ("dollars_thousands.csv", USD, 4, "Sales tax 2021 410000 kUSD"),
    ("dollars_plain.csv", USD, 4, "Sales tax 2021 4100000 USD"),
    ("pound_000.csv", {"project_unit": "mGBP"}, 4, "VAT 2021 4100 kGBP"),
    ("pct_gdp_title.csv", {}, 4, "VAT 2021 4.1 %"),
    ("pct_gdp_label.csv", {}, 4, "Tax revenue (% of GDP) 2021 9.8 %; Tax revenue 2021 69000"),
    ("sdmx_oecd.csv", {}, 2, "CHE 2022 24.5 bnCHF; CHE 2023 25.9 bnCHF"),
    ("sdmx.csv", {}, 2, "D211 2022 24500.5 mEUR"),
    ("zh_ogd.csv", {"project_unit": "CHF"}, 2, "Steuerertrag 2022 24.5 mCHF"),
    ("months_down_years_across.csv", X, 6, "x 2023-01 10; x 2024-03 15"),
    ("quarters_down_years_across.csv", X, 8, "x 2023Q1 10; x 2024Q4 17"),
    ("months_across.csv", X, 8, "x 2023-01 10; x 2024-04 17"),
    ("sheet_dropped.xlsx", {"start": 4}, 6, "Income tax 2023 270.1 bnGBP"),
    ("prov_year_across.csv", {}, 4, "Einkommenssteuer 2023 431"),
    ("prov_year_across.csv", {}, 4, "Einkommenssteuer estimate 2024 440"),
    ("jahr_above_years.csv", {}, 6, "Einkommenssteuer 2021 410"),
    ("fy_dash_recent.csv", JULY, 6, "Income tax 2024 410; VAT 2026 214"),
    ("fy_to.csv", JULY, 4, "Cigarettes 2020 410; Cigars 2021 13"),
    ("label_year_heads.csv", {}, 4, "Nord 2013 410; Süd 2022 120"),
    ("unnamed_period_column.csv", {}, 8, "Cigarettes 2020-12 410; Cigars 2021-03 15"),
    ("two_dimensions.csv", {"series_from": "category"}, 2, "Income tax 2023 410; Excise 2023 52"),
    ("sub_davon.csv", {}, 4, "Natürliche Personen, Vorjahre 2023 41"),
    ("sub_davon.csv", {}, 4, "Juristische Personen, Vorjahre 2023 9"),
    ("text_dimension.csv", {}, 4, "Income tax 2024 410"),
    ("percent_row_under_unit.csv", {}, 4, "Einkommenssteuer 2022 410; Anteil am Ertrag 2022 41 %"),
    ("missing_marks.csv", {}, 5, "A 2021 4; B 2021 5; C 2021 6; D 2021 7; E 2021 8"),
    ("provisional.csv", {}, 3, "Ertrag 2021-05 14"),
    ("odd_period_row.csv", {"skip": "TQ"}, 3, "Income taxes 1977 150"),
    ("dayfirst_months.csv", {}, 24, "Sales tax 2023-02 102; Sales tax 2024-12 112"),
    ("chf_cell_format.xlsx", {}, 6, "Einkommen 2022 4100000 CHF"),
    ("code_cell_format.xlsx", {}, 6, "4000.10 2022 410; 4000.20 2024 93"),
    ("year_over_two_columns.xlsx", {}, 8, "Einkommen, Fälle 2023 5200 index"),
    ("year_over_two_columns.xlsx", {}, 8, "Einkommen, Betrag 2023 410; Gewinn, Betrag 2024 95"),
    ("utc_years.csv", {}, 4, "tax 2021 400"),
    ("utc_months.csv", {}, 4, "tax 2024-01 10; tax 2024-04 13"),
    ("codes_like_years_heads.csv", {}, 9, "2000 2021 410; 2100 2022 55; 2200 2023 33"),
    ("plan_heads.csv", {}, 5, "Einkommen plan 2028 440; Einkommen plan 2029 452"),
    ("everyday_marks.csv", {}, 4, "Sales 2021 410; Income 2023 57"),
]


@pytest.mark.parametrize(("name", "options", "count", "some"), READ, ids=[r[0] for r in READ])
def test_a_case_is_read(name, options, count, some):
    usual = f" {options.get('project_unit', 'mCHF')}"
    figures = brief(read_path(CASES / name, **options))
    figures = {text.replace(" actual", "").removesuffix(usual) for text in figures}
    assert len(figures) == count
    assert set(some.split("; ")) <= figures


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("fy_dash_2011_12.csv", "fiscal_year_start"),
        ("months_down_years_across.csv", "--series NAME"),
        ("quarters_down_years_across.csv", "--series NAME"),
        ("months_across.csv", "--series NAME"),
        ("two_dimensions.csv", "The column `category` tells the rows apart"),
        ("odd_period_row.csv", "--skip TQ"),
    ],
)
def test_a_case_is_refused(name, remedy):
    with pytest.raises(DataError, match=remedy):
        read_path(CASES / name)


def test_cells_in_another_currency_are_refused(tmp_path):
    with pytest.raises(DataError, match="EUR"):
        projects.empty(tmp_path / "p").ingest(CASES / "euro_cell_format.xlsx")


@pytest.mark.slow
def test_real_time_columns_date_the_vintages(tmp_path):
    project = projects.empty(tmp_path / "p")
    project.ingest(CASES / "realtime_start.csv", series="tax")
    assert len(project.vintages()) == 3
    assert list(project.show(as_of="2024-02-29")["value"]) == [410]
    assert list(project.show()["value"]) == [412, 425, 431]


@pytest.mark.slow
def test_a_moving_end_of_the_year_is_a_warning(tmp_path):
    project = projects.empty(tmp_path / "p", JULY_TOML)
    stored = project.ingest(CASES / "fy_end_dates_two_months.csv", series="x")
    assert "Warning (year_end)" in " ".join(stored.attrs["notes"])


@pytest.mark.slow
def test_months_of_fiscal_years_give_the_right_budget(tmp_path):
    project = projects.empty(tmp_path / "p", JULY_TOML + '[series.sales]\nmethod = "sdrift"\n')
    project.ingest(CASES / "fy_plus_month_forecast.csv", published="2026-01-15")
    assert projects.budgets(project.forecast(as_of="2026-02-01")) == {"sales": pytest.approx(2418)}


@pytest.mark.slow
def test_totals_of_the_year_so_far(tmp_path):
    project, file = projects.empty(tmp_path / "p"), CASES / "cumulative_months.csv"
    assert "--cumulative" in " ".join(project.ingest(file, dry_run=True).attrs["notes"])
    months = project.ingest(file, cumulative=True).set_index("period")["value"]
    assert months["2025-01":].sum() == pytest.approx(144.0)
    assert list(months[:3]) == [9.1, 10.4, 11.2]
