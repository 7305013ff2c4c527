"""Histories of the kinds that have tripped forecasting tools."""

from pathlib import Path

import pytest
from pytest import approx

import fiskal
from tests import projects

pytestmark = pytest.mark.slow

CASES = Path(__file__).with_name("cases")
JUNE = "2026-06-01"


def project_of(case, path, keys="rules = 2", published="2026-03-01"):
    own = CASES / f"{case}.toml"
    tables = own.read_text(encoding="utf-8") if own.exists() else '[series."*"]\n'
    project = projects.empty(path, f"[project]\n{keys}\n{tables}")
    project.ingest(CASES / f"{case}.csv", published=published)
    return project


def forecast(project, **options):
    table = project.forecast(**{"as_of": JUNE} | options)
    return table.set_index(["series", "period"]), "\n".join(table.attrs["notes"])


@pytest.mark.parametrize("rules", [1, 2])
def test_the_change_of_a_difference_is_spread_by_its_parts_absolute_size(tmp_path, rules):
    table, _ = forecast(project_of("split_of_a_difference", tmp_path, f"rules = {rules}"))
    assert table.loc[("gross", "2026"), "value"] == approx(785, rel=0.02)


@pytest.mark.parametrize("rules", [1, 2])
def test_a_measure_given_by_month_and_by_year_counts_once(tmp_path, rules):
    table, _ = forecast(project_of("measures_by_month_and_year", tmp_path, f"rules = {rules}"))
    assert list(table["measures"][1:]) == approx([-20] * 4)


def test_the_months_of_a_running_july_year_count_whatever_the_budget_year(tmp_path):
    keys = "rules = 2\nfiscal_year_start = 7"
    project, year = project_of("july_year_receipts", tmp_path, keys, None), ("sales", "2027")
    one, other = (forecast(project, as_of="2026-12-21", year=y)[0] for y in (None, 2028))
    assert one.loc[year, "value"] == other.loc[year, "value"] < 1750


def test_leading_zeros_are_the_time_before_a_tax(tmp_path):
    table, _ = forecast(project_of("new_tax_after_zeros", tmp_path))
    assert list(table["value"]) == approx([40] * 5, rel=0.1)


def test_a_tax_with_only_a_draft_is_told_how_to_get_its_forecast(tmp_path):
    project = projects.empty(tmp_path / "new", "[project]\nrules = 2\n[series.tax]\n")
    project.set("tax", 2027, 40, kind="draft", reason="A new law", published="2026-05-01")
    with pytest.raises(fiskal.DataError, match="ingest an actual of 0"):
        forecast(project)
    (tmp_path / "zero.csv").write_text("series,period,value\ntax,2025,0\n", encoding="utf-8")
    project.ingest(tmp_path / "zero.csv", published="2026-03-01")
    table, notes = forecast(project)
    assert list(table["value"]) == [0, 40, 40, 40, 40]
    assert "not yet levied" in notes


def test_an_abolished_tax_stays_at_zero_and_its_zeros_are_judged(tmp_path):
    project = project_of("abolished_zeros", tmp_path)
    table, notes = forecast(project)
    assert list(table["value"]) == [0] * 5
    assert "abolished" in notes
    past = project.backtest(method="rw", from_year=2016, as_of=JUNE).iloc[0]
    assert (past["n"], past["n_zero"] > 0, past["rmse"] > 40) == (10, True, True)


def test_a_tax_that_is_due_twice_a_year_has_a_forecast(tmp_path):
    table, _ = forecast(project_of("due_twice_falling", tmp_path))
    assert table.loc[("tax", "2026"), "value"] == approx(50, rel=0.15)


@pytest.mark.parametrize("case", ["last_year_zero", "last_year_halved", "months_padded_zero"])
def test_a_doubtful_last_figure_is_forecast_from_only_with_a_warning(tmp_path, case):
    table, notes = forecast(project_of(case, tmp_path))
    assert table["value"].notna().all()
    assert "acknowledge" in notes


def test_auto_works_from_one_actual_unless_more_are_asked_for(tmp_path):
    project = projects.empty(tmp_path, "[project]\nrules = 2\n[series.tax]\n")
    projects.store(project, "tax,actual,2025,12,mCHF,2026-03-01,x")
    assert list(forecast(project)[0]["value"]) == [12] * 5
    projects.edit(project, "", "min_actuals = 6")
    with pytest.raises(fiskal.DataError, match="needs 6 actuals"):
        forecast(project)
