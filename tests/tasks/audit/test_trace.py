"""trace.html, read as an auditor would: from the page's text alone."""

import re
import zipfile
from html.parser import HTMLParser

import pytest

from tasks.audit.trace.steps import Fitted
from tasks.audit.trace.workings import WORKINGS, working
from tests import projects
from tests.projects import publish, store

HOSTILE = "<script>alert(1)</script>"
TOML = """[project]
rules = 3
[series.gdp_tax]
base = "gdp"
drivers = ["gdp"]
rate = "multiplier"
method = "auto+rhw+ar2+ar+var+elasticity+growth+drift+rw+mean+holt"
elasticity = { value = 1.3, lag = 1 }
ar = { intercept = true }
rhw = { grid = true, startup = 8 }
link = { 2015 = 1.1 }
[series.quarters]
method = "drift"
[series.usual]
[series.assumed]
method = "drift"
[series.total]
sum = { gdp_tax = 1, quarters = -0.5, usual = 1 }
"""


class Page(HTMLParser):
    """Its tables as lists of rows, by the two headings above them."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tables, self._headings, self._text = html, {}, {}, ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        if tag in ("h2", "h3", "td", "th"):
            self._text = ""
        elif tag == "table":
            self._rows = []
            self.tables.setdefault(tuple(self._headings.values()), []).append(self._rows)
        elif tag == "tr":
            self._rows.append([])

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag == "h2":
            self._headings = {tag: self._text}
        elif tag == "h3":
            self._headings[tag] = self._text
        elif tag in ("td", "th"):
            self._rows[-1].append(self._text)


def page_of(project, release, path):
    project.verify(release, bundle=path)
    with zipfile.ZipFile(path) as bundle:
        return Page(bundle.read("trace.html").decode())


def records(table):
    heads, *rows = table
    return [
        {head: float(cell) for head, cell in list(zip(heads, row, strict=True))[1:] if cell}
        for row in rows
    ]


@pytest.fixture(scope="module")
def many_models(tmp_path_factory, stand_in_pages):
    project = projects.empty(tmp_path_factory.mktemp("trace") / "project", TOML)
    rows = [f"gdp_tax,measure,2027,-25,mCHF,2026-04-01,x,{HOSTILE}"]
    rows += ["gdp,forecast,2026,1.5,%,2026-04-01,x,", "multiplier,draft,2027,110,%,2026-04-01,x,"]
    rows.append("assumed,growth,2027,4,%,2026-04-01,x,")
    for i, year in enumerate(range(2005, 2026)):
        values = {
            "gdp_tax": f"{1000 + 30 * i + i**3 % 41 + 200 * (year == 2019)},mCHF",
            "usual": f"{300 + 9 * i + i**2 % 11},mCHF",
            "assumed": f"{50 + i},mCHF",
            "gdp": f"{1 + i**2 % 7 / 2},%",
            "multiplier": f"{100 + 5 * (year > 2020)},%",
        }
        rows += [f"{name},actual,{year},{value},2026-03-01,x," for name, value in values.items()]
    quarters = [(year, q) for year in range(2022, 2027) for q in (1, 2, 3, 4)][:-3]
    rows += [f"quarters,actual,{y}Q{q},{y - 2000 + q},mCHF,2026-04-20,x," for y, q in quarters]
    store(project, "\n".join(rows), header=projects.HEADER.replace("\n", ",name\n"))
    with stand_in_pages():
        publish(project, "2026-05-31")
    return project, page_of(project, "2027-v1", project.path / "audit.zip")


@pytest.mark.slow
def test_each_simple_model_is_worked_out_and_leads_to_the_published_number(many_models):
    project, page = many_models
    tree = project.explain("2027-v1", "gdp_tax").attrs["tree"]
    assert {member["member"] for member in tree["members"]} == {*WORKINGS, "holt"}
    for member in tree["members"]:
        *_, ahead, in_money = page.tables["gdp_tax", f"Member {member['member']}"]
        assert (ahead[0][1:3] == ["Amount before", "Change"]) == (member["member"] == "holt")
        budget = records(in_money)[1]
        assert budget["Net forecast"] == pytest.approx(records(ahead)[1]["Forecast"], rel=1e-11)
        assert budget["Measures"] == -25
        again = budget["Net forecast"] * budget["Factor"] + budget["Measures"]
        assert again == pytest.approx(member["value"], rel=1e-10)
    for series in ("gdp_tax", "quarters", "usual"):
        *terms, _, published = records(page.tables[series, "The published numbers"][0])
        for year, value in published.items():
            pairs = zip(terms[::2], terms[1::2], strict=True)
            assert sum(a[year] * b[year] for a, b in pairs) == pytest.approx(value, rel=1e-10)
    assert "Pull" in page.tables["usual", "Member auto"][-1][0]
    assert page.html.count("+ other") == 1  # the next test's


def test_a_growth_assumption_is_a_step_of_its_own(many_models):
    (table,) = many_models[1].tables["assumed", "The office's own growth"]
    assert table[1] == ["2027", "71", "0.04", "the office", "1", "0", "73.84"]


@pytest.mark.slow
def test_robust_holt_winters_can_be_followed_year_by_year(shared_office, tmp_path):
    page = page_of(shared_office, "2027-v2", tmp_path / "audit.zip")
    _, _, years, ahead, plan = page.tables["tax", "Member rhw"]
    assert [row[0] for row in years[1:]] == [str(year) for year in range(2019, 2026)]
    before, *later = records(years)
    for year in later:
        error = year["Actual"] - before["Level"] - before["Trend"]
        clipped = max(-2 * year["σ"], min(2 * year["σ"], error))
        assert year["Level"] == pytest.approx(year["Expected"] + 0.9 * clipped, rel=1e-10)
        before = year
    assert abs(later[-1]["Clipped error"]) < later[-1]["Error"]  # the revision is an outlier
    assert records(ahead)[1]["Forecast"] == pytest.approx(before["Level"] + 2 * before["Trend"])
    *_, guide = page.tables["tax", "The guide for later years: auto"]
    budget, first_plan = (year["Forecast"] for year in records(guide)[1:3])
    assert records(plan)[0]["Growth"] == pytest.approx(first_plan / budget - 1, rel=1e-8)

    revised = page.tables["Source cells", "tax"][0][-2]
    assert revised[:6] == ["2025", "actual", "1125000", "kCHF", "revision.csv", "line 2"]
    assert [row[2] for row in page.tables["Journal",][0][1:]] == list(shared_office.log()["user"])


def test_the_page_loads_nothing_and_text_stays_text(many_models):
    html = many_models[1].html
    assert "&lt;script&gt;" in html
    assert not re.search(r"<script|<link|<img|src=|url\(|https?:", html)
    targets = set(re.findall(r'id="([^"]+)"', html))
    assert set(re.findall(r'href="#([^"]+)"', html)) <= targets


def test_a_working_that_misses_the_forecast_is_not_shown():
    def text(forecast):
        fitted = Fitted(["2024", "2025"], [10, 12], ["2026"], [forecast], {}, {}, {}, [], [], 1)
        return working("drift", False, fitted)[0].text

    assert "last actual + h ×" in text(14)
    assert "not derived on this page" in text(14.001)
