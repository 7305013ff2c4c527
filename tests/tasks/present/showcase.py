"""Projects that have everything a report can show."""

import re
from dataclasses import replace
from pathlib import Path

from tests import projects
from tests.shared_data import STARTER

HOSTILE = ["<script>alert(1)</script>", "=1+1", '<r>"&$x^2$ 税</r>', "http://a.invalid/{x}"]


def in_language(contents, language):
    """The same release, without computing it again."""
    inputs = contents.candidate.inputs
    project = inputs.settings.project.model_copy(update={"language": language})
    inputs = replace(inputs, settings=inputs.settings.model_copy(update={"project": project}))
    return replace(contents, candidate=replace(contents.candidate, inputs=inputs))


def english_in(text, contents):
    """Common English words with their surroundings, outside the user's own notes and reasons."""
    settings = contents.settings
    notes = (table.note for table in settings.series.values())
    for own in (*notes, *(given.reason for given in settings.acknowledge)):
        text = text.replace(own, "")
    words = "the|and|is|has|of|from|with|actuals?|range|line|sheet|years?|not"
    return re.findall(rf".{{0,30}}\b(?:{words})\b.{{0,30}}", text)


def actuals(name, first, last, level, published="2026-03-01"):
    return "\n".join(
        f"{name},actual,{year},{level * 1.03 ** (year - first) * (1 + year * 7 % 5 / 100):.3f},"
        f"mCHF,{published},Office"
        for year in range(first, last + 1)
    )


def monitoring(project):
    """The starter after adoptions for 2025 and 2027, with a revision, a measure and more series."""
    projects.store(project, actuals("stamp", 1995, 2023, 900, "2024-03-01"), "stamp.csv")
    whole = (project.path / "fiskal.toml").read_text(encoding="utf-8")
    (project.path / "fiskal.toml").write_text("[series.stamp]\n", encoding="utf-8")
    project.adopt(projects.publish(project, "2024-06-01"), note="Budget")
    (project.path / "fiskal.toml").write_text(whole, encoding="utf-8")
    project.adopt(projects.publish(project), note="Budget")

    quarters = [
        f"vat,actual,{year}Q{q},{(500 + 40 * q) * 1.02 ** (year - 2010) + year * q % 7:.1f},"
        "mCHF,2026-11-01,Office"
        for year in range(2010, 2027)
        for q in range(1, 5 if year < 2026 else 3)
    ]
    rows = [
        "dbst_jp,actual,2024,18900,mCHF,2026-12-01,EFV Finanzstatistik",
        "wages,forecast,2027,1.9,%,2026-12-01,KOF Konjunkturprognose",
        "stamp,actual,2024,2150,mCHF,2026-03-01,Office",
        "stamp,actual,2025,2200,mCHF,2026-03-01,Office",
        actuals("young", 2023, 2025, 40),
        actuals("credit", 2014, 2024, 150),
        *quarters,
    ]
    projects.store(project, "\n".join(rows), "december.csv")
    measures = "\n".join(
        f"dbst_np,measure,{year},{value},mCHF,2026-11-01,Office,{name},true"
        for name, year, value in (("Child deduction", 2027, -350), ("Analyst's view", 2026, 120))
    )
    header = projects.HEADER.replace("\n", ",name,lasting\n")
    projects.store(project, measures, "measures.csv", header)
    projects.edit(
        project,
        "",
        """
[series.stamp]
label = "Stamp duty"
[series.vat]
label = "Value added tax"
method = "sdrift"
[series.credit]
label = "Tax credit"
method = "growth"
[series.young]
label = "A new levy"
method = "ar2"
allow_missing = true
[series.net]
label = "Net revenue"
sum = ["dbst", "vst", "vat", "-credit"]
[series.levies]
label = "Levies"
sum = ["stamp", "young"]
[scenario.weak]
label = "Wages grow one point less"
shift = { wages = -1.0 }
""",
    )
    return project


def hostile(path):
    """With HOSTILE as the names of the project, series, labels, a measure and a scenario."""
    script, formula, rich, link = HOSTILE
    project = projects.empty(
        path,
        f"""
[project]
name = '{script}'
[series.'{formula}']
label = '{script}'
method = "drift"
note = '{script}'
[series.'{script}']
label = '{formula}'
method = "growth+rw(w5)"
[series.rich]
label = '{rich}'
[series.long]
label = '{"W" * 300}'
[series.total]
label = '{link}'
sum = ['{formula}', '{script}']
[scenario.'{formula}']
label = '{script}'
measures = {{ '{script}' = false }}
""",
    )
    rows = [actuals(name, 2000, 2025, 100) for name in (formula, script, "rich", "long")]
    projects.store(project, "\n".join(rows).replace("Office", link), "=1+1 &amp; '$x$'.csv")
    projects.publish(project)
    header = projects.HEADER.replace("\n", ",name\n")
    measure = f"{formula},measure,2027,5,mCHF,2026-04-01,{formula},{script}"
    projects.store(project, measure, "measure.csv", header)
    return project


def many(path, count):
    """A total of `count` parts, and one of every second part with changing signs."""
    names = [f"s{i:04}" for i in range(count)]
    odd = ", ".join(f'"{"-" * (i % 4 == 0)}{names[i]}"' for i in range(0, count, 2))
    toml = (
        f'[series."s*"]\nmethod = "drift"\n[series.all]\nsum = ["s*"]\n[series.odd]\nsum = [{odd}]'
    )
    project = projects.empty(path, toml)
    projects.store(project, "\n".join(actuals(n, 2008, 2025, 50 + i) for i, n in enumerate(names)))
    return project


def filled(path):
    """The starter with a split that begins in 2000 and ends a year before its total."""
    toml = (STARTER.parent / "fiskal.toml").read_text(encoding="utf-8").split("\n# Sources")[0]
    project, rows = projects.empty(path, toml), projects.starter_rows()
    part = rows["series"].isin(["dbst_np", "dbst_jp"]) & (rows["kind"] == "actual")
    rows[~part | rows["period"].between("2000", "2024")].to_csv(path / "figures.csv", index=False)
    project.ingest(path / "figures.csv")
    return project


VOTED = "2024-10-25"
COMMENTARY = """# Lage
Die Erträge steigen **deutlich**, und zwar:

- bei der *Einkommenssteuer*
- [nicht hier](http://a.invalid) ![Bild](http://a.invalid/x.png) <script>alert(1)</script>
"""


def seeland(path):
    """The case of a canton with 18 lines and three variants, and with the office's own words."""
    case = Path(__file__).parents[2] / "cases" / "canton"
    project = projects.empty(path, (case / "fiskal.toml").read_text(encoding="utf-8"))
    project.ingest(case / "figures.csv")
    projects.edit(project, "rules = 2", "rules = 2\nround_to = 0.5")
    comment = 'comment = "Die Veranlagungen liegen *3%* höher."'
    projects.edit(project, "[series.gewinnsteuern]", f"[series.gewinnsteuern]\n{comment}")
    (path / "commentary.md").write_text(COMMENTARY, encoding="cp1252")
    return project


CANTON = """
[project]
name = "Kanton Musterland"
rules = 2
[series.total]
label = "Steuerertrag"
sum = {{ income = 1, profit = 1, wealth = 1, share = 0.212{parts} }}
[series.income]
label = "Einkommenssteuer"
base = "gdp"
elasticity = {{ value = 1.3, lag = 1 }}
rate = "steuerfuss"
[series.profit]
label = "Gewinnsteuer"
base = "gdp"
link = {{ 2020 = 0.8 }}
[series.wealth]
label = "Vermögenssteuer"
rate = "steuerfuss"
[series.share]
label = "Direkte Bundessteuer"
base = "gdp"
{more}
"""


def under_rules_3(project):
    """`canton` with the office's growth, a lasting judgement, a lagging rate and a decided sum."""
    projects.edit(project, "rules = 2", "rules = 3")
    projects.edit(project, "[series.wealth]", "[series.wealth]\nrate_lags = [0.2, 0.5, 0.3]")
    rows = """
share,growth,2028,4,%,2026-11-03,Amt,,false
income,judgement,2028,25,mCHF,2026-11-03,Amt,Zuzug,true
total,decision,2029,6900,mCHF,2026-11-04,Amt,Finanzplan,false
"""
    projects.store(project, rows, "later.csv", projects.HEADER.replace("\n", ",name,lasting\n"))
    return project


def canton(path, more=0):
    """Invented figures with a base, a rate, a break, a draft, a judgement and a decision."""
    small = [f"x{i:02}" for i in range(more)]
    tables = (f'[series.{n}]\nlabel = "Abgabe Nr. {n[1:]}"\nbase = "gdp"' for n in small)
    toml = CANTON.format(more="\n".join(tables), parts="".join(f", {n} = 1" for n in small))
    project = projects.empty(path, toml)
    levels = {"income": 2400, "profit": 500, "wealth": 260, "share": 900}
    levels |= {name: 5 + i for i, name in enumerate(small)}
    rows = [actuals(name, 2005, 2025, level) for name, level in levels.items()]
    for name, level in levels.items():
        for year in range(2018, 2027):
            budget = f"{level * 1.03 ** (year - 2005) * 1.01:.1f},mCHF,{year - 1}-08-20,Budget"
            rows.append(f"{name},budget,{year},{budget}")
        rows.append(f"{name},plan,2027,{level * 1.03**22:.1f},mCHF,2025-08-20,Budget")
    rows += [f"gdp,actual,{y},{2.5 + y * 3 % 4 / 2},%,2026-03-01,BFS" for y in range(2000, 2026)]
    rows += [f"gdp,forecast,{y},{g},%,2026-09-25,KOF" for y, g in ((2026, 1.9), (2027, 2.4))]
    rows += [f"steuerfuss,actual,{year},112,%,2026-03-01,Amt" for year in range(2005, 2026)]
    rows += ["steuerfuss,budget,2027,108,%,2026-08-20,Amt"]
    rows += ["profit,draft,2027,1040,mCHF,2026-10-01,Steueramt"]
    projects.store(project, "\n".join(rows))
    opinions = """
income,measure,2027,-45,mCHF,2026-06-01,Amt,Kinderabzug,true
income,judgement,2027,-30,mCHF,2026-11-01,Amt,Wegzug,false
wealth,decision,2027,480,mCHF,2026-11-02,Amt,Regierungsratsbeschluss,false
"""
    header = projects.HEADER.replace("\n", ",name,lasting\n")
    projects.store(project, opinions, "opinions.csv", header)
    return project
