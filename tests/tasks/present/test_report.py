import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tasks.present.report import write_report
from tests import projects
from tests.tasks.present.browser import by_label, opened, rows_of, swiss
from tests.tasks.present.showcase import HOSTILE, VOTED, english_in, in_language

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def report(browser, tmp_path_factory):
    """Opens a release's report once for each language."""
    pages = {}

    def open_report(contents, language="en"):
        if (key := (id(contents), language)) not in pages:
            path = tmp_path_factory.mktemp("report") / "report.html"
            write_report(in_language(contents, language), path)
            pages[key] = opened(browser, path), contents  # kept, so that its id stays its own
        return pages[key][0]

    return open_report


def sheets_of(page, tmp_path, pages=2):
    """The text on each of the first sheets of paper."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on the PATH")
    page.emulate_media(media="print")
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True, page_ranges=f"1-{pages}")
    page.emulate_media(media="screen")
    command = ["pdftotext", "-enc", "UTF-8", tmp_path / "report.pdf", "-"]
    return subprocess.check_output(command, encoding="utf-8").split("\f")


def assert_page_one_is_one_sheet(page, tmp_path):
    assert sheets_of(page, tmp_path)[1].startswith(page.inner_text("#years h2"))


def amounts(cells):
    """A dash is nothing."""
    return np.array([float(re.sub("['*†]", "", cell).replace("–", "0")) for cell in cells])


def test_the_page_has_the_numbers_of_forecast_csv(browser, published_starter):
    release = published_starter.path / "releases" / "2027-v1"
    page = opened(browser, release / "report.html")
    forecast = projects.read_csv((release / "forecast.csv").read_text(encoding="utf-8"))
    front = list(by_label(page, "#budget").values())
    for i, name in enumerate(["dbst_np", "dbst_jp", "dbst", "vst"]):
        own = forecast[forecast["series"] == name]
        values = rows_of(page, "#years")[i][1:-1]
        # A part may take what the rounding of its sum leaves over.
        assert amounts(values) == pytest.approx(own["value"], abs=0.1 if "_" in name else 0.05)
        ranges = [
            [f"{swiss(a)} – {swiss(b)}" for a, b in own[[f"lower{n}", f"upper{n}"]].to_numpy()]
            for n in (80, 95)
        ]
        section = rows_of(page, f"article:nth-of-type({i + 1})")
        assert [row[1:] for row in section[:3]] == [values, *ranges]
        assert rows_of(page, "#years")[i][-1] == ranges[0][1]
        assert front[i]["Budget 2027"] == values[1]
    assert front[3]["Actual 2025"] == "6'128.1"
    assert not re.search(r"rhw|ar2|\(w5\)", page.inner_text("#budget") + page.inner_text("#series"))
    assert "var+ar2+rhw" in page.inner_text("#methods")
    assert "cannot equal the ESTV's own" in page.inner_text("#budget")
    assert "Treated as outliers and damped: 2020." in page.inner_text("#series")
    assert "The cause is not confirmed." in page.inner_text("#validation")
    assert ["BFS Lohnindex", "2026-04-21"] in [row[:2] for row in rows_of(page, "#sources")]
    assert not page.locator(".badge").count()
    assert rows_of(page, "#retropolation")[0][1:] == ["1990–1999", "14.1%", "32.2%"]
    assert "no year needed it" in page.inner_text("#retropolation")


def test_measures_gaps_and_status_are_on_the_first_page(report, monitoring):
    page = report(monitoring)
    front, text = by_label(page, "#budget"), page.inner_text("#budget")
    assert front["Direct federal tax, individuals"]["Budget 2027"] == "15'287.3"
    assert "the measure “Child deduction” brings -350.0 million CHF against 2026" in text
    assert "Analyst's view" not in text  # it is the same in 2026 and 2027
    assert "Analyst's view" in page.inner_text("#assumptions")
    assert front["Levies"]["Budget 2027"] == "missing"
    assert " – " in by_label(page, "#years")["less Tax credit"]["80% range 2027"]
    assert "Tax credit: there is little track record yet" in page.inner_text("#notices")
    assert "Direct federal tax -413.0 million CHF (measures -230.0 and revised" in text
    assert "Provisional Direct federal tax, companies 2024 is 18'900 mCHF, revised" in text
    assert page.locator("header .badge").all_inner_texts() == ["Provisional", "Monitoring"]
    assert "ar2 needs 10 actuals in a row and has 3" in page.inner_text("#notices")


def test_scenarios_changes_outturns_and_receipts(report, monitoring):
    page = report(monitoring)
    weak = monitoring.computed.scenarios.query("series == 'dbst_np' and scenario == 'weak'")
    label = "Scenario: Wages grow one point less"
    assert [label, *map(swiss, weak["value"])] in rows_of(page, "article:nth-of-type(1)")
    unmoved = "Not affected: Direct federal tax, companies; Withholding"
    assert unmoved in page.inner_text("#scenarios")
    assert "does not respond" not in page.inner_text("main")

    causes = monitoring.changes[0].causes.query("series == 'dbst' and period == '2027'")
    assert list(causes["cause"]) == ["revised actuals", "measures"]
    drawn = page.locator("#changes svg.chart").first.locator("text").all_text_contents()
    assert drawn[:4] == ["2027-v1", "Revised actuals", "Measures", "2027-v2"]
    assert amounts(drawn[5:7]) == pytest.approx(causes["amount"], abs=0.1)
    assert amounts(drawn[4:7]).sum() == pytest.approx(amounts(drawn[7:]).item())
    assert ["series.vat", "–", "a table"] in rows_of(page, "#changes-1")
    assert "Change since the adopted release 2027-v1" in page.inner_text("#changes")

    [(label, year, release, adopted, actual, error)] = rows_of(page, "#adopted")
    assert (label, year, release, actual) == ("Stamp duty", "2025", "2025-v1", "2'200.0")
    assert error == f"{100 * (1 - float(adopted.replace(chr(39), '')) / 2200):+.1f}%"
    received = sum(monitoring.explanations["vat"].received.values())
    assert f"Receipts so far, 2026Q1 – 2026Q2: {swiss(received)}" in page.inner_text("#series")


def test_computed_years_are_marked_and_are_not_the_last_actual(report, filled):
    page = report(filled)
    legend = page.locator("article").nth(1).locator(".legend").first.inner_text()
    assert all(word in legend for word in ("retropolated", "provisional split", "clipped"))
    assert rows_of(page, "#budget")[1][1] == "15'559.4 2024"
    assert "this release retropolates 1990–1999" in page.inner_text("#retropolation")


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
    assert total in rows_of(report(contents, "de"), "#budget")[2]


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


def test_hundreds_of_series_give_a_small_page(report, many, tmp_path):
    page = report(many)
    assert len(page.content()) < 400_000
    assert page.locator("article").count() == 12
    assert "12 of 602 series are shown" in page.inner_text("#series")
    rows = {row[0]: amounts(row[1:4]) for row in rows_of(page, "#budget") if row[0] != "odd"}
    *parts, rest, total = rows
    assert (parts[-1], rest, total) == ("s0599", f"{600 - len(parts)} other lines", "all")
    assert sum(rows[label] for label in (*parts, rest)) == pytest.approx(rows[total])
    assert f"{600 - len(parts)} more lines" in page.inner_text("#budget")
    assert "of 602 series are shown" in page.inner_text("#all")
    assert_page_one_is_one_sheet(page, tmp_path)


@pytest.mark.parametrize("part", ["budget", "years", "bridge", "running", "scenarios"])
def test_each_sum_of_a_table_is_that_of_the_lines_shown(report, seeland, part):
    rows, settings = by_label(report(seeland, "de"), f"#{part}"), seeland.settings
    assert len(rows) == 18
    heads = [head for head in rows["Fiskalertrag"] if head != "Einnahme" and "%" not in head]
    shown = {n: amounts(rows[settings.label(n)][h] for h in heads) for n in settings.series}
    for name, table in settings.series.items():
        assert not (shown[name] % 0.5).any()
        if table.sum:
            assert sum(shown[part] for part in table.parts) == pytest.approx(shown[name]), name


def test_the_bridge_leads_from_the_last_budget_to_the_voted_one(report, seeland, seeland_project):
    page = report(seeland, "de")
    for _, *cells in rows_of(page, "#bridge"):
        assert amounts(cells[:-1]).sum() == amounts(cells)[-1]
    years = np.array([amounts(row[1:]) for row in rows_of(page, "#bridge-years")])
    assert list(years[:-1].sum(axis=0)) == list(years[-1])
    assert list(years[0, 1:]) == list(years[-1, :-1])

    labels, bars = zip(*rows_of(page, "#budget figure:first-child details"), strict=True)
    assert labels[-3:] == ("Aktuelle Schätzung 2025", "Abstand zum Voranschlag", "Voranschlag 2025")
    start, *steps, forecast, vote, voted = amounts(bars)
    assert (start, start + sum(steps), forecast + vote, voted) == (1973, forecast, 2070, 2070)
    table = seeland_project.bridge("total_steuern_und_anteile", as_of=VOTED)
    assert steps == pytest.approx(table["amount"][:6], abs=0.75)


def test_the_variants_stand_side_by_side(report, seeland):
    page = report(seeland, "de")
    baseline, *rows = (amounts(row[-5:]) for row in rows_of(page, "#variants"))
    exact = seeland.computed.scenarios.query("series == 'total_steuern_und_anteile'")
    for name, path, gap in zip("ABC", rows[::2], rows[1::2], strict=True):
        assert path[:4] == pytest.approx(exact[exact["scenario"] == name]["value"][1:], abs=0.25)
        assert (path[:4].sum(), list(path - baseline)) == (path[4], list(gap))
    assert list(amounts(rows_of(page, "#scenarios")[-1][2::2])) == [gap[4] for gap in rows[1::2]]


def test_a_committee_gets_the_voted_budget_and_plain_words_on_six_pages(report, seeland, tmp_path):
    page = report(seeland, "de")
    first, *others = sheets_of(page, tmp_path, 7)
    assert others[0].startswith("Erläuterungen des Amts")
    assert any(text.startswith("Anhang") for text in others)
    lead = "2'070.0 Mio. CHF im Voranschlag 2025. Das sind 97.0 Mio. CHF"
    assert lead in first and "Die aktuelle Schätzung liegt bei 2'050.0" in page.inner_text(".lead")
    budget, *_, last = (row[-1] for row in rows_of(page, "#risk"))
    assert f"Reserve von {budget}" in page.inner_text("#risks") and last not in first
    assert last in page.inner_text("#risk > p") and "niemand reagiert" in page.inner_text("#risk")
    total, *measures = (amounts(row[2:]) for row in rows_of(page, "#assumptions")[2:7])
    assert list(sum(measures)) == list(total) == [0, -50, -57, -58, -78]
    machine_talk = r"fiskal set| \(\d\)|Hinweis wie|\d\.\d{3}\b(?!\.)|\b50\s%"
    assert re.findall(machine_talk, page.inner_text("main")) == []


def test_the_offices_words_have_paragraphs_lists_and_emphasis_only(report, seeland):
    words = report(seeland, "de").locator("#commentary")
    tags = words.locator("*").evaluate_all("all => all.map(element => element.localName)")
    assert set(tags) == {"h2", "h4", "p", "ul", "li", "em", "strong"}
    assert words.locator("em").all_inner_texts() == ["Einkommenssteuer", "3%"]
    assert "Die Erträge steigen" in words.inner_text()
    assert "<script>alert(1)</script>" in words.inner_text()


def test_the_same_release_gives_the_same_bytes_and_names_no_address(filled, tmp_path):
    for name in "ab":
        write_report(filled, tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert b"://" not in (tmp_path / "a").read_bytes()


def test_the_drawing_libraries_load_only_to_write():
    code = "import sys, tasks.publish.release; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "xlsxwriter"} & set(loaded)
