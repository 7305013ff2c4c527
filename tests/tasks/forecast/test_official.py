import pytest

from tests.synthetic import actuals, errors_of, figure, forecast_of, walk

approx = pytest.approx
HISTORY = actuals("a", [100 * 1.1**i for i in range(-19, 1)])  # 100 in 2025
OFFICIAL = '[series.a]\nmethod = ["official", "rw"]'


def values(rows, toml=OFFICIAL, **when):
    return list(forecast_of(HISTORY + rows, toml, **when)[0]["value"])


def test_the_draft_comes_before_the_printed_budget():
    rows = [
        figure("a", 2027, 120, "draft", "2026-05-10"),
        figure("a", 2027, 125, "budget", "2026-08-20"),
    ]
    assert values(rows)[1] == 120


def test_last_years_draft_and_plan_are_not_this_rounds():
    rows = [figure("a", 2027, 120, kind, "2025-05-10") for kind in ("draft", "plan")]
    table, _ = forecast_of(HISTORY + rows, OFFICIAL)
    assert set(table["method"]) == {"rw"}


def test_a_past_round_takes_the_newest_budget_by_its_cut_off_else_the_first_after():
    rows = [
        figure("a", 2020, 1, "budget", "2019-02-01"),
        figure("a", 2020, 2, "budget", "2019-05-31"),
        figure("a", 2020, 3, "budget", "2019-06-01"),
        figure("a", 2021, 4, "budget", "2020-08-20"),
        figure("a", 2021, 5, "budget", "2020-12-15"),
        figure("a", 2022, 6, "draft", "2021-06-01"),
    ]
    errors = errors_of(HISTORY + rows, OFFICIAL, ["official"])
    assert errors["forecast"].to_dict() == {("a", "official", 2020): 2, ("a", "official", 2021): 4}


def test_after_an_adoption_only_a_draft_counts():
    budget = figure("a", 2027, 125, "budget", "2026-08-20")
    table, notices = forecast_of([*HISTORY, budget], OFFICIAL, adopted=[2027])
    assert table.loc[("a", 2027), ["method", "official"]].tolist() == ["rw", 125]
    assert any("may be our own" in notice.text for notice in notices)
    assert values([budget, figure("a", 2027, 120, "draft")], adopted=[2027])[1] == 120


@pytest.mark.slow
def test_the_nowcast_is_the_offices_else_the_other_members_else_last_years_budget():
    budget, earlier = (
        figure("a", 2027, 130, "budget"),
        figure("a", 2026, 105, "budget", "2025-08-20"),
    )
    combined = '[series.a]\nmethod = "official+growth"'
    assert values([budget, earlier, figure("a", 2026, 107, "estimate")], combined)[0] == 107
    assert values([budget, earlier], combined)[0] == approx(110)
    assert values([budget, earlier])[0] == 105
    assert values([budget])[0] == approx(110)


def test_a_missing_plan_year_grows_at_the_other_members_rate_or_that_of_growth():
    rows = [figure("a", 2027, 130, "budget"), figure("a", 2028, 140, "plan")]
    assert values(rows)[1:] == approx([130, 140, 154, 169.4])
    assert values(rows, '[series.a]\nmethod = "official+rw"')[1:] == approx([115, 120, 120, 120])


def test_a_member_without_any_error_takes_all_the_weight():
    history = actuals("a", walk(1))
    exact = [
        figure("a", row["period"], row["value"], "budget", f"{int(row['period']) - 1}-03-01")
        for row in history
    ]
    rows = [*history, *exact, figure("a", 2027, 5, "budget")]
    table, _ = forecast_of(rows, '[series.a]\nmethod = "official+rw(w5)"')
    assert table.loc[("a", 2027), "value"] == 5


@pytest.mark.parametrize(
    ("weighting", "share"),
    [
        ("inverse_of_mean", 1 / 3),
        ("mean_of_inverses", (1 / 2 + 1 / 38) / (1 / 2 + 1 / 38 + 2 / 10)),
    ],
)
def test_both_weightings(weighting, share):
    """rw errs by 10% in both years; official by 2% and by 38%."""
    history = actuals("a", [100 / 0.9 ** (i / 2) for i in range(-19, 1)])
    rows = [
        figure("a", 2024, history[-2]["value"] * 0.98, "budget", "2023-03-01"),
        figure("a", 2025, 100 * 0.62, "budget", "2024-03-01"),
        figure("a", 2027, 200, "budget"),
    ]
    toml = f'[series.a]\nmethod = "official+rw(w3)"\nweighting = "{weighting}"'
    assert forecast_of(history + rows, toml)[0].loc[("a", 2027), "value"] == approx(
        100 + 100 * share
    )


def budgets_with_error(history, factor):
    rows = [
        figure("a", r["period"], r["value"] * factor, "budget", f"{int(r['period']) - 1}-03-01")
        for r in history
    ]
    return [*history, *rows, figure("a", 2027, 5000, "budget")]


def test_auto_stays_with_a_good_official_forecast_and_halves_a_poor_one():
    history = actuals("a", walk(2, 40))
    good, _ = forecast_of(budgets_with_error(history, 1.03), "[series.a]")
    assert good.loc[("a", 2027), ["value", "method", "chosen"]].tolist() == [
        5000,
        "auto",
        "official",
    ]
    poor, _ = forecast_of(budgets_with_error(history, 1.5), "[series.a]")
    alone, _ = forecast_of(history, "[series.a]")
    assert poor.loc[("a", 2027), "chosen"] == "official+(rtheta+rdrift+rgrowth)"
    assert poor.loc[("a", 2027), "value"] == approx((5000 + alone.loc[("a", 2027), "value"]) / 2)
