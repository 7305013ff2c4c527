"""A canton's budget years, as its analyst lives through them."""

import json
import re

import pytest

from tasks.ingest import inbox
from tasks.release.stored import table_of
from tests import projects
from tests.flows.test_manual import follow

pytestmark = pytest.mark.slow

SETTINGS = """
[project]
rules = 2
[series.income]
base = "gdp"
rate = "steuerfuss"
[series.profit]
method = ["official+drift", "drift"]
[series.total]
sum = ["income", "profit"]
"""
FIRST = 2010
ACCOUNTS = {
    "income": [
        3200,
        3290,
        3340,
        3430,
        3510,
        3580,
        3610,
        3720,
        3850,
        3930,
        3905,
        4040,
        4230,
        4290,
        4330,
    ],
    "profit": [760, 790, 770, 800, 820, 860, 845, 900, 965, 1010, 940, 1020, 1130, 1185, 1160],
    "gdp": [3.5, 1.7, 1.3, 1.8, 1.6, 0.4, 1.4, 1.0, 3.7, 1.1, -2.9, 6.9, 6.2, 1.6, 2.4],
    "steuerfuss": [100] * 13 + [98, 96],
}
UNITS = {"gdp": "%", "steuerfuss": "%"}
JUDGED, CUT = -30, -15


@pytest.mark.xdist_group("prefect")
def test_the_page(server, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = follow("docs/budget-year.md", command, monkeypatch)
    published = re.findall(r"Published (\S+( \(provisional\))?):", printed)
    assert [name for name, _ in published] == [
        *(f"2025-v{version}" for version in range(1, 6)),
        *("2026-v1 (provisional)", "2027-v1"),
    ]
    assert "2025-v5 and 2026-v1 have in common are the same" in printed
    assert re.search(r"total +2025 +5'800.0 +-91.\d+ +5'708.\d", printed)
    assert re.search(r"total +mCHF +5'800.0 .* 5'640.0 ", printed)
    report = (tmp_path / "canton/releases/2027-v1/report.html").read_text(encoding="utf-8")
    assert "The adopted release 2025-v3 can now be judged" in report
    assert "The budget against the actuals of 2025" in report


class Canton:
    def __init__(self, path):
        self.project, self.release, self.table = projects.empty(path, SETTINGS), None, None

    def deliver(self, day, *rows):
        text = ""
        for series, kind, year, value, *name in rows:
            unit = UNITS.get(series, "mCHF")
            text += f"{series},{kind},{year},{value},{unit},{day},office,{''.join(name)}\n"
        file = self.project.path / "inbox" / f"{day}.csv"
        file.write_text(projects.HEADER.strip() + ",name\n" + text, encoding="utf-8")

    def run(self, day):
        """Each cause's amounts since the last run, once they are seen to add up."""
        last, before = self.release, self.table
        self.release = projects.publish(self.project, day)  # the flow's steps, without Prefect
        self.manifest = self.manifest_of(self.release)
        table = table_of(self.manifest["forecast"]).astype({"period": int})
        self.table = table.set_index(["series", "period"])
        for column in ("value", "budget_in_force"):
            wide = self.table[column].unstack("series").fillna(0)
            assert list(wide["total"]) == pytest.approx(list(wide["income"] + wide["profit"]))
        if last is None:
            return {}
        causes = self.project.diff(last, self.release).astype({"period": int})
        moved = (self.table["value"] - before["value"]).dropna()
        added = causes.groupby(["series", "period"])["amount"].sum()
        assert list(added.reindex(moved.index, fill_value=0)) == pytest.approx(
            list(moved), abs=1e-8
        )
        return {
            cause: own.set_index(["series", "period"])["amount"].to_dict()
            for cause, own in causes.groupby("cause")
        }

    def manifest_of(self, release):
        return json.loads((self.project.path / "releases" / release / "manifest.json").read_bytes())

    def value(self, series, year, column="value"):
        return self.table.at[(series, year), column]


def march(canton, year):
    first = canton.release is None
    years = range(FIRST if first else year - 1, year)
    rows = [(s, "actual", y, own[y - FIRST]) for s, own in ACCOUNTS.items() for y in years]
    rows += [("gdp", "forecast", y, 2 + year % 3 / 2) for y in range(year, year + 6)]
    rows += [] if first else [("profit", "actual", FIRST, 760 + year - 2022)]
    canton.deliver(f"{year}-03-20", *rows)
    moved = canton.run(f"{year}-03-25")
    assert not canton.manifest["provisional"]

    # Neither the judgement nor the decision of a closed year lives on; its measure does.
    closed = range(2024, year)
    last = ACCOUNTS["profit"][year - 1 - FIRST] - CUT * len(closed)
    drift = (last - (760 + year - 2022)) / (year - 1 - FIRST)
    assert canton.value("profit", year + 1, "before_measures") == pytest.approx(last + 2 * drift)
    if not first:
        assert moved.keys() == {"revised actuals", "new actuals", "base", "method"}
        for cause, series in (
            ("revised actuals", "profit"),
            ("base", "income"),
            ("method", "profit"),
        ):
            assert {s for s, y in moved[cause] if y > year} == {series, "total"}
        # The running year's total is the decided one, with what the vote has changed.
        rate = 100 - 2 * (year - 2022)
        voted = canton.value("income", year) * -2 / rate + CUT * (year == 2024)
        assert canton.value("total", year) == pytest.approx(canton.decided + voted)


def may(canton, year):
    budget = year + 1
    income, profit = (canton.value(series, budget) for series in ("income", "profit"))
    models = canton.value("income", budget, "models")
    slope = canton.value("income", year + 4) / income
    canton.deliver(
        f"{year}-05-15",
        ("income", "draft", budget, income + 50),
        ("profit", "draft", budget, profit - 40),
        ("profit", "judgement", budget, JUDGED, "A payer leaves"),
    )
    moved = canton.run(f"{year}-05-16")
    assert moved.pop("judgement") == pytest.approx(
        {(s, budget): JUDGED for s in ("profit", "total")}
    )
    official = moved.pop("official figures")
    assert [official[s, budget] for s in ("income", "profit")] == pytest.approx([50, -20])
    assert official["income", year + 4] == pytest.approx(50 * slope)
    assert moved == {}  # both of profit's methods rest on `drift`
    assert canton.value("income", budget, "models") == pytest.approx(models)


def june(canton, year, adopt):
    budget, total = year + 1, canton.value("total", year + 1)
    decided, share = round(total - 60, -1), canton.value("income", budget) / total
    canton.project.set(
        "total", budget, decided, kind="decision", reason="Head", published=f"{year}-06-12"
    )
    canton.decided, gap = decided, decided - total
    parts = {("income", budget): gap * share, ("profit", budget): gap * (1 - share)}
    assert canton.run(f"{year}-06-12") == {
        "decision": pytest.approx(parts | {("total", budget): gap})
    }
    if adopt:
        canton.project.adopt(canton.release, decided=f"{year}-06-26")


def august(canton, year):
    printed = {series: round(canton.value(series, year + 1)) for series in ("income", "profit")}
    plan = [(s, "plan", year + 2, round(canton.value(s, year + 2))) for s in printed]
    canton.deliver(
        f"{year}-08-21", *((s, "budget", year + 1, v) for s, v in printed.items()), *plan
    )
    assert canton.run(f"{year}-08-21") == {}
    assert canton.value("total", year + 1, "budget_in_force") == sum(printed.values())


def december(canton, year):
    budget, old = year + 1, 100 - 2 * (year - 2022)
    factor, before = (old - 2) / old, canton.table["value"]
    voted = round(canton.value("income", budget) * factor)
    rows = [("steuerfuss", "budget", budget, old - 2), ("income", "budget", budget, voted)]
    cuts = {
        (s, y): (factor - 1) * before["income", y]
        for s in ("income", "total")
        for y in range(budget, year + 5)
    }
    expected = {"rate": pytest.approx(cuts)}
    if budget == 2024:
        rows += [("profit", "measure", budget, CUT, "Relief")]
        expected["measures"] = pytest.approx({(s, budget): CUT for s in ("profit", "total")})
    canton.deliver(f"{year}-12-10", *rows)
    assert canton.run(f"{year}-12-11") == expected
    assert canton.value("income", budget, "budget_in_force") == voted


def january(canton, year):
    assert canton.run(f"{year + 1}-01-06") == {}
    assert (canton.release, canton.manifest["provisional"]) == (f"{year + 2}-v1", True)


def test_three_years(tmp_path, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE", 0)
    canton = Canton(tmp_path / "canton")
    for year in (2022, 2023, 2024):
        march(canton, year)
        may(canton, year)
        june(canton, year, adopt=year != 2023)  # once, the analyst forgets
        august(canton, year)
        december(canton, year)
        january(canton, year)
    march(canton, 2025)

    project = canton.project
    releases = list(project.releases()["release"])
    assert len(releases) == 19
    for release in releases:
        assert project.verify(release)["ok"].all(), release

    manifest = canton.manifest_of("2023-v3")
    (adopted,) = (
        r for r in manifest["forecast"] if (r["series"], r["period"]) == ("total", "2023")
    )
    review = project.review("2023-v3", "total", as_of="2024-03-25").query("period == '2023'")
    causes = review.set_index("cause")["amount"]
    assert causes.sum() == pytest.approx(4290 + 1185 - adopted["value"])
    assert (causes["judgement"], causes["decision"]) == (-JUDGED, -adopted["decision"])
    report = (project.path / "releases" / canton.release / "report.html").read_text(
        encoding="utf-8"
    )
    assert "The adopted release 2023-v3 can now be judged" in report  # none for 2024 was adopted
    assert "The budget against the actuals of 2023" in report


def test_converting_a_judgement_that_was_entered_as_a_measure(tmp_path):
    project = projects.empty(tmp_path / "p", '[series.tax]\nmethod = "rw"')
    rows = [f"tax,actual,{year},1000,mCHF,2026-03-31,office," for year in range(2010, 2026)]
    opinions = [f"tax,measure,{year},{{0}},mCHF,2026-03-31,office,Hunch" for year in (2025, 2027)]
    header = projects.HEADER.strip() + ",name\n"
    projects.store(project, "\n".join(rows + opinions).format(40), header=header)
    before = projects.publish(project)

    (vintage,) = set(project.show("tax")["vintage"])
    projects.store(project, "\n".join(opinions).format(0), "zero.csv", header, corrects=vintage)
    project.set("tax", 2027, 40, kind="judgement", reason="Hunch", published=projects.TODAY)
    causes = project.diff(before, projects.publish(project)).set_index(["period", "cause"])
    # The hunch of 2025 had been taken out of that year's actual, and so out of every forecast.
    expected = {(str(year), "measures"): 40 for year in (2026, 2028, 2029, 2030)}
    assert causes["amount"].to_dict() == pytest.approx(expected | {("2027", "judgement"): 40})
    assert project.verify(before)["ok"].all()
