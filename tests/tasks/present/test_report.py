import re
import shutil
import subprocess
import sys

import pytest

from tasks.present.report import write_report
from tests import projects
from tests.tasks.present.browser import by_label, opened, rows_of, swiss
from tests.tasks.present.showcase import HOSTILE, english_in, in_language


@pytest.fixture
def report(browser, tmp_path):
    def open_report(contents, language="en"):
        write_report(in_language(contents, language), tmp_path / "report.html")
        return opened(browser, tmp_path / "report.html")

    return open_report


def assert_page_one_is_one_sheet(page, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on the PATH")
    page.emulate_media(media="print")
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    command = ["pdftotext", "-enc", "UTF-8", "-f", "2", "-l", "2", tmp_path / "report.pdf", "-"]
    second = subprocess.check_output(command, encoding="utf-8")
    assert second.startswith(page.inner_text("#years h2"))


def test_the_page_has_the_numbers_of_forecast_csv(browser, published_starter):
    release = published_starter.path / "releases" / "2027-v1"
    page = opened(browser, release / "report.html")
    forecast = projects.read_csv((release / "forecast.csv").read_text(encoding="utf-8"))
    front = list(by_label(page, "#budget").values())
    for i, name in enumerate(["dbst", "dbst_np", "dbst_jp", "vst"]):
        own = forecast[forecast["series"] == name]
        values = [swiss(value) for value in own["value"]]
        ranges = [
            [f"{swiss(a)} – {swiss(b)}" for a, b in own[[f"lower{n}", f"upper{n}"]].to_numpy()]
            for n in (80, 95)
        ]
        section = rows_of(page, f"article:nth-of-type({i + 1})")
        assert [row[1:] for row in section[:3]] == [values, *ranges]
        assert rows_of(page, "#years")[i][1:] == [*values, ranges[0][1]]
        assert front[i]["Budget 2027"] == values[1]
    assert front[3]["Actual 2025"] == "6'128.1"
    assert not re.search(r"rhw|ar2|\(w5\)", page.inner_text("#budget") + page.inner_text("#series"))
    assert "var+ar2+rhw" in page.inner_text("#methods")
    assert "cannot equal the ESTV's own" in page.inner_text("#budget")
    assert "Treated as outliers and damped: 2020." in page.inner_text("#series")
    assert "The cause is not confirmed." in page.inner_text("#validation")
    assert ["BFS Lohnindex", "2026-04-21"] in [row[:2] for row in rows_of(page, "#sources")]
    assert not page.locator(".badge").count()


def test_measures_gaps_and_status_are_on_the_first_page(report, monitoring):
    page = report(monitoring)
    front, text = by_label(page, "#budget"), page.inner_text("#budget")
    assert front["Direct federal tax, individuals"]["Budget 2027"] == "15'287.3"
    assert "the measure “Child deduction” brings -350.0 million CHF against 2026" in text
    assert "Analyst's view" not in text  # it is the same in 2026 and 2027
    assert "Analyst's view" in page.inner_text("#assumptions")
    assert front["Levies"]["Budget 2027"] == "missing"
    assert " – " in by_label(page, "#years")["less Tax credit"]["80% range 2027"]
    assert "Tax credit: there is no track record yet" in page.inner_text("#notices")
    assert "Direct federal tax -413.0 million CHF (measures -230.0 and revised" in text
    assert "Provisional Direct federal tax, companies 2024 is 18'900 mCHF, revised" in text
    assert page.locator("header .badge").all_inner_texts() == ["Provisional", "Monitoring"]
    assert "ar2 needs 10 actuals in a row and has 3" in page.inner_text("#notices")


def test_scenarios_changes_outturns_and_receipts(report, monitoring):
    page = report(monitoring)
    weak = monitoring.computed.scenarios.query("series == 'dbst_np' and scenario == 'weak'")[
        "value"
    ]
    assert ["", "", "Scenario", *map(swiss, weak)] in rows_of(page, "#scenarios")
    assert "Not affected: Direct federal tax, companies; Withholding" in page.inner_text(
        "#scenarios"
    )
    assert "does not respond" not in page.inner_text("main")

    causes = monitoring.changes[0].causes.query("series == 'dbst' and period == '2027'")
    assert list(causes["cause"]) == ["revised actuals", "measures"]
    amounts = [*causes["amount"], causes["amount"].sum()]
    drawn = page.locator("#changes svg.chart").first.locator("text").all_text_contents()
    assert drawn == ["Revised actuals", "Measures", "Total change", *map(swiss, amounts)]
    assert "Change since the adopted release 2027-v1" in page.inner_text("#changes")

    [(label, _, year, release, adopted, actual, error)] = rows_of(page, "#adopted")
    assert (label, year, release, actual) == ("Stamp duty", "2025", "2025-v1", "2'200.0")
    assert error == f"{100 * (1 - float(adopted.replace(chr(39), '')) / 2200):+.1f}%"
    received = sum(monitoring.explanations["vat"].received.values())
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
        ("it", ["Consuntivo 2025", "Preventivo 2027", "Piano finanziario 2028", "mio. CHF"]),
    ],
)
def test_a_translation_leaves_no_english(report, monitoring, tmp_path, language, terms):
    page = report(monitoring, language)
    text = page.text_content("main")
    assert page.get_attribute("html", "lang") == language
    assert all(term in text for term in [*terms, "15'287.3"])
    assert english_in(text, monitoring) == []
    assert_page_one_is_one_sheet(page, tmp_path)


def test_amounts_in_francs_fit_on_paper(report, starter):
    projects.edit(starter, 'unit = "mCHF"', 'unit = "CHF"')
    contents = projects.contents(starter)
    total = swiss(projects.budgets(contents.computed.forecast)["dbst"], decimals=0)
    assert total.startswith("33'341'643'")
    assert total in rows_of(report(contents, "de"), "#budget")[0]


def test_hostile_names_stay_text(report, hostile, tmp_path):
    page = report(hostile)
    text = page.inner_text("main")
    assert all(name in text for name in HOSTILE)
    assert f"the measure “{HOSTILE[0]}”" in page.inner_text("#budget")
    assert f"Scenario: {HOSTILE[0]}" in page.inner_text("#series .legend >> nth=0")
    assert HOSTILE[3] in page.inner_text("#changes figcaption")
    assert "=1+1 &amp; '$x$'.csv" in page.inner_text("#sources")
    assert not page.locator("a[href], r").count()
    assert_page_one_is_one_sheet(page, tmp_path)


def test_thousands_of_series_give_a_small_page(report, many, tmp_path):
    page = report(many)
    assert (tmp_path / "report.html").stat().st_size < 400_000
    assert page.locator("article").count() == 12
    assert "12 of 2'202 series are shown" in page.inner_text("#series")
    labels = list(by_label(page, "#budget"))
    assert (labels[0], labels[-2]) == ("all", "s2199")
    assert f"2'{202 - len(labels)} more lines" in page.inner_text("#budget")
    assert "100 of 2'202 series are shown" in page.inner_text("#all")
    assert_page_one_is_one_sheet(page, tmp_path)


def test_the_same_release_gives_the_same_bytes_and_names_no_address(filled, tmp_path):
    for name in "ab":
        write_report(filled, tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert b"://" not in (tmp_path / "a").read_bytes()


def test_the_drawing_libraries_load_only_to_write():
    code = "import sys, tasks.publish.release; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "xlsxwriter"} & set(loaded)
