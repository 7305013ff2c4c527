"""Notices on the office's own figures."""

import pytest
from pytest import approx

from tasks.explanation.sentences import reasons
from tasks.forecast.forecast import forecast
from tests.synthetic import actuals, codes, figure, forecast_of, inputs_of

FLAT = [*actuals("a", [300] * 12), *actuals("b", [100] * 12)]
SUM = '[project]\nrules = 2\n[series.a]\n[series.b]\n[series.all]\nsum = ["a", "b"]\n'


def values_of(code, notices):
    return [notice.values for notice in notices if notice.code == code]


def test_printed_parts_are_compared_with_their_total_and_older_drafts_are_not():
    draft = figure("a", 2027, 290, "draft", "2026-05-15")

    def printed(total):
        amounts = {"a": 310, "b": 105, "all": total}
        return [figure(name, 2027, v, "budget", "2026-10-20") for name, v in amounts.items()]

    assert values_of("official_parts", forecast_of([*FLAT, draft, *printed(415)], SUM)[1]) == []
    [notice] = values_of("official_parts", forecast_of([*FLAT, draft, *printed(450)], SUM)[1])
    assert (notice["official"], notice["other"]) == (450, 415)


RULES_3 = '[project]\nrules = 3\n[series.a]\nmethod = "{}"\n'


def entry(kind, year, value, published, name="", **more):
    return figure("a", year, value, kind, published, name=name, **more)


def notices_on(rows, method="auto", toml=""):
    return forecast_of([*actuals("a", [1000] * 12), *rows], RULES_3.format(method) + toml)[1]


def test_a_level_names_the_changes_that_it_gains_and_the_judgements_that_it_contains():
    notices = notices_on(
        [
            entry("judgement", 2027, -30, "2026-04-01", "Departure"),
            entry("draft", 2027, 970, "2026-05-15"),
            entry("measure", 2027, -100, "2026-06-01", "Cut", lasting=True),
            entry("judgement", 2027, 20, "2026-07-01", "Arrival"),
        ]
    )
    draft = {"kind": "draft", "periods": "2027"}
    assert values_of("gained", notices) == [draft | {"name": "Cut"}]
    assert values_of("gained_judgement", notices) == [draft | {"name": "Arrival"}]
    assert values_of("contains_judgement", notices) == [draft | {"name": "Departure"}]


def test_a_draft_is_set_beside_the_models_without_the_judgement_that_it_contains():
    judgement = entry("judgement", 2027, -300, "2026-04-01", "Departure")
    explained = notices_on([judgement, entry("draft", 2027, 700, "2026-05-15")])
    assert not {"second_opinion", "second_opinion_net"} & codes(explained)
    notices = notices_on([judgement, entry("draft", 2027, 1200, "2026-05-15")])
    assert [values["official"] for values in values_of("second_opinion_net", notices)] == [1500]


def test_a_draft_that_a_newer_growth_rate_replaces_is_named_as_unused():
    growth = entry("growth", 2027, 2, "2026-06-01", unit="%")
    notices = notices_on([entry("draft", 2027, 1200, "2026-05-15"), growth])
    assert [(n.code, n.values["kind"]) for n in notices if "unused" in n.code] == [
        ("unused_other_growth", "draft")
    ]
    assert "second_opinion" not in codes(notices)


@pytest.mark.parametrize(
    ("amounts", "lasting", "steps"),
    [
        ({2027: -100, 2028: -80}, False, [(2028, 80)]),
        ({2024: -100, 2025: -100}, False, [(2025, 100)]),  # no actual shows yet that it has ended
        ({2023: -100, 2024: -100}, False, []),
        ({2027: -100}, True, []),
        ({2027: -100, 2028: 0}, False, []),
        ({2029: -100, 2030: -100}, False, []),  # the forecast ends with it
    ],
)
def test_a_measure_that_stops_is_named_with_its_year_and_step(amounts, lasting, steps):
    rows = [
        entry("measure", y, v, "2022-06-01", "Cut", lasting=lasting) for y, v in amounts.items()
    ]
    stops = values_of("measure_stops", notices_on(rows))
    assert [(stop["year"], stop["change"]) for stop in stops] == steps


def gdp(*forecasts):
    """It has grown by 2% a year. Each forecast is a day and its growth for 2026 and 2027."""
    ahead = [
        figure("gdp", year, growth, "forecast", day, unit="%")
        for day, growth in forecasts
        for year in (2026, 2027)
    ]
    return [*actuals("gdp", [2] * 12, unit="%"), *ahead]


SPRING, DRAFT = ("2026-04-01", 3), entry("draft", 2027, 1100, "2026-05-15")
BASE = 'base = "gdp"\n'


@pytest.mark.parametrize(
    "level",
    [
        [DRAFT],
        [DRAFT, entry("draft", 2027, 1100, "2026-11-01")],  # sent again, it keeps its day
        [DRAFT, *(entry("draft", year, 1100, "2026-11-01") for year in (2027, 2028))],
        [entry("decision", 2027, 1100, "2026-05-15", "Council")],
    ],
)
def test_a_level_is_told_what_the_newer_forecast_of_its_base_would_be_worth(level):
    notices = notices_on([*gdp(SPRING, ("2026-10-01", 1)), *level], toml=BASE)
    [news] = values_of("base_has_moved", notices)
    assert news["change"] == approx(1100 * ((1.01 / 1.03) ** 2 - 1))
    assert news["published"] == "2026-05-15"


def test_a_method_without_the_base_is_compared_with_ten_years_of_growth():
    rows, elastic = gdp(("2026-10-01", 1)), BASE + "elasticity = { value = 1.5 }"
    [news] = values_of("base_not_followed", notices_on(rows, "rw", elastic))
    assert news["change"] == approx(1000 * ((1.01 / 1.02) ** 3 - 1))


@pytest.mark.parametrize(
    ("rows", "method"),
    [
        ([*gdp(SPRING, ("2026-10-01", 2.6)), DRAFT], "auto"),  # worth 0.8%
        ([*gdp(SPRING), DRAFT], "auto"),
        (gdp(("2026-10-01", -3)), "elasticity"),
        (gdp(("2026-10-01", 2.3)), "rw"),
    ],
)
def test_small_news_and_news_that_is_followed_get_no_notice(rows, method):
    assert not {"base_has_moved", "base_not_followed"} & codes(notices_on(rows, method, BASE))


def test_a_decision_that_news_have_ended_and_a_growth_rate_that_a_draft_replaces():
    rows = [
        entry("decision", 2026, 990, "2025-10-01", "Council"),
        entry("estimate", 2026, 1080, "2026-09-01"),
        entry("growth", 2027, 2, "2026-04-01", unit="%"),
        entry("growth", 2028, 2, "2026-06-01", unit="%"),
        DRAFT,
    ]
    unused = {(n.code, n.values["periods"]) for n in notices_on(rows) if "unused" in n.code}
    assert unused == {("unused_ended", "2026"), ("unused_superseded", "2027")}


def test_a_growth_rate_is_named_as_the_reason_or_as_unused_under_older_rules():
    rows = [*actuals("a", [1000] * 12), entry("growth", 2027, 2.5, "2026-04-01", unit="%")]
    inputs = inputs_of(rows, RULES_3.format("rw"))
    result = forecast(inputs)
    assert "the office's own growth of 2.5%" in result.table["note"][1]
    assert reasons(inputs.settings, result.table, result.explanations) == [
        "a: The number for 2027 comes from the year before, "
        "grown at the office’s own rate of +2.5%."
    ]
    assert "unused_needs_rules" in codes(forecast_of(rows, "[project]\nrules = 2\n[series.a]")[1])
