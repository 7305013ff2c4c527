"""A draft does not widen a range, a zero part changes none, and a base must earn its weight."""

import numpy as np
import pytest
from pytest import approx

from tests import projects
from tests.reference.test_outputs import ZIPS, Reference
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of, walk

RULES_3 = "[project]\nrules = 3\n[series.a]\n"


def widths(rows, toml=RULES_3):
    table, notices = forecast_of(rows, toml)
    return ((table["upper80"] - table["lower80"]) / table["value"])["a"].tolist(), codes(notices)


def drafts(values, years, off):
    return [
        figure("a", year, values[min(year, 2025) - 1996] * off, "draft", f"{year - 1}-05-01")
        for year in years
    ]


@pytest.mark.parametrize("years", [[2027], [2026, 2027], range(2023, 2028)])
def test_with_too_few_drafts_to_judge_a_draft_has_the_models_range(years):
    history = actuals("a", walk(1))
    with_drafts, said = widths(history + drafts(walk(1), years, 1.2))
    assert with_drafts == approx(widths(history)[0])
    assert not said & {"cautious_draft", "cautious_range"}


@pytest.mark.slow
def test_enough_drafts_are_judged_by_themselves():
    history, years = actuals("a", walk(1)), range(2015, 2028)
    close, far = (widths(history + drafts(walk(1), years, off))[0][1] for off in (1.005, 1.3))
    assert close < widths(history)[0][1] / 2 < far / 4


def test_the_range_of_steady_taxes_holds_about_as_often_as_it_says():
    random = np.random.default_rng(3)
    paths = 100 * np.exp(random.normal(0.02, 0.015, (60, 24)).cumsum(axis=1))
    rows = [row for i, path in enumerate(paths) for row in actuals(f"s{i}", path)]
    errors = errors_of(rows, '[project]\nrules = 3\n[series."s*"]').query("period >= 2014")
    assert 0.72 < errors["actual"].between(errors["lower80"], errors["upper80"]).mean() < 0.88


@pytest.mark.parametrize(("elasticity", "is_named"), [(1.1, False), (0, True)])
def test_a_notice_names_a_base_that_made_past_budgets_worse(elasticity, is_named):
    random = np.random.default_rng(4)
    gdp = random.normal(4, 2.5, 25)
    tax = 100 * np.cumprod(1 + (elasticity * gdp + random.normal(0, 1, 25)) / 100)
    rows = actuals("a", tax) + actuals("gdp", gdp, unit="%")
    notices = forecast_of(rows, RULES_3 + 'base = "gdp"')[1]
    texts = [notice.text for notice in notices if notice.code == "base_misfits"]
    assert len(texts) == is_named
    assert all("the last 12 budgets clearly worse" in text for text in texts)


@pytest.fixture
def canton(tmp_path):
    """As 1.1.0 left it, with a release."""
    (path,) = (path for path in ZIPS if path.stem == "canton-rules-2")
    return Reference(path).project("after", tmp_path)


@pytest.mark.slow
def test_18_a_part_that_is_zero_changes_no_risk(canton):
    def prudent():
        tables = (canton.risk(as_of="2024-06-12", rules=rules) for rules in (2, 3))
        total = "period == '2025' and series == 'total_steuern_und_anteile'"
        return [table.query(total)["prudent"].item() for table in tables]

    checks = canton.verify()
    assert checks["ok"].all()
    assert "range_with_a_zero_part" in " ".join(checks["detail"])

    with_it = prudent()
    projects.edit(canton, ', "ergaenzungssteuer"]', "]")
    assert with_it == approx(prudent())
    assert with_it[0] == approx(1586.6, abs=0.05)
