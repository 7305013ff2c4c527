"""Quarterly and monthly series in annual rounds."""

import numpy as np
import pytest

from fiskal import UsageError
from tasks.evaluate.backtest import Window
from tasks.periods import period_text
from tests.synthetic import actuals, codes, errors_of, figure, forecast_of

approx = pytest.approx
RW = '[series.q]\nmethod = "rw"\n'


def counting(season, until, published="2026-12-01"):
    """Periods from 2015 that hold 1, 2, 3 and so on, with `until` of them in 2026."""
    ordinals = range(2015 * season, 2026 * season + until)
    return [
        figure("q", period_text(season, o), i, published=published)
        for i, o in enumerate(ordinals, 1)
    ]


def test_the_nowcast_is_the_receipts_so_far_plus_the_rest():
    table, notices = forecast_of(counting(4, 2), RW)
    assert list(table["value"][:2]) == [45 + 3 * 46, 4 * 46]
    assert table["note"].iloc[0] == "receipts to 2026Q2"
    assert "lagging" not in codes(notices)


def test_months_add_up_and_can_be_part_of_an_annual_sum():
    toml = '[series."?"]\nmethod = "drift"\n[series.all]\nsum = ["q", "a"]'
    table, _ = forecast_of(counting(12, 5) + actuals("a", [7] * 12), toml)
    assert table.loc[("all", 2027), "value"] == approx(sum(range(145, 157)) + 7)


@pytest.mark.parametrize(("month", "first"), [(1, 45), (10, 44), (7, 43), (4, 46)])
def test_the_fiscal_year_is_named_after_its_30_june(month, first):
    toml = f'[project]\nfiscal_year_start = {month}\n[series.q]\nmethod = "drift"'
    table, _ = forecast_of(counting(4, 2), toml)
    assert table.loc[("q", 2026), "value"] == approx(sum(range(first, first + 4)))


def test_quarters_do_not_fit_a_year_that_begins_within_one():
    with pytest.raises(UsageError, match="Use 1, 4, 7 or 10"):
        forecast_of(counting(4, 2), "[project]\nfiscal_year_start = 2\n" + RW)


@pytest.mark.parametrize(
    ("cutoff", "lag", "last"),
    [("04-29", 30, 20), ("04-30", 30, 21), ("05-31", 75, 20), ("08-31", 30, 22), ("12-31", 0, 24)],
)
def test_a_past_round_sees_only_what_could_have_been_published(cutoff, lag, last):
    toml = f'[project]\ncutoff = "{cutoff}"\n{RW}publication_lag = {lag}'
    errors = errors_of(counting(4, 2), toml, window=Window(2020, 2020, horizon=0))
    expected = sum(min(value, last) for value in (21, 22, 23, 24))
    assert errors[["forecast", "actual", "realtime"]].to_numpy().tolist() == [[expected, 90, False]]


def test_true_dates_beat_the_assumed_lag():
    rows = [row | {"published": f"{int(row['period'][:4]) + 1}-02-01"} for row in counting(4, 0)]
    errors = errors_of(rows, RW, window=Window(2020, 2020, horizon=0))
    assert errors[["forecast", "realtime"]].to_numpy().tolist() == [[4 * 20, True]]


def test_an_annual_measure_is_spread_over_the_quarters():
    rows = [row | {"value": 10 + 2 * (row["period"] >= "2026")} for row in counting(4, 2)]
    rows.append(figure("q", 2026, 8, "measure", name="Once"))
    assert list(forecast_of(rows, RW)[0]["value"][:2]) == approx([48, 40])


def test_annual_figures_come_first_unless_the_frequency_is_set():
    rows = counting(4, 2) + actuals("q", [1000] * 12)
    assert forecast_of(rows, RW)[0]["value"].iloc[1] == 1000
    assert forecast_of(rows, RW + 'frequency = "quarterly"')[0]["value"].iloc[1] == 4 * 46


def test_auto_follows_the_season():
    pattern = np.array([1.0, 3.0, 2.0, 6.0])
    rows = [row | {"value": 100 * pattern[i % 4]} for i, row in enumerate(counting(4, 1))]
    table, _ = forecast_of(rows, "[series.q]")
    assert list(table["value"]) == approx([1200] * 5, rel=1e-6)
    assert set(table["chosen"]) == {"hw_add+hw_mul+sdrift"}
