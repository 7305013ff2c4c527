"""Judgements, decisions, the budget in force and the models' second opinion."""

import pandas as pd
import pytest
from pytest import approx

from tasks.errors import DataError
from tasks.evaluate.backtest import Window
from tasks.evaluate.tables import backtest_table
from tasks.forecast.table import BOUNDS
from tests.synthetic import actuals, codes, figure, forecast_of, inputs_of, walk

pytestmark = pytest.mark.usefixtures("no_warnings")

FLAT = [*actuals("a", [300] * 12), *actuals("b", [100] * 12), *actuals("refunds", [50] * 12)]
SUMS = """
[series.a]
method = "rw"
[series.b]
method = "rw"
[series.refunds]
method = "rw"
[series.gross]
sum = ["a", "b"]
[series.net]
sum = ["gross", "-refunds"]
"""
RULES_2 = "[project]\nrules = 2\n"


@pytest.fixture(params=[1, 2])
def toml(request):
    return f"[project]\nrules = {request.param}\n{SUMS}"


def opinion(kind, series, value, year=2027, published="2026-06-10", **more):
    return figure(series, year, value, kind, published, **{"name": "Why"} | more)


def budget(toml, *more):
    return forecast_of([*FLAT, *more], toml)[0].xs(2027, level="period")["value"].to_dict()


def test_a_judgement_is_added_to_its_own_year_and_to_the_sums(toml):
    table, _ = forecast_of([*FLAT, opinion("judgement", "a", 30, name="Arrears")], toml)
    assert list(table.loc["a", "value"]) == [300, 330, 300, 300, 300]
    assert list(table.loc["net", "judgement"]) == [0, 30, 0, 0, 0]
    assert "judgement: Arrears" in table.loc[("a", 2027), "note"]
    parts = table[["before_measures", "measures", "judgement", "decision"]]
    assert list(parts.sum(axis=1)) == approx(list(table["value"]))


@pytest.mark.parametrize(("kind", "value"), [("judgement", 32), ("decision", 352)])
def test_a_lasting_opinion_moves_later_years_by_the_same_per_cent(kind, value):
    rows = [*actuals("a", range(190, 310, 10)), opinion(kind, "a", value, lasting=True)]
    table, _ = forecast_of(rows, RULES_2 + '[series.a]\nmethod = "drift"')
    assert list(table["value"]) == approx([310, 352, 363, 374, 385])


def test_a_judgement_moves_the_range_and_a_decision_leaves_it():
    plain, judged, decided = (
        forecast_of([*actuals("a", walk(1)), *more], RULES_2 + "[series.a]")[0].loc["a", 2027]
        for more in ([], [opinion("judgement", "a", 30)], [opinion("decision", "a", 5800)])
    )
    assert [judged[b] - plain[b] for b in BOUNDS] == approx([30] * 4)
    assert [decided[b] for b in ("value", *BOUNDS)] == approx([5800, *(plain[b] for b in BOUNDS)])


def test_a_decision_on_a_sum_is_spread_by_the_size_of_its_parts(toml):
    expected = {"a": 330, "b": 110, "refunds": 45, "gross": 440, "net": 395}
    assert budget(toml, opinion("decision", "net", 395)) == approx(expected)


def test_a_decided_part_takes_no_share_of_its_sums_decision(toml):
    decisions = opinion("decision", "gross", 420), opinion("decision", "a", 290)
    assert budget(toml, *decisions) == approx(
        {"a": 290, "b": 130, "refunds": 50, "gross": 420, "net": 370}
    )


def test_decisions_that_cannot_all_hold_are_named(toml):
    decisions = [opinion("decision", *own) for own in (("a", 290), ("b", 100), ("gross", 420))]
    with pytest.raises(DataError, match=r"gross for 2027 is 420.*add up to 390.*a 290.*b 100"):
        budget(toml, *decisions)


def test_a_judgement_on_a_sum_is_refused(toml):
    with pytest.raises(DataError, match="net is a sum, so it can have no judgement"):
        budget(toml, opinion("judgement", "net", 5))


@pytest.mark.parametrize("series", ["a", "gross"])
def test_a_decision_gains_only_the_measures_published_after_it(toml, series):
    decision = opinion("decision", series, 500)
    early, late = (opinion("measure", "a", -20, published=d) for d in ("2026-05-01", "2026-09-01"))
    assert budget(toml, decision, early)[series] == approx(500)
    assert budget(toml, decision, late)[series] == approx(480)


def test_a_voted_budget_is_in_force_beside_the_draft_and_is_named():
    official = [opinion("draft", "a", 320, name=""), figure("a", 2027, 335, "budget", "2026-12-15")]
    table, notices = forecast_of([*FLAT, *official], RULES_2 + "[series.a]")
    row = table.loc["a", 2027]
    alone = forecast_of(FLAT, RULES_2 + "[series.a]")[0].loc[("a", 2027), "value"]
    assert (row["value"], row["budget_in_force"], row["models"]) == approx((320, 335, alone))
    assert "unused_other_draft" in codes(notices)


def test_the_voted_budgets_of_its_parts_replace_the_adopted_figure_of_a_sum():
    rows = [*actuals("a", [300] * 12), *actuals("b", [100] * 12)]
    about = {"release": "v1", "year": 2027, "as_of": "2026-06-01", "adopted": "2026-06-20"}
    amounts = {"series": ["a", "b", "all"], "value": [300, 100, 400], "unit": "mCHF"}
    toml = RULES_2 + '[series.a]\n[series.b]\n[series.all]\nsum = ["a", "b"]'
    for more, in_force in (([], 400), ([figure("a", 2027, 280, "budget", "2026-12-15")], 380)):
        table, _ = forecast_of(rows + more, toml, released=pd.DataFrame(about | amounts))
        assert table.at[("all", 2027), "budget_in_force"] == in_force


def test_a_draft_outside_the_models_range_gets_a_second_opinion():
    rows, toml = actuals("a", walk(1)), RULES_2 + "[series.a]"
    alone = forecast_of(rows, toml)[0].loc["a", 2027]
    for draft, warned in ((alone["upper80"] - 1, False), (alone["upper80"] + 1, True)):
        table, notices = forecast_of([*rows, opinion("draft", "a", draft, name="")], toml)
        assert table.loc[("a", 2027), "models"] == approx(alone["value"])
        assert ("second_opinion" in codes(notices)) == warned


def test_a_sums_official_figure_above_other_parts_is_pointed_out():
    figures = [figure(*own, "budget") for own in (("a", 2027, 310), ("gross", 2027, 450))]
    assert "official_parts" in codes(forecast_of([*FLAT, *figures], RULES_2 + SUMS)[1], "gross")


def test_a_draft_of_the_december_before_last_is_used():
    draft = figure("a", 2027, 320, "draft", "2025-12-10")
    table, _ = forecast_of([*FLAT, draft], RULES_2 + '[series.a]\nmethod = ["official", "rw"]')
    assert table.loc[("a", 2027), "value"] == 320
    assert forecast_of([*FLAT, draft], RULES_2 + "[series.a]")[0].loc[("a", 2027), "value"] > 300


def test_the_backtest_scores_the_offices_steps_side_by_side():
    rows = actuals("a", [300] * 20)
    for year in range(2018, 2026):
        rows += [
            figure("a", year, 330, "draft", f"{year - 1}-05-01"),
            opinion("judgement", "a", -24, year, f"{year - 1}-05-02"),
            figure("a", year, 315, "budget", f"{year - 1}-12-15"),
        ]
    inputs = inputs_of(rows, RULES_2 + '[series.a]\nmethod = ["official", "rw"]')
    table = backtest_table("accuracy", inputs, (), (), Window(first=2018))
    mape = table.set_index("method")["mape"]
    assert list(mape[["models", "draft", "judgement", "budget"]]) == approx([0, 10, 2, 5])
