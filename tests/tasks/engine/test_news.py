"""`auto` under rules 2, through a project: what the office's figures knew, and what came since."""

import pytest
from pytest import approx

from tests import projects

pytestmark = pytest.mark.slow

TOML = "[project]\nrules = 2\n[series.tax]\n"


def value(project, year, as_of):
    return project.forecast(as_of=as_of).set_index("period").loc[str(year), "value"]


def flat_years(path):
    project = projects.empty(path, TOML)
    rows = [f"tax,actual,{year},100,mCHF,2026-03-01,office" for year in range(2014, 2026)]
    projects.store(project, "\n".join(rows))
    return project


@pytest.mark.parametrize(
    ("day", "models_weight"), [("2025-12-15", 0.5), ("2026-01-15", 0.125), ("2026-02-15", 0)]
)
def test_a_budget_gives_way_by_how_much_it_had_to_guess(tmp_path, day, models_weight):
    project = flat_years(tmp_path / "p")
    models = value(project, 2026, "2026-06-01")
    projects.store(project, f"tax,budget,2026,140,mCHF,{day},office", "budget.csv")
    assert value(project, 2026, "2026-06-01") == approx(140 + models_weight * (models - 140))


def moved_due_date(path):
    """Most of the tax came in March. The budget for 2026 expects it in September."""
    project, rows = projects.empty(path, TOML), []
    for month in range(1, 13):
        usual, now = (65 if month == due else 5 for due in (3, 9))
        rows += [f"tax,actual,{y}-{month:02},{usual},mCHF,2026-01-20,o" for y in range(2020, 2026)]
        rows += [f"tax,budget,2026-{month:02},{now},mCHF,2026-02-01,o"]
        rows += [f"tax,actual,2026-{month:02},{now},mCHF,2026-05-20,o"] * (month <= 4)
    projects.store(project, "\n".join(rows))
    return project


def test_the_budgets_months_tell_of_a_due_date_that_has_moved(tmp_path):
    project = moved_due_date(tmp_path / "p")
    table = project.forecast(as_of="2026-06-01").set_index("period")
    models, weight = table.loc["2026", "models"], 0.4 * (4 / 12) ** 0.5
    assert models < 70
    assert table.loc["2026", "value"] == approx(120 + weight * (models - 120))


def test_the_months_of_an_older_budget_do_not_shape_a_newer_figure(tmp_path):
    with_months, without = moved_due_date(tmp_path / "a"), moved_due_date(tmp_path / "b")
    even = [f"tax,budget,2026-{month:02},10,mCHF,2026-02-02,o" for month in range(1, 13)]
    projects.store(without, "\n".join(even), "even.csv")
    for project in (with_months, without):
        projects.store(project, "tax,estimate,2026,110,mCHF,2026-04-10,o", "estimate.csv")
    assert value(with_months, 2026, "2026-06-01") == approx(value(without, 2026, "2026-06-01"))
