"""`auto` under rules 2, within the year, and where it meets an official figure."""

import numpy as np
import pytest
from pytest import approx

from models.auto.anchor import forecast
from models.auto.months import shares, with_months
from models.auto.news import Official, meet_news
from models.auto.years import Years

NAN = np.nan
PATTERN = np.array([10, 5, 20, 10, 10, 7, 13, 10, -5, 30, 0, 10.0])  # 120 a year
TWICE = np.array([0, 0, 0, 30, 0, 0, 0, 0, 0, 20, 0, 0.0])


def years_with(running, past=6, pattern=PATTERN, with_periods=6):
    periods = np.vstack([np.tile(pattern, (past, 1)), np.r_[running, [NAN] * (12 - len(running))]])
    totals = periods[None, :-1].sum(axis=2)
    periods[: past - with_periods] = NAN
    return Years(totals, 2, None, periods[None])


def flat(running, **options):
    years = years_with(running, **options)
    return forecast(Years(years.totals, 2, np.zeros((1, years.totals.size + 2)), years.periods))


@pytest.mark.parametrize("months", [1, 4, 9, 11])
def test_growth_and_season_go_on(months):
    periods = PATTERN * np.exp(0.05 * np.arange(264).reshape(22, 12) / 12)
    totals = periods.sum(axis=1)
    periods[20, months:] = NAN
    path = forecast(Years(totals[None, :20], 2, None, periods[None, :21])).path[0]
    assert path == approx(totals[20:], rel=2e-4)


@pytest.mark.parametrize("with_periods", [1, 2, 6])
def test_weak_months_lower_the_rest_of_the_year_and_the_next(with_periods):
    running, later = flat(0.9 * PATTERN[:8], with_periods=with_periods).path[0]
    assert 0.9 * 120 - 2 < running < 120 - 0.1 * PATTERN[:8].sum()
    assert 100 < later < 117


def test_months_that_recover_from_a_year_near_zero_do_not_run_away():
    periods = np.full((1, 5, 12), 10.0) * np.array([0.6, 0.7, 1, 0.005, 1])[:, None]
    periods[0, 4, 8:] = NAN
    running, *later = forecast(Years(periods[:, :4].sum(axis=2), 3, None, periods)).path[0]
    assert 80 <= running < 160
    assert max(later) < 2 * running


def test_a_first_year_near_zero_is_no_slope():
    periods = np.tile(PATTERN, (1, 3, 1))
    periods[0, 0] /= 100
    periods[0, 2, 1:] = NAN
    assert forecast(Years(periods[:, :2].sum(axis=2), 2, None, periods)).path[0] == approx(120)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_large_shift_that_has_lasted_nine_months_is_followed(factor):
    running, later = flat(factor * PATTERN[:9]).path[0]
    assert running == approx(120 * factor, rel=0.07)
    assert later == approx(120 * factor, rel=0.15)


def test_a_missing_month_is_forecast_and_not_taken_for_zero():
    assert flat([10, 5, NAN, 10, 10]).path[0] == approx([120, 120])


def test_months_in_which_nothing_is_due_move_nothing():
    assert flat(TWICE[:3], pattern=TWICE).path[0] == approx([50, 50])
    assert flat(0.8 * TWICE[:10], pattern=TWICE).path[0, 0] == approx(40)


def test_months_without_any_past_season_count_the_more_the_more_there_are():
    few, many = (flat([8] * n, with_periods=0).path[0] for n in (2, 10))
    assert (many < few).all() and (few < 120).all()


def test_months_on_another_basis_than_the_totals_are_no_fall():
    years = years_with(PATTERN[:6])
    accrued = Years(1.05 * years.totals, 2, np.zeros((1, 8)), years.periods)
    assert forecast(accrued).path[0] == approx([126, 126])


def test_a_path_stays_as_it_is_until_a_month_is_in():
    assert with_months(np.array([[130.0, 140]]), years_with([])).tolist() == [[130, 140]]


def test_shares_are_the_usual_ones_or_else_even():
    assert shares(years_with([]))[0] == approx(PATTERN / 120)
    assert shares(years_with([1], with_periods=0))[0] == approx([1 / 12] * 12)


def met(years, value, guessed, models, last=NAN, running=NAN, profile=None):
    parts = (
        np.broadcast_to(part, (1, 2)).astype(float) for part in (value, guessed, last, running)
    )
    official = Official(*parts, None if profile is None else np.array([profile]))
    return meet_news(official, np.array([models], float), years)[0]


ANNUAL = Years(np.array([[100.0, 104, 110]]), 2)


def test_a_figure_that_had_nothing_to_guess_stands():
    assert met(ANNUAL, [120, 130], 0, [112, 114], last=100).tolist() == [120, 130]
    assert met(years_with(PATTERN[:4]), [150, 160], 0, [120, 120]).tolist() == [150, 160]


def test_a_budget_gains_the_miss_of_its_own_vintage_and_meets_the_models():
    path = met(ANNUAL, [105, NAN], 1, [112, 114], last=100)
    assert path == approx([0.6 * 115 + 0.4 * 112, NAN], nan_ok=True)


def test_without_its_guess_a_budget_meets_the_models_halfway():
    assert met(ANNUAL, [104, 110], 1, [112, NAN]) == approx([108, 110])


def test_no_miss_revives_a_tax_that_is_to_end_or_turns_its_sign():
    assert met(ANNUAL, [0, 20], 1, [112, NAN], last=220) == approx([0, 10])


def test_a_last_year_that_is_set_aside_corrects_nothing():
    years = Years(np.array([[100.0, 100, 100, 0]]), 2)
    assert met(years, [100, 100], 1, [100, 100], last=100) == approx([100, 100])


def test_weak_months_lower_the_budget_and_the_next_year_of_its_vintage():
    years = years_with(0.9 * PATTERN[:3])
    running, later = met(years, [120, 130], 3 / 12, [110, NAN], running=120)
    assert running == approx((120 - 3.5 + 110) / 2)
    assert later == approx(130 + running - 120)


def test_months_that_the_office_knew_do_not_count_twice():
    years = years_with([*0.5 * PATTERN[:3], 10])
    assert met(years, [102.5, NAN], 1 / 12, [NAN, NAN], last=90)[0] == approx(102.5)


def test_the_offices_own_months_tell_of_a_due_date_that_has_moved():
    moved = np.roll(TWICE, 2)
    years = years_with(moved[:4], pattern=TWICE)
    assert met(years, [50, NAN], 4 / 12, [NAN, NAN])[0] == approx(20)
    assert met(years, [50, NAN], 4 / 12, [NAN, NAN], profile=moved)[0] == approx(50)


def test_months_of_a_budget_that_net_to_almost_nothing_are_no_profile():
    years, netted = years_with(PATTERN[:4]), np.r_[[10.0] * 6, [-9.9] * 6]
    assert met(years, [120, NAN], 4 / 12, [NAN, NAN], profile=netted)[0] == approx(120)
