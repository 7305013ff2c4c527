"""Each cause against a change whose size is worked out by hand, under rules 2."""

import pandas as pd
import pytest

from tasks.engine.inputs import RELEASED
from tasks.release.diff import account_for
from tests.synthetic import actuals, figure
from tests.tasks.audit.sides import GDP, LATER, RATE, TAX, later, named, side


def causes(old, new, series="tax", period="2027"):
    table = account_for(old, new).causes
    own = table[(table["series"] == series) & (table["period"] == period)]
    return pytest.approx(dict(zip(own["cause"], own["amount"], strict=True)))


@pytest.mark.parametrize(
    ("keys", "row", "expected"),
    [
        ('method = "rw"', later("tax", 2025, 1030), {"revised actuals": 30}),
        ('method = "rw"', later("tax", 2026, 1045), {"new actuals": 45}),
        ('method = "rw"', named("measure", -25), {"measures": -25}),
        ('method = "rw"', named("judgement", 12), {"judgement": 12}),
        ('method = "rw"', named("decision", 990), {"decision": -10}),
        ('method = "auto"', named("judgement", 7), {"judgement": 7}),
        (
            'method = "rw"\nrate = "fuss"',
            later("fuss", 2027, 95, "decision", unit="%", name="vote"),
            {"rate": -50},
        ),
        (
            'method = "elasticity"\nbase = "gdp"',
            later("gdp", 2027, 3, "forecast", unit="%"),
            {"base": 10.2},
        ),
        ('method = "elasticity"\nbase = "gdp"', later("gdp", 2026, 0, unit="%"), {"base": -20.4}),
        ('method = ["official", "drift"]', later("tax", 2027, 980, "draft"), {"method": -40}),
        # Half of the draft's distance from 1000, and half of `drift`'s.
        (
            'method = ["official+drift", "rw"]',
            later("tax", 2027, 940, "draft"),
            {"official figures": -30, "method": 10},
        ),
    ],
)
def test_one_figure_moves_the_budget_by_a_known_amount(keys, row, expected):
    rows, tables = TAX + GDP + RATE, f"[series.tax]\n{keys}"
    old, new = side("old", rows, tables), side("new", [*rows, row], tables)
    assert causes(old, new) == expected
    assert causes(new, old) == {cause: -amount for cause, amount in expected.items()}
    (listed,) = account_for(old, new).figures["cause"]
    assert listed in {*expected, "official figures"}


@pytest.mark.slow
def test_all_at_once_each_in_its_turn():
    tables = """[series.tax]\nmethod = "elasticity"\nbase = "gdp"\nrate = "fuss"
        [series.fee]\nmethod = "official"\n[series.net]\nsum = { tax = 0.5, fee = -1 }"""
    rows = [*TAX, *GDP, *RATE, *actuals("fee", [50] * 20), figure("fee", 2027, 60, "draft")]
    more = [
        later("tax", 2025, 1100),
        later("gdp", 2027, 0, "forecast", unit="%"),
        later("fuss", 2027, 90, "budget", unit="%"),
        later("fee", 2027, 64, "draft"),
        named("measure", 8),
        named("judgement", -3),
        named("decision", 70, "fee"),
    ]
    old, new = side("old", rows, tables), side("new", rows + more, tables)
    tax = {
        "revised actuals": 104.04,
        "base": -22.44,
        "measures": 8,
        "rate": -112.2,
        "judgement": -3,
    }
    assert causes(old, new) == tax
    halves = {cause: amount / 2 for cause, amount in tax.items()}
    assert causes(old, new, "net") == halves | {"official figures": -4, "decision": -6}


@pytest.mark.slow
def test_a_draft_that_runs_out_is_a_change_of_method_but_an_actual_is_not():
    tables = '[series.tax]\nmethod = ["official", "rw"]'
    rows = [*TAX, later("tax", 2026, 1015, "estimate"), later("tax", 2027, 1100, "draft")]
    old = side("old", rows, tables)
    new = side(
        "new", [*rows, later("tax", 2026, 1030, published="2027-03-20")], tables, day="2027-04-01"
    )
    assert causes(old, new) == {"method": -100, "new actuals": 30}
    assert causes(old, new, period="2026") == {"new actuals": 15}
    assert [n.text for n in account_for(old, new).notices] == ["tax: rw took over from official."]


def test_a_series_that_is_a_tax_and_a_base_has_a_cause_for_each():
    tables = (
        """[series.tax]\nmethod = "rw"\n[series.surtax]\nmethod = "elasticity"\nbase = "tax" """
    )
    ahead = [figure("tax", y, 1000, "forecast") for y in range(2026, 2031)]
    rows = [*TAX, *ahead, *actuals("surtax", [100] * 20)]
    old, new = side("old", rows, tables), side("new", [*rows, later("tax", 2026, 1100)], tables)
    assert causes(old, new) == {"new actuals": 100}
    assert causes(old, new, "surtax") == {"base": 10}


def test_rules_are_told_from_other_settings():
    """Rules 1 leave out the accounts of their round's year."""
    rows = [*TAX, later("tax", 2026, 1200)]
    old = side("old", rows, '[series.tax]\nmethod = "rw"', rules=1)
    new = side("new", rows, '[series.tax]\nmethod = "drift"')
    assert causes(old, new) == {"rules": 200, "settings": (1200 - 810) / 20}


def test_a_decided_number_does_not_move_with_its_forecast():
    tables, rows = '[series.tax]\nmethod = "rw"', [*TAX, named("decision", 990)]
    more = [later("tax", 2025, 1100), named("measure", 5, published="2026-07-01")]
    old, new = side("old", rows, tables), side("new", rows + more, tables)
    assert causes(old, new) == {"measures": 5}
    assert causes(old, new, period="2028") == {"revised actuals": 100}


def test_our_own_number_coming_back_is_no_change():
    tables = '[series.tax]\nmethod = ["official+drift", "rw"]'
    earlier = pd.DataFrame([["old", 2027, LATER, None, "tax", 1000, "mCHF"]], columns=RELEASED)
    printed = later("tax", 2027, 1004, "budget", published="2026-08-20")
    new = side("new", [*TAX, printed], tables, released=earlier)
    assert account_for(side("old", TAX, tables), new).causes.empty


def test_plans_of_different_length():
    tables = '[series.tax]\nmethod = "rw"'
    long = side("long", TAX, tables, plan_years=5)
    short = side("short", [*TAX, later("tax", 2026, 1045)], tables, plan_years=1, year=2028)
    assert causes(short, long, period="2029") == {"new actuals": -45}


def test_a_halfway_state_that_is_refused_passes_its_share_on():
    tables = '[series.tax]\nmethod = "rw"\n[series.all]\nsum = ["tax"]'
    rows = [*TAX, named("decision", 990), named("decision", 990, "all", published="2026-07-01")]
    # The older of the two decisions gains the measure, so they disagree until they are replaced.
    more = [
        named("measure", 5, published="2026-06-15"),
        named("decision", 992, published="2026-08-01"),
        named("decision", 992, "all", published="2026-08-01"),
    ]
    old, new = side("old", rows, tables), side("new", rows + more, tables)
    assert causes(old, new) == {"decision": 2}


def test_a_series_of_one_release_alone_is_named():
    rows, tables = TAX + actuals("fee", [50] * 20), '[series.tax]\nmethod = "rw"\n'
    change = account_for(side("old", rows, tables), side("new", rows, tables + "[series.fee]"))
    assert change.causes.empty
    assert [(n.code, n.series, n.values) for n in change.notices] == [
        ("only_in", "fee", {"release": "new"})
    ]
