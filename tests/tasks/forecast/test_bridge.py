"""Each cause of the bridge against a size that is worked out by hand."""

import pytest

from tasks.forecast.bridge import bridge
from tests import projects
from tests.projects import TODAY
from tests.synthetic import actuals, codes, figure, inputs_of

FLAT = actuals("tax", [1000] * 12)
RATE = [*actuals("fuss", [100] * 12, unit="%"), figure("fuss", 2027, 95, "budget", unit="%")]
TAX = '[series.tax]\nmethod = "rw"\n'
SUM = f'{TAX}rate = "fuss"\n[series.other]\nmethod = "drift"\n[series.all]\n'
SUM += "sum = { tax = 1, other = -0.5 }"
OTHER = actuals("other", range(100, 220, 10))  # 220 in 2026


def bridge_of(rows, toml, rules=2, names=()):
    return bridge(inputs_of(rows, f"[project]\nrules = {rules}\n{toml}"), names)


def causes(result, series="tax", period="2027"):
    rows = result.table.query("series == @series and period == @period")
    assert rows["amount"].sum() == pytest.approx(rows["value"].iloc[0] - rows["start"].iloc[0])
    amounts = zip(rows["cause"], rows["amount"], strict=True)
    return pytest.approx({cause: amount for cause, amount in amounts if abs(amount) > 1e-9})


def change(kind, value, period=2027):
    return figure("tax", period, value, kind, "2026-06-01", name="why")


@pytest.mark.parametrize("rules", [1, 2])
@pytest.mark.parametrize(
    ("keys", "rows", "budget_year", "next_year"),
    [
        ("", [], {}, {}),
        ("", [figure("tax", 2026, 960, "budget", "2025-12-01")], {"outlook": 40}, {}),
        ('rate = "fuss"', RATE, {"rate": -50}, {}),
        ("", [change("measure", -30)], {"measures": -30}, {"measures": 30}),
        ("", [change("judgement", 20)], {"judgement": 20}, {"judgement": -20}),
        ("", [change("decision", 990)], {"decision": -10}, {"decision": 10}),
    ],
)
def test_each_cause_has_its_known_size(keys, rows, budget_year, next_year, rules):
    result = bridge_of(FLAT + rows, TAX + keys, rules)
    assert causes(result) == budget_year
    assert causes(result, period="2028") == next_year


def test_growth_is_valued_at_last_years_rate_and_the_rate_on_this_years_base():
    rows = actuals("tax", range(890, 1010, 10)) + RATE
    result = bridge_of(rows, '[series.tax]\nmethod = "drift"\nrate = "fuss"')
    assert causes(result) == {"growth": 10, "rate": -0.05 * 1020}
    assert causes(result, period="2028") == {"growth": 9.5}


def test_a_sum_has_the_weighted_causes_of_its_parts_also_when_asked_for_alone():
    result = bridge_of(FLAT + RATE + OTHER + [change("measure", -30)], SUM, names=["all"])
    assert set(result.table["series"]) == {"all"}
    assert causes(result, "all") == {"growth": -5, "rate": -50, "measures": -30}
    assert not result.notices


@pytest.mark.parametrize(
    ("budgets", "outlook", "notices"),
    [
        ({"tax": 980, "other": 200}, {"outlook": 10}, set()),
        ({"tax": 980, "other": 200, "all": 900}, {"outlook": -10}, {"bridge_own_budget"}),
        ({"tax": 980}, {}, {"bridge_no_budget"}),
    ],
)
def test_a_sum_starts_from_its_own_budget_in_force(budgets, outlook, notices):
    printed = [figure(name, 2026, value, "budget", "2025-12-01") for name, value in budgets.items()]
    result = bridge_of(FLAT + RATE + OTHER + printed, SUM)
    assert causes(result, "all") == {"growth": -5, "rate": -50} | outlook
    assert codes(result.notices) == notices


def test_a_series_without_a_forecast_has_empty_causes_and_a_notice():
    young = '[series.young]\nmethod = "ar2"\nallow_missing = true'
    result = bridge_of(FLAT + actuals("young", [5, 6, 7]), TAX + young)
    assert result.table.query("series == 'young'")["amount"].isna().all()
    assert codes(result.notices, "young") == {"missing"}


@pytest.mark.slow
def test_the_command_ends_at_the_forecast(command, stored_starter):
    call = "bridge", "dbst", "-p", stored_starter.path, "--as-of", TODAY
    table = projects.read_csv(command(*call, "--format", "csv")[1])
    forecast = stored_starter.forecast("dbst", as_of=TODAY)
    start = forecast["value"].iloc[0]  # the starter has no budget for 2026
    reached = start + table.groupby("period")["amount"].sum().cumsum()
    assert list(reached) == pytest.approx(list(forecast["value"][1:]))
    assert f"{reached['2027']:,.1f}".replace(",", "'") in command(*call)[1]
