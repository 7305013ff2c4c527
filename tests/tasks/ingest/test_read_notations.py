"""Further ways in which offices write their tables. The numbers are made up."""

import pytest

from tasks.words.messages import Message
from tests.tasks.ingest.readable import brief, read_content, refusal

JULY, APRIL = {"start": 7}, {"start": 4}
ONS = "Title,VAT\nCDID,NZGF\nPreUnit,£\nUnit,m\nRelease date,21-11-2025\n2023,19\n2023 JAN,2\n"

READ = {
    "Eurostat": (
        "unit,geo\\TIME_PERIOD\t2021 \t2022 \nTHS_EUR,AT\t30 b\t: c\nPC_GDP,AT\t7.5 e\t: \n",
        {},
        "THS_EUR,AT 2021 30 kEUR; PC_GDP,AT 2021 7.5 %",
    ),
    "ONS": (ONS, {}, "VAT 2023 19 mGBP; VAT 2023-01 2 mGBP"),
    "a code of units": ("INDICATOR,MEASURE,TIME,Value\nREV,PC_GDP,2021,28\n", {}, "REV 2021 28 %"),
    "StatCan": (
        "REF_DATE,Operations,UOM,SCALAR_FACTOR,VECTOR,VALUE\n"
        "2021,Income,Dollars,millions,v1,4\n2021,Goods,Dollars,thousands,v2,2\n",
        {"project_unit": "bnCAD"},
        "Income 2021 4 mCAD; Goods 2021 2 kCAD",
    ),
    "sources of revenue": (
        "Source,FY24 Actual,FY25 Adopted,% Change\nSales,4,5,25%\n",
        JULY,
        "Sales 2024 4; Sales budget 2025 5",
    ),
    "off budget": ("Year,Off-Budget\n2024,4\n", {}, "Off-Budget 2024 4"),
    "a kind in two words": ("Jahr;Zoll Plan financier\n2024;4\n", {}, "Zoll plan 2024 4"),
    "kinds down": (
        "Steuer;Art;2022;2023\na;Budget;4;\n;Rechnung;5;\n",
        {},
        "a budget 2022 4; a 2022 5",
    ),
    "a group ends": (
        "Jahr;NP;;Total\n;Lohn;Vermögen;\n2021;7;1;8\n",
        {},
        "Lohn 2021 7; Vermögen 2021 1; Total 2021 8",
    ),
    "changes under each tax": (
        "x;2022;2023\na;4;\nVeränderung in %;2;\nb;5;\nVeränderung in %;1;\n",
        {},
        "a 2022 4; a, Veränderung 2022 2 %; b 2022 5; b, Veränderung 2022 1 %",
    ),
    "a title over each grid": (
        "VAT\nMonth,2023,2024\nJan,1,\nFeb,2,\n\nDuty\nMonth,2023,2024\nJan,3,\nFeb,4,\n",
        {},
        "VAT 2023-01 1; VAT 2023-02 2; Duty 2023-01 3; Duty 2023-02 4",
    ),
    "a unit under both tables": (
        "Jahr;a;;Jahr;b\n2023;1;;2020;2\nin 1000 Fr.\n",
        {},
        "a 2023 1 kCHF; b 2020 2 kCHF",
    ),
    "a unit under the range": (
        "Jahr;a\n2023;1\nin 1000 Fr.\n",
        {"range": "A1:B2"},
        "a 2023 1 kCHF",
    ),
    "named by its end": (
        "Year ended March 31\nTax,2023,2024\na,1,2\n",
        APRIL,
        "a 2022 1; a 2023 2",
    ),
    "and so in each head": ("Tax,Year ended 31 March 2023\na,1\n", APRIL, "a 2022 1"),
    "six digits": ("Monat;a\n202301;1\n202302;2\n", {}, "a 2023-01 1; a 2023-02 2"),
    "short US dates": ("date,a\n1/31/23,1\n2/28/23,2\n", {}, "a 2023-01 1; a 2023-02 2"),
    "a scale in the cell": ("Tax,2022,2023\na,$4.1m,$2bn\n", {}, "a 2022 4.1 mUSD; a 2023 2 bnUSD"),
    "what is no money": (
        "in Mio.;2023;2024\nErtrag pro Kopf;3120;\nEinwohner;900;\nSteuerfuss;108;\nTaxPct;9;\n",
        {},
        "Ertrag pro Kopf 2023 3120 index; Einwohner 2023 900 index; Steuerfuss 2023 108 %; "
        "TaxPct 2023 9 %",
    ),
    "no goods": ("Jahr;a (juristische Personen)\n2024;4\n", {}, "a (juristische Personen) 2024 4"),
    "a remark": ("Year;Description;a\n2023;low;4\n2024;high;5\n", {}, "a 2023 4; a 2024 5"),
    "commas in dollars": (
        '$000s,2023,2024\na,"410,000",980\n',
        {},
        "a 2023 410000 kUSD; a 2024 980 kUSD",
    ),
    "calendar months in a year's report": (
        "Year ended 31 March\nYear,Month,a\n2024,Dec,1\n2025,Jan,2\n",
        APRIL,
        "a 2024-12 1; a 2025-01 2",
    ),
    "a column of signs": (
        "(in thousands),,,,\n,2022,,2023,\na,$,410,$,425\nb,,98,,\n",
        {"project_unit": "mUSD"},
        "a 2022 410 kUSD; a 2023 425 kUSD; b 2022 98 kUSD",
    ),
    "numbered columns": ("Year,a,b\n,(1),(2)\n2024,7,8\n", {}, "a 2024 7; b 2024 8"),
    "a numbered title": ("Table 2.2 Percentage composition\nYear,a\n2024,7\n", {}, "a 2024 7 %"),
    "DataBank": ("Series Name,2021 [YR2021],2022 [YR2022]\na,7,..\n", {}, "a 2021 7"),
    "goods": ("Year,Cigars (000 kg)\n2024,4\n", {}, "Cigars (000 kg) 2024 4 index"),
    "totals beside months": (
        "Month,a,a YTD\n2024-01,1,1\n2024-02,2,3\n",
        {"cumulative": True},
        "a 2024-01 1; a 2024-02 2; a YTD 2024-01 1; a YTD 2024-02 2",
    ),
    "totals of a July year": (
        "Month,a\n2024-05,9\n2024-06,10\n2024-07,2\n2024-08,5\n",
        JULY | {"cumulative": True},
        "a 2024-06 1; a 2024-07 2; a 2024-08 3",
    ),
    "chosen columns": (
        "when,who,what,gross,net\n2024,x,a,2,1\n2024,y,a,4,-9\n2024,z,a,6,5\n2024,z,b,8,7\n",
        {"period_from": "when", "series_from": ["who", "what"], "value_from": "net"}
        | {"where": "what=a", "missing": "-9"},
        "x, a 2024 1; z, a 2024 5",
    ),
    "crowns": ("Year;a (1 000 kr)\n2024;4\n", {"project_unit": "mNOK"}, "a 2024 4 kNOK"),
    "rand": ("R'000,2023,2024\na,4,\n", {"project_unit": "mZAR"}, "a 2023 4 kZAR"),
    "Polish thousands": ("w tys. PLN\nYear;a\n2024;4\n", {}, "a 2024 4 kPLN"),
    "codes like units": ("Jahr;np_bn;np_kr\n2024;4;5\n", {}, "np_bn 2024 4; np_kr 2024 5"),
    "a place": ("Year,East Rand\n2024,4\n", {"project_unit": "mZAR"}, "East Rand 2024 4 mZAR"),
    "a short fiscal head": ("FiscalYr,Month,a\n2024,Jul,1\n", JULY, "a 2023-07 1"),
    "a ledger's periods": ("Fiscal Year,Fiscal Period,a\n2024,7,1\n", JULY, "a 2024-01 1"),
    "a column Q": ("FY,Q,a\n2024,1,5\n", JULY, "a 2023Q3 5"),
    "by fiscal quarter": ("By fiscal quarter\nperiod,a\n2024Q1,1\n", JULY, "a 2023Q3 1"),
    "a ratio's code": ("Year,tax_to_gdp\n2024,9\n", {}, "tax_to_gdp 2024 9 %"),
    "no code": ("Year,revenue_bn\n2024,4\n", {}, "revenue_bn 2024 4 bnCHF"),
    "an amount in a note": ("Jahr;a\n2024;4\nMit Erbfall von 3 Mio. Fr.\n", {}, "a 2024 4"),
    "a base's own unit": (
        "x;2022;2023\na;1;\nBIP (Mrd. CHF);3;\n",
        {},
        "a 2022 1; BIP 2022 3 bnCHF",
    ),
    "an office's number": ("Gemeinde Muster;261\nJahr;a\n2024;4\n", {}, "a 2024 4"),
    "before the plan": ("Grundlage für den AFP 2027-2030\nJahr;a\n2024;4\n", {}, "a 2024 4"),
    "and its growth": ("Revenue and growth\nYear;a\n2024;4\n", {}, "a 2024 4"),
    "an account": ("x;2023;2024\n4000.000 Lohn;4;\n", {}, "4000.000 Lohn 2023 4"),
    "a share in the units": ("Jahr;a;b\n;Mio. Fr.;% BIP\n2023;5;6\n", {}, "a 2023 5; b 2023 6 %"),
    "its end in a note": ("Year,a\n2024,1\nNote: years ending 31 March\n", APRIL, "a 2023 1"),
    "one year in a note": ("Year,a\n2024,1\nNew in the year to March 2019\n", APRIL, "a 2024 1"),
    "FYE": ("FYE,a\n2023,1\n2024,2\n", APRIL, "a 2022 1; a 2023 2"),
    "named by its start": ("Year beginning July 1\nYear,a\n2023,1\n", JULY, "a 2024 1"),
    "a year's last month": ("Year ending,a\nMar 2023,1\nMar 2024,2\n", APRIL, "a 2022 1; a 2023 2"),
    "a quarter's last month": ("Quarter,a\nMar-2023,1\nJun-2023,2\n", {}, "a 2023Q1 1; a 2023Q2 2"),
    "due each quarter": ("date,a\n2023-03,1\n2023-06,\n2023-09,\n", {}, "a 2023-03 1"),
    "Roman quarters": ("Jahr;I;II;III;IV\n2023;;2;;\n", {"series": "a"}, "a 2023Q2 2"),
    "Spanish months": ("Año;Mes;a\n2023;Enero;1\n", {}, "a 2023-01 1"),
    "India": (
        "Year;a\n2022-23 (RE);2\n2023-24 (BE);3\n",
        APRIL,
        "a estimate 2022 2; a budget 2023 3",
    ),
    "Eurostat's forecasts": (
        "unit,geo\\TIME_PERIOD\t2021 \t2022 \nTHS_EUR,AT\t30 e\t31 bf\n",
        {},
        "THS_EUR,AT 2021 30 kEUR; THS_EUR,AT forecast 2022 31 kEUR",
    ),
    "SDMX's forecasts": (
        "TAX,TIME_PERIOD,OBS_VALUE,OBS_STATUS\na,2021,1,A\na,2022,2,P\na,2023,3,F\n"
        "a,2024,4,F: Forecast value\na,2020,5,Definition differs\n",
        {},
        "a 2021 1; a 2022 2; a forecast 2023 3; a forecast 2024 4; a 2020 5",
    ),
    "Canadian dollars": (
        "C$ millions,2021,2022\na,4,\n",
        {"project_unit": "mUSD"},
        "a 2021 4 mCAD",
    ),
    "Australian dollars": ("Year,a (A$m)\n2021,4\n", {"project_unit": "mUSD"}, "a 2021 4 mAUD"),
    "dollars at home": (
        "Year,a (J$ million)\n2021,4\n",
        {"project_unit": "bnJMD"},
        "a 2021 4 mJMD",
    ),
    "a fund's letter": ("Year,Fund A ($m)\n2021,4\n", {}, "Fund A 2021 4 mUSD"),
    "dollars in words": ("Millions of Canadian dollars\nYear,a\n2021,4\n", {}, "a 2021 4 mCAD"),
    "million dollars": ("Year,a (M$)\n2021,4\n", {"project_unit": "mMXN"}, "a 2021 4 mMXN"),
    "P after the budget": (
        "x;R2022;B2023;P2024\na;1;2;3\n",
        {},
        "a 2022 1; a budget 2023 2; a plan 2024 3",
    ),
    "P over a year": (
        "x;2022;2023;2024\n;P;B;P\na;1;2;3\n",
        {},
        "a 2022 1; a budget 2023 2; a plan 2024 3",
    ),
    "revised accounts": (
        "x;2022;2023 (revised);Budget 2024\na;1;2;3\n",
        {},
        "a 2022 1; a 2023 2; a budget 2024 3",
    ),
    "a revised budget": (
        "x,2023 Actual,2024 Revised\na,1,2\n",
        {"kind": "estimate"},
        "a 2023 1; a estimate 2024 2",
    ),
    "a city's kinds": (
        "x,FY23A,FY24 Amended,FY25 Recommended\na,1,2,3\n",
        JULY,
        "a 2023 1; a budget 2024 2; a draft 2025 3",
    ),
    "months in a note on no figure": ("x;2023;2024\na;1;\nDue January to March\n", {}, "a 2023 1"),
    "a quarter by its months": (
        "x,Apr to Jun 2023,Jul to Sep 2023\na,1,2\n",
        APRIL,
        "a 2023Q2 1; a 2023Q3 2",
    ),
    "a short kind in its column": (
        "Year,Status,a\n2023,Actual,1\n2024,Adopted,2\n",
        {},
        "a 2023 1; a budget 2024 2",
    ),
    "final and provisional": ("Year,Status,a\n2023,F,1\n2024,P,2\n", {}, "a 2023 1; a 2024 2"),
    "a budget as the source": ("Year,a\n2024,1\nSource: 2024 Budget\n", {}, "a 2024 1"),
    "a note on a later year": ("Jahr;a\n2023;1\nAb 2024: Finanzplan\n", {}, "a 2023 1"),
    "a note on the budget": ("Jahr;a\n2023;1\n2023 lag über dem Budget\n", {}, "a 2023 1"),
    "case and spacing": ("Jahr;VERRECHNUNGS STEUER\n2024;4\n", {}, "vst 2024 4"),
}
WARNED = {
    "cumulative": ("Receipts, year to date\nTax,Jan 2024,Feb 2024\nVAT,22,10\n", {}),
    "cumulative years": ("Stand per 30.06.2025\nx;2023;2024\na;1;2\n", {}),
    "year_end": ("Years ending June 30\nTax,2023,2024\na,1,2\n", {}),
    "year_end of FY": ("Year,a\nFY2024,1\n", APRIL),
    "cumulative rate": ("At annual rates\nQuarter,a\n2024Q1,400\n", {}),
    "cumulative rolling": ("Month,a (12-month rolling total)\n2024-01,400\n", {}),
    "gap": ("Month,a\n2024-02,2\n2024-03,5\n", {"cumulative": True}),
}
REFUSED = {
    "per head": ("Ertrag pro Kopf\nJahr;a\n2023;3120\n", "--unit index"),
    "growth": ("Annual growth\nJahr;a\n2023;2.1\n", '--unit "%"'),
    "an odd scale": ("in 100 Fr.\nJahr;a\n2023;2\n", "leaves the unit"),
    "the likely scale": ("R'000,2021,2022\na,1,2\n", "--unit kCHF"),
    "a kind in a remark": ("Year;a;Basis\n2023;1;final\n2024;2;Projected\n", "--kind"),
    "crore": ("Rs. crore\nYear,a\n2023,2\n", "--unit UNIT"),
    "a hundred million": ("Year,a (100 million yen)\n2023,2\n", "--unit UNIT"),
    "a million million": ("in Bio. Euro\nYear,a\n2023,2\n", "--unit UNIT"),
    "a thousand or a million": ("(mil euros)\nYear,a\n2023,2\n", "--unit UNIT"),
    "any stated unit": ("Unit: cowries\nYear,a\n2023,2\n", "--unit UNIT"),
    "a scale in a remark": ("Tax;Size;2023;2024\na;crore;5;6\n", "--unit UNIT"),
    "an index": ("2015 = 100\nYear,a\n2023,112\n", "--unit index"),
    "a tax above the table": ("Gewinnsteuer;98\nJahr;a\n2023;1\n", "--range A2:B3"),
    "a scale above the table": ("Faktor;1000\nJahr;a\n2023;1\n", "--range A2:B3"),
    "a plan's own years": ("AFP 2021-2024\nJahr;a\n2023;1\n", "--kind"),
    "totals so far": ("Year to date\nTax,Jan 2024,Feb 2024\nVAT,10,22\n", "--cumulative"),
    "a unit for one row": ("x;2022;2023\na (in 1000 Fr.);1;2\nb;3;4\n", "not said here"),
    "a number without a head": ("Jahr;a;\n2022;1;7\n2023;2;8\n", "--range A1:B3"),
    "an unknown dollar": ("Tax (EC$ millions),2021,2022\na,1,2\n", "leaves the unit"),
    "revised beside the actuals": ("x,2023 Actual,2024 Revised,2025 Budget\na,1,2,3\n", "--kind"),
    "revised under a year": ("x,2023,2024\n,Actual,Revised\na,1,2\n", "--kind"),
    "P below the budget": ("Jahr;a\n2022 R;1\n2023 B;2\n2024 P;3\n", "--kind"),
    "a short year in a head": ("x,2022,2023,FY24 Request\na,1,2,3\n", '--skip "FY24 Request"'),
    "a short split in a head": ("x,2022,2023,Soll 24/25\na,1,2,3\n", '--skip "Soll 24/25"'),
    "a part of one year": ("x;2023;2024*\na;4;3\n* Januar bis September\n", "a part of the year"),
    "a part of one value": ("Year,a\n2023,4\n2024,3*\n* First nine months\n", "a part of the year"),
    "a scale in one letter": ("year,tax,Amount (K)\n2022,a,410000\n", "leaves the unit"),
    "kinds in one letter": ("Jahr;Art;a\n2023;R;1\n2024;B;2\n", "leaves the kind"),
    "a year's kind in a note": ("x;2023;2024\na;1;2\nAb 2024: Finanzplan\n", "leaves the kind"),
    "a year's kind in a sentence": (
        "Year,a\n2024,1\nData for 2024 are estimates.\n",
        "leaves the kind",
    ),
    "a part of the year in a remark": ("Year,a,Note\n2023,4,\n2024,1,through March\n", "a part of"),
    "dates beside years": (
        "Record Date,Fiscal Year,a\n2024-10-31,2025,1\n2024-11-30,2025,2\n",
        '--period-from "Record Date"',
    ),
}


@pytest.mark.parametrize("case", READ)
def test_a_notation_is_read(tmp_path, case):
    text, options, expected = READ[case]
    figures = brief(read_content(tmp_path, text, **options))
    assert "; ".join(f.replace(" actual", "").removesuffix(" mCHF") for f in figures) == expected


@pytest.mark.parametrize("case", WARNED)
def test_a_doubt_is_a_warning_in_every_language(tmp_path, case):
    (caution,) = read_content(tmp_path, WARNED[case][0], **WARNED[case][1]).cautions
    assert caution.check == case.split()[0]
    assert isinstance(caution.text, Message)


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_the_option(tmp_path, case):
    assert REFUSED[case][1] in refusal(tmp_path, REFUSED[case][0])


@pytest.mark.parametrize(
    ("text", "start", "years", "period"),
    [
        ("Fiscal year,Month,a\n2024,May,1\n", 4, "start", "2024-05"),
        ("Fiscal year,Month,a\n2024,May,1\n", 4, "end", "2023-05"),
        ("a,2023,2024\nQ1,1,\nQ2,2,\n", 7, "calendar", "2023Q1"),
        ("a,2023,2024\nQ1,1,\nQ2,2,\n", 7, "start", "2023Q3"),
        ("a,2023,2024\nQ1,1,\nQ2,2,\n", 7, "end", "2022Q3"),
        ("Years ended 30 June\nYear,a\n2024,1\n", 4, "calendar", "2024"),
        ("Januar bis September\nJahr;a\n2024;1\n", 1, "calendar", "2024"),
    ],
)
def test_years_in_doubt_are_refused_until_the_option_settles_them(
    tmp_path, text, start, years, period
):
    assert f"--years {years}" in refusal(tmp_path, text, start=start, series="a")
    reading = read_content(tmp_path, text, start=start, series="a", years=years)
    assert reading.figures[0].period == period
    assert not reading.cautions


@pytest.mark.parametrize(
    "title",
    ["(Dollars in Thousands)", "$000", "US$ '000", "thousands of U.S. dollars", "USD 1000"],
)
@pytest.mark.parametrize("table", ["{};;\nYear;a;b\n2023;4;5\n", "{};2023;2024\na;4;5\n"])
def test_a_unit_above_or_in_the_corner(tmp_path, title, table):
    assert {f.unit for f in read_content(tmp_path, table.format(title)).figures} == {"kUSD"}


@pytest.mark.parametrize(
    "text",
    [
        "date,a_20230301,a_20240301\n2022-01-01,410,412\n",
        "series,vintage,year,value\na,2023-03-01,2022,410\na,2024-03-01,2022,412\n",
    ],
)
def test_versions_are_dated_by_the_file(tmp_path, text):
    figures = read_content(tmp_path, text).figures
    assert [(f.series, f.value, f.published.year) for f in figures] == [
        ("a", 410, 2023),
        ("a", 412, 2024),
    ]
