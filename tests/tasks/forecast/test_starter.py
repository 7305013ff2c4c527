"""The Swiss figures, against values from a separate implementation."""

import pytest

import fiskal
from tests import projects
from tests.projects import TODAY, budgets
from tests.synthetic import codes, errors_of, forecast_of

approx = pytest.approx


def rounded(table, column="value"):
    return table.set_index("series")[column].round(2).to_dict()


@pytest.fixture
def toml(stored_starter):
    return (stored_starter.path / "fiskal.toml").read_text(encoding="utf-8")


@pytest.mark.slow
def test_budget_2027(stored_starter):
    table = stored_starter.forecast(as_of=TODAY)
    expected = {"dbst_np": 15334.1, "dbst_jp": 18007.5, "dbst": 33341.6, "vst": 6183.9}
    assert budgets(table) == approx(expected, abs=0.05)
    assert list(table["role"][:5]) == ["nowcast", "budget", "plan", "plan", "plan"]
    assert table["value"].iloc[-1] == approx(6094.0, abs=0.05)
    assert table["method"][0] == table["method"][5] == "var+ar2+rhw"


@pytest.mark.slow
def test_a_forecast_of_a_recession_lowers_the_companies_tax(starter):
    """A year later, since `var` takes its driver with a lag."""
    projects.store(starter, "gdp,forecast,2026,-4,%,2026-12-15,KOF")
    assert budgets(starter.forecast(as_of=TODAY))["dbst_jp"] < 18007.5 - 100


def test_says_what_needs_attention(stored_starter):
    notes = "\n".join(stored_starter.forecast(as_of=TODAY).attrs["notes"])
    for expected in (
        "passed over",
        "plan path falls",
        "-9.1%",
        "over a year old",
        "starts in 1950",
    ):
        assert expected in notes
    assert "acknowledge" not in notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("series", "method", "budget", "mape"),
    [
        ("dbst_np", "rw", 14737.4, 6.97),
        ("dbst_np", "drift", 15326.3, 4.96),
        ("dbst_np", "growth", 15784.8, 4.37),
        ("dbst_np", "ar2", 15463.2, 5.63),
        ("dbst_np", "rhw", 15137.6, 6.43),
        ("dbst_np", "var", 15401.6, 5.89),
        ("dbst_jp", "ar2", 18491.2, 11.33),
        ("dbst_jp", "rhw", 17264.6, 7.94),
    ],
)
def test_single_models(stored_starter, series, method, budget, mape):
    table = stored_starter.forecast(series, method=method, as_of=TODAY)
    assert budgets(table) == {series: approx(budget, abs=0.05)}
    past = stored_starter.backtest(series, method=method, from_year=2006, as_of=TODAY)
    assert rounded(past, "mape") == {series: mape}


@pytest.mark.slow
def test_track_record_of_the_combinations_and_their_sum(starter):
    projects.with_weighted_methods(starter)
    expected = {"dbst_np": 15517.3, "dbst_jp": 18807.6, "dbst": 34324.9, "vst": 6183.9}
    assert budgets(starter.forecast(as_of=TODAY)) == approx(expected, abs=0.05)
    names = ["dbst_np", "dbst_jp", "dbst"]
    table = starter.backtest(names, method="project", from_year=2006, as_of=TODAY)
    assert rounded(table, "mape") == {"dbst_np": 5.29, "dbst_jp": 8.01, "dbst": 6.27}


def test_weights_do_not_depend_on_the_window(starter):
    projects.with_weighted_methods(starter)
    tables = [
        starter.backtest("dbst_jp", method="project", table="errors", from_year=first)
        for first in (2006, 2024)
    ]
    assert list(tables[0]["forecast"][-2:]) == list(tables[1]["forecast"][-2:])


def test_withholding_tax_refuses_a_negative_ar2(stored_starter):
    table = stored_starter.backtest("vst", method="ar2", table="errors", as_of=TODAY)
    assert "2002" not in set(table["period"])
    assert (table["forecast"] > 0).all()


@pytest.mark.slow
def test_lagging_parts_are_split_from_the_newer_total(toml):
    table, notices = forecast_of(projects.starter_rows(), toml, as_of="2026-08-21")
    assert {n.series for n in notices if n.provisional} == {"dbst_np", "dbst_jp"}
    assert table.loc[("dbst_np", 2027), "note"] == "provisional split after 2023"
    # With the last actual as the method, the forecast shows where it starts from.
    plain = toml.replace('["official+var(w5)",', '["rw",').replace('["official+ar2",', '["rw",')
    table, _ = forecast_of(projects.starter_rows(), plain, as_of="2026-08-21")
    rows = projects.starter_rows().set_index(["series", "kind", "period"])["value"].sort_index()
    assert table.loc[("dbst", 2027), "value"] == approx(rows["dbst", "actual", "2025"].item())


@pytest.mark.slow
def test_drafts_switch_to_the_official_combinations(starter):
    projects.store(
        starter,
        "dbst_np,draft,2027,16000,mCHF,2026-05-15,ESTV\ndbst_jp,draft,2027,18000,mCHF,2026-05-15,ESTV",
    )
    table = starter.forecast(as_of=TODAY).set_index(["series", "period"])
    assert table.loc[("dbst_np", "2027"), "method"] == "official+var(w5)"
    assert table.loc[("dbst_np", "2027"), "value"] == approx((16000 + 15401.6) / 2, abs=0.05)
    assert table.loc[("dbst_jp", "2027"), "value"] == approx((18000 + 18491.2) / 2, abs=0.05)


def without_early_split():
    rows = projects.starter_rows()
    return rows[~(rows["series"].isin(["dbst_np", "dbst_jp"]) & (rows["period"] < "2000"))]


def test_retropolates_and_forecasts_from_the_extended_split(toml):
    table, notices = forecast_of(
        without_early_split(), toml.replace('["official+ar2",', '["drift",')
    )
    assert "retropolated" in codes(notices, "dbst_np") & codes(notices, "dbst_jp")
    assert table.loc[("dbst_jp", 2027), "note"] == "retropolated to 1999"
    last = 17365.451
    assert table.loc[("dbst_jp", 2027), "value"] == approx(
        last + 2 * (last - 2970.8) / 35, abs=0.01
    )


def test_no_error_is_measured_against_a_retropolated_year(toml):
    errors = errors_of(without_early_split(), toml, ["rw"])
    # Rounds before 2014 have too few years for the regression, and need ten actuals of their own.
    assert errors.loc["dbst_jp"].index.get_level_values("period").min() == 2011


@pytest.mark.parametrize(
    ("year", "logs", "first", "jp", "np", "constant"),
    [
        (2000, "", 2970.8, 14.11, 8.55, 32.17),
        (2000, ", logs = true", 3471.8, 15.22, 7.86, 32.17),
        (2005, "", None, 24.07, None, 11.46),
    ],
)
def test_retropolation_hold_out(starter, year, logs, first, jp, np, constant):
    projects.edit(starter, '"jp_ge"]', f'"jp_ge"]{logs}')
    table = starter.retropolate(hide_before=year, as_of=TODAY)
    mape = table[["error", "constant_share_error"]].abs().groupby(table["series"]).mean().round(2)
    assert list(mape.loc["dbst_jp"]) == [jp, constant]
    if first:
        assert (table["value"][0], mape.loc["dbst_np", "error"]) == (approx(first, abs=0.05), np)


def test_retropolation_on_too_few_years_is_refused(stored_starter):
    with pytest.raises(fiskal.DataError, match=r"needs 14 years in common .* has 12"):
        stored_starter.retropolate(hide_before=2010)
