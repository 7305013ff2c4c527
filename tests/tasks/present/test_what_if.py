"""The workbook's formulas against the engine's scenarios, and its way back into the inbox."""

from itertools import product

import openpyxl
import pytest
import xlsxwriter

from tasks.ingest.inbox import ingest_inbox
from tasks.present.sheets.book import Book
from tasks.present.sheets.entry import write_entry
from tasks.present.views.briefing import Briefing
from tasks.present.views.outline import Outline
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.words.language import Words
from tests import projects
from tests.projects import TODAY
from tests.tasks.present.browser import swiss
from tests.tasks.present.office import recalculated
from tests.tasks.present.showcase import in_language, under_rules_3

LEVERS, RESULT, JUDGEMENTS = "Growth and rates to change", "Result", "Judgements to change"
# Each as the sheet's cells change, and as the arguments of `forecast`.
CASES = {
    "unchanged": ({}, {}),
    "shift": ({"gdp": lambda old: old - 1}, {"shift": {"gdp": -1}}),
    "rate": ({"steuerfuss": lambda old: 100}, {"set": {"steuerfuss": 100}}),
    "set": (
        {"gdp": lambda old: 4, "steuerfuss": lambda old: 117},
        {"set": {"gdp": 4, "steuerfuss": 117}},
    ),
}


def cells(book):
    """By block, series and column."""
    found = {}
    for row in book["Assumptions"].iter_rows(min_row=4):
        if row[1].value == "Series":
            head, block = [cell.value for cell in row], found.setdefault(row[0].value, {})
        elif row[1].value:
            block[row[1].value] = dict(zip(head, row, strict=True))
    return found


def is_open(cell):
    return cell.fill.fgColor.rgb == "FFFFF9DB"


@pytest.fixture(scope="module")
def published(workbook, canton):
    return workbook(canton)


@pytest.fixture(scope="module")
def by_rules(canton_project, canton, tmp_path_factory):
    """A project and its release, under each rules."""
    newer = under_rules_3(projects.copy(canton_project, tmp_path_factory.mktemp("rules") / "3"))
    return {2: (canton_project, canton), 3: (newer, projects.contents(newer))}


@pytest.fixture(scope="module")
def results(workbook, by_rules, tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("edited"), {}
    edits = {name: (LEVERS, changes) for name, (changes, _) in CASES.items()}
    edits["judged"] = JUDGEMENTS, {"share": lambda old: old + 100}
    for rules, name in (*product(by_rules, CASES), (2, "judged")):
        book, (block, changes) = openpyxl.load_workbook(workbook(by_rules[rules][1])), edits[name]
        for title in set(book.sheetnames) - {"Assumptions"}:
            del book[title]
        for series, change in changes.items():
            for cell in filter(is_open, cells(book)[block][series].values()):
                cell.value = change(cell.value)
        book.defined_names.clear()
        paths[rules, name] = folder / f"{name}{rules}.xlsx"
        book.save(paths[rules, name])
    calculated = zip(paths, recalculated(paths.values(), folder), strict=True)
    return {key: cells(openpyxl.load_workbook(p, data_only=True))[RESULT] for key, p in calculated}


@pytest.mark.slow
@pytest.mark.parametrize("rules", [2, 3])
@pytest.mark.parametrize("case", CASES)
def test_the_formulas_equal_the_forecast_under_that_scenario(by_rules, results, case, rules):
    table, sheet = by_rules[rules][0].forecast(as_of=TODAY, **CASES[case][1]), results[rules, case]
    assert set(sheet) == set(table["series"])
    if rules == 3 and case in ("shift", "set"):
        # On the sheet, the parts of a decided sum follow their rates but not their bases.
        assert "2029" in sheet["total"]["Notice"].value
        rate_alone = {"steuerfuss": 117} if case == "set" else None
        decided = by_rules[rules][0].forecast(as_of=TODAY, set=rate_alone)
        table["value"] = table["value"].mask(table["period"] == "2029", decided["value"])
    for name, rows in table.groupby("series"):
        expected = dict(zip(rows["period"], rows["value"], strict=True))
        # Under rules 3 `auto` is a mean of two paths, which one elasticity gives only nearly.
        nearly = pytest.approx(expected, rel=1e-5 if (rules, case) == (3, "set") else 1e-6)
        assert {year: sheet[name][year].value for year in expected} == nearly, name
    change = sheet["total"]["2027, less as published"].value
    assert (change == 0) == (case == "unchanged")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sentence", "scenario"),
    [
        ("from 2026 means", {"shift": {"gdp": -1}}),
        ("point less means", {"shift": {"steuerfuss": -1}}),
    ],
)
def test_under_rules_3_a_point_is_worth_what_the_scenario_gives(by_rules, sentence, scenario):
    project, contents = by_rules[3]
    briefing = Briefing(Outline(contents))
    moved = projects.budgets(project.forecast(as_of=TODAY, **scenario))["total"]
    said = f"{sentence} for 2027: Steuerertrag {swiss(moved - briefing.outline.total.budget)} "
    assert any(said in point.text for point in briefing.topics[0].points)


@pytest.mark.slow
def test_a_judgement_moves_its_tax_and_its_share_of_the_sum(results):
    moved = {n: row["2027, less as published"].value for n, row in results[2, "judged"].items()}
    assert moved == pytest.approx(dict.fromkeys(moved, 0) | {"share": 100, "total": 21.2})


def test_a_decided_year_is_a_fixed_value_and_says_so(published):
    found = cells(openpyxl.load_workbook(published))
    wealth = found[RESULT]["wealth"]
    assert (wealth["2027"].value, wealth["2028"].data_type) == (480, "f")
    assert "Fixed value in 2027: it is decided." in wealth["Notice"].value
    assert not is_open(found[JUDGEMENTS]["wealth"]["2027"])
    assert "In 2027 it contains fixed values" in found[RESULT]["total"]["Notice"].value


@pytest.mark.slow
def test_what_is_entered_is_all_that_the_inbox_reads(canton_project, published, tmp_path):
    project, book = projects.copy(canton_project, tmp_path / "p"), openpyxl.load_workbook(published)
    rows = {tuple(c.value for c in row[:3]): row for row in book["Entry"].iter_rows(min_row=5)}
    assert next(iter(rows)) == ("steuerfuss", "draft", "2027")
    rows["share", "draft", "2028"][3].value = 1800
    rows["profit", "judgement", "2027"][3].value = -25
    rows["profit", "judgement", "2027"][5].value = "A large firm leaves"
    book["Entry"].append(["share", "measure", 2029, 12, "mCHF", "Reform", True])
    book.save(project.path / "inbox" / "forecast.xlsx")
    folder = Folder.open(project.path)
    ingest_inbox(folder, load_settings(folder.project_file))
    assert list(project.vintages().query("file_name == 'forecast.xlsx'")["figures"]) == [3]
    table = project.forecast(year=2027).set_index(["series", "period"])
    assert table.loc[("profit", "2027"), "judgement"] == -25
    assert table.loc[("share", "2030"), "measures"] == 12
    assert table.loc[("share", "2028"), "official"] == 1800


@pytest.mark.slow
@pytest.mark.parametrize("language", ["de", "fr", "it"])
def test_every_prepared_kind_is_read_in_each_language(canton, canton_project, language, tmp_path):
    words, path = Words(language), tmp_path / "entry.xlsx"
    with xlsxwriter.Workbook(path) as book:
        write_entry(Book(book, Outline(in_language(canton, language), exact=True)))
    book = openpyxl.load_workbook(path)
    rows = {tuple(c.value for c in row[:3]): row for row in book.active.iter_rows(min_row=5)}
    entries = [
        ["income", "estimate", "2026", 4500, "mCHF", "", False],
        ["income", "growth", "2030", 2.5, "%", "", False],
        ["profit", "judgement", "2027", -25, "mCHF", "B", False],
        ["share", "measure", "2027", 12, "mCHF", "A", True],
        ["steuerfuss", "draft", "2027", 105, "%", "", False],
    ]
    for series, kind, year, value, _, name, lasting in entries:
        row = rows[series, words(f"entry.{kind}"), year]
        row[3].value, row[5].value = value, name or None
        row[6].value = words(f"entry.{lasting}".lower()) if name else None
    book.save(path)
    read = canton_project.ingest(path, dry_run=True).sort_values(["series", "kind"])
    columns = ["series", "kind", "period", "value", "unit", "name", "lasting"]
    assert read[columns].to_numpy().tolist() == entries
