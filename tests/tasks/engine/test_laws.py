"""What every number obeys, over methods, frequencies and fiscal years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from tasks.forecast.table import BOUNDS
from tests.synthetic import codes, errors_of, forecast_of
from tests.tasks.engine.offices import LAST, SEEDS, Office

pytestmark = pytest.mark.usefixtures("no_warnings")

NUMBERS = ["value", *BOUNDS]
BUDGET = ("a", LAST + 2)


@pytest.fixture(params=SEEDS)
def office(request):
    return Office(request.param, rules=3 if request.param % 3 else 2)


def assert_same(one, other, columns=NUMBERS):
    common = one.index.intersection(other.index)
    assert len(common) >= 6
    assert_allclose(one.loc[common, columns], other.loc[common, columns], rtol=1e-9)


def test_a_past_round_sees_nothing_published_after_its_cutoff(office):
    rules, day, rng = 1 + office.seed % 3, f"{LAST - 2}-05-31", office.rng(2)
    opinion = office.own("judgement", LAST - 1, 20, LAST - 2, 200, name="Late")
    rows = [*office.rows, *office.drafts(), opinion]
    revised = [
        row | {"value": row["value"] * rng.uniform(0.9, 1.1), "published": office.today}
        for row in rows
    ]
    methods, toml = ("project", "auto"), office.toml(rules)
    before, after = (
        errors_of(own, toml, methods, as_of=office.today) for own in (rows, rows + revised)
    )
    early = before[before["realtime"] & (before.index.get_level_values("period") < LAST)]
    if office.day(LAST - 3, 80) <= day:  # else the accounts come after the cut-off
        assert len(early) > 6
    assert_allclose(after.loc[early.index, ["forecast", *BOUNDS]], early[["forecast", *BOUNDS]])
    assert not np.allclose(after["actual"][-6:], before["actual"][-6:])


def test_the_budget_year_chooses_rows_and_changes_no_number(office):
    rows = office.rows + office.drafts(LAST + 1 + office.seed % 3 // 2)
    table, _ = office.forecast(rows)
    for year in (LAST + 1, LAST + 3):
        assert_same(table, office.forecast(rows, year=year)[0])
    running, _ = office.forecast(rows, year=LAST + 1)
    assert running.loc[("b", LAST), "value"] == approx(
        next(r["value"] for r in rows if (r["series"], r["period"]) == ("b", str(LAST)))
    )


def test_the_newest_actual_is_used_whatever_the_budget_year(office):
    rows = office.rows + office.drafts(LAST + 1)
    newest = max((r for r in office.rows if r["series"] == "a"), key=lambda r: r["period"])
    other = [r | {"value": r["value"] * 0.97} if r is newest else r for r in rows]
    before, after = (office.forecast(own, year=LAST + 1)[0] for own in (rows, other))
    assert after.loc[BUDGET, "value"] != approx(before.loc[BUDGET, "value"], rel=1e-6)


def test_a_later_day_alone_moves_nothing(office):
    measure = office.own("measure", LAST + 2, -15, days=130, name="Relief", lasting=True)
    judgement = office.own("judgement", LAST + 1, 9, name="Arrears", lasting=True)
    rows = [*office.rows, *office.drafts(LAST + 1 + office.seed % 3 // 2), measure, judgement]
    table, _ = office.forecast(rows)
    for day in (f"{LAST + 1}-12-31", f"{LAST + 2}-01-02", office.later(700)):
        assert_same(table, office.forecast(rows, as_of=day, year=None)[0])


KINDS = ("estimate", "draft", "budget", "plan", "forecast", "measure", "judgement", "decision")


@pytest.mark.slow
def test_a_figure_for_a_forecast_year_is_used_or_named(office):
    rng, rows = office.rng(3), office.rows + office.drafts(LAST + 1 + office.seed % 2)
    for kind in rng.choice(KINDS, 3, replace=False).tolist():
        year, series = LAST + int(rng.integers(1, 5)), str(rng.choice(["a", "a", "b", "total"]))
        series = "a" if kind == "judgement" else series
        name = "Reason" * (kind in KINDS[-3:])
        size = 30 if kind in ("measure", "judgement") else 1100 * (1 + (series == "total"))
        days = int(rng.choice([-200, 100, 135]))
        (one, notices), (other, _) = (
            office.forecast([*rows, office.own(kind, year, v, LAST, days, series, name=name)])
            for v in (size, size * 1.02)
        )
        named = [n for n in notices if n.series == series and kind in n.text]
        moved = not np.allclose(one["value"], other["value"], rtol=1e-9)
        assert moved or named, (kind, series, year, days)


def test_a_draft_contains_the_measures_that_show_in_earlier_actuals(office):
    office = replace(office, listed=("auto" if office.seed % 3 else "official",))
    rows = office.rows + office.drafts()
    rows[-1] |= {"published": office.today}
    old, new = (
        office.own("measure", year, -40, days=150, name="Reform", lasting=True)
        for year in (LAST - 3, LAST + 2)
    )
    draft, day = rows[-1]["value"], office.later(20)
    assert office.forecast([*rows, old], as_of=day)[0].loc[BUDGET, "value"] == approx(draft)
    table, notices = office.forecast([*rows, new], as_of=day)
    assert table.loc[BUDGET, "value"] == approx(draft - 40)
    assert [n.values["name"] for n in notices if n.code == "gained"] == ["Reform"]


def test_our_own_number_is_no_member_when_it_comes_back_in_print(office):
    office = replace(office, listed=(f"official+{office.trend}", "auto"))
    table, _ = office.forecast(office.rows)
    ours = table.loc[BUDGET, "value"]
    release = {"release": "v1", "year": LAST + 2, "as_of": office.today, "adopted": None}
    released = pd.DataFrame([release | {"series": "a", "value": ours, "unit": "mCHF"}])

    def with_printed(value):
        rows = [*office.rows, office.own("budget", LAST + 2, value, days=200)]
        when = {"as_of": office.later(90), "year": LAST + 2, "released": released}
        return forecast_of(rows, office.toml(), **when)

    again, notices = with_printed(round(ours * 1.005))
    assert_same(table, again)
    assert again.loc[BUDGET, "budget_in_force"] == round(ours * 1.005)
    assert "unused_own" in codes(notices)
    other, notices = with_printed(ours * 1.05)
    assert other.loc[BUDGET, "method"] == office.methods[0]
    assert "after_release" in codes(notices)


def test_an_opinion_moves_nothing_once_its_year_has_an_actual(office):
    rules, rows = 1 + office.seed % 3, office.rows + office.drafts()
    opinions = [
        office.own(kind, year, value, year - 2, name="Why", lasting=lasting)
        for kind, value in (("judgement", 80), ("decision", 1500))
        for year, lasting in ((LAST - 3, False), (LAST, True))
    ]
    assert_same(office.forecast(rows, rules)[0], office.forecast(rows + opinions, rules)[0])


def test_a_revised_level_of_a_base_or_driver_moves_nothing(office):
    if office.season == 1 and office.seed % 4:
        office = replace(office, listed=("var",))
    revised = [
        row | {"value": row["value"] * 1.05, "published": office.day(LAST, 100)}
        for row in office.rows
        if (row["series"], row["kind"]) == ("gdp", "actual")
    ]
    keys = 'drivers = ["gdp"]' * (office.season == 1)
    before, after = (office.forecast(office.rows + more, keys=keys)[0] for more in ([], revised))
    assert_same(before, after, ["value"])


def test_a_draft_moves_the_level_of_the_plan_and_not_its_slope(office):
    form = ("official", "official+rw", "official+rw(w3)", "auto", "auto")[office.seed % 5]
    office = replace(office, listed=(form, office.trend))
    rows = office.rows + office.drafts(LAST + 1)
    drafts = ([*rows, office.own("draft", LAST + 2, value, days=140)] for value in (900, 1100))
    without, low, high = (
        office.forecast(own)[0].loc["a", "value"].loc[LAST + 2 :] for own in (office.rows, *drafts)
    )
    assert low.iloc[0] < high.iloc[0]
    for path in (low, high):
        assert_allclose(path / path.iloc[0], without / without.iloc[0], rtol=1e-9)
