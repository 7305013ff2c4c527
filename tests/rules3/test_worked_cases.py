"""Where two of an office's figures meet. Each case once gave a wrong number without a word.

The tax has been 1,000 in every year to 2022, and the budget year is 2024.
"""

import pytest
from pytest import approx

from tests import projects
from tests.rules3.books import Figure, InMemory, OnDisk

ACCOUNTS = "2023-03-01"
TODAY = "2023-10-01"
PAST = range(2005, 2023)
OFFICIAL = '["official", "growth"]'
WITH_AND_WITHOUT = pytest.mark.parametrize("method", ['"auto"', '"growth"', OFFICIAL])
WITH_OFFICIAL = pytest.mark.parametrize("method", ['"auto"', OFFICIAL])


def toml(method='"auto"', keys="", rules=3):
    return f"[project]\nrules = {rules}\n[series.tax]\nmethod = {method}\n{keys}\n"


def steady(series="tax", value=1000, years=PAST):
    return [Figure(series, "actual", year, value) for year in years]


def months(year, amounts):
    return [Figure("tax", "actual", f"{year}-{m:02}", value) for m, value in enumerate(amounts, 1)]


def office(settings, *history):
    books = InMemory(settings)
    books.file(ACCOUNTS, list(history) or steady())
    return books


def values(books, *years, day=TODAY, series="tax", **scenario):
    table = books.forecast(day, **scenario)
    return [table.loc[(series, year), "value"] for year in years]


@WITH_OFFICIAL
def test_a_draft_gains_a_measure_and_a_rate_and_the_printed_budget_contains_them(method):
    books = office(toml(method, 'rate = "rate"'), *steady(), *steady("rate", 100))
    books.file("2023-05-10", [Figure("tax", "draft", 2024, 1000)])
    books.file("2023-06-10", [Figure("tax", "measure", 2024, -100, "Cut")])
    books.file("2023-09-10", [Figure("rate", "draft", 2024, 95)])
    assert values(books, 2024) == approx([855])
    books.file("2023-10-10", [Figure("tax", "budget", 2024, 855)])
    assert values(books, 2024, day="2023-10-11") == approx([855])


@pytest.mark.parametrize("rules", [1, 2, 3])
def test_1_a_table_that_is_sent_again_removes_no_measure(rules):
    books = office(toml(OFFICIAL, rules=rules))
    books.file("2023-05-10", [Figure("tax", "draft", 2024, 1000)])
    books.file("2023-06-10", [Figure("tax", "measure", 2024, -100, "Cut")])
    books.file("2023-07-10", [Figure("tax", "draft", 2024, 1000)])
    assert values(books, 2024) == approx([900])


@pytest.mark.slow
@WITH_OFFICIAL
def test_a_draft_that_a_person_enters_again_contains_the_measure(method):
    books = office(toml(method))
    books.set("2023-05-10", Figure("tax", "draft", 2024, 1000))
    books.set("2023-05-10", Figure("tax", "measure", 2024, -100, "Cut"))
    assert values(books, 2024) == approx([900])
    books.set("2023-05-10", Figure("tax", "draft", 2024, 1000))
    assert values(books, 2024) == approx([1000])
    books.set("2023-05-10", Figure("tax", "measure", 2024, -150, "Cut"))
    assert values(books, 2024) == approx([950])


@WITH_OFFICIAL
def test_a_draft_contains_the_measure_but_not_the_judgement_of_its_own_file(method):
    books = office(toml(method))
    changes = [
        Figure("tax", "measure", 2024, -100, "Cut"),
        Figure("tax", "judgement", 2024, 7, "J"),
    ]
    books.file("2023-05-10", [Figure("tax", "draft", 2024, 950), *changes])
    assert values(books, 2024) == approx([957])


@WITH_AND_WITHOUT
def test_2_a_lasting_measure_lasts_until_its_next_figure(method):
    books = office(toml(method))
    books.set("2023-05-10", Figure("tax", "measure", 2024, -100, "Cut", True))
    books.set("2023-06-10", Figure("tax", "measure", 2027, -200, "Cut", True))
    assert values(books, 2024, 2025, 2026, 2027) == approx([900, 900, 900, 800])


@WITH_OFFICIAL
def test_3_a_draft_gains_the_repeal_of_a_measure_that_the_actuals_show(method):
    cut = [Figure("tax", "measure", year, -100, "Cut") for year in range(2020, 2027)]
    actuals = [*steady(years=range(2005, 2020)), *steady(value=900, years=range(2020, 2023))]
    books = office(toml(method), *actuals, *cut)
    books.file("2023-05-10", [Figure("tax", "draft", 2024, 900)])
    books.file("2023-06-10", [figure._replace(value=0) for figure in cut if figure.period >= 2024])
    assert values(books, 2023, 2024, 2025) == approx([900, 1000, 1000])


@pytest.mark.slow
@pytest.mark.parametrize("rules", [2, 3])
def test_4_an_adopted_judgement_is_not_added_to_its_own_printed_budget(tmp_path, no_pages, rules):
    books = OnDisk(toml(OFFICIAL, rules=rules), tmp_path / "p")
    books.file(ACCOUNTS, steady())
    stated = [Figure("tax", "draft", 2024, 1000), Figure("tax", "judgement", 2024, 100, "Why")]
    books.file("2023-05-10", stated)
    books.project.adopt(projects.publish(books.project, "2023-06-01"), decided="2023-06-20")
    books.file("2023-08-20", [Figure("tax", "budget", 2024, 1100)])
    books.file("2024-03-01", steady(years=[2023]))
    books.file("2024-05-10", [Figure("tax", "draft", 2025, 1000)])
    assert values(books, 2024, day="2024-06-01") == approx([1100])


@pytest.mark.slow
def test_5_a_printed_plan_contains_a_lasting_judgement(tmp_path, no_pages):
    books = OnDisk(toml(), tmp_path / "p")
    books.file(ACCOUNTS, steady())
    books.set("2023-05-10", Figure("tax", "judgement", 2024, 100, "Why", True))
    projects.publish(books.project, "2023-06-01")
    books.file("2023-08-20", [Figure("tax", "budget", 2024, 1100)])
    books.file("2023-08-21", [Figure("tax", "plan", year, 1100) for year in (2025, 2026, 2027)])
    assert values(books, 2024, 2025, 2027) == approx([1100] * 3)


@WITH_OFFICIAL
def test_6_a_later_draft_contains_a_lasting_decision(method):
    books = office(toml(method))
    books.set("2023-06-10", Figure("tax", "decision", 2024, 900, "Vote", True))
    assert values(books, 2024, 2025) == approx([900, 900])
    books.file("2024-03-01", steady(years=[2023]))
    books.file("2024-05-10", [Figure("tax", "draft", 2025, 900)])
    assert values(books, 2025, day="2024-06-01") == approx([900])


@WITH_AND_WITHOUT
def test_7_a_lasting_judgement_lasts_in_money(method):
    books = office(toml(method))
    books.set("2023-05-10", Figure("tax", "measure", 2024, -950, "Holiday"))
    books.set("2023-06-10", Figure("tax", "judgement", 2024, 50, "Why", True))
    assert values(books, 2024, 2025) == approx([100, 1050])


@WITH_OFFICIAL
def test_8_a_later_estimate_contains_a_judgement(method):
    books = office(toml(method))
    books.set("2023-05-10", Figure("tax", "judgement", 2024, -120, "Why"))
    books.file("2024-03-01", steady(years=[2023]))
    books.file("2024-09-10", [Figure("tax", "estimate", 2024, 880)])
    assert values(books, 2024, day="2024-09-11") == approx([880])


@pytest.mark.parametrize("method", ['"auto"', '"sdrift"'])
def test_9_a_judgement_is_not_subtracted_from_months_that_show_it(method):
    books = InMemory(toml(method))
    books.file("2023-01-10", [month for year in PAST for month in months(year, [100] * 12)])
    books.set("2023-01-15", Figure("tax", "judgement", 2023, -240, "Why", True))
    books.file("2023-12-10", months(2023, [80] * 11))
    assert values(books, 2023, 2024, day="2023-12-11") == approx([960, 960])


@pytest.mark.parametrize("method", ['"auto"', '"sdrift"'])
def test_10_a_measure_is_spread_over_the_months_by_their_usual_shares(method):
    shares = [0.7 if month == 9 else 0.3 / 11 for month in range(1, 13)]
    usual = [1200 * share for share in shares]
    books = InMemory(toml(method))
    books.file("2023-01-10", [month for year in PAST for month in months(year, usual)])
    books.set("2023-01-15", Figure("tax", "measure", 2023, -240, "Cut"))
    books.file("2023-07-10", months(2023, [960 * share for share in shares[:6]]))
    assert values(books, 2023, 2024, day="2023-07-11") == approx([960, 1200])


def decided_sum(amount):
    tables = 'rate = "rate"\n[series.other]\n[series.total]\nsum = ["tax", "other"]'
    history = [*steady(value=550), *steady("other", 450), *steady("rate", 100)]
    books = office(toml(keys=tables), *history)
    books.set("2023-06-10", Figure("total", "decision", 2024, amount, "Vote"))
    return books


@pytest.mark.slow
def test_11_estimates_of_the_parts_end_a_decision_on_their_sum():
    books = decided_sum(990)
    accounts = {"tax": 550, "other": 450, "rate": 100}
    books.file("2024-03-01", [Figure(name, "actual", 2023, v) for name, v in accounts.items()])
    assert values(books, 2024, day="2024-03-02", series="total") == approx([990])
    estimates = [Figure("tax", "estimate", 2024, 600), Figure("other", "estimate", 2024, 480)]
    books.file("2024-09-10", estimates)
    assert values(books, 2024, day="2024-09-11", series="total") == approx([1080])


def test_12_a_lower_rate_costs_a_decided_sum_its_worth():
    table = decided_sum(1000).forecast(TODAY, set={"rate": 90})
    budgets = table.xs(2024, level="period")["value"].to_dict()
    assert budgets == approx({"tax": 495, "other": 450, "total": 945})


@WITH_AND_WITHOUT
def test_13_a_plan_of_an_unchanged_rate_follows_a_later_draft(method):
    books = office(toml(method, 'rate = "rate"'), *steady(), *steady("rate", 160))
    books.file("2023-04-10", [Figure("rate", "plan", year, 160) for year in (2024, 2025, 2026)])
    books.set("2023-06-10", Figure("rate", "draft", 2024, 155))
    assert values(books, 2023, 2024, 2025, 2026) == approx([1000, *[1000 * 155 / 160] * 3])


@WITH_OFFICIAL
def test_14_the_plan_beside_last_years_budget_is_not_the_next_budget(method):
    plan = [Figure("tax", "plan", year, 1200) for year in (2024, 2025, 2026)]
    books = office(toml(method), *steady(), Figure("tax", "budget", 2023, 1000), *plan)
    assert values(books, 2024, 2025) == approx([1000, 1000])


@pytest.mark.parametrize("zeros", [[], [2023], [2022, 2023]])
def test_15_the_draft_of_a_new_tax_stands_as_it_is(zeros):
    books = office(toml(keys="[series.new]"))
    books.file("2023-05-10", [Figure("new", "draft", 2025, 40)])
    books.file("2024-03-01", [*steady(years=[2023]), *steady("new", 0, zeros)])
    assert values(books, 2025, day="2024-06-01", series="new") == approx([40])


@pytest.mark.slow
@WITH_OFFICIAL
def test_16_a_draft_for_one_part_does_not_enter_a_provisional_split(method):
    tables = f'[series.other]\nmethod = {method}\n[series.total]\nsum = ["tax", "other"]'
    parts = [*steady("tax", 600, PAST[:-2]), *steady("other", 400, PAST[:-2])]
    total = [*steady("total", 1000, PAST[:-2]), *steady("total", 1100, PAST[-2:])]
    books = office(toml(method, tables), *parts, *total)
    before = values(books, 2023, 2024, 2025, series="other")
    books.set("2023-05-10", Figure("tax", "draft", 2024, 800))
    assert values(books, 2023, 2024, 2025, series="other") == approx(before)
    assert values(books, 2024) == approx([800])


@pytest.mark.slow
def test_17_a_shift_of_the_base_equals_a_stored_forecast_that_is_lower():
    swings = {year: 3 + 2 * (-1) ** year + year % 3 for year in PAST}
    history, amount = [], 1000
    for year, growth in swings.items():
        amount *= 1 + (1.6 * growth - 1 + year % 4 / 2) / 100
        history += [Figure("tax", "actual", year, amount), Figure("gdp", "actual", year, growth)]
    years = range(2023, 2028)
    books = office(toml(keys='base = "gdp"'), *history)
    books.file("2023-04-10", [Figure("gdp", "forecast", year, 3) for year in years])
    plain, supposed = values(books, *years), values(books, *years, shift={"gdp": -1})
    books.file("2023-09-10", [Figure("gdp", "forecast", year, 2) for year in years])
    assert supposed == approx(values(books, *years), rel=1e-9)
    assert supposed[1] < 0.99 * plain[1]
