"""`diff`, `review`, `explain` and `monitor` where the office's figures meet, worked out by hand."""

from datetime import date

import pytest
from pytest import approx

from tasks.explanation.lines import lines_of, node_of
from tasks.forecast.forecast import forecast
from tasks.forecast.monitor import monitor
from tasks.release.diff import account_for
from tasks.release.review import review_of
from tests.synthetic import actuals, figure, inputs_of
from tests.tasks.audit.sides import RATE, settings_of, side, versions_of

FLAT = [*actuals("tax", [1000] * 20), *RATE]
TABLES = '[series.tax]\nrate = "fuss"'


def entry(kind, value, day, period=2027, **more):
    named = {"name": "reason"} if kind in ("measure", "judgement", "decision") else {}
    return figure("tax", period, value, kind, f"2026-{day}", **named | more)


def rate(value, published):
    return figure("fuss", 2027, value, "draft", published, unit="%")


DRAFT, CUT = entry("draft", 1000, "05-15"), entry("measure", -100, "06-15")
JUDGED = entry("judgement", -120, "04-15")


def amounts(causes, period="2027"):
    rows = causes[(causes["period"] == period) & (causes["amount"] != 0)]
    return dict(zip(rows["cause"], rows["amount"], strict=True))


@pytest.mark.parametrize(
    ("before", "added", "expected"),
    [
        ([DRAFT], [CUT, rate(95, "2026-09-15")], {"measures": -100, "rate": -45}),
        ([DRAFT, CUT], [entry("draft", 1000, "10-01")], {}),
        ([JUDGED], [entry("draft", 900, "05-15")], {"official figures": 20}),
        ([], [entry("growth", 2.5, "05-15", unit="%")], {"growth assumptions": 25}),
        ([entry("decision", 900, "05-15")], [rate(95, "2026-09-15")], {"rate": -45}),
        ([JUDGED], [rate(50, "2026-09-15")], {"rate": -440}),
    ],
)
def test_diff_leaves_nothing_to_the_settings_or_the_code(before, added, expected):
    old, new = (side("v", FLAT + rows, TABLES, rules=3) for rows in (before, before + added))
    assert amounts(account_for(old, new).causes) == approx(expected)


def test_diff_puts_the_new_arithmetic_down_to_the_rules():
    rows = [*FLAT, JUDGED, entry("draft", 880, "05-15")]
    old, new = (side("v", rows, TABLES, rules=rules) for rules in (2, 3))
    assert amounts(account_for(old, new).causes) == approx({"rules": 120})


def test_review_takes_back_a_judgement_that_the_draft_contained():
    """The draft of 880 is 1,000 less the judgement. At half the rate, those 1,000 are 500."""
    rows = [*FLAT, JUDGED, entry("draft", 880, "05-15")]
    news = [rate(50, "2027-01-15"), figure("tax", 2027, 500, published="2028-03-31")]
    release, now = side("2027-v1", rows, TABLES, rules=3), settings_of(rows + news, TABLES, 3)
    review = review_of(release, versions_of(rows + news), now, date(2028, 4, 1))
    assert amounts(review.causes) == approx({"policy": -500, "judgement": 120})


def test_explain_leads_from_the_stated_level_to_the_value():
    rows = [*FLAT, JUDGED, entry("draft", 880, "05-15"), CUT]
    rows.append(entry("growth", 2, "07-01", 2028, unit="%"))
    inputs = inputs_of(rows, f"[project]\nrules = 3\n{TABLES}")
    result = forecast(inputs)

    def lines(row):
        row = result.table.iloc[row].to_dict()
        node = row | node_of(result.explanations["tax"], inputs.settings, row["period"])
        return list(lines_of(node | {"entered": {}}, full=False))

    assert (
        "official 2027: 880.0, draft of 2026-05-15 by office; the later measure reason -100.0; "
        "it is taken to contain the judgement reason; so it enters as 900.0"
    ) in lines(1)
    assert "made up of the forecast 900.0, judgement -120.0" in lines(1)
    assert "growth 2028: 2% on the year before, of 2026-07-01 by office" in lines(2)


def test_the_outlook_does_not_take_a_judgement_off_months_that_show_it():
    months = [(year, month) for year in range(2016, 2027) for month in range(1, 13)][:-1]
    rows = [
        figure("tax", f"{year}-{month:02}", 80 if year == 2026 else 100, published="2026-12-15")
        for year, month in months
    ]
    rows.append(figure("tax", 2026, -240, "judgement", "2025-12-01", name="reason", lasting=True))
    [line] = monitor(inputs_of(rows, "[project]\nrules = 3\n[series.tax]")).table.to_dict("records")
    assert (line["received"], line["outlook"]) == approx((880, 960))
