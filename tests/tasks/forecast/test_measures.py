import numpy as np
import pytest

from fiskal import UsageError
from tasks.evaluate.backtest import Window
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of, walk

approx = pytest.approx
LINE = actuals("a", range(100, 300, 10))  # 290 in 2025
DRIFT = '[series.a]\nmethod = "drift"\n'


def measure(period, value, published="2026-03-01", name="Reform", **more):
    return figure("a", period, value, "measure", published, name=name, **more)


def values(rows, toml=DRIFT, **more):
    return list(forecast_of(rows, toml, **more)[0]["value"])


def test_a_measure_acts_in_its_years_or_lasts_and_has_its_own_column():
    assert values([*LINE, measure(2027, 7)]) == approx([300, 317, 320, 330, 340])
    table, _ = forecast_of(
        [*LINE, measure(2027, 7, lasting=True), measure(2028, 9, lasting=True)], DRIFT
    )
    assert list(table["measures"]) == [0, 7, 9, 9, 9]
    assert list(table["before_measures"]) == approx([300, 310, 320, 330, 340])


def test_a_past_step_is_neither_growth_nor_counted_twice():
    stepped = [row | {"value": row["value"] + 50 * (row["period"] >= "2020")} for row in LINE]
    rows = [*stepped, measure(2020, 50, "2019-01-01", lasting=True)]
    assert values(rows) == approx([350, 360, 370, 380, 390])
    assert values(rows, DRIFT + "measures = false")[0] == approx(340 + 240 / 19)


def test_a_measure_is_versioned_and_others_add_to_it():
    rows = [
        *LINE,
        measure(2027, 7),
        measure(2027, 4, "2026-09-01"),
        measure(2027, -1, name="Judgement"),
    ]
    assert values(rows)[1] == approx(313)
    assert values(rows, as_of="2026-06-01")[1] == approx(316)


@pytest.mark.parametrize(("published", "official"), [("2026-04-01", 400), ("2026-06-01", 407)])
def test_an_official_figure_gains_only_the_measures_after_its_date(published, official):
    rows = [*LINE, figure("a", 2027, 400, "draft", "2026-05-15"), measure(2027, 7, published)]
    assert values(rows, '[series.a]\nmethod = "official"')[1] == official
    assert values(rows, '[series.a]\nmethod = "official+drift"')[1] == approx((official + 317) / 2)


def test_a_one_off_measure_does_not_grow_into_the_official_plan():
    rows = [
        *actuals("a", [100] * 20),
        figure("a", 2027, 130, "draft", "2026-05-15"),
        measure(2027, 20),
    ]
    assert values(rows, '[series.a]\nmethod = "official+rw"') == approx([100, 125, 105, 105, 105])


def test_adjusting_adds_what_came_too_late_for_each_member():
    rows = [*LINE, figure("a", 2020, 240, "budget", "2019-02-01")]
    rows += [measure(2020, 5, "2019-04-01"), measure(2020, 3, "2019-12-01", name="Later")]
    methods, toml = ["official", "drift"], DRIFT + "measures = false"
    for settings, adjust, expected in (
        (toml, False, [240, 240]),
        (toml, True, [248, 243]),
        (DRIFT, False, [245, 245]),
        (DRIFT, True, [248, 248]),
    ):
        errors = errors_of(rows, settings, methods, Window(2020, 2020, adjust_measures=adjust))
        assert list(errors["forecast"]) == approx(expected)


def test_a_sum_shows_its_parts_measures_and_says_that_its_own_are_left_out():
    rows = [*LINE, measure(2027, 7), measure(2027, 99) | {"series": "t"}]
    table, notices = forecast_of(rows, DRIFT + '[series.t]\nsum = ["a"]')
    assert table.loc[("t", 2027), ["value", "measures"]].tolist() == approx([317, 7])
    assert "sum_measures" in codes(notices, "t")


@pytest.mark.slow
def test_scenarios_switch_measures_on_and_off():
    rows = [*LINE, measure(2027, 7), measure(2027, 100, name="Option")]
    toml = f"""
    [project]
    optional_measures = ["Option"]
    {DRIFT}
    [scenario.other]
    measures = {{ Reform = false, Option = true }}
    """
    assert (values(rows, toml)[1], values(rows, toml, scenario="other")[1]) == approx((317, 410))
    rows.append(figure("a", 2027, 400, "draft", "2026-05-15"))
    assert values(rows, toml.replace("drift", "official"), scenario="other")[1] == 493
    assert "unknown_measure" in codes(forecast_of(rows, toml.replace("Reform", "Refrom"))[1])


DRIVEN = '[series.a]\nmethod = "var"\ndrivers = ["wages"]\n[series.b]\n[scenario.low]\n'


def driven(forecast):
    wages = actuals("wages", np.random.default_rng(0).normal(2, 1, 30), unit="%")
    ahead = figure("wages", 2026, forecast, "forecast", unit="%")
    return [*actuals("a", walk(1)), *actuals("b", walk(2)), *wages, ahead]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "shift = { wages = -1.5 }",
        "shift = { wages = { 2026 = -1.5 } }",
        "replace = { wages = { 2026 = 0.5 } }",
    ],
)
def test_a_driver_scenario_equals_that_forecast_and_names_who_should_respond_but_does_not(change):
    table, notices = forecast_of(driven(2), DRIVEN + change, scenario="low")
    assert list(table["value"]) == approx(values(driven(0.5), DRIVEN))
    assert list(table["value"]) != approx(values(driven(2), DRIVEN))
    assert "scenario_ignored" not in codes(notices)
    in_vain = DRIVEN.replace("[series.b]", '[series.b]\nmethod = "rw"\ndrivers = ["wages"]')
    notices = forecast_of(driven(2), in_vain + change, scenario="low")[1]
    assert [n.series for n in notices if n.code == "scenario_ignored"] == ["b"]


@pytest.mark.parametrize(
    ("change", "name", "message"),
    [
        ("shift = { wage = 1 }", "low", "Did you mean wages"),
        ("replace = { wages = { 26 = 1 } }", "low", "26 is not a period"),
        ("", "lo", "Did you mean low"),
    ],
)
def test_a_scenario_that_would_do_nothing_is_refused(change, name, message):
    with pytest.raises(UsageError, match=message):
        forecast_of(driven(2), DRIVEN + change, scenario=name)
