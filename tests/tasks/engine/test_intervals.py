"""What every range of rules 2 obeys."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from tasks.evaluate.backtest import Window
from tasks.forecast.forecast import forecast
from tasks.forecast.table import BOUNDS, CAUTIOUS
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of, inputs_of, walk
from tests.tasks.engine.offices import LAST, Office

pytestmark = pytest.mark.usefixtures("no_warnings")

RULES = "[project]\nrules = 2\n"
ALL = RULES + '[series."?"]\n'
BOUNDS = list(BOUNDS)
IN_ORDER = ["lower95", "lower80", "value", "upper80", "upper95"]


def width(table, level=80):
    return table[f"upper{level}"] - table[f"lower{level}"]


def case(name):
    table = pd.read_csv(Path(__file__).parent / "cases" / f"{name}.csv")
    return [figure(row.series, row.period, row.value) for row in table.itertuples()]


def odd_taxes(seed):
    """Of any length, growing or falling, steady or wild, of either sign or both, and sums."""
    rng, rows, toml = np.random.default_rng(seed), [], RULES + '[series."t*"]\n'
    for i in range(30):
        n, wild = rng.choice([1, 2, 4, 8, 15, 30]), rng.choice([0.005, 0.05, 0.5])
        logs = rng.normal(rng.uniform(-0.05, 0.08), wild / 3, n).cumsum() + rng.normal(0, wild, n)
        values = 100 * np.exp(logs) * rng.choice([1, 1, 1, -1])
        values -= values.mean() * (i % 10 == 0 and n > 2)
        rows += actuals(f"t{i}", values, last=2025 - (i % 7 == 0))
    parts = {}
    for i in range(20):
        names = rng.choice([f"t{i}" for i in range(30)] + list(parts), i % 4 + 1, replace=False)
        parts[f"s{i}"] = {name: rng.choice([1, 1, 0.4, -1]) for name in names}
        terms = ", ".join(f"{name} = {weight}" for name, weight in parts[f"s{i}"].items())
        toml += f"[series.s{i}]\nsum = {{ {terms} }}\n"
    return rows, toml, parts


@pytest.fixture(scope="module", params=range(3))
def odd(request):
    rows, toml, parts = odd_taxes(request.param)
    return forecast_of(rows, toml)[0], pd.DataFrame(rows), parts


def test_every_forecast_has_a_range_around_it(odd):
    assert (np.diff(odd[0][IN_ORDER]) > 0).all()


def test_a_range_widens_in_money_or_where_the_forecast_falls_in_per_cent(odd):
    for level in (80, 95):
        money, size = width(odd[0], level).unstack(), odd[0]["value"].abs().unstack()
        wider = np.diff(money) > 0
        assert (wider | (np.diff(size) < 0) & (np.diff(money / size) > 0)).all()


def test_a_range_does_not_cross_zero_if_its_series_never_did(odd):
    table, rows, _ = odd
    signs = rows.groupby("series")["value"].agg(lambda own: set(np.sign(own)))
    for name, own in signs.items():
        if len(own) == 1:
            assert set(np.sign(table.loc[name, BOUNDS]).stack()) == own


def test_a_series_that_has_crossed_zero_may_again():
    table, _ = forecast_of(actuals("a", np.random.default_rng(0).normal(20, 50, 25)), ALL)
    assert (table["lower95"] < 0).all()
    assert width(table)["a", 2027] == approx(2 * 1.28 * 50, rel=0.35)


def test_two_years_do_not_tell_that_a_difference_keeps_its_sign():
    rows = actuals("a", [100, 101]) + actuals("b", [98, 100]) + actuals("c", [100, 101])
    rows.append(figure("c", 2027, 1, "judgement", name="Why"))
    sums = '[series.net]\nsum = ["a", "-b"]\n[series.other]\nsum = ["c", "-b"]'
    assert (forecast_of(rows, ALL + sums)[0].loc[["net", "other"], "lower80"] < 0).all()


def test_a_range_reaches_zero_if_its_series_often_has():
    table, _ = forecast_of(actuals("a", [30, 0, 20, 25, 0, 0, 40, 20, 0, 30, 25, 0, 20]), ALL)
    assert (table["lower95"] == 0).all()
    assert (table["value"] > 0).all()


def test_a_sum_is_no_wider_than_its_parts_together_and_as_wide_as_a_single_one(odd):
    table, _, parts = odd
    for level in (80, 95):
        widths = width(table, level)
        for name, own in parts.items():
            together = sum(abs(weight) * widths[part] for part, weight in own.items())
            assert (widths[name] <= together * (1 + 1e-9)).all()
            if len(own) == 1:
                assert_allclose(widths[name], together)


@pytest.mark.slow
def test_a_range_is_the_same_whichever_series_are_asked_for():
    rows, toml, _ = odd_taxes(0)
    rows.append(figure("t1", 2020, 1, published="2021-03-01"))  # revised since
    inputs = inputs_of(rows, toml)
    whole = forecast(inputs).table.set_index(["series", "period"])
    for name in ("t7", "t12", "t23", "s6"):
        alone = forecast(inputs, [name]).table.set_index(["series", "period"])
        assert_allclose(alone[BOUNDS], whole.loc[alone.index, BOUNDS], rtol=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_neither_the_budget_year_nor_a_later_day_changes_a_range(seed):
    office = Office(seed)
    rows = office.rows + office.drafts(LAST + 1 + seed % 3 // 2)
    table, _ = office.forecast(rows)
    for when in ({"year": LAST + 1}, {"year": LAST + 4}, {"as_of": office.later(300)}):
        other, _ = office.forecast(rows, **when)
        common = table.index.intersection(other.index)
        assert_allclose(other.loc[common, BOUNDS], table.loc[common, BOUNDS], rtol=1e-9)


def test_a_year_that_has_its_actual_has_no_width():
    rows = actuals("a", walk(1)) + actuals("b", walk(2))
    table, _ = forecast_of(rows, ALL + '[series.both]\nsum = ["a", "b"]', year=2026)
    closed = table.xs(2025, level="period")
    assert (closed[BOUNDS].eq(closed["value"], axis=0)).all(axis=None)
    assert list(closed["note"]) == ["actual"] * 3


def test_a_past_range_is_the_one_that_its_round_would_have_given():
    values, toml = walk(3), ALL + '[series.both]\nsum = ["a", "b"]'

    def rows(n):
        return actuals("a", values[:n], 1995 + n) + actuals("b", walk(4)[:n], 1995 + n)

    past = errors_of(rows(30), toml).xs(("project", 2022), level=("method", "period"))
    then = forecast_of(rows(25), toml, year=2022)[0].xs(2022, level="period")
    assert_allclose(past.loc[then.index, BOUNDS], then[BOUNDS])


def test_ranges_hold_what_they_say_on_made_up_taxes():
    rng = np.random.default_rng(0)
    logs = (0.03 + rng.standard_t(4, (150, 30)) * rng.uniform(0.02, 0.1, (150, 1))).cumsum(axis=1)
    rows = [row for i, own in enumerate(logs) for row in actuals(f"t{i}", 100 * np.exp(own))]
    for horizon in (0, 3):
        made = errors_of(rows, RULES + '[series."*"]', window=Window(2012, horizon=horizon))
        for level, margin in ((80, 5), (95, 3)):
            inside = made["actual"].between(made[f"lower{level}"], made[f"upper{level}"])
            assert 100 * inside.mean() == approx(level, abs=margin)


def test_parts_that_offset_each_other_give_a_narrow_sum_and_twins_a_wide_one():
    noise = np.random.default_rng(1).normal(0, 80, 30)
    rows = actuals("a", 1000 + noise) + actuals("b", 1000 - noise) + actuals("c", 1000 + noise)
    sums = '[series.ab]\nsum = ["a", "b"]\n[series.ac]\nsum = ["a", "c"]\n'
    table, _ = forecast_of(rows, ALL + sums + '[series.net]\nsum = ["a", "-c"]')
    share = width(table).xs(2027, level="period") / (2 * width(table)["a", 2027])
    assert share["ac"] > 0.95
    assert max(share["ab"], share["net"]) < 0.35


def test_a_small_difference_of_large_series_has_a_sensible_range():
    toml = (Path(__file__).parent / "cases" / "net_range.toml").read_text(encoding="utf-8")
    table, _ = forecast_of(case("net_range"), toml.replace("[project]\n", RULES))
    net = table.loc["net"]
    assert (net["lower95"] > 0).all()
    assert (net["upper95"] < table.loc["gross", "lower95"] / 2).all()
    assert width(net)[2029] == approx(width(net)[2030], rel=0.25)


def test_a_young_tax_and_a_sum_over_it_have_a_cautious_range_and_say_so():
    rows = case("young_tax_range") + actuals("a", walk(1))
    table, notices = forecast_of(rows, ALL + '[series.tax]\n[series.all]\nsum = ["a", "tax"]')
    assert 30 < table.loc[("tax", 2027), "lower80"] < 42
    for name, marked in (("tax", True), ("all", True), ("a", False)):
        assert set(table.loc[name, "note"]) == {CAUTIOUS * marked}
        assert ("cautious_range" in codes(notices, name)) == marked


def test_an_abolished_tax_gets_no_range_from_the_years_in_which_it_was_levied():
    table, _ = forecast_of(case("abolished_zeros"), RULES + "[series.tax]")
    assert (table["lower95"] == 0).all()
    assert table.loc[("tax", 2027), "upper80"] < 0.2 * max(
        r["value"] for r in case("abolished_zeros")
    )


def with_drafts(years, off=0.005, by=1.0):
    """An erratic tax whose office has always come close."""
    rng = np.random.default_rng(5)
    true = dict(zip(range(1996, 2028), 1000 * rng.lognormal(0, 0.2, 32), strict=True))
    rows = [figure("a", y, true[y], published=f"{y + 1}-03-01") for y in range(1996, 2026)]
    return rows + [
        figure("a", y, true[y] * rng.lognormal(0, off) * by, "draft", f"{y - 1}-05-01")
        for y in years
    ]


def relative_width(rows, toml=ALL):
    table, notices = forecast_of(rows, toml)
    return (width(table) / table["value"])["a"], codes(notices)


@pytest.mark.parametrize("method", ["auto", "official"])
def test_a_drafts_range_comes_from_past_drafts(method):
    toml = ALL + f'method = "{method}"'
    models, _ = relative_width(with_drafts(()))
    close, said = relative_width(with_drafts(range(2008, 2028)), toml)
    far, _ = relative_width(with_drafts(range(2008, 2028), 0.5), toml)
    assert close[2027] < models[2027] / 4
    assert far[2027] > 1.5 * models[2027]
    assert close.is_monotonic_increasing
    assert "cautious_draft" not in said


def test_a_new_tax_with_only_a_draft_has_one_range_whatever_stands_beside_it():
    draft, toml = [figure("new", 2027, 50, "draft")], RULES + "[series.new]\n"
    alone = forecast_of(draft, toml, year=2028)[0].loc["new", BOUNDS]
    beside = forecast_of(draft + actuals("a", walk(1)), toml + "[series.a]", year=2028)[0]
    assert_allclose(beside.loc["new", BOUNDS], alone)
    assert 30 < alone.loc[2027, "lower80"] < 40


def test_a_draft_with_too_few_before_it_has_a_cautious_range():
    models, _ = relative_width(with_drafts(()))
    first, said = relative_width(with_drafts([2024, 2025, 2027]))
    assert first[2027] > models[2027]
    assert "cautious_draft" in said


def test_past_drafts_do_not_narrow_a_forecast_that_has_none():
    models, _ = relative_width(with_drafts(()))
    assert relative_width(with_drafts(range(2008, 2026)))[0][2027] > 0.8 * models[2027]


def test_the_range_of_an_office_that_was_always_too_low_lies_above_its_draft():
    table, _ = forecast_of(with_drafts(range(2008, 2028), by=0.9), ALL)
    lower, value, upper = table.loc[("a", 2027), ["lower80", "value", "upper80"]]
    assert 0 < value - lower < (upper - value) / 2


def monthly(known, due=None):
    rng = np.random.default_rng(2)
    months = pd.period_range("2010-01", periods=16 * 12 + known, freq="M")
    return [
        figure("a", month, (100 + 2000 * (month.month == due)) * rng.lognormal(0, 0.05))
        | {"published": str((month + 1).start_time.date())}
        for month in months
    ]


@pytest.mark.slow
def test_a_range_narrows_as_months_come_in():
    widths = pd.DataFrame([relative_width(monthly(known))[0] for known in (0, 1, 4, 7, 10, 11)])
    assert (np.diff(widths, axis=0) < 0).all()
    assert widths[2026].iloc[-1] < widths[2026].iloc[0] / 4


def test_a_range_stays_wide_until_the_month_in_which_the_tax_is_due():
    def left(due):
        return relative_width(monthly(9, due))[0][2026] / relative_width(monthly(0, due))[0][2026]

    assert left(11) > 2 * left(8)


def test_a_judgement_moves_the_range_and_a_decision_leaves_it():
    rows, toml = (
        actuals("a", walk(1)) + actuals("b", walk(2)),
        ALL + '[series.ab]\nsum = ["a", "b"]',
    )

    def bounds(*opinions):
        more = [figure("a", 2027, value, kind, name="Why") for kind, value in opinions]
        return forecast_of(rows + more, toml)[0].xs(2027, level="period").loc[["a", "ab"], BOUNDS]

    plain = bounds()
    assert_allclose(bounds(("judgement", -50)), plain - 50)
    assert_allclose(bounds(("decision", 1)), plain)
    nearly_all = bounds(("judgement", -plain.loc["a", "lower80"]))
    assert nearly_all.loc["a", "lower95"] == 0
