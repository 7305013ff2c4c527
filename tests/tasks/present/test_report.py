import re
import shutil
import subprocess
import sys

import pytest

from tasks.present.report import write_report
from tests import projects
from tests.tasks.present.browser import opened, rows_of, swiss
from tests.tasks.present.showcase import HOSTILE, in_language


@pytest.fixture
def report(browser, tmp_path):
    def open_report(contents, language="en"):
        write_report(in_language(contents, language), tmp_path / "report.html")
        return opened(browser, tmp_path / "report.html")

    return open_report


def first_sheet_of_paper(page, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on the PATH")
    page.emulate_media(media="print")
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    command = ["pdftotext", "-enc", "UTF-8", "-l", "1", tmp_path / "report.pdf", "-"]
    return " ".join(subprocess.check_output(command, encoding="utf-8").split())


def test_the_page_has_the_numbers_of_forecast_csv(browser, published_starter):
    release = published_starter.path / "releases" / "2027-v1"
    page = opened(browser, release / "report.html")
    forecast = projects.read_csv((release / "forecast.csv").read_text(encoding="utf-8"))
    front = rows_of(page, "#budget")
    for i, name in enumerate(["dbst", "dbst_np", "dbst_jp", "vst"]):
        own = forecast[forecast["series"] == name]
        values = [swiss(value) for value in own["value"]]
        ranges = [
            [f"{swiss(a)} – {swiss(b)}" for a, b in own[[f"lower{n}", f"upper{n}"]].to_numpy()]
            for n in (80, 95)
        ]
        section = rows_of(page, f"article:nth-of-type({i + 1})")
        assert [row[1:] for row in section[:3]] == [values, *ranges]
        assert rows_of(page, "#years")[i][1:] == values
        assert [front[i][2], *front[i][4:6]] == [values[1], ranges[0][1], ranges[1][1]]
    assert front[3][:4] == ["Withholding tax rhw", "6'128.1", "6'183.9", "+0.9%"]
    assert front[3][6] == "6'806.0"
    assert "cannot equal the ESTV's own" in page.inner_text("#budget")
    assert "Years clipped as outliers by rhw: 2020." in page.inner_text("#series")
    assert "The cause is not confirmed." in page.inner_text("#validation")
    assert ["BFS Lohnindex", "2026-04-21"] in [row[:2] for row in rows_of(page, "#sources")]
    assert not page.locator(".badge").count()


def test_measures_gaps_and_status_are_on_the_first_page(report, monitoring):
    page = report(monitoring)
    front = {row[0]: row[1:] for row in rows_of(page, "#budget")}
    assert front["Before measures"][1] == "15'517.3"
    assert front["Measure: Child deduction"][1] == "-350.0"
    assert front["Measure: Analyst's view"][1] == "+120.0"
    individuals = front["Direct federal tax, individuals var+ar2+rhw+growth(w5)"]
    assert (individuals[1], individuals[5]) == ("15'287.3", "15'517.3")  # now, and as adopted
    assert front["A new levy"][1] == front["Levies"][1] == "missing"
    credit = front["less Tax credit growth"]
    assert credit[0].endswith(" 2024")
    assert credit[3:5] == ["too few past errors"] * 2
    assert page.locator("header .badge").all_inner_texts() == ["Provisional", "Monitoring"]
    assert "ar2 needs 10 actuals in a row and has 3" in page.inner_text("#budget")


def test_scenarios_changes_outturns_and_receipts(report, monitoring):
    page = report(monitoring)
    weak = monitoring.computed.scenarios.query("series == 'dbst_np'")["value"]
    assert ["", "", "Scenario", *map(swiss, weak)] in rows_of(page, "#scenarios")
    assert "does not respond" in page.inner_text("#scenarios")

    causes = monitoring.changes[0].causes.query("series == 'dbst' and period == '2027'")
    assert list(causes["cause"]) == ["revised actuals", "measures"]
    amounts = [*causes["amount"], causes["amount"].sum()]
    drawn = page.locator("#changes svg.chart").first.locator("text").all_text_contents()
    assert drawn == ["Revised actuals", "Measures", "Total change", *map(swiss, amounts)]
    assert "Change since the adopted release 2027-v1" in page.inner_text("#changes")

    [(label, _, year, release, adopted, actual, error)] = rows_of(page, "#adopted")
    assert (label, year, release, actual) == ("Stamp duty", "2025", "2025-v1", "2'200.0")
    assert error == f"{100 * (1 - float(adopted.replace(chr(39), '')) / 2200):+.1f}%"
    received = sum(monitoring.stories["vat"]["received"].values())
    assert f"Receipts so far, 2026Q1 – 2026Q2: {swiss(received)}" in page.inner_text("#series")


def test_computed_years_are_marked_and_are_not_the_last_actual(report, filled):
    page = report(filled)
    legend = page.locator("article").nth(2).locator(".legend").first.inner_text()
    assert all(word in legend for word in ("retropolated", "provisional split", "clipped"))
    assert rows_of(page, "#budget")[2][1] == "15'559.4 2024"


@pytest.mark.parametrize(
    ("language", "terms"),
    [
        ("de", ["Rechnung 2025", "Voranschlag 2027", "Finanzplan 2028", "21.12.2026", "Mio. CHF"]),
        ("fr", ["Compte 2025", "Budget 2027", "Plan financier 2028", "21.12.2026", "mio CHF"]),
    ],
)
def test_a_translation_leaves_no_english(report, monitoring, tmp_path, language, terms):
    page = report(monitoring, language)
    text = page.text_content("main")
    assert page.get_attribute("html", "lang") == language
    assert all(term in text for term in [*terms, "15'287.3"])
    settings = monitoring.settings
    for own in (settings.series["vst"].note, *(given.reason for given in settings.acknowledge)):
        text = text.replace(own, "")
    assert not re.findall(r"\b(?:the|and|is|has|of|from|with|actuals?|range)\b", text)
    assert "which starts in 1950" in first_sheet_of_paper(page, tmp_path)  # the last notice


def test_amounts_in_francs_fit_on_paper(report, starter):
    projects.edit(starter, 'unit = "mCHF"', 'unit = "CHF"')
    contents = projects.contents(starter)
    total = swiss(projects.budgets(contents.computed.forecast)["dbst"], decimals=0)
    assert total.startswith("34'324'866'")
    assert rows_of(report(contents, "de"), "#budget")[0][2] == total


def test_hostile_names_stay_text(report, hostile):
    page = report(hostile)
    text = page.inner_text("main")
    assert all(name in text for name in HOSTILE)
    assert f"Measure: {HOSTILE[0]}" in page.inner_text("#budget")
    assert f"Scenario: {HOSTILE[0]}" in page.inner_text(".legend >> nth=0")
    assert HOSTILE[0] in page.inner_text("#changes figcaption >> nth=1")
    assert "=1+1 &amp; '$x$'.csv" in page.inner_text("#sources")
    assert not page.locator("a[href], r").count()


def test_thousands_of_series_give_a_small_page(report, many, tmp_path):
    page = report(many)
    assert (tmp_path / "report.html").stat().st_size < 400_000
    assert page.locator("article").count() == 12
    assert "12 of 2'202 series are shown" in page.inner_text("#series")
    assert [row[0] for row in rows_of(page, "#budget")][:2] == ["all", "s2190 drift"]
    assert "100 of 2'202 series are shown" in page.inner_text("#all")
    assert "What needs attention" in first_sheet_of_paper(page, tmp_path)


def test_the_same_release_gives_the_same_bytes_and_names_no_address(filled, tmp_path):
    for name in "ab":
        write_report(filled, tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert b"://" not in (tmp_path / "a").read_bytes()


def test_the_drawing_libraries_load_only_to_write():
    code = "import sys, tasks.publish.release; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "xlsxwriter"} & set(loaded)
