"""The running year against its budget, with the expected numbers worked out apart."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tasks.errors import UsageError
from tasks.forecast.monitor import monitor
from tasks.forecast.risk import risk
from tasks.periods import months_ahead, period_text
from tests.synthetic import actuals, codes, figure, forecast_of, inputs_of, walk
from tests.tasks.forecast.receipts import budget, of_year, receipts, scaled

JULY = "2026-07-10"
RULES = "[project]\nrules = 2\n"
ALL = RULES + '[series."*"]\n'
NET = ALL + "[series.net]\nsum = { vat = 0.8, refunds = -1 }\n"
VAT, REFUNDS = receipts("vat"), receipts("refunds", size=300, seed=1)
BUDGETS = [budget("vat", 1250), budget("refunds", 310)]


def watched(rows, toml=ALL, names=(), as_of=JULY, year=None, **more):
    found = monitor(inputs_of(rows, toml, as_of, **more), names, year)
    return found.table.set_index("series"), found.notices


def usual_share(rows, periods, years=range(2021, 2026), first_month=1):
    past = [of_year(rows, year, first_month) for year in years]
    return np.mean([own[:periods].sum() / own.sum() for own in past])


def without(rows, *periods):
    return [row for row in rows if row["period"] not in periods]


@pytest.mark.parametrize(
    ("first", "last", "start", "year", "periods"),
    [
        ("2014-01", "2026-06", 1, 2026, 6),
        ("2014-01", "2026-06", 4, 2026, 3),
        ("2014-01", "2026-06", 10, 2026, 9),
        ("2014-01", "2026-09", 8, 2027, 2),
        ("2014Q1", "2026Q2", 1, 2026, 2),
        ("2014Q1", "2026Q3", 7, 2027, 1),
    ],
)
def test_received_due_and_outlook_in_any_fiscal_year(first, last, start, year, periods):
    own, toml = receipts("vat", first, last), f"{RULES}fiscal_year_start = {start}\n[series.vat]"
    rows = [*own, budget("vat", 1250, year, published="2025-09-01")]
    line = watched(rows, toml, as_of="2026-10-10")[0].loc["vat"]
    assert (line["period"], line["through"], line["budget"]) == (str(year), last, 1250)
    assert line["received"] == approx(of_year(own, year, start).sum())
    assert line["last_year"] == approx(of_year(own, year - 1, start)[:periods].sum())
    share = usual_share(own, periods, range(year - 5, year), start)
    assert (line["expected"], line["profile"]) == (approx(1250 * share), "past years")
    told = forecast_of(rows, toml, as_of="2026-10-10")[0].loc["vat", year]
    assert line[["outlook", "lower80", "upper80"]].tolist() == approx(
        told[["value", "lower80", "upper80"]].tolist(), rel=1e-12
    )
    assert line["gap"] == approx(told["value"] - 1250)
    assert line["gap_percent"] == approx(line["gap"] / 12.5)


@pytest.mark.slow
def test_the_chance_is_that_of_risk():
    rows = [*VAT, *REFUNDS, *BUDGETS]
    chances = risk(inputs_of(rows, NET, JULY, year=2026)).table.query("period == '2026'")
    found = watched(rows, NET)[0]["p_short"]
    assert found.to_dict() == approx(chances.set_index("series")["p_short"].to_dict())
    assert 1 < found["refunds"] < 99


@pytest.mark.parametrize("start", [1, 4])
def test_the_budgets_months_give_the_shares_and_else_the_budget(start):
    toml, first = (
        f"{RULES}fiscal_year_start = {start}\n[series.vat]",
        2026 * 12 - months_ahead(start),
    )
    plan = [budget("vat", 45 + 10 * i, period_text(12, first + i)) for i in range(12)]
    due = sum(row["value"] for row in plan if row["period"] <= "2026-06")
    line = watched([*VAT, *plan], toml)[0].loc["vat"]
    assert line[["budget", "expected", "profile"]].tolist() == [1200, due, "budget"]
    line = watched([*VAT, *plan, budget("vat", 1320)], toml)[0].loc["vat"]
    assert line[["budget", "expected"]].tolist() == approx([1320, 1.1 * due])


def test_a_budget_that_lacks_a_month_is_neither_a_budget_nor_a_profile():
    plan = [budget("vat", 100, f"2026-{month:02}") for month in range(1, 12)]
    table, notices = watched([*VAT, *plan])
    assert np.isnan(table.loc["vat", "budget"])
    assert {"monitor_no_budget", "unused_incomplete"} <= codes(notices)
    table, notices = watched([*VAT, *plan, budget("vat", 1250)])
    assert table.loc["vat", "expected"] == approx(1250 * usual_share(VAT, 6))
    assert "monitor_unused_profile" in codes(notices)


@pytest.mark.slow
def test_a_weighted_sum_adds_its_parts():
    table = watched([*VAT, *REFUNDS, *BUDGETS], NET)[0]
    amounts = table[["budget", "received", "expected", "last_year", "outlook", "gap"]]
    added = 0.8 * amounts.loc["vat"] - amounts.loc["refunds"]
    assert amounts.loc["net"].tolist() == approx(added.tolist())
    alone = watched([*VAT, *REFUNDS, *BUDGETS], NET, ["net"])[0]
    pd.testing.assert_frame_equal(alone, table.loc[["net"]])


@pytest.mark.slow
def test_a_sum_with_a_budget_of_its_own():
    added = watched([*VAT, *REFUNDS, *BUDGETS], NET)[0].loc["net"]
    own = watched([*VAT, *REFUNDS, *BUDGETS, budget("net", 700)], NET)[0].loc["net"]
    assert own["expected"] == approx(700 * added["expected"] / added["budget"])
    net = [v | {"value": 0.8 * v["value"] - r["value"]} for v, r in zip(VAT, REFUNDS, strict=True)]
    only = watched([*VAT, *REFUNDS, budget("net", 700)], NET)[0].loc["net"]
    assert only["expected"] == approx(700 * usual_share(net, 6))


def test_a_missing_month_is_named_and_is_not_zero():
    table, notices = watched([*without(VAT, "2026-03"), *REFUNDS, *BUDGETS], NET)
    vat, net = table.loc["vat"], table.loc["net"]
    assert (vat["missing"], vat["through"], net["through"]) == ("2026-03", "2026-02", "2026-02")
    assert "2026-03" in vat["note"] and "2026-03" in net["note"]
    assert vat["received"] == approx(of_year(VAT, 2026)[:2].sum())
    assert vat["expected"] == approx(1250 * usual_share(VAT, 2))
    assert vat["outlook"] == approx(
        watched([*VAT, *BUDGETS[:1]])[0].loc["vat", "outlook"], rel=0.02
    )
    assert notices[0].code == "monitor_missing"


def test_without_the_first_month_nothing_is_added_up():
    table = watched([*without(VAT, "2026-01"), *REFUNDS, *BUDGETS], NET)[0].loc[["vat", "net"]]
    assert table[["received", "expected"]].isna().all(axis=None)
    assert table["note"].str.contains("2026-01").all()


@pytest.mark.parametrize(
    ("refunds", "through", "months"),
    [(REFUNDS[:-2], "2026-04", 4), (receipts("refunds", "2014Q1", "2026Q1", 300), "2026Q1", 3)],
)
def test_parts_that_end_apart_are_added_up_to_where_all_reach(refunds, through, months):
    table, notices = watched([*VAT, *refunds, *BUDGETS], NET)
    net = table.loc["net"]
    received = 0.8 * of_year(VAT, 2026)[:months].sum() - of_year(refunds, 2026).sum()
    assert (net["through"], net["received"]) == (through, approx(received))
    due = 1000 * usual_share(VAT, months) - table.loc["refunds", "expected"]
    assert net["expected"] == approx(due)
    assert through in net["note"] and "refunds" in net["note"] and "vat" not in net["note"]
    assert codes(notices, "net") >= {"monitor_uneven"}
    assert table.loc["vat", "through"] == "2026-06"


def test_no_months_and_no_budget_each_get_a_row_that_says_so():
    table = watched([*VAT, *actuals("refunds", walk(1, size=100)), BUDGETS[1]], NET)[0]
    assert table.loc["vat", "note"] == "there is no budget for 2026"
    assert table.loc["vat", ["budget", "expected", "gap", "p_short"]].isna().all()
    assert table.loc["refunds", "note"] == "there are no months or quarters"
    assert "no months or quarters for refunds" in table.loc["net", "note"]
    assert table["received"].notna().to_dict() == {"vat": True, "refunds": False, "net": False}
    assert table["outlook"].notna().all() and table.loc["refunds", ["gap", "p_short"]].notna().all()


def test_a_sum_of_annual_parts_shows_its_own_months():
    parts = [*actuals("vat", walk(0)), *actuals("refunds", walk(1, size=100))]
    own = receipts("net")
    table, notices = watched([*parts, *own], NET)
    assert table.loc["net", "received"] == approx(of_year(own, 2026).sum())
    assert "monitor_own_months" in codes(notices, "net")


def test_months_that_are_switched_off_or_too_few_or_late():
    rows = [*actuals("vat", walk(0, size=500)), *VAT[-6:], budget("vat", 1250)]
    assert "monitor_annual" in codes(watched(rows, ALL + 'frequency = "annual"')[1])
    table, notices = watched(rows, as_of="2026-09-15")
    assert np.isnan(table.loc["vat", "expected"]) and table.loc["vat", "received"] > 0
    assert {"monitor_no_profile", "monitor_overdue"} <= codes(notices)


def test_a_series_without_a_forecast_still_shows_its_receipts():
    rows = [*receipts("vat", "2025-01"), budget("vat", 1250)]
    line = watched(rows, ALL + 'method = "hw_add"')[0].loc["vat"]
    assert line["received"] > 0 and line[["outlook", "gap", "p_short"]].isna().all()
    assert "has no forecast" in line["note"]


def test_a_year_that_refunds_cancel_gives_no_shares():
    total = of_year(VAT, 2024).sum()
    rows = [r | {"value": r["value"] - total + 1} if r["period"] == "2024-12" else r for r in VAT]
    share = usual_share(VAT, 6, [2020, 2021, 2022, 2023, 2025])
    assert watched([*rows, BUDGETS[0]])[0].loc["vat", "expected"] == approx(1250 * share)


@pytest.mark.slow
def test_nothing_published_later_is_seen():
    later = [
        *scaled(receipts("vat", "2026-07", "2027-02"), 3),
        figure("vat", "2026-02", 500, published="2026-07-11"),
        budget("vat", 900, published="2026-07-11"),
    ]
    then = watched([*VAT, BUDGETS[0]])[0]
    pd.testing.assert_frame_equal(watched([*VAT, BUDGETS[0], *later])[0], then)
    next_day = watched([*VAT, BUDGETS[0], *later], as_of="2026-07-11")[0].loc["vat"]
    assert next_day["budget"] == 900
    assert next_day["received"] == approx(then.loc["vat", "received"] + 500 - VAT[-5]["value"])


@pytest.mark.slow
def test_a_year_runs_until_its_last_month_is_in():
    own = receipts("vat", last="2026-12")
    rows = [*own, BUDGETS[0]]
    old = [watched(rows, as_of=day)[0].loc["vat"] for day in ("2026-12-20", "2027-01-02")]
    pd.testing.assert_series_equal(*old)
    table, notices = watched(rows, as_of="2027-01-10")
    assert table.loc["vat", "period"] == "2027" and np.isnan(table.loc["vat", "received"])
    assert {"monitor_not_begun", "monitor_last_year"} <= codes(notices)
    for year in (2026, 2020):
        closed = watched(rows, as_of="2027-01-10", year=year)[0].loc["vat"]
        assert closed[["received", "outlook"]].tolist() == approx([of_year(own, year).sum()] * 2)


def test_a_decision_is_the_outlook_and_says_so():
    decision = figure("vat", 2026, 1111, "decision", "2026-07-08", name="Head of office")
    table, notices = watched([*VAT, BUDGETS[0], decision])
    assert table.loc["vat", "gap"] == approx(1111 - 1250) and "monitor_decided" in codes(notices)


def test_older_rules_and_a_year_out_of_reach_are_refused():
    with pytest.raises(UsageError, match="`fiskal monitor` needs rules 2"):
        watched(VAT, "[series.vat]")
    with pytest.raises(UsageError, match="--year: 26 is outside 2014 to 2027"):
        watched(VAT, year=26)


def test_each_estimate_stands_as_it_was_entered_also_without_months():
    def estimate(series, value, day):
        return figure(series, 2026, value, "estimate", f"2026-{day}")

    rows = [*actuals("a", [100] * 8), *actuals("b", [50] * 8), budget("a", 104), budget("b", 50)]
    rows += [estimate("a", 110, "05-20"), estimate("b", 45, "05-20"), estimate("a", 112, "09-16")]
    rows += [estimate("a", 112, "10-01"), estimate("a", 999, "12-01")]  # sent again; not yet known
    toml = '[project]\nrules = 2\n[series.a]\n[series.b]\n[series.all]\nsum = ["a", "b"]'
    table = monitor(inputs_of(rows, toml, "2026-11-01")).table.set_index("series")
    assert table["estimates"].to_dict() == {
        "a": "2026-05-20: 110; 2026-09-16: 112",
        "b": "2026-05-20: 45",
        "all": "2026-05-20: 155; 2026-09-16: 157",
    }
    assert list(table.loc["all", ["budget", "estimate", "outlook"]]) == [154, 157, 157]
