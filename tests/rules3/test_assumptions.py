"""A budget as an office defends it: last year's tax, its own growth, the rate and the reform."""

import pytest
from pytest import approx

from tests.rules3.books import Figure
from tests.rules3.test_worked_cases import (
    TODAY,
    WITH_AND_WITHOUT,
    WITH_OFFICIAL,
    office,
    steady,
    toml,
    values,
)

MAY, JUNE = "2023-05-10", "2023-06-10"


@WITH_AND_WITHOUT
def test_the_budget_is_last_years_tax_times_growth_and_rate_plus_the_reform(method):
    books = office(toml(method, 'rate = "rate"'), *steady(), *steady("rate", 160))
    books.file(MAY, [Figure("tax", "growth", 2023, 2), Figure("tax", "growth", 2024, 3)])
    books.set(JUNE, Figure("rate", "draft", 2024, 155))
    books.set(JUNE, Figure("tax", "measure", 2024, -30, "Reform", True))
    budget = 1000 * 1.02 * 1.03 * 155 / 160 - 30
    assert values(books, 2023, 2024, 2025) == approx([1020, budget, budget])
    assert books.forecast(TODAY).loc[("tax", 2024), "models"] == approx(1000 * 155 / 160 - 30)


@WITH_OFFICIAL
@pytest.mark.parametrize(
    ("draft_day", "growth_day", "budget"), [(MAY, JUNE, 1030), (JUNE, MAY, 1100)]
)
def test_the_newer_of_a_draft_and_a_growth_counts(method, draft_day, growth_day, budget):
    books = office(toml(method))
    books.set(draft_day, Figure("tax", "draft", 2024, 1100))
    books.set(growth_day, Figure("tax", "growth", 2024, 3))
    assert values(books, 2024) == approx([budget])


def test_a_draft_that_is_no_member_does_not_replace_a_growth():
    books = office(toml('"growth"'))
    books.set(MAY, Figure("tax", "growth", 2024, 3))
    books.set(JUNE, Figure("tax", "draft", 2024, 1100))
    assert values(books, 2024) == approx([1030])


def test_a_tax_that_is_billed_late_follows_the_rate_late():
    keys = 'rate = "rate"\nrate_lags = [0, 0.6, 0.4]'
    books = office(toml(keys=keys), *steady(), *steady("rate", 100))
    books.set(MAY, Figure("rate", "draft", 2024, 90))
    assert values(books, 2024, 2025, 2026) == approx([1000, 940, 900])


def test_only_the_parts_that_absorb_carry_a_decision():
    tables = '[series.other]\n[series.total]\nsum = ["tax", "other"]\nabsorb = ["tax"]'
    books = office(toml(keys=tables), *steady(), *steady("other", 500))
    books.set(MAY, Figure("total", "decision", 2024, 1440, "Vote"))
    budgets = books.forecast(TODAY).xs(2024, level="period")["value"].to_dict()
    assert budgets == approx({"tax": 940, "other": 500, "total": 1440})
